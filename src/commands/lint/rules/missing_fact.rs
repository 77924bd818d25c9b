//! Facts that the project's traces used to have.

use super::prelude::*;
use crate::commands::coverage::{SpanCategory, Topic};
use crate::commands::lint::required_fact::{RequiredFact, Steps};
use crate::commands::lint::shown;

pub(super) static MISSING_FACT: Rule = Rule {
    name: "missing-fact",
    summary: "A fact that `[lint.facts]` in the config lists is missing",
    why: "`spanglish init` lists the facts that the traces have, so that an upgrade cannot drop one \
          unnoticed. A fact counts in any convention, but a placeholder does not. The input, the \
          output, the model, the token counts, the session and the user must also be where the \
          profile's backend reads them, if they are listed under `every`.",
    severity: "error",
    profiles: Profile::ALL,
    bad: r#"
# lint.facts.model_call.every = ["input_tokens"]
span "chat"
  gen_ai.operation.name = "chat""#,
    good: r#"
# lint.facts.model_call.every = ["input_tokens"]
span "chat"
  gen_ai.operation.name = "chat"
  gen_ai.usage.input_tokens = 150"#,
    check: Check::Input { each: on_each_step, whole: on_no_step },
};

fn on_each_step(linted: &LintedTrace<'_>, reporter: &mut Reporter<'_>) {
    let project = reporter.project;
    if project.facts.is_empty() {
        return;
    }
    let steps = Steps::new(linted, &project.reader.registry);
    for (kind, span) in steps.all() {
        for (fact, seen) in project.facts.iter().filter(|(fact, _)| fact.kind == kind) {
            if !fact.on_every && seen.get() {
                continue;
            }
            let is_due = || fact.on_every && !steps.may_lack(kind, span, fact.topic);
            if steps.has(kind, span, fact.topic) {
                seen.set();
                // A conversion puts each fact where the backend reads it.
                let profiles = if kind == SpanCategory::Trace { span.read_by } else { span.native };
                for profile in profiles.iter().filter(|_| !project.converted && is_due()) {
                    if is_hidden(linted, span, *fact, profile) {
                        report_hidden(span, *fact, profile, reporter);
                    }
                }
            } else if is_due() {
                // It is reported here, so the whole input need not be blamed as well.
                seen.set();
                let problem = || format!("The {} has no `{}`", kind.title(), fact.topic.name());
                report_missing(span, *fact, problem, reporter);
            }
        }
    }
}

fn on_no_step(linted: &LintedTrace<'_>, reporter: &mut Reporter<'_>) {
    let (project, Some(top)) = (reporter.project, linted.top()) else { return };
    for (fact, _) in project.facts.iter().filter(|(_, seen)| !seen.get()) {
        let problem =
            || format!("No {} in the input has `{}`", fact.kind.title(), fact.topic.name());
        report_missing(top, *fact, problem, reporter);
    }
}

/// Whether this is a fact that every backend has a place for, and this one would not find it.
fn is_hidden<'a>(
    linted: &LintedTrace<'a>,
    span: &LintedSpan<'a>,
    required: RequiredFact,
    profile: Profile,
) -> bool {
    use Fact::*;
    let topic = match required.topic {
        // These two backends show one model, from either fact.
        Topic::Fact(ResponseModel) if matches!(profile, Mlflow | OpenInference) => {
            Topic::Fact(RequestModel)
        }
        Topic::Fact(
            Input | Output | InputMessages | OutputMessages | RequestModel | InputTokens
            | OutputTokens | Session | User,
        ) => required.topic,
        _ => return false,
    };
    match required.kind {
        SpanCategory::Trace => shown::of_trace(profile, linted.trace, topic, span.arena).is_none(),
        _ => shown::of_span(profile, span.span, topic, span.arena).is_none(),
    }
}

fn cause(fact: RequiredFact, cause: std::fmt::Arguments<'_>) -> String {
    format!("{}.{}: {cause}", fact.kind.name(), fact.topic.name())
}

fn report_missing(
    span: &LintedSpan<'_>,
    fact: RequiredFact,
    problem: impl Fn() -> String,
    reporter: &mut Reporter<'_>,
) {
    reporter.report_cause(span, Error, At::Name, &cause(fact, format_args!("{NO_VALUE}")), || {
        say(
            problem(),
            "No backend can show it any more",
            format!(
                "Find the change that dropped it, or take it out of `[lint.facts.{}]` in the config",
                fact.kind.name()
            ),
        )
    });
}

fn report_hidden(
    span: &LintedSpan<'_>,
    fact: RequiredFact,
    profile: Profile,
    reporter: &mut Reporter<'_>,
) {
    let cause = cause(fact, format_args!("{WRONG_KEY} for {}", profile.name()));
    reporter.report_cause(span, Error, At::Name, &cause, || {
        let name = fact.topic.name();
        say(
            format!(
                "The {} has `{name}`, but not where the profile `{}` reads it",
                fact.kind.title(),
                profile.name()
            ),
            format!("{} will not show it", profile.reader()),
            or_convert(format_args!("Set the key that `spanglish explain {name}` gives"), profile),
        )
    });
}
