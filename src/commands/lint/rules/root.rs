//! What backends read from a trace's root span alone.

use super::prelude::*;

const ROOT_SEVERITY: &str = "error; warning, except in `agent`, if no span of the trace records \
                             it, since content capture may be off on purpose";

pub(super) static ROOT_INPUT: Rule = Rule {
    name: "root-input",
    summary: "The root span has no input",
    why: "The trace list shows the root's input, and never a child's. `mlflow` takes any attribute \
          that MLflow translates, `databricks` wants `gen_ai.input.messages`, `openinference` \
          `input.value`, and `agent` `mlflow.spanInputs`. The finding names the span that has it.",
    severity: ROOT_SEVERITY,
    profiles: &[Mlflow, Databricks, OpenInference, Agent],
    bad: r#"
span "POST /ask"
  span "answer"
    mlflow.spanType = "AGENT"
    mlflow.spanInputs = "Where is my order?""#,
    good: r#"
span "POST /ask"
  mlflow.spanInputs = "Where is my order?"
  span "answer"
    mlflow.spanType = "AGENT"
    mlflow.spanInputs = "Where is my order?""#,
    check: Check::Trace(|linted, reporter| content(linted, Side::Input, reporter)),
};

pub(super) static ROOT_OUTPUT: Rule = Rule {
    name: "root-output",
    summary: "The root span has no output",
    why: "The trace list shows the root's output, and never a child's. A streamed answer is often \
          set on whichever span is current when the stream ends: keep hold of the root, and set it \
          there. The attributes mirror those of `root-input`. A root that failed needs no output.",
    severity: ROOT_SEVERITY,
    profiles: &[Mlflow, Databricks, OpenInference, Agent],
    bad: r#"
span "POST /ask"
  span "answer"
    mlflow.spanType = "AGENT"
    mlflow.spanOutputs = "It ships today.""#,
    good: r#"
span "POST /ask"
  mlflow.spanOutputs = "It ships today."
  span "answer"
    mlflow.spanType = "AGENT"
    mlflow.spanOutputs = "It ships today.""#,
    check: Check::Trace(|linted, reporter| {
        let has_one =
            |root: &LintedSpan<'_>| !root.failed() && root.family() != Some(Family::Embedding);
        if linted.root().is_some_and(has_one) {
            content(linted, Side::Output, reporter);
        }
    }),
};

pub(super) static ROOT_AGENT: Rule = Rule {
    name: "root-agent",
    summary: "The root span is not `invoke_agent`",
    why: "An agent's trace is listed under its root's name and type. If a web framework's span is \
          the root, every trace is called `POST /` and none is known as a run of the agent.",
    severity: "error",
    profiles: &[Agent],
    bad: r#"
span "POST /ask"
  span "invoke_agent"
    gen_ai.operation.name = "invoke_agent""#,
    good: r#"
span "invoke_agent"
  gen_ai.operation.name = "invoke_agent""#,
    check: Check::Trace(agent),
};

pub(super) static ROOT_USAGE: Rule = Rule {
    name: "root-usage",
    summary: "The root span lacks the trace's token usage",
    why: "Databricks reads a trace's tokens from the root, and does not add up the children's. The \
          root's counts must cover every call of the trace.",
    severity: "error",
    profiles: &[Databricks],
    bad: r#"
span "invoke_agent"
  gen_ai.operation.name = "invoke_agent"
  span "chat"
    gen_ai.operation.name = "chat"
    gen_ai.usage.input_tokens = 150"#,
    good: r#"
span "invoke_agent"
  gen_ai.operation.name = "invoke_agent"
  gen_ai.usage.input_tokens = 150
  span "chat"
    gen_ai.operation.name = "chat"
    gen_ai.usage.input_tokens = 150"#,
    check: Check::Trace(usage),
};

/// The span, other than the root, with the trace's first input or its last output.
pub(super) fn span_with<'s, 'a>(
    linted: &'s LintedTrace<'a>,
    side: Side,
) -> Option<&'s LintedSpan<'a>> {
    let candidates =
        linted.in_order().filter(|span| !span.is_root && span.states(side.facts()).is_some());
    candidates.min_by_key(|other| {
        let converses = matches!(other.family(), Some(Family::Agent | Family::ModelCall));
        let span = &other.span.raw;
        (!converses, if side == Side::Input { span.start } else { !span.end })
    })
}

