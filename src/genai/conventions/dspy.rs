//! OpenInference's instrumentation of DSPy, which names a span after the method that it wraps.

use super::prelude::*;

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "dspy",
    title: "OpenInference's instrumentation of DSPy",
    kind: ConventionKind::Dialect,
    checked: Some(Checked::Capture),
    extends: Some(&super::openinference::CONVENTION),
    markers: &[Marker::Scope("openinference.instrumentation.dspy")],
    read: Some(read),
    ..Convention::EMPTY
};

fn read(span: &mut Reading<'_>) {
    let tool = [".__call__", ".acall"].iter().find_map(|method| span.name().strip_suffix(method));
    if span.family() == Some(Family::Tool) && !span.has(keys::openinference::TOOL_NAME) {
        span.offer(Fact::ToolName, tool.into(), Source::SpanName);
    }
}
