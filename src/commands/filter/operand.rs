//! Finds the values that a clause looks at, in whichever convention a span has them.

use super::syntax::Field;
use crate::genai::conventions::Registry;
use crate::genai::keys;
use crate::genai::model::{self, Fact, FactValue, Operation, Part, SpanFacts, TraceFacts};
use crate::otlp::{Attributes, Value};
use crate::text::json::{Arena, Json, List};

pub(super) enum Operand {
    /// An attribute's key, and what that key means in the conventions.
    Attribute(String, KeyMeaning),
    SpanName,
    SpanStatus,
    TraceStatus,
    TraceMilliseconds,
}

pub(super) enum KeyMeaning {
    None,
    Operation(Vec<(String, Operation)>),
    Fact(Fact),
    /// A fact of the whole trace, and the keys that may hold it on a resource.
    TraceFact(Fact, Vec<String>),
}

impl Operand {
    pub(super) fn new(field: &Field, registry: &Registry) -> Self {
        let attribute = |key: &str| Operand::Attribute(key.to_owned(), meaning(key, registry));
        match field {
            Field::Attribute(key) => attribute(key),
            Field::SpanType => attribute(keys::mlflow::SPAN_TYPE),
            Field::SpanName => Operand::SpanName,
            Field::SpanStatus => Operand::SpanStatus,
            Field::TraceStatus => Operand::TraceStatus,
            Field::TraceMilliseconds => Operand::TraceMilliseconds,
        }
    }

    /// Conventions differ in which spans carry the session and the user, so any span may.
    pub(super) fn belongs_to_trace(&self) -> bool {
        self.is_same_on_every_span()
            || matches!(self, Operand::Attribute(_, KeyMeaning::TraceFact(..)))
    }

    /// The spans that need to be looked at.
    pub(super) fn spans<'t, 'a>(&self, trace: &'t TraceFacts<'a>) -> &'t [SpanFacts<'a>] {
        let most = if self.is_same_on_every_span() { 1 } else { usize::MAX };
        &trace.spans[..most.min(trace.spans.len())]
    }

    fn is_same_on_every_span(&self) -> bool {
        matches!(self, Operand::TraceStatus | Operand::TraceMilliseconds)
    }

    pub(super) fn values<'a>(
        &self,
        trace: &TraceFacts<'a>,
        span: &SpanFacts<'a>,
        arena: &'a Arena,
    ) -> List<'a, Json<'a>> {
        let mut values = OperandValues(List::new_in(arena), arena);
        match self {
            Operand::SpanName => values.0.push(span.raw.name.into()),
            Operand::SpanStatus => values.0.push(span.raw.status.code.name().into()),
            Operand::TraceStatus => values.0.push(trace_status(trace).into()),
            Operand::TraceMilliseconds => {
                let time = trace.time();
                let milliseconds = (time.end - time.start) / 1_000_000;
                values.0.push(Json::int(arena, milliseconds.cast_signed()));
            }
            Operand::Attribute(key, meaning) => {
                values.add_attribute(span.raw.attributes.value(key));
                match meaning {
                    KeyMeaning::None => {}
                    KeyMeaning::Operation(names) => {
                        let name = span.operation().and_then(|found| name_of(found, key, names));
                        values.0.extend(name.map(|name| Json::String(arena.alloc_str(name))));
                    }
                    KeyMeaning::Fact(fact) => values.add_fact(span, *fact),
                    KeyMeaning::TraceFact(fact, keys) => {
                        values.add_fact(span, *fact);
                        for key in keys {
                            values.add_attribute(span.raw.origin.resource.attributes.value(key));
                        }
                    }
                }
            }
        }
        values.0
    }
}

fn meaning(key: &str, registry: &Registry) -> KeyMeaning {
    let conventions = registry.conventions();
    // The last table for a key is the most general one. A dialect only adds names to it.
    let tables = |of_dialects: bool| {
        let some = conventions.iter().filter(move |known| known.is_dialect() == of_dialects);
        some.flat_map(|convention| convention.operations)
    };
    if let Some((_, names)) = tables(true).chain(tables(false)).rfind(|table| table.0 == key) {
        return KeyMeaning::Operation(
            names.iter().map(|&(name, operation)| (name.to_owned(), operation)).collect(),
        );
    }
    match registry.general_fact(key) {
        Some(fact @ (Fact::Session | Fact::User | Fact::TraceName)) => {
            let rows = conventions.iter().flat_map(|convention| convention.keys);
            let keys = rows.filter(|row| row.1 == model::Field::Is(fact)).map(|row| row.0);
            let general = keys.filter(|key| registry.general_fact(key) == Some(fact));
            KeyMeaning::TraceFact(fact, general.map(str::to_owned).collect())
        }
        Some(fact) => KeyMeaning::Fact(fact),
        None => KeyMeaning::None,
    }
}

