//! What the application did in a trace, against what the project expects of it.

use super::prelude::*;
use crate::commands::lint::expectation::Expectation;
use crate::genai::model::{Billing, CallRole, Part};
use crate::text::numbers::HumanCount;
use crate::text::terminal::{counted, nearest};

pub(super) static EXPECTATION: Rule = Rule {
    name: "expectation",
    summary: "A trace breaks a `[[lint.expect]]` of the config",
    why: "A changed prompt or model can make an agent skip a tool, call a dangerous one, or loop, \
          while its answers still look right. An expectation that cannot be checked fails too: a \
          bound on tokens or cost where a call has none, and a filter that no trace matches.",
    severity: "error",
    profiles: Profile::ALL,
    bad: r#"
# lint.expect = [{ forbidden-tools = ["refund"] }]
span "execute_tool refund"
  gen_ai.operation.name = "execute_tool"
  gen_ai.tool.name = "refund""#,
    good: r#"
# lint.expect = [{ forbidden-tools = ["refund"] }]
span "execute_tool track"
  gen_ai.operation.name = "execute_tool"
  gen_ai.tool.name = "track""#,
    check: Check::Input { each: on_each_trace, whole: on_no_trace },
};

/// Reports what breaks one expectation.
struct Breaches<'b, 'r> {
    expectation: &'b Expectation,
    reporter: &'b mut Reporter<'r>,
}

impl Breaches<'_, '_> {
    fn report(&mut self, span: &LintedSpan<'_>, cause: &str, problem: &str, fix: &'static str) {
        let name = &self.expectation.name;
        self.reporter.report_cause(span, Error, At::Name, &format!("{name}: {cause}"), || {
            say(problem, format!("The expectation {} does not hold", Quoted(name)), fix)
        });
    }
}

const LOOK: &str = "See what happened with `spanglish show --messages`, or change the expectation";

fn on_each_trace(linted: &LintedTrace<'_>, reporter: &mut Reporter<'_>) {
    let (project, Some(top)) = (reporter.project, linted.top()) else { return };
    let mut runs = None;
    for (expectation, filter, seen) in &project.expectations {
        if filter.as_ref().is_none_or(|filter| filter.matches(linted.trace, top.arena)) {
            seen.set();
            let mut breaches = Breaches { expectation, reporter };
            tools(top, runs.get_or_insert_with(|| tool_runs(linted)), &mut breaches);
            bounds(linted, top, &mut breaches);
        }
    }
}

fn on_no_trace(linted: &LintedTrace<'_>, reporter: &mut Reporter<'_>) {
    let (project, Some(top)) = (reporter.project, linted.top()) else { return };
    for (expectation, filter, _) in project.expectations.iter().filter(|(.., seen)| !seen.get()) {
        let doubts = filter.iter().flat_map(|filter| filter.doubts());
        let problem = doubts.fold(
            "No trace in the input matches the expectation's filter".to_owned(),
            |problem, doubt| format!("{problem}; {doubt}"),
        );
        let fix = "Run the case that it is for, or correct the filter";
        Breaches { expectation, reporter }.report(
            top,
            "no trace",
            problem.trim_end_matches('?'),
            fix,
        );
    }
}

