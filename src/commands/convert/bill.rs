//! The part of the report that says how far the tokens and the cost can be trusted.

use serde::Serialize;

use super::report::{Occurrences, OccurrencesByName, phrases};
use crate::genai::model::{Billing, Fact, Source, SpanFacts, TraceFacts};
use crate::genai::prices::LIST_DATE;
use crate::genai::resolve::{CallsInTwoTraces, MOST_COMPARED};

#[derive(Debug, Default, Serialize)]
pub(crate) struct BillReport {
    /// Spans whose cost was worked out from a price.
    priced: u64,
    /// By model: the calls that were to be priced, and could not be.
    unpriced: OccurrencesByName,
    /// Spans whose cost MLflow will not work out rightly by itself.
    needs_price: Occurrences,
    /// Spans that are no calls, and claim tokens that no call has. Phoenix adds up only calls.
    not_in_phoenix_total: Occurrences,
    /// Spans that have the id of a different span.
    shared_span_ids: Occurrences,
    /// Calls for which the search for a copy reached its limit.
    uncompared_calls: u64,
    calls_in_two_traces: CallsInTwoTraces,
}

impl BillReport {
    pub(super) fn read(&mut self, trace: &TraceFacts<'_>) {
        self.uncompared_calls += trace.uncompared_calls;
        self.calls_in_two_traces.read(trace);
        trace
            .shared_ids
            .iter()
            .for_each(|&index| self.shared_span_ids.note(&trace.spans[index].raw));
    }

    /// Call it once the prices have been filled in.
    pub(super) fn priced(&mut self, trace: &TraceFacts<'_>) {
        for span in &trace.spans {
            match (span.billing, span.facts.source(Fact::Cost)) {
                (Billing::Own, None) => {
                    self.unpriced.note(span.facts.model().unwrap_or("no model"), &span.raw)
                }
                (Billing::Unmeasured, _) => self.unpriced.note("no token counts", &span.raw),
                (_, source) => self.priced += u64::from(source == Some(Source::Derived)),
            }
        }
    }

    pub(super) fn needs_price(&mut self, span: &SpanFacts<'_>) {
        self.needs_price.note(&span.raw);
    }

    pub(super) fn for_phoenix(&mut self, trace: &TraceFacts<'_>) {
        let claims_more =
            |span: &&SpanFacts<'_>| !span.is_call() && span.own_tokens().total() > Some(0);
        trace
            .spans
            .iter()
            .filter(claims_more)
            .for_each(|span| self.not_in_phoenix_total.note(&span.raw));
    }

    pub(super) fn add(&mut self, other: BillReport) {
        self.priced += other.priced;
        self.unpriced.add(other.unpriced);
        self.needs_price.merge(&other.needs_price);
        self.not_in_phoenix_total.merge(&other.not_in_phoenix_total);
        self.shared_span_ids.merge(&other.shared_span_ids);
        self.uncompared_calls += other.uncompared_calls;
        self.calls_in_two_traces.add(other.calls_in_two_traces);
    }

    pub(super) fn phrases(&self) -> Vec<String> {
        phrases([
            (self.priced, "span", format!(" priced (list of {LIST_DATE})")),
            (
                self.needs_price.count,
                "span",
                " that MLflow cannot price (give it a cost with --price or --prices)".to_owned(),
            ),
            (
                self.not_in_phoenix_total.count,
                "span",
                " with tokens that Phoenix leaves out of the total, as no call has them".to_owned(),
            ),
            (
                self.shared_span_ids.count,
                "span",
                " with another span's id (a backend keeps only one of them)".to_owned(),
            ),
            (
                self.calls_in_two_traces.count(),
                "call",
                " recorded in another trace too (a sum over the traces is too high)".to_owned(),
            ),
        ])
    }

    /// What may leave a total wrong, which `--strict` fails on.
    pub(super) fn doubts(&self) -> Vec<String> {
        phrases([
            (self.unpriced.count(), "call", format!(" unpriced{}", self.unpriced.named())),
            (
                self.uncompared_calls,
                "call",
                format!(
                    " compared with only {MOST_COMPARED} of its look-alikes, so a copy may count twice"
                ),
            ),
        ])
    }
}
