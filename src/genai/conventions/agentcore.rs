//! Amazon Bedrock AgentCore. AWS's distribution of OpenTelemetry takes the content off each span,
//! whatever its convention, and sends it as one log record that is named after the span's scope.

use super::engine::Record;
use super::prelude::*;
use crate::genai::model::{FactValue, Role};
use crate::genai::payloads;
use crate::otlp::{Attributes, Value};
use crate::text::json::collect;

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "agentcore",
    title: "Amazon Bedrock AgentCore",
    kind: ConventionKind::Dialect,
    checked: Some(Checked::PublishedFile),
    extends: Some(&super::genai::CONVENTION),
    knows_record: Some(holds_content),
    read: Some(read),
    ..Convention::EMPTY
};

fn holds_content(record: &Record<'_>) -> bool {
    let Value::Map(sides @ [_, ..]) = record.body else { return false };
    sides.iter().all(|side| {
        matches!((side.key, side.value), ("input" | "output", Value::Map(members)) if members.has("messages"))
    })
}

fn read(span: &mut Reading<'_>) {
    let Some(record) = span.records().find(holds_content) else { return };
    let (arena, source) = (span.arena(), Source::Event(record.name));
    for (side, whole, fact, role) in [
        ("input", Fact::Input, Fact::InputMessages, Role::User),
        ("output", Fact::Output, Fact::OutputMessages, Role::Assistant),
    ] {
        // Each entry's content is the value of one attribute, or the attributes of one event.
        let entries = record.body.to_json(arena).get(side).get("messages").items();

        if !matches!(span.family(), Some(Family::ModelCall | Family::Agent)) {
            let last = entries.last().map(|entry| entry.get("content")).unwrap_or_default();
            let last = last.any(&["content", "message"]).non_null().unwrap_or(last);
            span.offer(whole, last.decoded(arena), source);
            continue;
        }
        // An attribute that holds the whole conversation stands for those that hold its pieces.
        let listed = entries.iter().filter_map(|entry| entry.get("content").as_str());
        let whole = listed
            .filter_map(|text| payloads::sniff_messages(text.into(), role, arena))
            .max_by_key(|found| found.len());
        let each = entries.iter().flat_map(|&entry| match entry.get("content") {
            event @ Json::Object(_) => payloads::event_messages(
                event,
                entry.get("role").as_str().map_or(role, payloads::role_named),
                arena,
            ),
            _ => payloads::messages(entry, role, arena),
        });
        let found = whole.unwrap_or_else(|| collect(arena, each.copied()));
        if !found.is_empty() {
            span.facts.fill(fact, FactValue::Messages(found), source);
        }
    }
}
