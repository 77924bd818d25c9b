//! A span's name and kind.

use super::prelude::*;
use crate::otlp::SpanKind;

pub(super) static SPAN_NAME: Rule = Rule {
    name: "span-name",
    summary: "The name is not `{operation} {model, tool or agent}`",
    why: "Backends group and search spans by name. The name is the operation, then the model, tool, \
          agent, workflow or data source. Where that is unknown, it is the bare operation. A \
          skill's name may follow the tool's, and an MCP span is named after its method.",
    severity: "warning; error on the root in `agent`",
    profiles: &[Genai, Agent],
    bad: r#"
span "openai.chat"
  gen_ai.operation.name = "chat"
  gen_ai.request.model = "gpt-4o""#,
    good: r#"
span "chat gpt-4o"
  gen_ai.operation.name = "chat"
  gen_ai.request.model = "gpt-4o""#,
    check: Check::Span(name),
};

pub(super) static SPAN_KIND: Rule = Rule {
    name: "span-kind",
    summary: "The span kind does not suit the operation",
    why: "Service maps take a `CLIENT` span for a call to another service, and a `SERVER` span for \
          a request received. Tools and workflows are `INTERNAL`. Embeddings, retrievals and \
          `create_agent` are `CLIENT`. Model calls and `invoke_agent` are `CLIENT` when remote and \
          `INTERNAL` when in the process. An MCP span, or one with no kind, is left alone.",
    severity: "warning",
    profiles: &[Genai, Agent],
    bad: r#"
span "execute_tool search" kind=SERVER
  gen_ai.operation.name = "execute_tool""#,
    good: r#"
span "execute_tool search" kind=INTERNAL
  gen_ai.operation.name = "execute_tool""#,
    check: Check::Span(kind),
};

/// What follows the operation in the span's name.
pub(super) fn after_operation<'a>(span: &LintedSpan<'a>) -> Option<&'a str> {
    let rest = span.name().strip_prefix(span.spec?.name())?.strip_prefix(' ')?;
    Some(rest).filter(|rest| !rest.is_empty())
}

fn standard_spec(span: &LintedSpan<'_>) -> Option<&'static semconv::Spec> {
    span.spec.filter(|_| span.native.has_any(&[Genai, Agent]) && !span.is_mcp())
}

fn name(span: &LintedSpan<'_>, reporter: &mut Reporter<'_>) {
    let Some(spec) = standard_spec(span) else { return };
    let named_after = span.text(spec.named_after);
    // A tool that loads a skill or runs a command may add that one's name to its own.
    let is_refined = spec.operation == Operation::ExecuteTool
        && (span.has_prefix("gen_ai.skill.") || span.has_prefix("process."))
        && after_operation(span).unwrap_or(span.name()).split(' ').next() == named_after;
    let is_right = match (named_after, after_operation(span)) {
        (Some(wanted), written) => written == Some(wanted),
        // The name has a value that the attributes lack. `required-attribute` reports that.
        (None, Some(_)) => spec.operation != Operation::Retrieval,
        (None, None) => span.name() == spec.name(),
    };
    if is_right || is_refined {
        return;
    }
    let severity = Severity::error_if(span.is_root && span.native.has(Agent));
    reporter.report_cause(span, severity, At::Name, spec.name(), || {
        let expected =
            named_after.map_or(spec.name().into(), |name| format!("{} {name}", spec.name()));
        say(
            format!("The span is named {}, not {}", Quoted(span.name()), Quoted(&expected)),
            "Searches and dashboards that go by the standard name will miss it",
            or_convert(format_args!("Name it {}", Quoted(&expected)), Genai),
        )
    });
}

fn kind(span: &LintedSpan<'_>, reporter: &mut Reporter<'_>) {
    let Some(spec) = standard_spec(span) else { return };
    let kind = span.span.raw.kind;
    let is_agent_in_process = kind == SpanKind::Internal
        && spec.operation.family() == Family::Agent
        && !span.native.has(Genai);
    if kind == SpanKind::Unspecified || spec.kinds.contains(&kind) || is_agent_in_process {
        return;
    }
    reporter.report_cause(span, Warning, At::Kind, spec.name(), || {
        let kinds: Vec<_> = spec.kinds.iter().map(|kind| kind.name()).collect();
        say(
            format!("The kind {} does not suit `{}`", kind.name(), spec.name()),
            "Service maps will be wrong about whether the step leaves the process",
            format!("Set the span's kind to {}", kinds.join(" or ")),
        )
    });
}
