//! Microsoft Agent Framework: the GenAI conventions, under workflows that have keys of their own.

use super::prelude::*;

const EXECUTOR: &str = "executor.id";

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "agent-framework",
    title: "Microsoft Agent Framework",
    kind: ConventionKind::Dialect,
    checked: Some(Checked::Capture),
    extends: Some(&super::genai::CONVENTION),
    markers: &[
        Marker::Prefix("agent_framework."),
        Marker::Scope("agent_framework"),
        Marker::Scope("Microsoft.Agents.AI"),
    ],
    keys: &[
        ("workflow.name", Is(Fact::WorkflowName)),
        (EXECUTOR, Is(Fact::WorkflowName)),
        ("agent_framework.function.invocation.duration", Note),
        ("workflow.id", Note),
    ],
    placeholders: &[(Fact::Provider, "microsoft.agent_framework")],
    guess_operation: Some(|span| match span.name() {
        "workflow.run" | "workflow_invoke" => Some(Operation::Workflow),
        name => {
            (name.starts_with("executor.process") && span.has(EXECUTOR)).then_some(Operation::Task)
        }
    }),
    ..Convention::EMPTY
};
