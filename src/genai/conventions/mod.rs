//! One file for each convention: how to recognise its spans, and which key holds which fact.

mod engine;
pub(crate) mod fact_keys;
mod mapping;
#[cfg(test)]
mod tests;
mod unread;

mod ag2;
mod agent_framework;
mod agentcore;
mod agentops;
mod anthropic_sdk;
mod any_agent;
mod autogen;
mod beeai;
mod claude_code;
mod codex;
mod dspy;
mod gemini_cli;
mod genai;
mod genkit;
mod google_adk;
mod haystack;
mod ioa_observe;
mod koog;
mod laminar;
mod langfuse;
mod langsmith;
mod langtrace;
mod langwatch;
mod litellm;
mod livekit;
mod llamaindex;
mod logfire;
mod mastra;
mod mirascope;
mod mlflow;
mod monocle;
mod openinference;
mod openinference_llamaindex;
mod openlit;
mod pipecat;
mod promptflow;
mod pydantic_ai;
mod semantic_kernel;
mod sentry;
mod spring_ai;
mod strands;
mod traceloop;
mod vercel_ai;
mod voltagent;

use std::path::Path;
use std::sync::LazyLock;

pub(crate) use engine::by_shape::{CONVENTION as BY_SHAPE, is_transport, shaped_keys};
pub(crate) use engine::{Checked, Convention, KeyPattern, Marker, Registry, provider_name};
pub(crate) use unread::{namespace, unread_spans};

use crate::genai::model::{Fact, FactValue};
use crate::otlp::{LogRecord, Span};
use crate::text::json::{Arena, Json};
use crate::text::settings_file::SettingsError;

/// What a span with no GenAI attribute is counted under.
pub(crate) const NO_CONVENTION: &str = "none";

/// The most specific first: it names the span, and the others only fill its gaps.
pub(crate) static BUILT_IN: &[&Convention<'_>] = &[
    &claude_code::CONVENTION,
    &codex::CONVENTION,
    &gemini_cli::CONVENTION,
    &strands::CONVENTION,
    &pydantic_ai::CONVENTION,
    &logfire::CONVENTION,
    &genkit::CONVENTION,
    &haystack::CONVENTION,
    &llamaindex::CONVENTION,
    &monocle::CONVENTION,
    &promptflow::CONVENTION,
    &spring_ai::CONVENTION,
    &google_adk::CONVENTION,
    &livekit::CONVENTION,
    &voltagent::CONVENTION,
    &vercel_ai::CONVENTION,
    &laminar::CONVENTION,
    &langfuse::CONVENTION,
    &agentops::CONVENTION,
    &langwatch::CONVENTION,
    &pipecat::CONVENTION,
    &ioa_observe::CONVENTION,
    // Some of its keys would pass for Traceloop's.
    &litellm::CONVENTION,
    &traceloop::CONVENTION,
    &mlflow::CONVENTION,
    &openinference::CONVENTION,
    &genai::CONVENTION,
    // Dialects only add to the standard.
    &openlit::CONVENTION,
    &langsmith::CONVENTION,
    &langtrace::CONVENTION,
    &mastra::CONVENTION,
    &mirascope::CONVENTION,
    &sentry::CONVENTION,
    &anthropic_sdk::CONVENTION,
    &semantic_kernel::CONVENTION,
    &agent_framework::CONVENTION,
    &ag2::CONVENTION,
    &autogen::CONVENTION,
    &any_agent::CONVENTION,
    &koog::CONVENTION,
    &beeai::CONVENTION,
    &agentcore::CONVENTION,
    &dspy::CONVENTION,
    &openinference_llamaindex::CONVENTION,
];

static PLACEHOLDERS: LazyLock<Vec<(Fact, &str)>> =
    LazyLock::new(|| BUILT_IN.iter().flat_map(|known| known.placeholders).copied().collect());

/// The names that no mapping may have. The list never grows: a mapping that someone wrote for an emitter
/// keeps its name when that emitter's convention is built in.
const RESERVED_NAMES: &[&str] = &[
    NO_CONVENTION,
    "claude-code",
    "gemini-cli",
    "strands",
    "pydantic-ai",
    "spring-ai",
    "google-adk",
    "livekit",
    "voltagent",
    "vercel-ai",
    "laminar",
    "langfuse",
    "traceloop",
    "mlflow",
    "openinference",
    "genai",
];

/// Whether a log record belongs on a span.
pub(crate) fn is_genai_record(log: &LogRecord<'_>) -> bool {
    engine::is_known_record(log, BUILT_IN)
}

/// Gives each log record the id of the span that it speaks of.
pub(crate) fn place_records(spans: &[Span<'_>], records: &mut [LogRecord<'_>]) {
    if !records.is_empty() {
        BUILT_IN
            .iter()
            .filter_map(|known| known.place_records)
            .for_each(|place| place(spans, records));
    }
}

impl Default for Registry {
    fn default() -> Self {
        Registry::new(BUILT_IN, &PLACEHOLDERS)
    }
}

impl Registry {
    /// The conventions in these mapping files, and after them the built-in ones.
    pub(crate) fn with_mappings(paths: &[impl AsRef<Path>]) -> Result<Self, SettingsError> {
        Registry::load(BUILT_IN, &PLACEHOLDERS, |arena| {
            paths.iter().map(|path| mapping::load(path.as_ref(), RESERVED_NAMES, arena)).collect()
        })
    }
}

/// A fact's typed value from what an emitter wrote, if that can be such a fact.
pub(crate) fn fact_from_json<'a>(
    fact: Fact,
    json: Json<'a>,
    arena: &'a Arena,
) -> Option<FactValue<'a>> {
    engine::fact_from_json(fact, json, &PLACEHOLDERS, arena)
}

/// What every convention's file needs.
mod prelude {
    pub(super) use super::engine::{Checked, Convention, ConventionKind, Marker, Reading};
    pub(super) use crate::genai::keys;
    pub(super) use crate::genai::model::Field::{self, Content, Is, Note};
    pub(super) use crate::genai::model::{Fact, Family, Operation, Source};
    pub(super) use crate::text::json::Json;
}
