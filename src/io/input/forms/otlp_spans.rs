//! OTLP/JSON spans with no request around them, as `jq` leaves them.

use super::fields::field;
use super::{Converter, Form, Found, Refusal};
use crate::otlp::{Resource, Scope, Span, json_decode};
use crate::text::json::{Arena, Cursor, Json};

pub(super) static CONVERTER: Converter = Converter {
    form: Form::named("otlp-json-spans"),
    keys: &["startTimeUnixNano", "start_time_unix_nano"],
    recognises: |record| {
        ["trace_id", "span_id", "start_time_unix_nano"]
            .iter()
            .all(|key| !field(record, key).is_null())
    },
    read,
};

fn read<'a>(json: Json<'a>, found: &mut Found<'a>) -> Result<(), Refusal> {
    found.span(span(json, found.arena)?, Resource::default(), Scope::default());
    Ok(())
}

pub(super) fn span<'a>(json: Json<'a>, arena: &'a Arena) -> Result<Span<'a>, Refusal> {
    // Its depth has been checked.
    json_decode::span(&mut Cursor::new(json.encode(arena), arena, usize::MAX))
        .map_err(|error| error.cause)
}
