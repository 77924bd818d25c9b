//! Faults in the tree of spans itself. They apply to every span of a GenAI trace.

use super::prelude::*;
use crate::genai::model::{CallRole, Parent};
use crate::otlp::SpanKind;

pub(super) static ORPHAN_SPAN: Rule = Rule {
    name: "orphan-span",
    summary: "The span's parent is not in the input",
    why: "The parent was dropped, never ended, or is in a file that was not given. The span hangs \
          loose in the tree, and in MLflow a trace with no root at all stays in progress for good.",
    severity: "warning; error in `mlflow`, `databricks` and `agent` if the trace has no root",
    profiles: Profile::ALL,
    bad: r#"
span "chat" parent=00000000000000ff
  gen_ai.operation.name = "chat""#,
    good: r#"
span "answer" id=00000000000000ff
span "chat" parent=00000000000000ff
  gen_ai.operation.name = "chat""#,
    check: Check::Trace(orphans),
};

pub(super) static DUPLICATE_SPAN: Rule = Rule {
    name: "duplicate-span",
    summary: "A span id repeats within a trace",
    why: "An exact copy means that the span was exported twice, or that two files overlap. Two \
          different spans with one id overwrite each other. The client's and the server's half of a \
          Zipkin request may share an id.",
    severity: "error; warning for an exact copy",
    profiles: Profile::ALL,
    bad: r#"
span "chat" id=0000000000000001
  gen_ai.operation.name = "chat"
span "format" id=0000000000000001"#,
    good: r#"
span "chat" id=0000000000000001
  gen_ai.operation.name = "chat"
span "format" id=0000000000000002"#,
    check: Check::Trace(duplicates),
};

pub(super) static SPAN_TIME: Rule = Rule {
    name: "span-time",
    summary: "The span ends before it starts",
    why: "Its duration is negative, or huge once it wraps around, and spoils every latency figure. \
          The usual cause is one of the two times in seconds or milliseconds.",
    severity: "error",
    profiles: Profile::ALL,
    bad: r#"
span "chat" start=1767225600000000000 end=1767225601000
  gen_ai.operation.name = "chat""#,
    good: r#"
span "chat" start=1767225600000000000 end=1767225601000000000
  gen_ai.operation.name = "chat""#,
    check: Check::Trace(times),
};

fn orphans(linted: &LintedTrace<'_>, reporter: &mut Reporter<'_>) {
    let needs_root =
        linted.root().is_none() && linted.profiles.has_any(&[Mlflow, Databricks, Agent]);
    for span in linted.in_order().filter(|span| span.span.parent == Parent::Missing) {
        reporter.report(span, Severity::error_if(needs_root), At::Parent, || {
            let parent = span.span.raw.parent_id.unwrap_or_default();
            say(
                format!("The parent span {parent} is not in the input, or is the span's own descendant"),
                if needs_root {
                    "The trace has no root, so MLflow will keep it in progress, with no request or response"
                } else {
                    "The span will hang loose from the trace's tree"
                },
                "Lint all of the trace's files together, and end the parent before the exporter shuts down",
            )
        });
    }
}

fn duplicates(linted: &LintedTrace<'_>, reporter: &mut Reporter<'_>) {
    let trace = linted.trace;
    if trace.repeats.is_empty()
        && trace.shared_ids.is_empty()
        && trace.spans.iter().all(|span| span.role != CallRole::Copy)
    {
        return;
    }
    let copied: foldhash::HashSet<_> = trace.repeats.iter().collect();
    let mut firsts = foldhash::HashMap::default();
    for raw in &linted.spans {
        let id = raw.span.raw.id;
        let first: &LintedSpan<'_> = firsts.entry(id).or_insert(raw);
        let kinds = [first.span.raw.kind, raw.span.raw.kind];
        let are_halves = kinds.contains(&SpanKind::Client) && kinds.contains(&SpanKind::Server);
        if std::ptr::eq(first, raw) {
            if copied.contains(&id) {
                reporter.report(raw, Warning, At::Id, || {
                    say(
                        format!("The span {id} is in the input more than once"),
                        "A backend that keeps each copy will count it again",
                        "Look for two exporters or overlapping files; `spanglish convert` drops the copies",
                    )
                });
            }
        } else if !are_halves && id.non_zero().is_some() {
            reporter.report(raw, Error, At::Id, || {
                say(
                    format!(
                        "The id {id} is also that of a different span, {}",
                        Quoted(first.name())
                    ),
                    "One will replace the other, and their children will be mixed up",
                    "Give each span a random id of its own",
                )
            });
        }
    }
}

fn times(linted: &LintedTrace<'_>, reporter: &mut Reporter<'_>) {
    for span in linted.in_order().filter(|span| span.span.raw.end < span.span.raw.start) {
        reporter.report(span, Error, At::Time, || {
            let (start, end) = (span.span.raw.start, span.span.raw.end);
            say(
                match end {
                    0 => "The span has no end time".to_owned(),
                    _ => format!(
                        "The span ends {:?} before it starts",
                        std::time::Duration::from_nanos(start - end)
                    ),
                },
                "Its duration will be nonsense, and so will the latency figures that include it",
                "Take both times from one clock, in nanoseconds since 1970",
            )
        });
    }
}
