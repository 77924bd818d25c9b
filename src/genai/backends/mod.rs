//! One file for each target: how to write facts as attributes. None knows the source convention.

mod databricks;
mod draft;
mod genai;
mod mlflow;
pub(crate) mod mlflow_trace;
mod openinference;
mod shapes;
mod values;

pub(crate) use draft::{Draft, Setting, Slot};

/// A schema to translate spans to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, clap::ValueEnum)]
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
}

impl Target {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Target::Genai => "genai",
            Target::Databricks => "databricks",
            Target::Mlflow => "mlflow",
            Target::OpenInference => "openinference",
        }
    }

    pub(crate) fn write(self, draft: &mut Draft<'_, '_>) {
        match self {
            Target::Genai => genai::write(draft),
            Target::Databricks => databricks::write(draft),
            Target::Mlflow => mlflow::write(draft),
            Target::OpenInference => openinference::write(draft),
        }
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
