//! Token counts that are missing, or that do not add up.

use super::prelude::*;
use crate::genai::model::{Source, Usage};

pub(super) static MISSING_USAGE: Rule = Rule {
    name: "missing-usage",
    summary: "A model call that succeeded has no token counts",
    why: "The call costs money and shows as free. With OpenAI's streaming API the counts only come \
          if the request sets `stream_options.include_usage`. A span that merely wraps another \
          record of the same call needs none, and in `databricks` the root's counts are enough.",
    severity: "warning; error in `agent`",
    profiles: Profile::ALL,
    bad: r#"
span "chat"
  gen_ai.operation.name = "chat""#,
    good: r#"
span "chat"
  gen_ai.operation.name = "chat"
  gen_ai.usage.input_tokens = 150
  gen_ai.usage.output_tokens = 42"#,
    check: Check::Trace(missing),
};

pub(super) static USAGE_MISMATCH: Rule = Rule {
    name: "usage-mismatch",
    summary: "A count is negative, the total is not the sum, or cached tokens exceed the input",
    why: "Input tokens include those read from and written to the cache. Anthropic and Bedrock \
          report them apart, and an instrumentation that copies their count understates the input.",
    severity: "error; warning for a total that is more than the sum, since providers count some \
               tokens only there",
    profiles: Profile::ALL,
    bad: r#"
span "chat"
  gen_ai.operation.name = "chat"
  gen_ai.usage.input_tokens = 20
  gen_ai.usage.cache_read.input_tokens = 1000"#,
    good: r#"
span "chat"
  gen_ai.operation.name = "chat"
  gen_ai.usage.input_tokens = 1020
  gen_ai.usage.cache_read.input_tokens = 1000"#,
    check: Check::Span(mismatch),
};

/// The sets of counts on a span that a profile reads.
pub(super) fn sets_read(
    span: &LintedSpan<'_>,
    profile: Profile,
) -> impl Iterator<Item = &'static CountKeys> {
    static ALL: [&CountKeys; 4] =
        [&semconv::COUNTS, &phoenix::COUNTS, &ingest::COUNTS, &ingest::CHAT_USAGE];
    let (fixed, translated): (&[_], _) = match profile {
        Genai | Databricks => (&ALL[..1], None),
        OpenInference => (&[], phoenix::usage(span)),
        Agent => (&ALL, None),
        Mlflow => (&[], ingest::usage(span)),
    };
    fixed.iter().copied().filter(|set| set.first_set(span).is_some()).chain(translated)
}

fn missing(linted: &LintedTrace<'_>, reporter: &mut Reporter<'_>) {
    let has_counts = |span: &LintedSpan<'_>, profile| sets_read(span, profile).next().is_some();
    for span in linted.in_order() {
        let is_call = span.family() == Some(Family::ModelCall) && span.span.is_call();
        let from_twin =
            Usage::FACTS.iter().any(|&it| span.span.facts.source(it) == Some(Source::Trace));
        if !is_call || span.failed() || from_twin {
            continue;
        }
        let lacks = |&profile: &Profile| {
            let is_excused = match profile {
                Databricks => linted.root().is_some_and(|root| has_counts(root, profile)),
                // `ignored-attribute` says why MLflow will show none.
                Mlflow => span.has(mlflow::CHAT_USAGE),
                _ => false,
            };
            span.native.has(profile) && !has_counts(span, profile) && !is_excused
        };
        let Some(profile) =
            [Agent, Genai, Databricks, OpenInference, Mlflow].into_iter().find(lacks)
        else {
            continue;
        };
        let set = match profile {
            OpenInference => &phoenix::COUNTS,
            Mlflow if !span.has(genai::OPERATION) => &ingest::COUNTS,
            _ => &semconv::COUNTS,
        };
        let key = set.within.unwrap_or(set.input[0]);
        let cause = cause_of_absence(span.states(&Usage::FACTS).is_some());
        reporter.report_cause(
            span,
            Severity::error_if(profile == Agent),
            At::Key(key),
            cause,
            || {
                let fix = match set.within {
                    Some(key) => format!("Set `{key}`"),
                    None => format!("Set `{key}` and `{}`", set.output[0]),
                };
                let effect =
                    format!("{} will show the call with no tokens and no cost", profile.reader());
                match span.states(&Usage::FACTS) {
                    Some(unread) => say(
                        format!("The call's token counts are only in {}", Quoted(unread)),
                        effect,
                        or_convert(fix, profile),
                    ),
                    None => say("The model call succeeded, but has no token counts", effect, fix),
                }
            },
        );
    }
}

fn mismatch(span: &LintedSpan<'_>, reporter: &mut Reporter<'_>) {
    let mut checked: Vec<&CountKeys> = Vec::new();
    // What Phoenix translates is a part of the standard's counts, which must not be reported twice.
    let as_checked = |profile| match profile {
        OpenInference if phoenix::COUNTS.first_set(span).is_none() => Genai,
        other => other,
    };
    for set in span.read_by.iter().flat_map(|profile| sets_read(span, as_checked(profile))) {
        if !checked.iter().any(|&done| std::ptr::eq(done, set)) {
            checked.push(set);
            check_set(span, set, reporter);
        }
    }
}

fn check_set(span: &LintedSpan<'_>, set: &CountKeys, reporter: &mut Reporter<'_>) {
    let all = set.lists().map(|names| set.count(span, names));
    let [input, output, total, cache_read, cache_write, _] = all;
    let at = |name| At::Key(set.within.unwrap_or(name));
    let effect = "Token totals and costs will be wrong";
    if let Some((name, count)) = all.into_iter().flatten().find(|&(_, count)| count < 0) {
        return reporter.report_cause(span, Error, at(name), "negative", || {
            say(
                format!("`{name}` is negative: {count}"),
                effect,
                "Leave out a count that is unknown",
            )
        });
    }
    let Some((input_name, input)) = input else { return };
    let count = |stated: Option<(&str, i64)>| stated.map_or(0, |(_, count)| count);
    let cached = count(cache_read).saturating_add(count(cache_write));
    let larger = [cache_write, cache_read].into_iter().flatten().max_by_key(|&(_, count)| count);
    if let Some((name, _)) = larger.filter(|_| cached > input) {
        return reporter.report_cause(span, Error, at(name), "cache", || {
            say(
                format!("The {cached} cached tokens exceed the {input} of `{input_name}`"),
                effect,
                format!(
                    "Include the cached tokens: set `{input_name}` to {}",
                    input.saturating_add(cached)
                ),
            )
        });
    }
    let sum = input.saturating_add(count(output));
    let is_whole = output.is_some() || span.family() == Some(Family::Embedding);
    if let Some((name, total)) = total.filter(|&(_, total)| total < sum || total > sum && is_whole)
    {
        let cause = if total < sum { "total too low" } else { "total too high" };
        reporter.report_cause(span, Severity::error_if(total < sum), at(name), cause, || {
            say(
                format!("`{name}` is {total}, but input and output add up to {sum}"),
                effect,
                "Count cached tokens in the input and reasoning in the output, and make the total their sum",
            )
        });
    }
}
