//! One file for each convention: how to recognise its spans, and which key holds which fact.

mod convention;
mod engine;
mod mapping;

pub(crate) use convention::{Convention, KeyPattern, Mark};
pub(crate) use engine::{Reading, Registry, fact_from_json, is_genai_record};
pub(crate) use mapping::load_mapping;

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
    pub(super) use super::{Convention, Mark, Reading};
    pub(super) use crate::json::Json;
    pub(super) use crate::keys;
    pub(super) use crate::model::Field::{self, Content, Is, Note};
    pub(super) use crate::model::{Fact, Operation, Source};
}
