//! One module for each backend. It describes what the backend reads and requires, and writes a
//! span's facts as those attributes. `lint` checks spans against the same description, so the two
//! cannot disagree. No writer knows the convention that a span came from.

mod counts;
pub(crate) mod databricks;
mod draft;
mod emitted;
pub(crate) mod genai;
pub(crate) mod langfuse;
pub(crate) mod mlflow;
pub(crate) mod mlflow_trace;
pub(crate) mod openinference;
mod shapes;
mod tags;
mod values;

pub(crate) use counts::CountKeys;
pub(crate) use draft::{Draft, Slot, WriteOptions};
pub(crate) use emitted::EmittedSpan;
pub(crate) use shapes::Side;

/// A schema to translate spans to.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, clap::ValueEnum, strum::IntoStaticStr,
)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Target {
    /// The OpenTelemetry GenAI conventions, v1.41.1
    Genai,
    /// The GenAI attributes that managed MLflow on Databricks reads
    Databricks,
    /// MLflow's own span attributes
    Mlflow,
    /// OpenInference, which Phoenix reads
    #[value(name = "openinference", alias = "phoenix")]
    OpenInference,
    /// The attributes that Langfuse's own SDKs write
    Langfuse,
}

impl Target {
    pub(crate) fn name(self) -> &'static str {
        self.into()
    }

    pub(crate) fn write(self, draft: &mut Draft<'_, '_>) {
        match self {
            Target::Genai => genai::write(draft),
            Target::Databricks => databricks::write(draft),
            Target::Mlflow => mlflow::write(draft),
            Target::OpenInference => openinference::write(draft),
            Target::Langfuse => langfuse::write(draft),
        }
    }

    /// Whether the backend replaces a span that it is sent again. The others ignore or double it.
    pub(crate) fn replaces_spans(self) -> bool {
        self == Target::Mlflow
    }

    /// Why one span cannot serve both targets, if it cannot.
    pub(crate) fn conflict_with(self, other: Target) -> Option<&'static str> {
        let is_pair = (self.min(other), self.max(other)) == (Target::Genai, Target::Databricks);
        is_pair.then_some(
            "both write gen_ai.input.messages and gen_ai.output.messages, \
             genai with `parts` and databricks with `content`",
        )
    }
}
