//! A comparison as JSON. Counts and values come as lists, with one item for each input.

use serde_json::{Value, json};

use super::comparison::{Comparison, FactRow, KindComparison, Row};
use super::inventory::{Coverage, Inventory, KeyCount, ParentKind};
use super::own_keys::LostKey;
use super::values::ValueComparison;

const FORMAT_VERSION: u32 = 1;

impl Comparison<'_> {
    /// `is_alike` is of the whole comparison, before anything was left out of it.
    pub(crate) fn json(&self, is_alike: bool) -> String {
        let input = |input: &Inventory| match input.is_table {
            true => json!({"name": input.name}),
            false => {
                json!({"name": input.name, "traces": input.traces, "spans": input.spans, "conventions": input.conventions})
            }
        };
        let report = json!({
            "version": FORMAT_VERSION,
            "alike": is_alike,
            "loss": self.has_loss(),
            "cut_short": self.is_cut_short(),
            "inputs": Value::from_iter(self.inputs.iter().map(input)),
            "steps": Value::from_iter(self.kinds.iter().map(span)),
            "lost_keys": Value::from_iter(self.lost_keys.iter().map(lost_key)),
            "values": self.values.as_ref().map(values),
        });
        format!("{report:#}\n")
    }
}

fn lost_key(lost: &LostKey<'_>) -> Value {
    let kinds = Value::from_iter(lost.kinds.iter().map(|kind| kind.name()));
    json!({"key": lost.key, "input": lost.input, "kinds": kinds, "partly": lost.is_partial})
}

fn span(kind: &KindComparison<'_>) -> Value {
    let keys = |rows: &[Row<&str, KeyCount>]| -> Value {
        let row = |row: &Row<&str, KeyCount>| {
            let (spans, types): (Vec<_>, Vec<_>) =
                row.cells.iter().map(|key| (key.spans, key.types.names())).unzip();
            json!({"key": row.name, "spans": spans, "types": types})
        };
        rows.iter().map(row).collect()
    };
    let parent = |row: &Row<ParentKind, u64>| {
        let parent = match row.name {
            ParentKind::None => "none",
            ParentKind::Missing => "missing",
            ParentKind::Span(kind) => kind.name(),
        };
        json!({"parent": parent, "spans": row.cells})
    };
    json!({
        "kind": kind.kind.name(),
        "spans": Value::from_iter(kind.sides.iter().map(|side| side.spans.all)),
        "failed": Value::from_iter(kind.sides.iter().map(|side| side.spans.failed)),
        "facts": Value::from_iter(kind.facts.iter().map(fact)),
        "type_changes": keys(&kind.type_changes),
        "unexplained_keys": keys(&kind.unexplained_keys),
        "other_keys": keys(&kind.other_keys),
        "span_names": Value::from_iter(kind.names.iter().map(|row| json!({"name": row.name, "spans": row.cells}))),
        "parents": Value::from_iter(kind.parents.iter().map(parent)),
    })
}

fn fact(row: &FactRow<'_>) -> Value {
    let input = |coverage: &&Coverage| {
        let carriers = coverage.carriers.iter().map(|((via, name), spans)| {
            json!({"via": via, "name": Some(name).filter(|name| !name.is_empty()), "spans": spans})
        });
        json!({"spans": coverage.spans.all, "derivable": coverage.derivable, "carriers": Value::from_iter(carriers)})
    };
    json!({"fact": row.topic.name(), "change": row.change(), "inputs": Value::from_iter(row.cells.iter().map(input))})
}

fn values(values: &ValueComparison<'_>) -> Value {
    let differences = values.differences.iter().map(|difference| {
        json!({
            "trace_ids": difference.traces,
            "kind": difference.kind.name(),
            "number": difference.number,
            "fact": difference.fact,
            "values": difference.values,
        })
    });
    json!({"paired_traces": values.paired_traces, "differences": Value::from_iter(differences)})
}
