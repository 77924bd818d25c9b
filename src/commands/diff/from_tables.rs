//! A convention's table, as the inventory of a dump that uses all of it.

use std::collections::BTreeMap;

use super::inventory::{Coverage, Inventory, Spans, Via};
use super::kind::{Kind, Topic};
use crate::genai::conventions::Convention;
use crate::genai::conventions::fact_keys::{FactKey, keys_for};
use crate::genai::model::Fact;

impl Inventory {
    pub(crate) fn of_convention(convention: &Convention<'_>) -> Self {
        let tables: Vec<_> = [convention].into_iter().chain(convention.extends).collect();
        let mut inventory =
            Inventory { name: convention.name.to_owned(), is_table: true, ..Inventory::default() };
        inventory.conventions.extend(tables.iter().map(|table| (table.name.to_owned(), 1)));
        let operations = || tables.iter().flat_map(|table| table.operations);
        // Where no key names the operation, the facts on a span show it.
        let guesses = convention.guess_operation.is_some() || operations().next().is_none();
        for kind in Kind::ALL.into_iter().filter(|&kind| kind != Kind::Other) {
            let names_kind = |key: &str| {
                let mut values =
                    operations().filter(|table| table.0 == key).flat_map(|table| table.1);
                values.any(|value| Some(value.1.family()) == kind.family())
            };
            if kind != Kind::Trace && !guesses && !operations().any(|table| names_kind(table.0)) {
                continue;
            }
            let of_kind = &mut inventory.kinds[kind as usize];
            of_kind.spans = Spans::one(false);
            for fact in kind.topics().into_iter().filter_map(|topic| tabled(kind, topic)) {
                let mut found = keys_for(convention, fact, kind.family());
                found.retain(|candidate| fact != Fact::Operation || names_kind(candidate.key));
                let mut carriers = preferred(&found);
                let has_key = found.iter().any(|candidate| !candidate.key.contains('#'));
                let keyless = keyless(convention, fact).filter(|_| !has_key);
                carriers.extend(keyless.map(|via| ((via, String::new()), 1)));
                if !carriers.is_empty() {
                    let coverage = Coverage { spans: Spans::one(false), carriers, derivable: 0 };
                    of_kind.facts.insert(Topic::Fact(fact), coverage);
                }
            }
        }
        inventory
    }
}

/// A trace's input, output and totals come from its spans, and any span can record an exception.
fn tabled(kind: Kind, topic: Topic) -> Option<Fact> {
    let Topic::Fact(fact) = topic else { return None };
    let is_of_spans = kind == Kind::Trace && (fact.is_usage() || fact.is_content());
    (!is_of_spans && fact != Fact::ErrorType).then_some(fact)
}

/// Of a table's spellings of one thing, the first. `explain` lists them all.
fn preferred(candidates: &[FactKey]) -> BTreeMap<(Via, String), u64> {
    let first = candidates.iter().enumerate().filter(|&(position, candidate)| {
        candidates[..position]
            .iter()
            .all(|earlier| (earlier.table, earlier.field) != (candidate.table, candidate.field))
    });
    let via = |candidate: &FactKey| if candidate.is_inside { Via::Inside } else { Via::Attribute };
    first.map(|(_, candidate)| ((via(candidate), candidate.key.to_owned()), 1)).collect()
}

/// How a convention has a fact with no key for it.
fn keyless(convention: &Convention, fact: Fact) -> Option<Via> {
    match fact {
        Fact::ToolName | Fact::AgentName => Some(Via::SpanName),
        Fact::TotalTokens if !keys_for(convention, Fact::OutputTokens, None).is_empty() => {
            Some(Via::Implied)
        }
        _ => None,
    }
}
