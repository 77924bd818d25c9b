//! MLflow's Trace JSON, for `mlflow.entities.Trace.from_json`.

mod info;
mod spans;

pub(crate) use info::{lost_in_otlp, without_content};

use crate::genai::keys::mlflow::{INPUTS, OUTPUTS};
use crate::genai::model::TraceFacts;
use crate::otlp::{Attributes, Span};
use crate::text::json::{Arena, Json, Object};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Schema {
    /// MLflow 2
    #[value(name = "2")]
    V2,
    /// MLflow 3
    #[value(name = "3")]
    V3,
}

/// `spans` are the trace's, converted to the `mlflow` target.
pub(crate) fn trace_json<'a>(
    trace: &TraceFacts<'a>,
    spans: &[Span<'a>],
    schema: Schema,
    arena: &'a Arena,
) -> Json<'a> {
    let of_root = |key| Some(spans::encoded(spans[trace.root?].attributes.value(key)?, arena));
    let info =
        info::Info { trace, spans, request: of_root(INPUTS), response: of_root(OUTPUTS), arena };
    let request_id = info.request_id(schema);
    let written = Json::array(
        arena,
        trace.order.iter().map(|&index| spans::span(&spans[index], request_id, schema, arena)),
    );
    let data = Object::new(arena).with("spans", written);
    let data = match schema {
        Schema::V2 => {
            data.with_nullable("request", info.request).with_nullable("response", info.response)
        }
        Schema::V3 => data,
    };
    Object::new(arena).with("info", info.build(schema)).with("data", data).build()
}
