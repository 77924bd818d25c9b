//! The rules' own text, for `spanglish explain` and `docs/rules.md`.

use super::profile::Profile;
use super::rule::Rule;
use super::rules::RULES;

const INTRODUCTION: &str = "\
# Lint rules

<!-- Written by `spanglish generate`. Edit src/commands/lint/rules/ instead. -->

`spanglish explain RULE` prints the same text. [lint.md](lint.md) tells how to choose rules, change
their severity and ignore findings.

In the examples, a span's attributes and children are indented beneath it. Each example is for the
rule's first profile, and shows only what matters to that rule. A line that starts with `#` is a line
of `spanglish.toml`.
";

/// What a rule checks and why, with a bad and a good example, as plain text.
pub(crate) fn explain_rule(name: &str) -> Option<String> {
    let rule = RULES.iter().find(|rule| rule.name == name)?;
    let indented = |example: &str| example.replace('\n', "\n  ");
    Some(format!(
        "{name}\n\n{}\n\n{}\n\nProfiles: {}\n{}\n\nBad:{}\n\nGood:{}\n",
        wrapped(&format!("{}.", rule.summary), 80),
        wrapped(rule.why, 80),
        profiles(rule, ""),
        wrapped(&format!("Severity: {}", rule.severity), 80),
        indented(rule.bad),
        indented(rule.good),
    ))
}

pub(crate) fn rules_markdown() -> String {
    let mut page = format!("{INTRODUCTION}\n| Rule | Fires when | Profiles |\n|---|---|---|\n");
    for rule in RULES {
        let profiles =
            if rule.profiles == Profile::ALL { "all".to_owned() } else { profiles(rule, "`") };
        page += &format!("| [`{0}`](#{0}) | {1} | {profiles} |\n", rule.name, rule.summary);
    }
    for rule in RULES {
        page += &format!(
            "\n## {}\n\n{}\n\n- Profiles: {}\n{}\n\nBad:\n\n```text{}\n```\n\nGood:\n\n```text{}\n```\n",
            rule.name,
            wrapped(&format!("{}. {}", rule.summary, rule.why), 100),
            profiles(rule, "`"),
            wrapped(&format!("- Severity: {}", rule.severity), 98).replace('\n', "\n  "),
            rule.bad,
            rule.good,
        );
    }
    page
}

fn profiles(rule: &Rule, quote: &str) -> String {
    let names = rule.profiles.iter().map(|profile| format!("{quote}{}{quote}", profile.name()));
    names.collect::<Vec<_>>().join(", ")
}

fn wrapped(text: &str, width: usize) -> String {
    let options = textwrap::Options::new(width)
        .word_separator(textwrap::WordSeparator::AsciiSpace)
        .word_splitter(textwrap::WordSplitter::NoHyphenation);
    textwrap::fill(text, options)
}