fn content(linted: &LintedTrace<'_>, side: Side, reporter: &mut Reporter<'_>) {
    let Some(root) = linted.root() else { return };
    let lacks = |key| !root.value(key).is_some_and(ingest::is_filled);
    let mut report = |profile: Profile, key: &'static str| {
        let (own, other) = (root.states(side.facts()), span_with(linted, side));
        let is_recorded = own.is_some() || other.is_some();
        reporter.report_cause(
            root,
            Severity::error_if(is_recorded || profile == Agent),
            At::Key(key),
            cause_of_absence(is_recorded),
            || {
                let word = side.name();
                let problem = match (own, other) {
                    (Some(own), _) => {
                        format!("The root has its {word} in {}, but not in `{key}`", Quoted(own))
                    }
                    (None, Some(other)) => format!(
                        "The root has no {word}, though the span {} ({}) has one",
                        Quoted(other.name()),
                        other.span.raw.id
                    ),
                    (None, None) => {
                        format!("The root has no {word}, and no other span records one")
                    }
                };
                let effect = match profile {
                    OpenInference => format!("Phoenix will list the trace with no {word}"),
                    _ => format!(
                        "The {} column of the trace list will be empty",
                        ingest::column(side)
                    ),
                };
                let set = match profile {
                    Mlflow => {
                        format!("Set `{key}` or `{}` on the root", semconv::messages_key(side))
                    }
                    _ => format!("Set `{key}` on the root"),
                };
                let fix = if is_recorded {
                    or_convert(set, profile)
                } else {
                    set + ", or switch on content capture"
                };
                say(problem, effect, fix)
            },
        );
    };
    if root.read_by.has(Agent) && lacks(ingest::content_key(side)) {
        report(Agent, ingest::content_key(side));
    } else if root.read_by.has(Mlflow) && ingest::shown(root, side).is_none() {
        report(Mlflow, ingest::content_key(side));
    }
    if root.read_by.has(Databricks) && lacks(semconv::messages_key(side)) {
        report(Databricks, semconv::messages_key(side));
    }
    if root.read_by.has(OpenInference) && phoenix::value(root, side).is_none() {
        // On an OpenInference span `required-attribute` reports this, unless another span has it.
        let is_required = root.native.has(Agent)
            || root.native.has(OpenInference)
                && !root.is_translated_by_phoenix()
                && span_with(linted, side).is_none();
        if !is_required {
            report(OpenInference, phoenix::content_key(side));
        }
    }
}

fn agent(linted: &LintedTrace<'_>, reporter: &mut Reporter<'_>) {
    let is_agent = |span: &&LintedSpan<'_>| span.operation() == Some(Operation::InvokeAgent);
    let is_named_so = |root: &&LintedSpan<'_>| {
        is_agent(root) && (root.spec.is_some() || !root.has(genai::OPERATION))
    };
    let Some(root) = linted.root().filter(|root| !is_named_so(root)) else { return };
    reporter.report(root, Error, At::Key(genai::OPERATION), || {
        let fix = match linted.in_order().filter(|span| !span.is_root).find(is_agent) {
            Some(agent) => format!("Start {} as the root of its trace", Quoted(agent.name())),
            None => format!(
                "Wrap the run in a root span whose `{}` is `invoke_agent`",
                genai::OPERATION
            ),
        };
        say(
            format!("The root {} is not an `invoke_agent` span", Quoted(root.name())),
            "The trace will not be listed as a run of the agent",
            fix,
        )
    });
}

fn usage(linted: &LintedTrace<'_>, reporter: &mut Reporter<'_>) {
    let Some(root) = linted.root().filter(|root| root.read_by.has(Databricks)) else { return };
    let total = linted.trace.total;
    let counts = databricks::ROOT_COUNTS.map(|(fact, key)| (key, total.get(fact)));
    let stated = |key| root.json(key).and_then(Json::as_i64);
    let Some((key, _)) = counts.into_iter().find(|&(key, total)| stated(key) < total) else {
        return;
    };
    let cause = if stated(key).is_some() { "too low" } else { WRONG_KEY };
    reporter.report_cause(root, Error, At::Key(key), cause, || {
        let wanted =
            counts.iter().filter_map(|&(key, total)| Some(format!("`{key}` to {}", total?)));
        let (problem, effect) = match stated(key) {
            Some(count) => (
                format!("The root's `{key}` is {count}, less than the trace's calls used"),
                "Databricks will show too few tokens for the trace",
            ),
            None => (
                format!("The root has no `{key}`"),
                "Databricks will show no such count for the trace",
            ),
        };
        let wanted = wanted.collect::<Vec<_>>().join(" and ");
        say(problem, effect, or_convert(format_args!("On the root, set {wanted}"), Databricks))
    });
}
