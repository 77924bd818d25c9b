//! What it means for an attribute to hold each kind of field.

use super::convention::KeyPattern;
use super::index::Hit;
use super::providers;
use super::reading::Reading;
use super::unflatten::unflatten;
use crate::genai::model::{
    Fact, FactKind, FactValue, Family, Field, KeyUse, Message, Part, Role, Source,
};
use crate::genai::payloads;
use crate::otlp::Value;
use crate::text::json::{Json, List};

/// Reads the attributes that the rows apply to. The hits of one row must be adjacent.
pub(super) fn apply(reading: &mut Reading<'_>, hits: &[Hit<'_>]) {
    for group in hits.chunk_by(|a, b| a.0.rank == b.0.rank) {
        let (row, first) = group[0];
        let key = reading.span.attributes[first].key;
        let key_use = match row.pattern {
            KeyPattern::Prefix(_) => KeyUse::Holds(row.field),
            KeyPattern::Exact(key) if reading.hints.passed_over.contains(&key) => {
                KeyUse::Holds(Field::Note)
            }
            KeyPattern::Exact(_) if read_plain(reading, row.field, first) => {
                KeyUse::Holds(row.field)
            }
            KeyPattern::Exact(_) => {
                let json = reading.value_at(first, kind_of(row.field));
                // A payload of no known shape was not read. One that does not parse is reported as such.
                let is_read = read(reading, row.field, json, Source::Key(key)) || json.is_empty();
                if !is_read && !kind_of(row.field).is_scalar() && !reading.keys[first].malformed {
                    continue;
                }
                KeyUse::Holds(row.field)
            }
            KeyPattern::Member(_, path) => {
                let json = reading.payload_at(first).at(path);
                read(reading, row.field, json, Source::Inside(key));
                KeyUse::Searched
            }
            KeyPattern::Indexed(prefix) => {
                let arena = reading.arena();
                let attributes =
                    group.iter().map(|&(_, position)| reading.span.attributes[position]);
                let entries =
                    attributes.map(|item| (&item.key[prefix.len()..], item.value.to_json(arena)));
                let json = unflatten(&mut List::from_iter_in(entries, arena), arena);
                read(reading, row.field, json, Source::Key(arena.alloc_str(row.written)));
                KeyUse::Indexed(row.field)
            }
        };
        for &(_, position) in group {
            let current = &mut reading.keys[position].key_use;
            if matches!(current, KeyUse::Foreign | KeyUse::Unread | KeyUse::Searched) {
                *current = key_use;
            }
        }
    }
}

/// Most attributes are notes, counts, or a fact that is known by now, and need no JSON.
fn read_plain(reading: &mut Reading<'_>, field: Field, position: usize) -> bool {
    let attribute = &reading.span.attributes[position];
    match (field, attribute.value) {
        (Field::Note | Field::Content, _) => true,
        (Field::Is(fact), Value::Int(count @ 0..)) if fact.kind() == FactKind::Integer => {
            reading.facts.fill(fact, FactValue::Integer(count), Source::Key(attribute.key));
            true
        }
        (Field::Is(fact), _) => {
            fact != Fact::Provider && fact.kind().is_scalar() && reading.facts.has(fact)
        }
        _ => false,
    }
}

pub(super) fn kind_of(field: Field) -> FactKind {
    match field {
        Field::Is(fact) => fact.kind(),
        Field::Name | Field::AnswerText | Field::AnswerReasoning | Field::Model | Field::Host => {
            FactKind::Text
        }
        Field::Content | Field::Note => FactKind::Text,
        _ => FactKind::Payload,
    }
}

