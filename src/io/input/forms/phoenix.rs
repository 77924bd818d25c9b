//! Phoenix's spans: from its REST or GraphQL API, or as the rows of `get_spans_dataframe`.

use foldhash::HashSet;

use super::evaluation::{self, given};
use super::fields::{self, AttributeList, field, text};
use super::{Form, FormConverter, Found, Refusal, literal, otlp_spans, python_console, time};
use crate::otlp::{Attribute, Attributes, Feedback, Judge, Resource, Scope, Span, SpanKind, Value};
use crate::text::json::{Arena, Json, Member, collect};

const DEEPEST_PATH: usize = 32;

pub(super) static CONVERTER: FormConverter = FormConverter {
    form: Form::tabular("phoenix-json", "phoenix-csv", "phoenix-parquet"),
    keys: &["context", "context.span_id", "start_time_unix_nano"],
    recognises: |record| is_span(record) || is_otlp(record),
    read,
};

/// The SDK's spans have a `context` too, but their kind and status are under other names.
fn is_span(json: Json<'_>) -> bool {
    let is_the_sdks = ["kind", "status", "status.status_code", "parent", "parent_span_id"];
    context(json, "span_id").as_str().is_some()
        && !field(json, "start_time").is_null()
        && (json.has("span_kind") || !is_the_sdks.iter().any(|key| json.has(key)))
}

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
    let span = match is_otlp(json) {
        true => otlp_spans::span(json, arena)?,
        false => span(json, found.is_untyped, arena)?,
    };
    let attributes = without_made_up_output(rejoined(span.attributes, arena), arena);
    found.span(Span { attributes, ..span }, Resource::default(), Scope::default());
    for (name, parts) in annotations(json, arena) {
        let feedback = annotation(name, parts, &span, arena)?;
        evaluation::add(feedback, span.trace_id, Some(span.id), found);
    }
    for &parts in field(json, "trace_annotations").items() {
        let feedback = annotation(text(parts.get("name")), parts, &span, arena)?;
        evaluation::add(feedback, span.trace_id, None, found);
    }
    Ok(())
}

fn annotation<'a>(
    name: &'a str,
    parts: Json<'a>,
    span: &Span<'a>,
    arena: &'a Arena,
) -> Result<Feedback<'a>, Refusal> {
    let result = parts.get("result").non_null().unwrap_or(parts);
    let part =
        |name: &str| result.get(name).non_null().unwrap_or(parts.get(&format!("result.{name}")));
    Ok(Feedback {
        name,
        score: part("score").as_f64(),
        label: given(part("label"), arena),
        explanation: given(part("explanation"), arena),
        source: match text(field(parts, "annotator_kind")) {
            "HUMAN" => Some(Judge::Human),
            "LLM" => Some(Judge::Llm),
            "CODE" => Some(Judge::Code),
            _ => None,
        },
        author: given(field(parts, "user_id"), arena),
        id: Some(given(parts.get("identifier"), arena).unwrap_or_default()),
        metadata: literal::decoded(parts.get("metadata"), arena).members(),
        time: time::instant(field(parts, "created_at"))?.max(span.end),
        ..Feedback::default()
    })
}

/// A span's annotations by name: in a list on it, in a row of `get_span_annotations_dataframe` that
/// was joined to its own, or in columns such as `eval.NAME.score`.
fn annotations<'a>(json: Json<'a>, arena: &'a Arena) -> Vec<Member<'a>> {
    let list = json.get("annotations").non_null().unwrap_or(field(json, "span_annotations"));
    let listed = literal::decoded(list, arena).items().iter();
    let mut all: Vec<_> = listed.map(|&item| (text(item.get("name")), item)).collect();
    all.extend(json.get("annotation_name").as_str().map(|name| (name, json)));
    let column = |&(heading, value): &Member<'a>| {
        let path = heading.strip_prefix("eval.").or(heading.strip_prefix("annotation."))?;
        path.rsplit_once('.').map(|(name, part)| (name, (part, value)))
    };
    let mut columns: Vec<_> = json.members().iter().filter_map(column).collect();
    columns.sort_by_key(|(name, _)| *name);
    for parts in columns.chunk_by(|a, b| a.0 == b.0) {
        all.push((parts[0].0, Json::Object(collect(arena, parts.iter().map(|(_, part)| *part)))));
    }
    all
}

/// Phoenix gives a GenAI span an `output.value` that only repeats its response's id and model.
/// It would be taken for the answer.
fn without_made_up_output<'a>(
    attributes: &'a [Attribute<'a>],
    arena: &'a Arena,
) -> &'a [Attribute<'a>] {
    let output = attributes.text("output.value").unwrap_or_default();
    let is_repeated = |&(name, value): &Member<'_>| match name {
        "id" => value.as_str() == attributes.text("gen_ai.response.id"),
        "model" => value.as_str() == attributes.text("gen_ai.response.model"),
        _ => false,
    };
    let may_be = [r#"{"id""#, r#"{"model""#].iter().any(|opening| output.starts_with(opening));
    let members = if may_be { Json::String(output).decoded(arena).members() } else { &[] };
    if members.is_empty() || !members.iter().all(is_repeated) {
        return attributes;
    }
    let is_real = |item: &&Attribute<'a>| !matches!(item.key, "output.value" | "output.mime_type");
    collect(arena, attributes.iter().filter(is_real).copied())
}

/// A cell of a CSV file. pandas writes a list or a dict as Python prints it.
fn cell<'a>(key: &str, printed: &'a str, arena: &'a Arena) -> Json<'a> {
    let is_json = || crate::text::json::parse(printed, arena).is_ok();
    if printed.starts_with(['[', '{']) && !key.ends_with(".value") && !is_json() {
        return literal::decoded(Json::String(printed), arena);
    }
    // A spreadsheet may save 8.0 as 8,0.
    let count = printed.strip_suffix(",0").filter(|_| key.starts_with("llm.token_count."));
    fields::typed(key, count.unwrap_or(printed), arena)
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

fn span<'a>(json: Json<'a>, is_untyped: bool, arena: &'a Arena) -> Result<Span<'a>, Refusal> {
    let mut attributes = AttributeList::new(&[], arena);
    let nested = literal::decoded(json.get("attributes"), arena);
    attributes.flatten("", Json::Object(nested.members()), was_text);
    for &(column, value) in json.members() {
        if let Some(key) =
            column.strip_prefix("attributes.").filter(|_| value != Json::String("NaN"))
        {
            let printed = value.as_str().filter(|_| is_untyped);
            let value = printed.map_or(value, |printed| cell(key, printed, arena));
            // A column with gaps holds its whole numbers as floats.
            let whole = value.as_i64().filter(|_| key.starts_with("llm.token_count."));
            attributes.flatten(key, whole.map_or(value, |count| Json::int(arena, count)), was_text);
        }
    }
    let kind = text(field(json, "span_kind")).to_ascii_uppercase();
    if kind != "UNKNOWN" {
        attributes.offer("openinference.span.kind", Json::String(arena.alloc_str(&kind)));
    }
    let events = literal::decoded(json.get("events"), arena);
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
