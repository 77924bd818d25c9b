//! Writes the spans of one trace in the targets' terms, one at a time.

use super::{Options, Report, drop_source};
use crate::genai::backends::mlflow::pricing;
use crate::genai::backends::{Draft, Target, WriteOptions, langfuse};
use crate::genai::conventions::Registry;
use crate::genai::model::{CallRole, Fact, TraceFacts};
use crate::otlp::Span;
use crate::text::json::Arena;

/// What the targets need to know of the whole trace before they write any span of it.
pub(super) struct Translation<'t, 'a> {
    pub trace: &'t TraceFacts<'a>,
    options: &'t Options,
    registry: &'t Registry,
    mlflow_plan: Option<pricing::Plan>,
    paid_above: Option<Vec<bool>>,
    genai_root: Option<usize>,
}

impl<'t, 'a> Translation<'t, 'a> {
    pub(super) fn new(
        trace: &'t TraceFacts<'a>,
        options: &'t Options,
        registry: &'t Registry,
        report: &mut Report,
    ) -> Self {
        let mlflow_plan = options.targets.contains(&Target::Mlflow).then(|| pricing::plan(trace));
        for &index in mlflow_plan.iter().flat_map(|plan| &plan.short) {
            report.bill.needs_price(&trace.spans[index]);
        }
        if options.targets.contains(&Target::OpenInference) {
            report.bill.for_phoenix(trace);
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
        Translation { trace, options, registry, mlflow_plan, paid_above, genai_root }
    }

    /// What the targets add is put in `arena`, which need not live as long as the trace.
    pub(super) fn span<'s>(&self, index: usize, arena: &'s Arena, report: &mut Report) -> Span<'s>
    where
        'a: 's,
    {
        let Translation { options, genai_root, .. } = *self;
        let trace: &TraceFacts<'s> = self.trace;
        let span = &trace.spans[index];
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
                is_paid_above: self.paid_above.as_ref().is_some_and(|is_paid| is_paid[index]),
                mlflow_2: options.mlflow_2,
                mlflow_pricing: self
                    .mlflow_plan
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
                drop_source::translated(&mut draft, self.registry);
            }
            raw = draft.into_span();
        }
        raw
    }
}

/// Moves the root to the front of `spans`, which has one item for each of the trace's, if need be.
///
/// MLflow files a trace under the first session that it meets, and Pydantic AI and others make up one
/// of their own for the spans beneath the application's.
pub(super) fn lead_with_session<T>(trace: &TraceFacts<'_>, spans: &mut [T]) {
    let session = |index: usize| trace.spans[index].facts.text(Fact::Session);
    let Some((root, own)) = trace.root.and_then(|root| Some((root, session(root)?))) else {
        return;
    };
    if (0..root).filter_map(session).any(|other| other != own) {
        spans[..=root].rotate_right(1);
    }
}
