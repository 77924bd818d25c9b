//! OTLP/JSON spans with no request around them: what `jq` leaves of one, and what Phoenix gives
//! at `/spans/otlpv1`.

use super::fields::field;
use super::{Converter, Form, Found, Refusal};
use crate::json::{Cursor, Json};
use crate::otlp::{Resource, Scope, json_decode};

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
    // Its depth has been checked.
    let mut cursor = Cursor::new(json.encode(found.arena), found.arena, usize::MAX);
    let span = json_decode::span(&mut cursor).map_err(|error| error.cause)?;
    found.span(span, Resource::default(), Scope::default());
    Ok(())
}
