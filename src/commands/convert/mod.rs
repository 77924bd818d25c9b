//! Translates a trace to its targets, and keeps count of what it could not translate.

mod drop_keys;
mod drop_source;
mod report;
mod run;
mod strip;

pub(crate) use report::Report;
pub use run::Format;
pub(crate) use run::convert_all;
use wildmatch::WildMatch;

use crate::genai::backends::{Draft, Target, WriteOptions};
use crate::genai::conventions::Registry;
use crate::genai::model::{Fact, TraceFacts};
use crate::genai::resolve;
use crate::otlp::Span;
use crate::text::json::Arena;

#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    pub targets: Vec<Target>,
    pub format: Format,
    pub keep_names: bool,
    pub no_lift: bool,
    pub drop_source: bool,
    pub strip_content: bool,
    pub drop: Vec<WildMatch>,
    /// The output is for MLflow 2.
    pub mlflow_2: bool,
}

/// Options that do not go together.
#[derive(Debug, thiserror::Error, miette::Diagnostic)]
pub(crate) enum Conflict {
    #[error("the targets {} and {} cannot share a span: {reason}", first.name(), second.name())]
    #[diagnostic(help("convert to each of the two separately"))]
    Targets { first: Target, second: Target, reason: &'static str },
    #[error("MLflow Trace JSON needs the mlflow target")]
    #[diagnostic(help("add mlflow to --to"))]
    Format,
}

#[derive(Debug)]
pub(crate) struct Converter {
    options: Options,
}

impl Converter {
    pub(crate) fn new(mut options: Options) -> Result<Self, Conflict> {
        // The output must not depend on the order in which they were named.
        options.targets.sort();
        options.targets.dedup();
        for (&first, &second) in
            options.targets.iter().flat_map(|a| options.targets.iter().map(move |b| (a, b)))
        {
            if let Some(reason) = first.conflict_with(second) {
                return Err(Conflict::Targets { first, second, reason });
            }
        }
        if options.format == Format::MlflowTrace && !options.targets.contains(&Target::Mlflow) {
            return Err(Conflict::Format);
        }
        Ok(Converter { options })
    }

    pub(crate) fn convert<'a>(
        &self,
        mut trace: TraceFacts<'a>,
        registry: &Registry,
        arena: &'a Arena,
        report: &mut Report,
    ) -> Vec<Span<'a>> {
        self.convert_in_place(&mut trace, registry, arena, report)
    }

    /// Leaves in `trace` the facts that were written: with the root filled in and, if asked for,
    /// the content stripped.
    fn convert_in_place<'a>(
        &self,
        trace: &mut TraceFacts<'a>,
        registry: &Registry,
        arena: &'a Arena,
        report: &mut Report,
    ) -> Vec<Span<'a>> {
        let options = &self.options;
        report.read(trace);
        if options.strip_content {
            strip::content(trace, registry, arena);
        }
        if !options.no_lift {
            resolve::lift(trace, registry, arena);
        }
        let genai_root = trace.root.filter(|_| trace.is_genai());
        let spans = trace.spans.iter().enumerate().map(|(index, span)| {
            let is_root = genai_root == Some(index);
            // A plain span at the top of a subtree holds that subtree's total.
            let heads_calls = span.parent.index().is_none() && !span.total.is_empty();
            let mut raw = span.raw;
            if span.convention.is_some() || is_root || heads_calls {
                let write_options = WriteOptions {
                    is_root,
                    trace_total: trace.total,
                    keep_names: options.keep_names,
                    mlflow_2: options.mlflow_2,
                };
                let mut draft = Draft::new(span, write_options, arena);
                options.targets.iter().for_each(|target| target.write(&mut draft));
                draft.close();
                report.derived(draft.derived, &span.raw);
                if options.drop_source {
                    drop_source::translated(&mut draft, registry);
                }
                raw = draft.into_span();
            }
            if options.drop.is_empty() {
                raw
            } else {
                drop_keys::matching(raw, &options.drop, arena)
            }
        });
        let mut spans: Vec<_> = spans.collect();
        if options.targets.contains(&Target::Mlflow) && options.format != Format::MlflowTrace {
            lead_with_session(trace, &mut spans);
        }
        spans
    }
}

/// MLflow files a trace under the first session that it meets, and Pydantic AI and others make up one
/// of their own for the spans beneath the application's.
fn lead_with_session(trace: &TraceFacts<'_>, spans: &mut [Span<'_>]) {
    let session = |index: usize| trace.spans[index].facts.text(Fact::Session);
    let Some((root, own)) = trace.root.and_then(|root| Some((root, session(root)?))) else {
        return;
    };
    if (0..root).filter_map(session).any(|other| other != own) {
        spans[..=root].rotate_right(1);
    }
}
