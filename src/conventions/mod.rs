//! One file for each convention: how to recognise its spans, and which key holds which fact.

mod convention;
mod engine;
pub(crate) mod holders;
mod mapping;
#[cfg(test)]
mod tests;

pub(crate) use convention::{Checked, Convention, KeyPattern, Mark};
pub(crate) use engine::{Reading, Registry, fact_from_json, is_genai_record};
pub(crate) use mapping::load_mapping;

/// What a span with no GenAI attribute is counted under.
pub(crate) const NO_CONVENTION: &str = "none";

macro_rules! conventions {
    ($($module:ident,)*) => {
        $(mod $module;)*
        /// The most specific first: it names the span, and the others only fill its gaps.
        pub(crate) static BUILT_IN: &[&Convention] = &[$(&$module::CONVENTION),*];
    };
}

conventions! {
    claude_code,
    gemini_cli,
    strands,
    pydantic_ai,
    spring_ai,
    google_adk,
    livekit,
    voltagent,
    vercel_ai,
    laminar,
    langfuse,
    traceloop,
    mlflow,
    openinference,
    genai,
}

/// What every convention's file needs.
mod prelude {
    pub(super) use super::{Checked, Convention, Mark, Reading};
    pub(super) use crate::json::Json;
    pub(super) use crate::keys;
    pub(super) use crate::model::Field::{self, Content, Is, Note};
    pub(super) use crate::model::{Fact, Family, Operation, Source};
}
