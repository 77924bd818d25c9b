//! One span's facts, each with the place it came from.

use super::{Document, Fact, FactSet, Message, Operation, Part, ToolDefinition, Usage};
use crate::text::json::{Arena, Json, List};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum FactValue<'a> {
    Operation(Operation),
    Text(&'a str),
    Texts(&'a [&'a str]),
    Integer(i64),
    Real(f64),
    Flag(bool),
    Payload(Json<'a>),
    Messages(&'a [Message<'a>]),
    Parts(&'a [Part<'a>]),
    Tools(&'a [ToolDefinition<'a>]),
    Documents(&'a [Document<'a>]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source<'a> {
    /// The whole of this attribute, or of these indexed attributes.
    Key(&'a str),
    /// A part of this attribute's payload.
    Inside(&'a str),
    /// A span event or log record of this name.
    Event(&'a str),
    SpanName,
    /// Not stated, but shown by something else on the span or beneath it.
    Derived,
    /// Lifted from another span of the trace, or from the resource.
    Trace,
}

impl<'a> Source<'a> {
    /// The source of a fact that was found within this one's value.
    pub(crate) fn inside(self) -> Self {
        match self {
            Source::Key(key) => Source::Inside(key),
            other => other,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Facts<'a> {
    /// For each fact, one more than its index in `entries`, or zero.
    slots: [u8; Fact::ALL.len()],
    entries: List<'a, (FactValue<'a>, Source<'a>)>,
    /// The facts that the span's attributes state wrongly or only in part.
    corrected: FactSet,
}

/// Defines a getter for the facts of one kind.
macro_rules! getter {
    ($name:ident, $variant:ident, Option<$value:ty>) => {
        pub(crate) fn $name(&self, fact: Fact) -> Option<$value> {
            match self.get(fact) {
                Some(FactValue::$variant(value)) => Some(value),
                _ => None,
            }
        }
    };
    ($name:ident, $variant:ident, [$item:ty]) => {
        pub(crate) fn $name(&self, fact: Fact) -> &'a [$item] {
            match self.get(fact) {
                Some(FactValue::$variant(items)) => items,
                _ => &[],
            }
        }
    };
}

impl<'a> Facts<'a> {
    pub(crate) fn new(arena: &'a Arena) -> Self {
        Facts {
            slots: [0; Fact::ALL.len()],
            entries: List::new_in(arena),
            corrected: FactSet::default(),
        }
    }

    fn entry(&self, fact: Fact) -> Option<&(FactValue<'a>, Source<'a>)> {
        self.entries.get(usize::from(self.slots[fact as usize].checked_sub(1)?))
    }

    pub(crate) fn has(&self, fact: Fact) -> bool {
        self.slots[fact as usize] != 0
    }

    pub(crate) fn has_any(&self, facts: &[Fact]) -> bool {
        facts.iter().any(|&fact| self.has(fact))
    }

    pub(crate) fn get(&self, fact: Fact) -> Option<FactValue<'a>> {
        self.entry(fact).map(|entry| entry.0)
    }

    pub(crate) fn source(&self, fact: Fact) -> Option<Source<'a>> {
        self.entry(fact).map(|entry| entry.1)
    }

    /// In the order of [`Fact::ALL`].
    pub(crate) fn iter(&self) -> impl Iterator<Item = (Fact, FactValue<'a>, Source<'a>)> {
        Fact::ALL.iter().filter_map(|&fact| self.entry(fact).map(|entry| (fact, entry.0, entry.1)))
    }

    /// Records a fact unless it is known already: the first to speak is right.
    pub(crate) fn fill(&mut self, fact: Fact, value: FactValue<'a>, source: Source<'a>) {
        if !self.has(fact) {
            self.set(fact, value, source);
        }
    }

    pub(crate) fn set(&mut self, fact: Fact, value: FactValue<'a>, source: Source<'a>) {
        let slot = &mut self.slots[fact as usize];
        match slot.checked_sub(1) {
            Some(index) => self.entries[usize::from(index)] = (value, source),
            None => {
                if self.entries.is_empty() {
                    self.entries.reserve(8);
                }
                self.entries.push((value, source));
                *slot = self.entries.len() as u8;
            }
        }
    }

    /// Records a fact that is to replace what a target's own key says of it.
    pub(crate) fn correct(&mut self, fact: Fact, value: FactValue<'a>, source: Source<'a>) {
        self.set(fact, value, source);
        self.corrected.insert(fact);
    }

    /// The same, for a fact that is known and keeps its source.
    pub(crate) fn amend(&mut self, fact: Fact, value: FactValue<'a>) {
        let source = self.source(fact).map_or(Source::Derived, Source::inside);
        self.correct(fact, value, source);
    }

    /// Says that the span's key for this fact holds something else, which a better value may replace.
    pub(crate) fn reject(&mut self, fact: Fact) {
        self.corrected.insert(fact);
    }

    pub(crate) fn is_corrected(&self, fact: Fact) -> bool {
        self.corrected.contains(fact)
    }

    pub(crate) fn remove(&mut self, fact: Fact) {
        self.slots[fact as usize] = 0;
    }

    getter!(text, Text, Option<&'a str>);
    getter!(integer, Integer, Option<i64>);
    getter!(payload, Payload, Option<Json<'a>>);
    getter!(texts, Texts, [&'a str]);
    getter!(messages, Messages, [Message<'a>]);
    getter!(parts, Parts, [Part<'a>]);
    getter!(tools, Tools, [ToolDefinition<'a>]);
    getter!(documents, Documents, [Document<'a>]);

    /// The operation that the span states. See also [`super::SpanFacts::operation`].
    pub(crate) fn operation(&self) -> Option<Operation> {
        match self.get(Fact::Operation) {
            Some(FactValue::Operation(operation)) => Some(operation),
            _ => None,
        }
    }

    /// The model that answered or, failing that, the one asked for.
    pub(crate) fn model(&self) -> Option<&'a str> {
        self.text(Fact::ResponseModel).or_else(|| self.text(Fact::RequestModel))
    }

    pub(crate) fn usage(&self) -> Usage {
        Usage::from_fn(|fact| self.integer(fact))
    }
}