/// A tool's name, and the span that shows its run.
type Run<'t, 'a> = (&'a str, &'t LintedSpan<'a>);

/// In the order of their starts. An instrumentation of the model's client alone records no tool span,
/// so in such a trace the calls that the model asked for stand in.
fn tool_runs<'t, 'a>(linted: &'t LintedTrace<'a>) -> Vec<Run<'t, 'a>> {
    let own = || linted.in_order().filter(|span| span.span.role != CallRole::Copy);
    let tools = own().filter(|span| span.span.family() == Some(Family::Tool));
    let name =
        |span: &LintedSpan<'a>| span.span.facts.text(Fact::ToolName).unwrap_or(span.span.name);
    let mut runs: Vec<_> = tools.map(|span| (name(span), span)).collect();
    if runs.is_empty() {
        for span in own().filter(|span| span.span.is_call()) {
            let parts =
                span.span.facts.messages(Fact::OutputMessages).iter().flat_map(|it| it.parts);
            runs.extend(parts.filter_map(|part| match *part {
                Part::ToolCall { name, .. } => Some((name, span)),
                _ => None,
            }));
        }
    }
    runs.sort_by_key(|(_, span)| span.span.raw.start);
    runs
}

fn tools(top: &LintedSpan<'_>, runs: &[Run<'_, '_>], breaches: &mut Breaches<'_, '_>) {
    let Expectation { tools, forbidden_tools, tool_order, .. } = breaches.expectation;
    let first_run = |tool: &str| runs.iter().position(|run| run.0 == tool);
    let absent = tools.iter().chain(tool_order).filter(|tool| first_run(tool).is_none());
    for tool in absent.collect::<std::collections::BTreeSet<_>>() {
        let near = nearest(tool, runs.iter().map(|run| run.0));
        let hint = near.map_or(String::new(), |near| format!(", though {} did", Quoted(near)));
        let problem = format!("The tool {} did not run{hint}", Quoted(tool));
        breaches.report(top, &format!("{tool} did not run"), &problem, LOOK);
    }
    for (tool, span) in runs.iter().filter(|run| forbidden_tools.iter().any(|tool| tool == run.0)) {
        let problem = format!("The forbidden tool {} was called", Quoted(tool));
        breaches.report(span, &format!("{tool} ran"), &problem, LOOK);
    }
    if !tool_order.iter().all(|tool| first_run(tool).is_some()) {
        return;
    }
    // A tool's first mention is met by its first run, and a later mention by any later run.
    let mut next = 0;
    for (step, tool) in tool_order.iter().enumerate() {
        let from = if tool_order[..step].contains(tool) { next } else { 0 };
        match runs[from..].iter().position(|run| run.0 == tool).map(|at| from + at) {
            Some(at) if at >= next => next = at + 1,
            found => {
                let (span, what) =
                    found.map_or((top, "did not run again after"), |at| (runs[at].1, "ran before"));
                let problem =
                    format!("The tool {} {what} {}", Quoted(tool), Quoted(runs[next - 1].0));
                return breaches.report(span, "tool-order", &problem, LOOK);
            }
        }
    }
}

fn bounds(linted: &LintedTrace<'_>, top: &LintedSpan<'_>, breaches: &mut Breaches<'_, '_>) {
    let (&Expectation { max_model_calls, max_tokens, max_cost, .. }, trace) =
        (breaches.expectation, linted.trace);
    let calls =
        trace.spans.iter().filter(|span| span.family() == Some(Family::ModelCall)).count() as u64;
    if let Some(most) = max_model_calls.filter(|&most| calls > most) {
        let problem =
            format!("The trace has {}, and may have {most}", counted(calls, "model call"));
        breaches.report(top, "max-model-calls", &problem, LOOK);
    }
    if let Some(most) = max_tokens {
        let tokens = trace.total.total().unwrap_or(0).max(0).cast_unsigned();
        // A span above a call may hold its tokens.
        let is_uncounted = |span: &&LintedSpan<'_>| match span.span.billing {
            Billing::Unmeasured => true,
            _ => span.span.is_call() && !span.failed() && trace.total.total().is_none(),
        };
        if tokens > most {
            let problem = format!(
                "The trace used {}, and may use {}",
                counted(tokens, "token"),
                HumanCount(most)
            );
            breaches.report(top, "max-tokens", &problem, LOOK);
        } else if let Some(call) = linted.in_order().find(is_uncounted) {
            let problem = "The call has no token counts, so `max-tokens` cannot be checked";
            breaches.report(call, "tokens unknown", problem, "Record the call's token counts");
        }
    }
    if let Some(most) = max_cost {
        let (cost, unpriced) = trace.cost();
        let cost = cost.map_or(0.0, |cost| cost.total);
        // A sum of prices that meets the bound exactly may come out a rounding error above it.
        if cost > most * (1.0 + 1e-9) {
            let cost = (cost * 1e9).round() / 1e9;
            let problem = format!("The trace cost ${cost}, and may cost ${most}");
            breaches.report(top, "max-cost", &problem, LOOK);
        } else if unpriced > 0 {
            let calls = counted(unpriced, "call");
            let problem =
                format!("The cost of {calls} is unknown, so `max-cost` cannot be checked");
            breaches.report(
                top,
                "cost unknown",
                &problem,
                "Record each call's model and token counts, and give an unlisted model's price in `lint.prices`",
            );
        }
    }
}
