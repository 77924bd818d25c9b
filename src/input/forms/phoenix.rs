//! Phoenix's spans: from its REST or GraphQL API, or as the rows of `get_spans_dataframe`.

use super::fields::{self, AttributeList, field, text};
use super::{Converter, Form, Found, Refusal, python_console, time};
use crate::json::Json;
use crate::keys::openinference;
use crate::otlp::{Resource, Scope, Span, SpanKind};

pub(super) static CONVERTER: Converter = Converter {
    form: Form::named("phoenix-json"),
    keys: &["context", "context.span_id"],
    recognises: |record| {
        !context(record, "span_id").is_null() && !field(record, "start_time").is_null()
    },
    read,
};

fn context<'a>(json: Json<'a>, name: &str) -> Json<'a> {
    let is_column = |key: &str| key.strip_prefix("context.") == Some(name);
    let column = json.members().iter().find(|(key, _)| is_column(key));
    column.map_or_else(|| field(json.get("context"), name), |&(_, value)| value)
}

/// Phoenix parses the JSON text under these keys as it takes a span in.
fn was_text(key: &str) -> bool {
    ["metadata", "llm.prompt_template.variables", openinference::TOOL_PARAMETERS]
        .iter()
        .any(|ending| key.ends_with(ending))
        || [openinference::SETTINGS, openinference::INPUT, openinference::OUTPUT].contains(&key)
        || key.ends_with("tool.json_schema")
}

fn read<'a>(json: Json<'a>, found: &mut Found<'a>) -> Result<(), Refusal> {
    let arena = found.arena;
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
        attributes.offer(openinference::SPAN_KIND, Json::String(arena.alloc_str(&kind)));
    }
    let events = json.get("events").decoded(arena);
    let span = Span {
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
    };
    found.span(span, Resource::default(), Scope::default());
    Ok(())
}
