//! Convert, lint and diff the OpenTelemetry traces of LLM apps and agents.
//!
//! The `spanglish` command has every option. This library offers its main jobs, through [`Traces`]:
//!
//! ```
//! use spanglish::{Format, Profile, Severity, Target, Traces};
//!
//! let traces = Traces::open(["testdata/captures/openinference-openai-weather/trace.otlp.json"])?;
//! assert_eq!(traces.trace_count(), 1);
//!
//! let mut converted = Vec::new();
//! traces.convert(&[Target::Mlflow], Format::Jsonl, &mut converted)?;
//! assert!(String::from_utf8(converted)?.contains("mlflow.chat.tokenUsage"));
//!
//! let findings = traces.lint(&[Profile::Genai])?;
//! assert!(findings.iter().any(|finding| finding.severity == Severity::Error));
//! for finding in &findings {
//!     println!("{}: {}", finding.rule, finding.message());
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![warn(missing_docs, unreachable_pub)]

mod api;
mod cli;
mod commands;
mod genai;
mod io;
mod otlp;
mod text;

#[doc(hidden)]
pub use api::bindings;
pub use api::{Converter, Error, InputOptions, Report, StatsOptions, Traces};
#[doc(hidden)]
pub use cli::{run_cli, run_cli_with};
pub use commands::convert::{Format, Orphans, TransformOptions};
pub use commands::lint::{Finding, Profile, Severity};
pub use commands::stats::{Group, Measures, Stats};
pub use genai::backends::Target;

/// What the targets in `fuzz/` call. It exists only in their build.
#[cfg(fuzzing)]
#[doc(hidden)]
pub mod checks {
    /// Declares a public function that calls the crate's own of the same name.
    macro_rules! export {
        ($($name:ident),*) => {$(
            pub fn $name(input: &[u8]) -> bool {
                crate::io::input::checks::$name(input)
            }
        )*};
    }
    export!(json, reading, wrapping);
}
