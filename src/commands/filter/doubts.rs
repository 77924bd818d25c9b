//! Notices a clause that can match nothing: no span has its key, or its value cannot be that key's.
//! Such a filter keeps no trace, which would look like good news.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use super::Clause;
use super::condition::{Condition, Literal, is_number};
use super::operand::{KeyMeaning, Operand};
use crate::genai::conventions::Registry;
use crate::genai::model::{FactKind, TraceFacts};
use crate::text::json::{Arena, Json};
use crate::text::terminal::{nearest, printable};

/// How many keys or values are kept to find the nearest among them.
const MOST_CANDIDATES: usize = 5_000;

/// What the traces have shown of one clause. Once its doubts are settled, it costs nothing more.
pub(super) struct Sightings {
    has_key: AtomicBool,
    /// Some span has a value that the clause's value could be compared with.
    is_comparable: AtomicBool,
    /// Until the key is seen, the other keys that were.
    other_keys: Mutex<BTreeSet<String>>,
    /// The nearest key that a convention has.
    known_key: Option<String>,
}

impl Sightings {
    pub(super) fn new(operand: &Operand, condition: &Condition, registry: &Registry) -> Self {
        let known_key = match operand {
            Operand::Attribute(key, KeyMeaning::None) => {
                let conventions = registry.conventions();
                let rows = conventions.iter().flat_map(|convention| convention.keys);
                nearest(key, rows.map(|row| row.0)).filter(|near| near != key).map(str::to_owned)
            }
            _ => None,
        };
        Sightings {
            has_key: AtomicBool::new(!matches!(operand, Operand::Attribute(..))),
            is_comparable: AtomicBool::new(literal(condition).is_none()),
            other_keys: Mutex::default(),
            known_key,
        }
    }
}

fn literal(condition: &Condition) -> Option<&Literal> {
    match condition {
        Condition::Equal(it) | Condition::NotEqual(it) | Condition::Ordered(_, it) => Some(it),
        Condition::Like(_) => None,
    }
}

impl Clause {
    pub(super) fn look_at<'a>(&self, trace: &TraceFacts<'a>, arena: &'a Arena) {
        let Sightings { has_key, is_comparable, other_keys, .. } = &self.sightings;
        for span in self.operand.spans(trace) {
            if has_key.load(Relaxed) && is_comparable.load(Relaxed) {
                return;
            }
            let values = self.operand.values(trace, span, arena);
            if !values.is_empty() {
                has_key.store(true, Relaxed);
            }
            if values.iter().any(|&value| self.is_comparable_with(value)) {
                is_comparable.store(true, Relaxed);
            }
        }
        if !has_key.load(Relaxed) {
            let mut keys = other_keys.lock().unwrap_or_else(PoisonError::into_inner);
            for attribute in trace.spans.iter().flat_map(|span| span.raw.attributes) {
                if keys.len() < MOST_CANDIDATES && !keys.contains(attribute.key) {
                    keys.insert(attribute.key.to_owned());
                }
            }
        }
    }

    /// The only values that the operand has, if there is such a list.
    fn choices(&self) -> Option<Vec<&str>> {
        match &self.operand {
            Operand::SpanStatus => Some(vec!["OK", "ERROR", "UNSET"]),
            Operand::TraceStatus => Some(vec!["OK", "ERROR", "IN_PROGRESS"]),
            Operand::Attribute(_, KeyMeaning::Operation(names)) => {
                Some(names.iter().map(|entry| entry.0.as_str()).collect())
            }
            _ => None,
        }
    }

    fn is_comparable_with(&self, value: Json<'_>) -> bool {
        match literal(&self.condition) {
            Some(Literal::Number(_)) => value.as_f64().is_some(),
            Some(Literal::Flag(_)) => value.as_bool().is_some(),
            Some(Literal::Text(text)) => match (self.choices(), value) {
                // An application may have operations of its own.
                (Some(choices), _) => {
                    choices.contains(&text.as_str()) || value.as_str() == Some(text)
                }
                (_, Json::Number(_)) => is_number(text),
                (_, Json::Bool(_)) => matches!(text.as_str(), "true" | "false"),
                _ => is_number(text) || !self.holds_numbers(),
            },
            None => true,
        }
    }

    /// Some SDKs and exports write such a number as text.
    fn holds_numbers(&self) -> bool {
        matches!(&self.operand, Operand::Attribute(_, KeyMeaning::Fact(fact))
            if matches!(fact.kind(), FactKind::Integer | FactKind::Real))
    }

    pub(super) fn doubt(&self) -> Option<String> {
        let Sightings { has_key, is_comparable, other_keys, known_key } = &self.sightings;
        let name = printable(match &self.operand {
            Operand::Attribute(key, _) => key,
            Operand::SpanName => "span.name",
            Operand::SpanStatus => "span.status",
            Operand::TraceStatus => "trace.status",
            Operand::TraceMilliseconds => "trace.execution_time_ms",
        });
        let suggestion = |near: &str| format!("; did you mean `{}`?", printable(near));
        if !has_key.load(Relaxed) {
            let keys = other_keys.lock().unwrap_or_else(PoisonError::into_inner);
            let others =
                || keys.iter().chain(known_key).map(String::as_str).filter(|key| *key != name);
            let longer = || others().find(|key| key.ends_with(&format!(".{name}")));
            let near = nearest(&name, others()).or_else(longer).map(suggestion);
            return Some(format!("no span has `{name}`{}", near.unwrap_or_default()));
        }
        let (written, kind) =
            match literal(&self.condition).filter(|_| !is_comparable.load(Relaxed))? {
                Literal::Text(text) => (text.clone(), "a text"),
                Literal::Number(digits) => (digits.clone(), "a number"),
                Literal::Flag(flag) => (flag.to_string(), "a boolean"),
            };
        let advice = match self.choices() {
            Some(choices) if choices.contains(&written.as_str()) => return None,
            Some(choices) => {
                let overlaps = |choice: &&str| {
                    let (choice, written) = (choice.to_lowercase(), written.to_lowercase());
                    choice.contains(&written) || written.contains(&choice)
                };
                let near = nearest(&written, choices.iter().copied());
                let near = near.or_else(|| choices.iter().copied().find(overlaps));
                near.map_or_else(|| format!("; use one of {}", choices.join(", ")), suggestion)
            }
            None => format!(", as it is {kind} on no span"),
        };
        Some(format!("`{name}` cannot be `{}`{advice}", printable(&written)))
    }
}
