//! A convention's table, as the inventory of a dump that uses all of it.

use std::collections::BTreeMap;

use super::inventory::{Coverage, Inventory, SpanCount};
use crate::commands::coverage::{Carrier, SpanCategory, Topic};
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
        // A convention with no key for the operation may have any kind of span.
        let guesses = convention.guess_operation.is_some() || operations().next().is_none();
        for kind in SpanCategory::ALL.into_iter().filter(|&kind| kind != SpanCategory::Other) {
            let names_kind = |key: &str| {
                let mut values =
                    operations().filter(|table| table.0 == key).flat_map(|table| table.1);
                values.any(|value| Some(value.1.family()) == kind.family())
            };
            if kind != SpanCategory::Trace
                && !guesses
                && !operations().any(|table| names_kind(table.0))
            {
                continue;
            }
            let of_kind = &mut inventory.kinds[kind as usize];
            of_kind.spans = SpanCount::one(false);
            for fact in kind.topics().into_iter().filter_map(|topic| fact_in_tables(kind, topic)) {
                let mut found = keys_for(convention, fact, kind.family());
                found.retain(|candidate| fact != Fact::Operation || names_kind(candidate.key));
                let mut carriers = preferred(&found);
                let has_key = found.iter().any(|candidate| !candidate.key.contains('#'));
                let keyless = keyless(convention, fact).filter(|_| !has_key);
                carriers.extend(keyless.map(|via| ((via, String::new()), 1)));
                if !carriers.is_empty() {
                    let coverage =
                        Coverage { spans: SpanCount::one(false), carriers, derivable: 0 };
                    of_kind.facts.insert(Topic::Fact(fact), coverage);
                }
            }
        }
        inventory
    }
}

/// The fact to look up in a table, if any. No table is needed for a trace's input, output and
/// totals, which come from its spans, or for errors, which any span can record.
fn fact_in_tables(kind: SpanCategory, topic: Topic) -> Option<Fact> {
    let Topic::Fact(fact) = topic else { return None };
    let is_of_spans = kind == SpanCategory::Trace && (fact.is_usage() || fact.is_content());
    (!is_of_spans && fact != Fact::ErrorType).then_some(fact)
}

/// Keeps only the first of a table's keys for one field. `explain` lists them all.
fn preferred(candidates: &[FactKey]) -> BTreeMap<(Carrier, String), u64> {
    let first = candidates.iter().enumerate().filter(|&(position, candidate)| {
        candidates[..position]
            .iter()
            .all(|earlier| (earlier.table, earlier.field) != (candidate.table, candidate.field))
    });
    let via = |candidate: &FactKey| {
        if candidate.is_inside { Carrier::Inside } else { Carrier::Attribute }
    };
    first.map(|(_, candidate)| ((via(candidate), candidate.key.to_owned()), 1)).collect()
}

/// How a convention carries a fact for which it has no key.
fn keyless(convention: &Convention, fact: Fact) -> Option<Carrier> {
    match fact {
        Fact::ToolName | Fact::AgentName => Some(Carrier::SpanName),
        Fact::TotalTokens if !keys_for(convention, Fact::OutputTokens, None).is_empty() => {
            Some(Carrier::Implied)
        }
        _ => None,
    }
}
