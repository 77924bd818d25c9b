//! Once a span's kind is known, a key such as `acme.model` or `acme.session_id` leaves no doubt.

use super::search::ShapePlace;
use super::{Gaps, take, unread};
use crate::genai::conventions::engine::reading::{Reading, payload};
use crate::genai::model::{Fact, Family, Field, Operation};
use crate::genai::payloads;
use crate::otlp::{Attribute, Value};
use crate::text::json::{Json, List};

/// `is_stranger` says that no table but the standard's describes the span.
pub(super) fn read<'a>(
    reading: &mut Reading<'a>,
    is_stranger: bool,
    places: &mut List<'a, &'a str>,
) {
    let (arena, family) = (reading.arena(), reading.family());
    let is_call = family.is_some_and(Family::is_call);
    let named = unread(reading).filter_map(|item| Some((item, field(item, family)?)));
    for (attribute, field) in List::from_iter_in(named, arena) {
        let is_wanted = match field {
            Field::Is(fact) if reading.facts.has(fact) => false,
            Field::Is(Fact::Session | Fact::User) => true,
            // A part of a count is of use only with the count.
            Field::Is(fact) if fact.is_usage() => is_call && reading.facts.has(Fact::InputTokens),
            Field::Is(Fact::Input) => is_stranger && Gaps::of(reading).input,
            Field::Is(Fact::Output) => is_stranger && Gaps::of(reading).output,
            Field::Model => is_stranger && is_call && reading.facts.model().is_none(),
            Field::Is(Fact::Provider) => is_stranger && is_call,
            _ => is_call,
        };
        if is_wanted {
            let json = payload(attribute.value, arena).0;
            take(reading, ShapePlace::Attribute(attribute.key), field, json, places);
        }
    }
}

/// The field that the end of a key names. It is never the input or the output count.
pub(super) fn field(attribute: Attribute<'_>, family: Option<Family>) -> Option<Field> {
    let mut steps = attribute.key.rsplit('.');
    let name = steps.find(|step| !matches!(*step, "value" | "text" | "content"))?;
    let is_text = matches!(attribute.value, Value::Str(text) if !text.is_empty());
    let is_data = is_text || matches!(attribute.value, Value::Map(_) | Value::Array(_));
    let is_object = matches!(attribute.value, Value::Map(_))
        || attribute.value.as_str().is_some_and(|text| text.starts_with('{'));
    let is_tools = || family == Some(Family::Tool) && attribute.key.contains("tool");
    Some(match name {
        "model" | "model_name" | "model_id" | "modelName" | "modelId" if is_text => Field::Model,
        "provider" if is_text && steps.next() != Some("cloud") => Field::Is(Fact::Provider),
        "input" | "inputs" | "prompt" if is_data => Field::Is(Fact::Input),
        "output" | "outputs" | "completion" | "response" if is_data => Field::Is(Fact::Output),
        "arguments" | "args" if is_data && is_tools() => Field::Is(Fact::Input),
        "result" if is_data && is_tools() => Field::Is(Fact::Output),
        "temperature" | "top_p" | "max_tokens" | "tools" => {
            Field::Is(payloads::request_fact(name)?)
        }
        "max_completion_tokens" | "max_output_tokens" => Field::Is(Fact::MaxTokens),
        "params" | "invocation_params" | "invocation_parameters" | "model_parameters"
            if is_object =>
        {
            Field::Settings
        }
        "session_id" | "sessionId" | "conversation_id" | "conversationId" if is_text => {
            Field::Is(Fact::Session)
        }
        "user_id" | "userId" if is_text => Field::Is(Fact::User),
        "id" if is_text => match steps.next()? {
            "session" | "conversation" => Field::Is(Fact::Session),
            "user" => Field::Is(Fact::User),
            _ => return None,
        },
        _ if name.ends_with("okens") && steps.next() == Some("usage") => {
            Field::Is(part_of_count(name)?)
        }
        _ => return None,
    })
}

/// The part of the usage that a provider or a framework documents under this name.
fn part_of_count(name: &str) -> Option<Fact> {
    let usage = payloads::usage(Json::Object(&[(name, Json::Number("1"))]), true).tokens;
    let parts = [Fact::CacheReadTokens, Fact::CacheWriteTokens, Fact::ReasoningTokens];
    parts.into_iter().find(|&fact| usage.get(fact).is_some())
}

/// The step that a key such as `acme.span.kind` names. A model call needs more evidence than a word.
pub(super) fn operation(attribute: Attribute<'_>) -> Option<Operation> {
    const ENDS: [&str; 4] = [".span.kind", ".span.type", ".span_kind", ".span_type"];
    const NAMES: [(&str, Operation); 3] = [
        ("tool", Operation::ExecuteTool),
        ("agent", Operation::InvokeAgent),
        ("retriever", Operation::Retrieval),
    ];
    let value = attribute.value.as_str()?;
    let (_, operation) = NAMES.into_iter().find(|(name, _)| name.eq_ignore_ascii_case(value))?;
    ENDS.iter().any(|end| attribute.key.ends_with(end)).then_some(operation)
}
