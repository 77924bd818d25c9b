//! JetBrains' Koog: the GenAI conventions, with the nodes of an agent's graph between them.

use super::prelude::*;

const NODE: &str = "koog.node.name";

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "koog",
    title: "Koog",
    kind: ConventionKind::Dialect,
    checked: Some(Checked::PublishedFile),
    extends: Some(&super::genai::CONVENTION),
    markers: &[Marker::Prefix("koog."), Marker::Scope("ai.koog")],
    keys: &[
        (NODE, Is(Fact::WorkflowName)),
        ("koog.node.id", Is(Fact::WorkflowName)),
        ("koog.node.input", Is(Fact::Input)),
        ("koog.node.output", Is(Fact::Output)),
        ("koog.subgraph.input", Is(Fact::Input)),
        ("koog.subgraph.output", Is(Fact::Output)),
    ],
    read: Some(read),
    ..Convention::EMPTY
};

/// Older versions name no operation for tools and nodes.
fn read(span: &mut Reading<'_>) {
    if span.facts.operation().is_none_or(|operation| operation == Operation::Unknown) {
        if span.has(keys::genai::TOOL_NAME) {
            span.set_operation(Operation::ExecuteTool);
        } else if span.has_prefix("koog.node.") || span.has_prefix("koog.subgraph.") {
            span.set_operation(Operation::Task);
        }
    }
}
