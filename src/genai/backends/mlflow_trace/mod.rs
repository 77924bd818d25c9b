//! MLflow's Trace JSON, for `mlflow.entities.Trace.from_json`.

mod info;
mod spans;

pub(crate) use info::{lost_in_otlp, of_its_server, without_assessments, without_content};

use crate::genai::keys::mlflow::{INPUTS, OUTPUTS};
use crate::genai::model::TraceFacts;
use crate::otlp::{Attributes, Span};
use crate::text::json::{Arena, Json};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Schema {
    /// MLflow 2
    #[value(name = "2")]
    V2,
    /// MLflow 3
    #[value(name = "3")]
    V3,
}

/// `spans` are the trace's, converted to the `mlflow` target. `flush` is called after each span, and
/// may take what is in `out`.
pub(crate) fn write<'a>(
    trace: &TraceFacts<'a>,
    spans: &[Span<'a>],
    schema: Schema,
    arena: &'a Arena,
    out: &mut Vec<u8>,
    flush: &dyn Fn(&mut Vec<u8>),
) {
    let of_root = |key| Some(spans::encoded(spans[trace.root?].attributes.value(key)?, arena));
    let info =
        info::Info { trace, spans, request: of_root(INPUTS), response: of_root(OUTPUTS), arena };
    let request_id = info.request_id(schema);
    out.extend_from_slice(br#"{"info":"#);
    info.build(schema).write(out);
    out.extend_from_slice(br#","data":{"spans":["#);
    let mut of_span = Arena::new();
    for (position, &index) in trace.order.iter().enumerate() {
        out.extend((position > 0).then_some(b','));
        of_span.reset();
        spans::span(&spans[index], request_id, schema, &of_span).write(out);
        flush(out);
    }
    out.push(b']');
    if schema == Schema::V2 {
        for (key, text) in [(r#","request":"#, info.request), (r#","response":"#, info.response)] {
            out.extend_from_slice(key.as_bytes());
            Json::from(text).write(out);
        }
    }
    out.extend_from_slice(b"}}");
}