/// False if the value has no shape that the field can have.
pub(super) fn read<'a>(
    reading: &mut Reading<'a>,
    field: Field,
    json: Json<'a>,
    source: Source<'a>,
) -> bool {
    let arena = reading.arena();
    let family = reading.family();
    match field {
        // Several emitters put any span's input and output under message keys.
        Field::Is(fact @ (Fact::InputMessages | Fact::OutputMessages))
            if matches!(family, Some(Family::Tool | Family::Retriever | Family::Embedding)) =>
        {
            let role = if fact == Fact::InputMessages { Role::User } else { Role::Assistant };
            let carried = payloads::sniff_messages(json, role, arena)
                .and_then(|found| payloads::carried_value(found, arena));
            let fact = if fact == Fact::InputMessages { Fact::Input } else { Fact::Output };
            reading.offer(fact, carried.unwrap_or(json), source);
        }
        // Flattening may have run several results into one.
        Field::Is(fact @ Fact::InputMessages)
            if has_joined_results(reading.facts.messages(fact)) =>
        {
            let other = payloads::messages(json, Role::User, arena);
            if payloads::has_more_tool_use(other, reading.facts.messages(fact)) {
                reading.facts.correct(fact, FactValue::Messages(other), source);
            }
        }
        Field::Is(fact @ Fact::Provider) if reading.facts.has(fact) => {
            if let Some(named @ FactValue::Text(name)) = reading.coerce(fact, json)
                && reading.facts.text(fact).is_some_and(|known| providers::narrows(name, known))
            {
                reading.facts.set(fact, named, source);
            }
        }
        // A second record of the output may be the provider's whole response.
        Field::Is(Fact::Output) if reading.facts.has(Fact::Output) => {
            if payloads::is_response(json) {
                reading.hints.response.get_or_insert((json, source));
            }
        }
        Field::Is(fact) => {
            return reading.offer(fact, json, source) || reading.is_placeholder(fact, json);
        }
        Field::Name => {
            let fact = match family {
                Some(Family::Tool) => Fact::ToolName,
                Some(Family::Workflow) => Fact::WorkflowName,
                _ => Fact::AgentName,
            };
            reading.offer(fact, json, source);
        }
        Field::AnswerText if reading.is_placeholder(Fact::Output, json) => {}
        Field::AnswerText | Field::AnswerReasoning => {
            let part = if field == Field::AnswerText { Part::Text } else { Part::Reasoning };
            add_to_answer(reading, (!json.is_empty()).then(|| part(json.to_text(arena))), source);
        }
        Field::AnswerToolCalls => match json {
            Json::String(text) => {
                add_to_answer(reading, (!text.is_empty()).then_some(Part::Text(text)), source)
            }
            _ => add_to_answer(reading, payloads::tool_calls(json, arena), source),
        },
        Field::Embeddings => {
            for (fact, values) in payloads::embeddings(json, arena) {
                if !values.is_empty() {
                    reading.offer(fact, values, source);
                }
            }
        }
        Field::Conversation => _ = reading.hints.conversation.get_or_insert((json, source)),
        Field::Settings => payloads::request_facts(json, arena, &mut |fact, value| {
            _ = reading.offer(fact, value, source.inside())
        }),
        // An empty body stands for none: on a tool's span, or when content capture is off.
        Field::Request | Field::Response if json.is_empty() => {}
        // Another key may hold the input or output in plainer form, without the facts around it.
        Field::Request if reading.facts.has(Fact::Input) => {
            let is_call = family.is_some_and(Family::is_call);
            return !is_call || read(reading, Field::Settings, json, source);
        }
        Field::Response if reading.facts.has(Fact::Output) => {
            reading.hints.response = Some((json, source))
        }
        Field::Request => _ = reading.offer(Fact::Input, json, source),
        Field::Response => _ = reading.offer(Fact::Output, json, source),
        Field::Usage | Field::InclusiveUsage => {
            let usage = payloads::usage(json, field == Field::InclusiveUsage);
            reading.offer_usage(usage, source.inside());
            return !usage.tokens.is_empty();
        }
        Field::Costs => {
            let cost = payloads::cost(json);
            reading.offer_cost(cost, source.inside());
            return cost.is_some();
        }
        Field::Model => {
            if let Some(FactValue::Text(model)) = reading.coerce(Fact::RequestModel, json) {
                reading.hints.model.get_or_insert((model, source));
            }
        }
        Field::Host => {
            // The host knows better than the client library, which many providers share.
            reading.hints.provider =
                json.as_str().and_then(providers::of_host).or(reading.hints.provider);
        }
        Field::Content | Field::Note => {}
    }
    true
}

fn has_joined_results(messages: &[Message<'_>]) -> bool {
    let is_list =
        |part: &Part<'_>| matches!(part, Part::ToolResult { result: Json::Array([_, _, ..]), .. });
    messages.iter().flat_map(|message| message.parts).any(is_list)
}

fn add_to_answer<'a>(
    reading: &mut Reading<'a>,
    parts: impl IntoIterator<Item = Part<'a>>,
    source: Source<'a>,
) {
    reading.hints.answer.extend(parts);
    if !reading.hints.answer.is_empty() {
        reading.hints.answer_source.get_or_insert(source);
    }
}
