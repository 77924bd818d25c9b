//! One file for each convention: how to recognise its spans, and which key holds which fact.

mod engine;
pub(crate) mod fact_keys;
mod mapping;
#[cfg(test)]
mod tests;
mod unread;

mod claude_code;
mod gemini_cli;
mod genai;
mod google_adk;
mod laminar;
mod langfuse;
mod langsmith;
mod livekit;
mod mastra;
mod mlflow;
mod openinference;
mod openlit;
mod pydantic_ai;
mod spring_ai;
mod strands;
mod traceloop;
mod vercel_ai;
mod voltagent;

use std::path::Path;

pub(crate) use engine::by_shape::{CONVENTION as BY_SHAPE, is_transport, shaped_keys};
pub(crate) use engine::{
    Checked, Convention, KeyPattern, Marker, Registry, is_genai_record, provider_name,
};
pub(crate) use unread::{namespace, unread_spans};

use crate::genai::model::{Fact, FactValue};
use crate::text::json::{Arena, Json};
use crate::text::settings_file::SettingsError;

/// What a span with no GenAI attribute is counted under.
pub(crate) const NO_CONVENTION: &str = "none";

/// The most specific first: it names the span, and the others only fill its gaps.
pub(crate) static BUILT_IN: &[&Convention<'_>] = &[
    &claude_code::CONVENTION,
    &gemini_cli::CONVENTION,
    &strands::CONVENTION,
    &pydantic_ai::CONVENTION,
    &spring_ai::CONVENTION,
    &google_adk::CONVENTION,
    &livekit::CONVENTION,
    &voltagent::CONVENTION,
    &vercel_ai::CONVENTION,
    &laminar::CONVENTION,
    &langfuse::CONVENTION,
    &traceloop::CONVENTION,
    &mlflow::CONVENTION,
    &openinference::CONVENTION,
    &genai::CONVENTION,
    // Dialects only add to the standard.
    &openlit::CONVENTION,
    &langsmith::CONVENTION,
    &mastra::CONVENTION,
];

impl Default for Registry {
    fn default() -> Self {
        Registry::new(BUILT_IN)
    }
}

impl Registry {
    /// The conventions in these mapping files, and after them the built-in ones.
    pub(crate) fn with_mappings(paths: &[impl AsRef<Path>]) -> Result<Self, SettingsError> {
        // A dialect's name is never reported for a span, so a mapping may have it.
        let reported = BUILT_IN.iter().filter(|known| !known.is_dialect());
        let taken: Vec<_> = reported.map(|known| known.name).chain([NO_CONVENTION]).collect();
        Registry::load(BUILT_IN, |arena| {
            paths.iter().map(|path| mapping::load(path.as_ref(), &taken, arena)).collect()
        })
    }
}

/// A fact's typed value from what an emitter wrote, if that can be such a fact.
pub(crate) fn fact_from_json<'a>(
    fact: Fact,
    json: Json<'a>,
    arena: &'a Arena,
) -> Option<FactValue<'a>> {
    engine::fact_from_json(fact, json, BUILT_IN, arena)
}

/// What every convention's file needs.
mod prelude {
    pub(super) use super::engine::{Checked, Convention, ConventionKind, Marker, Reading};
    pub(super) use crate::genai::keys;
    pub(super) use crate::genai::model::Field::{self, Content, Is, Note};
    pub(super) use crate::genai::model::{Fact, Family, Operation, Source};
    pub(super) use crate::text::json::Json;
}
