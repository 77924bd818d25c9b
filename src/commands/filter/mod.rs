//! Chooses whole traces by a search string, as MLflow's `search_traces` writes them.

mod condition;
mod doubts;
mod operand;
mod syntax;

pub(crate) use syntax::Search;

use crate::genai::conventions::Registry;
use crate::genai::model::{SpanFacts, TraceFacts};
use crate::text::json::Arena;
use condition::Condition;
use doubts::Sightings;
use operand::Operand;

/// A search whose keys were looked up in the conventions' tables.
pub(crate) struct Filter {
    /// Any span may meet each of these.
    of_trace: Vec<Clause>,
    /// As in MLflow, one span must meet all of these.
    of_span: Vec<Clause>,
}

struct Clause {
    operand: Operand,
    condition: Condition,
    sightings: Sightings,
}

impl Filter {
    pub(crate) fn new(search: &Search, registry: &Registry) -> Self {
        let clauses = search.clauses.iter().map(|(field, condition)| {
            let operand = Operand::new(field, registry);
            let sightings = Sightings::new(&operand, condition, registry);
            Clause { operand, condition: condition.clone(), sightings }
        });
        let (of_trace, of_span) = clauses.partition(|clause| clause.operand.belongs_to_trace());
        Filter { of_trace, of_span }
    }

    pub(crate) fn matches<'a>(&self, trace: &TraceFacts<'a>, arena: &'a Arena) -> bool {
        self.clauses().for_each(|clause| clause.look_at(trace, arena));
        let meets = |span: &SpanFacts<'a>, clause: &Clause| {
            clause.condition.holds_for(&clause.operand.values(trace, span, arena))
        };
        let holds_anywhere =
            |clause: &Clause| clause.operand.spans(trace).iter().any(|span| meets(span, clause));
        self.of_trace.iter().all(holds_anywhere)
            && trace.spans.iter().any(|span| self.of_span.iter().all(|clause| meets(span, clause)))
    }

    /// A sentence for each clause that the traces so far show to be a likely mistake.
    pub(crate) fn doubts(&self) -> Vec<String> {
        self.clauses().filter_map(Clause::doubt).collect()
    }

    fn clauses(&self) -> impl Iterator<Item = &Clause> {
        self.of_trace.iter().chain(&self.of_span)
    }
}
