//! One file for each convention: how to recognise its spans, and which key holds which fact.

mod convention;
mod engine;
pub(crate) mod holders;
mod mapping;
#[cfg(test)]
mod tests;

mod claude_code;
mod gemini_cli;
mod genai;
mod google_adk;
mod laminar;
mod langfuse;
mod livekit;
mod mlflow;
mod openinference;
mod pydantic_ai;
mod spring_ai;
mod strands;
mod traceloop;
mod vercel_ai;
mod voltagent;

pub(crate) use convention::{Checked, Convention, KeyPattern, Marker};
pub(crate) use engine::{Reading, Registry, fact_from_json, is_genai_record};
pub(crate) use mapping::load_mapping;

/// What a span with no GenAI attribute is counted under.
pub(crate) const NO_CONVENTION: &str = "none";

/// The most specific first: it names the span, and the others only fill its gaps.
pub(crate) static BUILT_IN: &[&Convention] = &[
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
];

/// What every convention's file needs.
mod prelude {
    pub(super) use super::{Checked, Convention, Marker, Reading};
    pub(super) use crate::genai::keys;
    pub(super) use crate::genai::model::Field::{self, Content, Is, Note};
    pub(super) use crate::genai::model::{Fact, Family, Operation, Source};
    pub(super) use crate::text::json::Json;
}
