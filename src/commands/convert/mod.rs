//! Translates a trace to its targets, and keeps count of what it could not translate.

mod bill;
mod drop_source;
mod not_understood;
mod only_genai;
mod orphans;
mod pieces;
pub(crate) mod privacy;
mod report;
mod run;
mod transform;
mod translation;

use std::sync::Arc;

pub(crate) use not_understood::NotUnderstood;
pub(crate) use only_genai::OnlyGenai;
pub use orphans::Orphans;
use pieces::Spans;
use privacy::{Privacy, Written};
pub(crate) use report::Report;
pub use run::Format;
pub(crate) use run::convert_all;
pub use transform::TransformOptions;
use translation::{Translation, lead_with_session};

use crate::genai::backends::Target;
use crate::genai::conventions::Registry;
use crate::genai::model::TraceFacts;
use crate::genai::prices::Prices;
use crate::genai::resolve;
use crate::otlp::{Span, SpanId};
use crate::text::json::Arena;

#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    pub targets: Vec<Target>,
    pub format: Format,
    pub keep_names: bool,
    pub no_lift: bool,
    pub orphans: Orphans,
    pub only_genai: Option<OnlyGenai>,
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

#[derive(Clone, Debug)]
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

    pub(crate) fn targets(&self) -> &[Target] {
        &self.options.targets
    }

    /// The same converter, except that `--only-genai` spares these spans.
    pub(crate) fn keeping(&self, kept: Vec<SpanId>) -> Self {
        let only_genai = self.options.only_genai.as_ref().map(|_| OnlyGenai { kept });
        Converter { options: Options { only_genai, ..self.options.clone() } }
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
        self.reshape(&mut trace, registry, arena, report);
        privacy.before_targets(&mut trace, registry, arena, &mut report.privacy);
        let mut spans: Vec<_> = trace.spans.iter().map(|span| span.raw).collect();
        let written = Written { spans: &mut spans, trace: &mut trace, has_info: false, arena };
        privacy.after_targets(written, registry, &mut report.privacy);
        spans
    }

    /// Applies the options that change the tree.
    fn reshape<'a>(
        &self,
        trace: &mut TraceFacts<'a>,
        registry: &Registry,
        arena: &'a Arena,
        report: &mut Report,
    ) {
        if let Some(only_genai) = &self.options.only_genai {
            report.dropped_spans += only_genai.apply(trace, arena);
        }
        let was_given = self.options.orphans.give_root(trace, registry, arena);
        report.roots(trace, was_given);
    }

    /// Leaves in `trace` the facts that are to be written: with the root filled in and, if asked
    /// for, the content stripped.
    fn prepare<'a>(
        &self,
        trace: &mut TraceFacts<'a>,
        registry: &Registry,
        arena: &'a Arena,
        report: &mut Report,
    ) {
        let options = &self.options;
        report.read(trace, arena);
        self.reshape(trace, registry, arena, report);
        options.privacy.before_targets(trace, registry, arena, &mut report.privacy);
        if !options.no_lift {
            resolve::lift(trace, registry, arena);
        }
        if let Some(prices) = &options.prices {
            prices.fill(trace);
            report.bill.priced(trace);
        }
    }

    /// The spans as they are to be written. `trace` is left as [`Self::prepare`] leaves it.
    fn convert_in_place<'a>(
        &self,
        trace: &mut TraceFacts<'a>,
        registry: &Registry,
        arena: &'a Arena,
        report: &mut Report,
    ) -> Vec<Span<'a>> {
        let options = &self.options;
        self.prepare(trace, registry, arena, report);
        let translation = Translation::new(trace, options, registry, report);
        let spans = (0..trace.spans.len()).map(|index| translation.span(index, arena, report));
        let mut spans: Vec<_> = spans.collect();
        let has_info = options.format == Format::MlflowTrace;
        let written = Written { spans: &mut spans, trace, has_info, arena };
        options.privacy.after_targets(written, registry, &mut report.privacy);
        if options.targets.contains(&Target::Mlflow) && !has_info {
            lead_with_session(trace, &mut spans);
        }
        spans
    }

    /// For OTLP output. It puts off the translation of each span, unless a privacy option has to
    /// see all that the targets write.
    fn convert_lazily<'t, 'a>(
        &'t self,
        trace: &'t mut TraceFacts<'a>,
        registry: &'t Registry,
        arena: &'a Arena,
        report: &mut Report,
    ) -> Spans<'t, 'a> {
        let options = &self.options;
        if options.privacy.is_on() {
            return Spans::Translated(self.convert_in_place(trace, registry, arena, report));
        }
        self.prepare(trace, registry, arena, report);
        let mut order: Vec<_> = (0..trace.spans.len()).collect();
        if options.targets.contains(&Target::Mlflow) {
            lead_with_session(trace, &mut order);
        }
        Spans::Pending(Translation::new(trace, options, registry, report), order)
    }
}
