//! Phoenix's spans: from its REST or GraphQL API, or as the rows of `get_spans_dataframe`.

use foldhash::HashSet;

use super::fields::{self, AttributeList, field, text};
use super::{Converter, Form, Found, Refusal, otlp_spans, python_console, time};
use crate::otlp::{Attribute, Resource, Scope, Span, SpanKind, Value};
use crate::text::json::{Arena, Json, Member, collect};

const DEEPEST_PATH: usize = 32;

pub(super) static CONVERTER: Converter = Converter {
    form: Form::named("phoenix-json"),
    keys: &["context", "context.span_id", "start_time_unix_nano"],
    recognises: |record| {
        !context(record, "span_id").is_null() && !field(record, "start_time").is_null()
            || is_otlp(record)
    },
    read,
};

fn context<'a>(json: Json<'a>, name: &str) -> Json<'a> {
    let is_column = |key: &str| key.strip_prefix("context.") == Some(name);
    let column = json.members().iter().find(|(key, _)| is_column(key));
    column.map_or_else(|| field(json.get("context"), name), |&(_, value)| value)
}

/// `/spans/otlpv1` gives OTLP spans, with every kind of value spelled out as null.
fn is_otlp(json: Json<'_>) -> bool {
    let value = json.at("attributes.0.value");
    value.has("string_value") && value.has("int_value")
}

/// Phoenix parses the JSON text under these keys as it takes a span in.
fn was_text(key: &str) -> bool {
    ["metadata", "llm.prompt_template.variables", "tool.parameters"].contains(&key)
        || key.ends_with(".document.metadata")
}

fn read<'a>(json: Json<'a>, found: &mut Found<'a>) -> Result<(), Refusal> {
    let arena = found.arena;
    let span = if is_otlp(json) { otlp_spans::span(json, arena)? } else { span(json, arena)? };
    let span = Span { attributes: rejoined(span.attributes, arena), ..span };
    found.span(span, Resource::default(), Scope::default());
    Ok(())
}

/// The REST API spreads such JSON over keys like `metadata.a.b`. This makes it one text again.
fn rejoined<'a>(attributes: &'a [Attribute<'a>], arena: &'a Arena) -> &'a [Attribute<'a>] {
    let (mut kept, mut pieces) = (Vec::new(), Vec::new());
    let whole: HashSet<_> =
        attributes.iter().map(|item| item.key).filter(|key| was_text(key)).collect();
    for attribute in attributes {
        let mut prefixes = attribute.key.match_indices('.').map(|(dot, _)| &attribute.key[..dot]);
        match prefixes.find(|prefix| was_text(prefix)).filter(|prefix| !whole.contains(prefix)) {
            Some(key) => pieces
                .push((key, (&attribute.key[key.len() + 1..], attribute.value.to_json(arena)))),
            None => kept.push(*attribute),
        }
    }
    pieces.sort_by_key(|(key, _)| *key);
    for group in pieces.chunk_by(|a, b| a.0 == b.0) {
        let mut members: Vec<_> = group.iter().map(|(_, member)| *member).collect();
        let text = nested(&mut members, DEEPEST_PATH, arena).encode(arena);
        kept.push(Attribute::new(group[0].0, Value::Str(text)));
    }
    collect(arena, kept)
}

/// Builds a value from the dotted paths of its leaves. Steps that count from 0 make an array.
fn nested<'a>(leaves: &mut [Member<'a>], depth_left: usize, arena: &'a Arena) -> Json<'a> {
    let step =
        |leaf: &Member<'a>| leaf.0.split_once('.').filter(|_| depth_left > 0).map(|(step, _)| step);
    leaves.sort_by_key(|leaf| step(leaf).map(|step| (step.parse::<usize>().ok(), step)));
    let mut members = Vec::new();
    for group in leaves.chunk_by_mut(|a, b| step(a).is_some() && step(a) == step(b)) {
        let Some(name) = step(&group[0]) else {
            members.push(group[0]);
            continue;
        };
        group.iter_mut().for_each(|leaf| leaf.0 = &leaf.0[name.len() + 1..]);
        members.push((name, nested(group, depth_left - 1, arena)));
    }
    if members.iter().enumerate().all(|(index, (name, _))| name.parse() == Ok(index)) {
        return Json::array(arena, members.into_iter().map(|(_, item)| item));
    }
    Json::Object(collect(arena, members))
}

fn span<'a>(json: Json<'a>, arena: &'a Arena) -> Result<Span<'a>, Refusal> {
    let mut attributes = AttributeList::new(&[], arena);
    attributes.flatten("", Json::Object(json.get("attributes").decoded(arena).members()), was_text);
    for &(column, value) in json.members() {
        if let Some(key) =
            column.strip_prefix("attributes.").filter(|_| value != Json::String("NaN"))
        {
            // A column with gaps holds its whole numbers as floats.
            let whole = value.as_i64().filter(|_| key.starts_with("llm.token_count."));
            attributes.flatten(key, whole.map_or(value, |count| Json::int(arena, count)), was_text);
        }
    }
    let kind = text(field(json, "span_kind")).to_ascii_uppercase();
    if kind != "UNKNOWN" {
        attributes.offer("openinference.span.kind", Json::String(arena.alloc_str(&kind)));
    }
    let events = json.get("events").decoded(arena);
    Ok(Span {
        trace_id: fields::id(context(json, "trace_id"))?,
        id: fields::id(context(json, "span_id"))?,
        parent_id: fields::parent_id(field(json, "parent_id"))?,
        name: text(json.get("name")),
        // Phoenix drops OTLP's own kind, and gives this one when it is asked for OTLP.
        kind: SpanKind::Internal,
        start: time::instant(field(json, "start_time"))?,
        end: time::instant(field(json, "end_time"))?,
        attributes: attributes.build(),
        events: fields::list(events, arena, |event| python_console::event(event, arena))?,
        status: fields::status(field(json, "status_code"), field(json, "status_message")),
        ..Span::default()
    })
}
