//! The attributes that an application sets for its own use, such as `app.tenant`. No convention
//! knows what they mean, but dashboards depend on them, so losing one is a loss.

use std::collections::{BTreeMap, BTreeSet};

use super::bounded::BoundedCounts;
use super::inventory::{Inventory, KeyCount};
use crate::commands::coverage::SpanCategory;
use crate::genai::keys;
use crate::genai::model::{Field, KeyUse};

/// OpenTelemetry's general namespaces. Libraries set these, and they come and go with their versions.
const GENERAL: [&str; 21] = [
    "client",
    "code",
    "db",
    "error",
    "exception",
    "host",
    "http",
    "jsonrpc",
    "mcp",
    "messaging",
    "net",
    "network",
    "otel",
    "peer",
    "process",
    "rpc",
    "server",
    "telemetry",
    "thread",
    "url",
    "user_agent",
];

/// SDKs pass an application's keys on beneath these, as in `ai.telemetry.metadata.tenant`.
const PASSED_ON: [&str; 3] = [".metadata.", ".properties.", ".traceTag."];

pub(super) fn is_own(key: &str, key_use: KeyUse) -> bool {
    match key_use {
        KeyUse::Foreign => {
            let is_general = key.split_once('.').is_some_and(|(first, _)| GENERAL.contains(&first));
            !is_general && !key.starts_with(keys::spanglish::PREFIX)
        }
        KeyUse::Unread | KeyUse::Holds(Field::Note | Field::Content) => {
            PASSED_ON.iter().any(|part| key.contains(part))
        }
        _ => false,
    }
}

pub(super) struct LostKey<'p> {
    pub key: &'p str,
    /// The input that lacks it.
    pub input: usize,
    /// The kinds of step on which the first input has it.
    pub kinds: BTreeSet<SpanCategory>,
    /// The later input has it too, but no longer on every step of a kind.
    pub is_partial: bool,
}

/// The first input's own keys that a later one lacks. A key that moved to another span is not lost.
pub(super) fn lost(inputs: &[Inventory]) -> Vec<LostKey<'_>> {
    let mut by_key: BTreeMap<&str, Vec<(SpanCategory, Vec<KeyCount>)>> = BTreeMap::new();
    for kind in SpanCategory::ALL {
        let tables: Vec<_> = inputs.iter().map(|input| &input.of(kind).keys).collect();
        for (key, cells) in BoundedCounts::side_by_side(&tables) {
            by_key.entry(key).or_default().push((kind, cells));
        }
    }
    let mut lost = Vec::new();
    for (key, rows) in by_key {
        let before =
            || rows.iter().filter(|(_, cells)| cells[0].is_own && cells[0].filled.succeeded() > 0);
        for input in 1..inputs.len() {
            let is_partial = rows.iter().any(|(_, cells)| cells[input].filled.all > 0);
            let has_new_gaps = |(kind, cells): &&(SpanCategory, Vec<KeyCount>)| {
                let [before, after] = [0, input].map(|side| {
                    (cells[side].filled.succeeded(), inputs[side].of(*kind).spans.succeeded())
                });
                *kind != SpanCategory::Other
                    && before.0 == before.1
                    && (1..after.1).contains(&after.0)
            };
            let kinds: BTreeSet<_> =
                before().filter(|row| !is_partial || has_new_gaps(row)).map(|row| row.0).collect();
            if !kinds.is_empty() {
                lost.push(LostKey { key, input, kinds, is_partial });
            }
        }
    }
    lost
}
