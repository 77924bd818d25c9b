//! Translates a trace to its targets, and keeps count of what it could not translate.

mod bill;
mod drop_source;
mod not_understood;
mod orphans;
pub(crate) mod privacy;
mod report;
mod run;

use std::sync::Arc;

pub(crate) use orphans::Orphans;
use privacy::{Privacy, Written};
pub(crate) use report::Report;
pub use run::Format;
pub(crate) use run::convert_all;

use crate::genai::backends::mlflow::pricing;
use crate::genai::backends::{Draft, Target, WriteOptions, langfuse};
use crate::genai::conventions::Registry;
use crate::genai::model::{CallRole, Fact, TraceFacts};
use crate::genai::prices::Prices;
use crate::genai::resolve;
use crate::otlp::Span;
use crate::text::json::Arena;

#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    pub targets: Vec<Target>,
    pub format: Format,
    pub keep_names: bool,
    pub no_lift: bool,
    pub orphans: Orphans,
    pub drop_source: bool,
    pub privacy: Privacy,
    /// Set if the calls that state no cost are to get one.
    pub prices: Option<Arc<Prices>>,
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

    /// Without a target, it translates nothing and applies only the privacy options.
    pub(crate) fn convert<'a>(
        &self,
        mut trace: TraceFacts<'a>,
        registry: &Registry,
        arena: &'a Arena,
        report: &mut Report,
    ) -> Vec<Span<'a>> {
        if !self.options.targets.is_empty() {
            let spans = self.convert_in_place(&mut trace, registry, arena, report);
            report.written_as_otlp(&trace);
            return spans;
        }
        let privacy = &self.options.privacy;
        report.passed_on(&trace);
        self.give_root(&mut trace, registry, arena, report);
        privacy.before_targets(&mut trace, registry, arena, &mut report.privacy);
        let mut spans: Vec<_> = trace.spans.iter().map(|span| span.raw).collect();
        let written = Written { spans: &mut spans, trace: &mut trace, has_info: false, arena };
        privacy.after_targets(written, registry, &mut report.privacy);
        spans
    }

    fn give_root<'a>(
        &self,
        trace: &mut TraceFacts<'a>,
        registry: &Registry,
        arena: &'a Arena,
        report: &mut Report,
    ) {
        let was_given = self.options.orphans.give_root(trace, registry, arena);
        report.roots(trace, was_given);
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
        report.read(trace, arena);
        self.give_root(trace, registry, arena, report);
        options.privacy.before_targets(trace, registry, arena, &mut report.privacy);
        if !options.no_lift {
            resolve::lift(trace, registry, arena);
        }
        if let Some(prices) = &options.prices {
            prices.fill(trace);
            report.bill.priced(trace);
        }
        let mlflow_plan = options.targets.contains(&Target::Mlflow).then(|| pricing::plan(trace));
        for &index in mlflow_plan.iter().flat_map(|plan| &plan.short) {
            report.bill.needs_price(&trace.spans[index]);
        }
        let names_agents = options
            .targets
            .iter()
            .any(|target| matches!(target, Target::Genai | Target::Databricks));
        let paid_above = options
            .targets
            .contains(&Target::Langfuse)
            .then(|| langfuse::usage::paid_above(trace, names_agents));
        let genai_root = trace.root.filter(|_| trace.is_genai());
        let spans = trace.spans.iter().enumerate().map(|(index, span)| {
            let is_root = genai_root == Some(index);
            // A plain span at the top of a subtree holds that subtree's total.
            let heads_calls = span.parent.index().is_none() && !span.total.is_empty();
            let mut raw = span.raw;
            if span.convention.is_some() || is_root || heads_calls {
                let copied = span.same_call_as.filter(|_| span.role == CallRole::Copy);
                let write_options = WriteOptions {
                    is_root,
                    trace_total: trace.total,
                    keep_names: options.keep_names,
                    is_paid_above: paid_above.as_ref().is_some_and(|is_paid| is_paid[index]),
                    mlflow_2: options.mlflow_2,
                    mlflow_pricing: mlflow_plan
                        .as_ref()
                        .map(|plan| plan.spans[index])
                        .unwrap_or_default(),
                    copy_of: copied.map(|call| trace.spans[call].raw.id).filter(|&id| id != raw.id),
                };
                let mut draft = Draft::new(span, write_options, arena);
                draft.root = genai_root.map(|root| &trace.spans[root]);
                options.targets.iter().for_each(|target| target.write(&mut draft));
                draft.close();
                report.derived(draft.derived, &span.raw);
                if options.drop_source {
                    drop_source::translated(&mut draft, registry);
                }
                raw = draft.into_span();
            }
            raw
        });
        let mut spans: Vec<_> = spans.collect();
        let has_info = options.format == Format::MlflowTrace;
        let written = Written { spans: &mut spans, trace, has_info, arena };
        options.privacy.after_targets(written, registry, &mut report.privacy);
        if options.targets.contains(&Target::Mlflow) && !has_info {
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
