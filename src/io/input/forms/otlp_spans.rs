//! OTLP/JSON spans with no request around them, as `jq` leaves them.

use super::fields::{Letters, field};
use super::{Form, FormConverter, Found, Refusal};
use crate::otlp::{Resource, Scope, Span, json_decode};
use crate::text::json::{Arena, Cursor, Json};

pub(super) static CONVERTER: FormConverter = FormConverter {
    form: Form::named("otlp-json-spans"),
    keys: &["startTimeUnixNano", "start_time_unix_nano"],
    recognises: |record| {
        let has = |key: &&str| !field(record, key).is_null();
        let is_list = |key: &&str| matches!(record.get(key), Json::Array(_) | Json::Null);
        // With anything else, such as a resource of its own, it is a flat span.
        let is_otlp = |(key, _): &(&str, _)| FIELDS.contains(&Letters::of(key).as_bytes());
        ["trace_id", "span_id", "start_time_unix_nano"].iter().all(has)
            && ["attributes", "events", "links"].iter().all(is_list)
            && !record.at("events.0.attributes").is_object()
            && record.get("status").as_str().is_none()
            && record.members().iter().all(is_otlp)
    },
    read,
};

const FIELDS: [&[u8]; 16] = [
    b"traceid",
    b"spanid",
    b"tracestate",
    b"parentspanid",
    b"flags",
    b"name",
    b"kind",
    b"starttimeunixnano",
    b"endtimeunixnano",
    b"attributes",
    b"droppedattributescount",
    b"events",
    b"droppedeventscount",
    b"links",
    b"droppedlinkscount",
    b"status",
];

fn read<'a>(json: Json<'a>, found: &mut Found<'a>) -> Result<(), Refusal> {
    found.span(span(json, found.arena)?, Resource::default(), Scope::default());
    Ok(())
}

pub(super) fn span<'a>(json: Json<'a>, arena: &'a Arena) -> Result<Span<'a>, Refusal> {
    // Its depth has been checked.
    json_decode::span(&mut Cursor::new(json.encode(arena), arena, usize::MAX))
        .map_err(|error| error.cause)
}
