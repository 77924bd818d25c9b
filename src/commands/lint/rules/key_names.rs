//! Attributes under a misspelt or outdated name.

use std::sync::LazyLock;

use super::prelude::*;
use crate::genai::model::{Field, KeyUse};

pub(super) static UNKNOWN_ATTRIBUTE: Rule = Rule {
    name: "unknown-attribute",
    summary: "A `gen_ai.*` key is a near miss of a real one",
    why: "Nothing reads a misspelt key, and nothing complains of it. Keys that resemble no standard \
          one are a vendor's own, and are left alone.",
    severity: "warning",
    profiles: &[Genai, Mlflow, Databricks, Agent],
    bad: r#"
span "chat"
  gen_ai.operation.name = "chat"
  gen_ai.usage.input_token = 150"#,
    good: r#"
span "chat"
  gen_ai.operation.name = "chat"
  gen_ai.usage.input_tokens = 150"#,
    check: Check::Span(unknown),
};

pub(super) static DEPRECATED_ATTRIBUTE: Rule = Rule {
    name: "deprecated-attribute",
    summary: "An old key is used without its successor",
    why: "Backends that follow the current conventions read only the new key. Setting both, for \
          older backends, is fine. `agent` allows `gen_ai.prompt` and `gen_ai.completion`.",
    severity: "warning",
    profiles: &[Genai, Databricks, Agent],
    bad: r#"
span "chat"
  gen_ai.operation.name = "chat"
  gen_ai.system = "openai""#,
    good: r#"
span "chat"
  gen_ai.operation.name = "chat"
  gen_ai.provider.name = "openai""#,
    check: Check::Span(deprecated),
};

fn unknown(span: &LintedSpan<'_>, reporter: &mut Reporter<'_>) {
    let by_standard = span.read_by.has_any(&[Genai, Databricks, Agent]);
    let by_mlflow = span.read_by.has(Mlflow) && span.span.convention == Some("genai");
    if !by_standard && !by_mlflow {
        return;
    }
    for (attribute, read) in span.span.raw.attributes.iter().zip(span.span.keys) {
        let key = attribute.key;
        if !key.starts_with("gen") || semconv::type_of(key).is_some() {
            continue;
        }
        let meant = match read.key_use {
            KeyUse::Foreign | KeyUse::Unread => near_miss(key),
            // A spelling that some SDK uses does no harm beside the real one.
            KeyUse::Holds(Field::Is(fact)) if !is_or_was_standard(key) => {
                let count = standard_count(fact).filter(|_| key.starts_with("gen_ai.usage."));
                let real = count.or_else(|| near_miss(key));
                real.filter(|real| !span.has(real) && attribute.value != crate::otlp::Value::Int(0))
            }
            _ => None,
        };
        if let Some(meant) = meant {
            reporter.report(span, Warning, At::Key(key), || {
                say(
                    format!("{} is not a GenAI attribute", Quoted(key)),
                    "Backends will not read its value",
                    format!("Rename it to `{meant}`"),
                )
            });
        }
    }
}

fn is_or_was_standard(key: &str) -> bool {
    key == genai::NEXT_CACHE_WRITE_TOKENS || semconv::DEPRECATED.iter().any(|(old, _)| *old == key)
}

fn standard_count(fact: Fact) -> Option<&'static str> {
    match fact {
        Fact::CacheReadTokens => Some(genai::CACHE_READ_TOKENS),
        Fact::CacheWriteTokens => Some(genai::CACHE_WRITE_TOKENS),
        Fact::ReasoningTokens => Some(genai::REASONING_TOKENS),
        _ => None,
    }
}

/// A key's letters and digits: case and separators are the commonest slips.
fn letters(key: &str) -> Vec<u8> {
    key.bytes().filter(u8::is_ascii_alphanumeric).map(|byte| byte.to_ascii_lowercase()).collect()
}

/// One bit for each letter that occurs. A slip changes at most two, which spares most comparisons.
fn alphabet(letters: &[u8]) -> u32 {
    letters.iter().fold(0, |set, letter| set | 1 << (letter % 32))
}