/// The name of an operation in the key's convention. If it has none, the general name of the
/// operation's family is used.
fn name_of<'n>(
    operation: Operation,
    key: &str,
    names: &'n [(String, Operation)],
) -> Option<&'n str> {
    let operation = match operation {
        // The GenAI conventions have no name for a model call of no particular kind.
        Operation::Llm if key == keys::genai::OPERATION => Operation::Chat,
        other => other,
    };
    let find = |wanted| names.iter().find(|entry| entry.1 == wanted).map(|entry| entry.0.as_str());
    find(operation).or_else(|| match operation.family() {
        model::Family::ModelCall => find(Operation::Llm),
        model::Family::Agent => find(Operation::InvokeAgent),
        model::Family::Workflow => find(Operation::Chain),
        _ => None,
    })
}

/// As in MLflow, the root's status is the trace's, and a trace with no root is still in progress.
fn trace_status(trace: &TraceFacts<'_>) -> &'static str {
    match trace.root {
        Some(root) if trace.spans[root].raw.failed() => "ERROR",
        Some(_) => "OK",
        None => "IN_PROGRESS",
    }
}

struct OperandValues<'a>(List<'a, Json<'a>>, &'a Arena);

impl<'a> OperandValues<'a> {
    fn add_attribute(&mut self, value: Option<Value<'a>>) {
        let Some(json) = value.map(|value| value.to_json(self.1)) else { return };
        // MLflow's SDK quotes every string.
        let is_quoted = json.as_str().is_some_and(|text| text.starts_with('"'));
        self.add(if is_quoted { json.decoded(self.1) } else { json });
    }

    /// A list counts both as its JSON text and as each of its items.
    fn add(&mut self, json: Json<'a>) {
        match json {
            Json::Null => {}
            Json::Array(_) | Json::Object(_) => {
                self.0.push(Json::String(json.encode(self.1)));
                self.0.extend(json.items().iter().copied());
            }
            scalar => self.0.push(scalar),
        }
    }

    fn add_fact(&mut self, span: &SpanFacts<'a>, fact: Fact) {
        let value = match fact {
            Fact::TotalTokens => span.facts.usage().total().map(FactValue::Integer),
            _ => span.facts.get(fact),
        };
        match value {
            None | Some(FactValue::Operation(_)) => {}
            Some(FactValue::Text(text)) => self.add(text.into()),
            Some(FactValue::Texts(texts)) => texts.iter().for_each(|&text| self.add(text.into())),
            Some(FactValue::Integer(number)) => self.add(Json::int(self.1, number)),
            Some(FactValue::Real(number)) => self.add(Json::real(self.1, number)),
            Some(FactValue::Flag(flag)) => self.add(Json::Bool(flag)),
            Some(FactValue::Payload(json)) => self.add(json),
            Some(FactValue::Messages(messages)) => {
                messages.iter().for_each(|message| self.add_parts(message.parts));
            }
            Some(FactValue::Parts(parts)) => self.add_parts(parts),
            Some(FactValue::Tools(tools)) => {
                tools.iter().for_each(|tool| self.add(tool.name.into()))
            }
            Some(FactValue::Documents(documents)) => {
                documents.iter().for_each(|document| self.add(document.content.into()));
            }
        }
    }

    fn add_parts(&mut self, parts: &[Part<'a>]) {
        for &part in parts {
            match part {
                Part::Text(text) | Part::Reasoning(text) => self.add(text.into()),
                Part::ToolCall { name, arguments, .. } => {
                    self.add(name.into());
                    self.add(arguments);
                }
                Part::ToolResult { result: json, .. } | Part::Other(json) => self.add(json),
                Part::Media(_) => {}
            }
        }
    }
}
