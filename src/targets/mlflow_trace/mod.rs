//! MLflow's Trace JSON, for `mlflow.entities.Trace.from_json`.

mod info;
mod spans;

pub(crate) use info::{lost_in_otlp, without_content};

use crate::json::{Arena, Json, Object};
use crate::keys::mlflow::{INPUTS, OUTPUTS};
use crate::model::Story;
use crate::otlp::{Attributes, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Schema {
    /// MLflow 2
    #[value(name = "2")]
    V2,
    /// MLflow 3
    #[value(name = "3")]
    V3,
}

/// `spans` are the story's, converted to the `mlflow` target.
pub(crate) fn trace<'a>(
    story: &Story<'a>,
    spans: &[Span<'a>],
    schema: Schema,
    arena: &'a Arena,
) -> Json<'a> {
    let of_root = |key| Some(spans::encoded(spans[story.root?].attributes.value(key)?, arena));
    let info =
        info::Info { story, spans, request: of_root(INPUTS), response: of_root(OUTPUTS), arena };
    let request_id = info.request_id(schema);
    let written = Json::array(
        arena,
        story.order.iter().map(|&index| spans::span(&spans[index], request_id, schema, arena)),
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