fn near_miss(key: &str) -> Option<&'static str> {
    /// Among short names, two slips make another word: `event.id` and `agent.id`.
    const LONG_NAME: usize = 16;
    static REAL: LazyLock<Vec<(&str, Vec<u8>, u32)>> = LazyLock::new(|| {
        let entry = |&(key, _)| (key, letters(key), alphabet(&letters(key)));
        semconv::REGISTRY.iter().map(entry).collect()
    });
    let written = letters(key);
    let (written_alphabet, slips) =
        (alphabet(&written), if written.len() < LONG_NAME { 1 } else { 2 });
    let distance = |(key, real, real_alphabet): &(&'static str, Vec<u8>, u32)| {
        if matches!(real.strip_prefix(written.as_slice()), Some(b"name" | b"id")) {
            return Some((slips, *key));
        }
        let may_be_near = real.len().abs_diff(written.len()) <= slips
            && (real_alphabet ^ written_alphabet).count_ones() as usize <= 2 * slips;
        may_be_near.then(|| edits(&written, real, slips))?.map(|edits| (edits, *key))
    };
    REAL.iter().filter_map(distance).min().map(|(_, key)| key)
}

/// How many letters must be added, dropped, changed or swapped, if at most `most`. With so few
/// allowed, this is many times quicker than a full edit distance.
fn edits(a: &[u8], b: &[u8], most: usize) -> Option<usize> {
    let same = a.iter().zip(b).take_while(|(a, b)| a == b).count();
    let (a, b) = (&a[same..], &b[same..]);
    if a.is_empty() || b.is_empty() {
        return Some(a.len() + b.len()).filter(|&rest| rest <= most);
    }
    let fewer = most.checked_sub(1)?;
    let is_swap = a.get(1) == b.first() && b.get(1) == a.first();
    let skips = [(1, 0), (0, 1), (1, 1)].into_iter().chain(is_swap.then_some((2, 2)));
    skips.filter_map(|(in_a, in_b)| edits(&a[in_a..], &b[in_b..], fewer)).min().map(|rest| rest + 1)
}

fn deprecated(span: &LintedSpan<'_>, reporter: &mut Reporter<'_>) {
    for &(old, new) in semconv::DEPRECATED {
        let is_content = matches!(old, genai::PROMPT | genai::COMPLETION);
        let is_count = matches!(old, genai::PROMPT_TOKENS | genai::COMPLETION_TOKENS);
        let profiles: &[Profile] = match (is_content, is_count) {
            (true, _) => &[Genai, Databricks],
            (_, true) => &[Genai, Databricks, Agent],
            _ => &[Genai, Agent],
        };
        let Some(profile) = span.native.first_of(profiles) else { continue };
        let indexed = || {
            let mut keys = span.span.raw.attributes.iter().zip(span.span.keys);
            let found = keys.find(|(attribute, read)| {
                matches!(read.key_use, KeyUse::Indexed(_)) && attribute.key.starts_with(old)
            });
            found.map(|(attribute, _)| attribute.key)
        };
        let used = if span.has(old) { Some(old) } else { is_content.then(indexed).flatten() };
        if let Some(used) = used.filter(|_| !span.has(new)) {
            reporter.report(span, Warning, At::Key(used), || {
                let is_mended = !old.starts_with("gen_ai.openai.")
                    && (old != genai::SYSTEM || span.span.facts.has(Fact::Provider));
                let set = format!("Set `{new}`");
                say(
                    format!("`{old}` is deprecated, and `{new}` is not set"),
                    "A backend that follows the current conventions will not read the value",
                    if is_mended { or_convert(set, profile) } else { set },
                )
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slips_of_letters_case_and_separators_are_near_misses() {
        for (written, meant) in [
            ("gen_ai.request.modle", genai::REQUEST_MODEL),
            ("gen_ai.usage.inputTokens", genai::INPUT_TOKENS),
            ("genai.tool.name", genai::TOOL_NAME),
            ("gen_ai.provider", genai::PROVIDER),
            ("gen_ai.request.tempratur", genai::TEMPERATURE),
            ("gen_ai.conversation_id", genai::CONVERSATION_ID),
        ] {
            assert_eq!(near_miss(written), Some(meant), "{written}");
        }
    }

    #[test]
    fn a_vendors_own_key_is_no_near_miss() {
        for key in ["gen_ai.event.id", "gen_ai.agent.type", "gen_ai.usage.cost", "generation"] {
            assert_eq!(near_miss(key), None, "{key}");
        }
    }

    proptest::proptest! {
        #![proptest_config(proptest::test_runner::Config {
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            ..Default::default()
        })]
        #[test]
        fn the_bounded_distance_is_the_full_one_up_to_its_bound(a in "[abc]{0,5}", b in "[abc]{0,5}") {
            let full = Some(strsim::osa_distance(&a, &b)).filter(|&distance| distance <= 2);
            assert_eq!(edits(a.as_bytes(), b.as_bytes(), 2), full);
        }
    }
}
