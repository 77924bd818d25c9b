//! Chooses whole traces by a search string, as MLflow's `search_traces` writes them.

mod condition;
mod operand;
mod syntax;

pub(crate) use syntax::Search;

use crate::genai::conventions::Registry;
use crate::genai::model::{SpanFacts, TraceFacts};
use crate::text::json::Arena;
use condition::Condition;
use operand::Operand;

/// A search whose keys were looked up in the conventions' tables.
pub(crate) struct Filter {
    /// Any span may meet each of these.
    of_trace: Vec<(Operand, Condition)>,
    /// As in MLflow, one span must meet all of these.
    of_span: Vec<(Operand, Condition)>,
}

impl Filter {
    pub(crate) fn new(search: &Search, registry: &Registry) -> Self {
        let clauses = search.clauses.iter();
        let (of_trace, of_span) = clauses
            .map(|(field, condition)| (Operand::new(field, registry), condition.clone()))
            .partition(|(operand, _)| operand.belongs_to_trace());
        Filter { of_trace, of_span }
    }

    pub(crate) fn matches<'a>(&self, trace: &TraceFacts<'a>, arena: &'a Arena) -> bool {
        let meets = |span: &SpanFacts<'a>, (operand, condition): &(Operand, Condition)| {
            condition.holds_for(&operand.values(trace, span, arena))
        };
        let holds_anywhere = |clause: &(Operand, Condition)| {
            let looked_at = if clause.0.is_same_on_every_span() { 1 } else { usize::MAX };
            trace.spans.iter().take(looked_at).any(|span| meets(span, clause))
        };
        self.of_trace.iter().all(holds_anywhere)
            && trace.spans.iter().any(|span| self.of_span.iter().all(|clause| meets(span, clause)))
    }
}
