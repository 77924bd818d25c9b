//! One model call whose tokens a backend would add twice.

use foldhash::HashMap;

use super::prelude::*;
use super::usage::sets_read;
use crate::genai::model::{CallRole, Parent, Usage};

pub(super) static DOUBLE_COUNTED_USAGE: Rule = Rule {
    name: "double-counted-usage",
    summary: "The backend would count one call's tokens twice",
    why: "Two instrumentations of one client record each call twice. MLflow adds up the top-most \
          spans that have usage, so a parent may repeat its children's sum, but a sibling or an \
          orphan counts again. `genai` and `openinference` add up every model call, nested or not. \
          Siblings are one call only if different instrumentations recorded them at the \
          same time and nothing in them disagrees: equal counts or response ids alone prove nothing.",
    severity: "error; warning in `genai`, where it depends on the backend",
    profiles: &[Mlflow, Genai, OpenInference, Agent],
    bad: r#"
span "answer"
  span "chat" scope=openai
    gen_ai.operation.name = "chat"
    gen_ai.response.id = "resp_1"
    gen_ai.usage.input_tokens = 150
  span "ChatOpenAI" scope=langchain
    gen_ai.operation.name = "chat"
    gen_ai.response.id = "resp_1"
    gen_ai.usage.input_tokens = 150"#,
    good: r#"
span "answer"
  span "chat"
    gen_ai.operation.name = "chat"
    gen_ai.response.id = "resp_1"
    gen_ai.usage.input_tokens = 150"#,
    check: Check::Trace(check),
};

fn check(linted: &LintedTrace<'_>, reporter: &mut Reporter<'_>) {
    let spans = &linted.trace.spans;
    if spans.iter().all(|span| span.role == CallRole::Own && span.parent != Parent::Missing) {
        return;
    }
    let mut reported = vec![false; spans.len()];
    for profile in
        [Mlflow, Agent, OpenInference, Genai].into_iter().filter(|&it| linted.profiles.has(it))
    {
        let counted = counted(linted, profile);
        for (index, other) in repeats(linted, &counted) {
            let Some(key) = counted[index].filter(|_| !reported[index]) else { continue };
            reported[index] = true;
            let (raw, other) = (&linted.spans[index], &linted.spans[other]);
            reporter.report_cause(
                raw,
                Severity::error_if(profile != Genai),
                At::Key(key),
                profile.name(),
                || {
                    say(
                        format!(
                            "These tokens are also counted on {} ({})",
                            Quoted(other.name()),
                            other.span.raw.id
                        ),
                        format!(
                            "{} will show too many tokens and too high a cost",
                            profile.reader()
                        ),
                        match raw.span.role {
                            CallRole::Own => "Export the missing parent of this span".to_owned(),
                            _ => or_convert("Record each call's usage on one span only", profile),
                        },
                    )
                },
            );
        }
    }
}

/// For each span whose tokens the backend adds, the attribute that holds them.
fn counted(linted: &LintedTrace<'_>, profile: Profile) -> Vec<Option<&'static str>> {
    let mut counted = vec![None; linted.spans.len()];
    let mut covered = vec![false; linted.spans.len()];
    for &index in &linted.trace.order {
        let span = &linted.spans[index];
        let key = sets_read(span, profile).find_map(|set| set.first_set(span));
        if matches!(profile, Mlflow | Agent) {
            let is_beneath = span.span.parent.index().is_some_and(|parent| covered[parent]);
            covered[index] = is_beneath || key.is_some();
            counted[index] = key.filter(|_| !is_beneath);
        } else {
            counted[index] = key.filter(|_| is_typed_as_call(span, profile));
        }
    }
    counted
}

fn is_typed_as_call(span: &LintedSpan<'_>, profile: Profile) -> bool {
    match profile {
        OpenInference => phoenix::is_model_call(span),
        _ => {
            span.native.has(profile)
                && span.spec.is_some_and(|spec| spec.operation.family().is_call())
        }
    }
}

/// Each counted span that repeats the tokens of another counted span, with that other.
fn repeats(linted: &LintedTrace<'_>, counted: &[Option<&str>]) -> Vec<(usize, usize)> {
    let (trace, spans) = (linted.trace, &linted.trace.spans);
    let tokens = |usage: Usage| (usage.input, usage.output);
    let mut beneath = vec![None; spans.len()];
    let mut originals = HashMap::default();
    for &index in trace.order.iter().rev() {
        let is_original = counted[index].is_some() && spans[index].role != CallRole::Copy;
        if is_original {
            originals.insert(tokens(spans[index].facts.usage()), index);
        }
        if let Some(parent) = spans[index].parent.index() {
            beneath[parent] = is_original.then_some(index).or(beneath[index]).or(beneath[parent]);
        }
    }
    // A root that states the whole trace's total has counted the orphans already.
    let orphans = spans.iter().filter(|span| span.parent == Parent::Missing);
    let orphaned = orphans.fold(Usage::default(), |sum, span| sum.plus(span.total));
    let whole_root = trace.root.filter(|&root| {
        let span = &spans[root];
        counted[root].is_some()
            && !span.is_call()
            && !orphaned.is_empty()
            && tokens(span.facts.usage()) == tokens(span.beneath.plus(orphaned))
    });
    let original = |index: usize| match spans[index].role {
        // Its orphans are reported instead, since their missing parent is what must be mended.
        _ if whole_root == Some(index) => None,
        CallRole::Copy => {
            let same_call = spans[index].same_call_as.filter(|&call| counted[call].is_some());
            same_call.or_else(|| originals.get(&tokens(spans[index].facts.usage())).copied())
        }
        CallRole::WrapsOne | CallRole::WrapsSeveral => beneath[index],
        CallRole::Own => whole_root,
    };
    let repeats = trace.order.iter().filter(|&&index| counted[index].is_some());
    // A span that was sent twice under one id is for `duplicate-span`.
    let repeats = repeats.filter_map(|&index| Some((index, original(index)?)));
    repeats.filter(|&(index, other)| spans[index].raw.id != spans[other].raw.id).collect()
}
