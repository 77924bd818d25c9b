//! Compares what two spans say of a model call, to tell two records of one call from two calls.
//!
//! Instrumentations differ in system prompts, ids of their own and the shape of tool results, so only
//! what every one of them passes on unchanged is compared.

use std::borrow::Cow;

use crate::genai::model::{Fact, MediaSource, Message, Part, Role, Source, SpanFacts, Usage};
use crate::genai::payloads;
use crate::text::json::Json;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Agreement {
    /// One of the two spans does not say.
    Unknown,
    Same,
    Different,
}

impl Agreement {
    fn of<T: PartialEq>(a: Option<T>, b: Option<T>) -> Self {
        a.zip(b).map_or(Self::Unknown, |(a, b)| if a == b { Self::Same } else { Self::Different })
    }
}

use Agreement::{Different, Same, Unknown};

/// Whether anything shows that the two spans are of different calls.
pub(super) fn disagree(a: &SpanFacts<'_>, b: &SpanFacts<'_>) -> bool {
    // A framework may fail over an answer that its client received in full.
    let only_one_failed = a.failed() != b.failed() && !have_same_counts(a, b);
    let seeds = Agreement::of(a.facts.integer(Fact::Seed), b.facts.integer(Fact::Seed));
    only_one_failed
        || !a.facts.usage().agrees_with(b.facts.usage()) && true_output(a, b).is_none()
        || seeds == Different
        || [response_ids, models, questions, answers].iter().any(|part| part(a, b) == Different)
}

/// The right output count, if the spans are of one response and one of them miscounted it in a known way.
pub(super) fn true_output(a: &SpanFacts<'_>, b: &SpanFacts<'_>) -> Option<i64> {
    let id = a.facts.text(Fact::ResponseId).filter(|_| response_ids(a, b) == Same)?;
    let (a, b) = (a.facts.usage(), b.facts.usage());
    let input = |usage: Usage| Usage { output: None, stated_total: None, ..usage };
    let has_same_input = a.input > Some(0) && b.input > Some(0) && input(a).agrees_with(input(b));
    payloads::streamed_output(id, a.output?, b.output?)
        .filter(|_| has_same_input && !a.agrees_with(b))
}

/// Whether both spans have used tokens, and the same ones.
pub(super) fn have_same_counts(a: &SpanFacts<'_>, b: &SpanFacts<'_>) -> bool {
    let (a, b) = (a.facts.usage(), b.facts.usage());
    a.input > Some(0)
        && b.input > Some(0)
        && a.output.is_some() == b.output.is_some()
        && a.agrees_with(b)
}

/// Whether the two spans ran at once. Sharing only the instant where one ends does not count.
pub(super) fn overlap(a: &SpanFacts<'_>, b: &SpanFacts<'_>) -> bool {
    let (start, end) = (a.raw.start.max(b.raw.start), end_of(a).min(end_of(b)));
    start < end || start == end && duration(a).min(duration(b)) == 0
}

pub(super) fn end_of(span: &SpanFacts<'_>) -> u64 {
    span.raw.end.max(span.raw.start)
}

pub(super) fn duration(span: &SpanFacts<'_>) -> u64 {
    span.raw.end.saturating_sub(span.raw.start)
}

/// Whether `short` is over too soon to have made a request, beside `long`, which did.
pub(super) fn is_instant_beside(short: &SpanFacts<'_>, long: &SpanFacts<'_>) -> bool {
    is_instant(short) && !is_instant(long) && duration(short) * 10 <= duration(long)
}

pub(super) fn is_instant(span: &SpanFacts<'_>) -> bool {
    const NANOSECONDS: u64 = 2_000_000;
    duration(span) <= NANOSECONDS
}

/// Whether the same code made both spans. Some SDKs number the spans that share a name.
pub(super) fn are_of_one_kind(a: &SpanFacts<'_>, b: &SpanFacts<'_>) -> bool {
    a.raw.origin.scope.name == b.raw.origin.scope.name && unnumbered(a.name) == unnumbered(b.name)
}

pub(super) fn unnumbered(name: &str) -> &str {
    name.trim_end_matches(|c: char| c.is_ascii_digit() || " _-#".contains(c))
}

pub(super) fn response_ids(a: &SpanFacts<'_>, b: &SpanFacts<'_>) -> Agreement {
    let [a, b] = [a, b].map(|span| span.facts.text(Fact::ResponseId));
    // A gateway's `chatcmpl-…` and the provider's `msg_…` may well name one response.
    let issuers = [a, b].map(|id| {
        let (prefix, _) = id?.split_once(['-', '_'])?;
        prefix.bytes().all(|byte| byte.is_ascii_alphabetic()).then_some(prefix)
    });
    if Agreement::of(issuers[0], issuers[1]) == Different { Unknown } else { Agreement::of(a, b) }
}

pub(super) fn models(a: &SpanFacts<'_>, b: &SpanFacts<'_>) -> Agreement {
    let [a, b] = [a, b].map(|span| {
        [Fact::RequestModel, Fact::ResponseModel]
            .into_iter()
            .filter_map(|fact| span.facts.text(fact))
    });
    let pairs =
        a.flat_map(|a| b.clone().map(move |b| names_one_model(a, b) || names_one_model(b, a)));
    pairs.max().map_or(Unknown, |any_matches| if any_matches { Same } else { Different })
}

/// Whether `full` is `short` with a provider before it or a version after it. `gpt-4o-mini` is
/// not `gpt-4o`, but `openai/gpt-4o-2024-08-06` is.
fn names_one_model(full: &str, short: &str) -> bool {
    let short = short.rsplit('/').next().unwrap_or(short);
    let short = short.strip_suffix("-latest").unwrap_or(short);
    let Some((before, after)) = full.rsplit_once(short) else {
        return full.eq_ignore_ascii_case(short);
    };
    let is_version = after.strip_prefix(['-', '@', ':']).is_some_and(|rest| {
        let digits = rest.bytes().take_while(u8::is_ascii_digit).count();
        digits >= 3 || ["latest", "preview", "v1", "v2"].iter().any(|word| rest.starts_with(word))
    });
    (before.is_empty() || before.ends_with(['/', '.', ':'])) && (after.is_empty() || is_version)
}

/// The user's last message.
fn question<'a>(span: &SpanFacts<'a>) -> &'a [Message<'a>] {
    let is_asked = |part: &Part<'_>| matches!(part, Part::Text(_) | Part::Media(_));
    let sent = span.facts.messages(Fact::InputMessages);
    let last = sent.iter().rfind(|sent| sent.role == Role::User && sent.parts.iter().any(is_asked));
    last.map_or(&[], std::slice::from_ref)
}

pub(super) fn question_text<'a>(span: &SpanFacts<'a>) -> Option<Cow<'a, str>> {
    let embedded = span.facts.texts(Fact::EmbeddingTexts).iter().copied();
    joined(question(span).iter().flat_map(Message::texts).chain(embedded))
}

pub(super) fn question_media<'a>(span: &SpanFacts<'a>) -> impl Iterator<Item = MediaSource<'a>> {
    question(span).iter().flat_map(|message| message.parts).filter_map(|part| match part {
        Part::Media(media) => Some(media.source),
        _ => None,
    })
}

pub(super) fn answer_text<'a>(span: &SpanFacts<'a>) -> Option<Cow<'a, str>> {
    joined(span.facts.messages(Fact::OutputMessages).iter().take(1).flat_map(Message::texts))
}

pub(super) fn tool_calls<'a>(span: &SpanFacts<'a>) -> impl Iterator<Item = (&'a str, Json<'a>)> {
    let parts = span.facts.messages(Fact::OutputMessages).iter().flat_map(|answer| answer.parts);
    parts.filter_map(|part| match *part {
        Part::ToolCall { name, arguments, .. } => Some((name, arguments)),
        _ => None,
    })
}

fn joined<'a>(texts: impl Iterator<Item = &'a str>) -> Option<Cow<'a, str>> {
    let said = texts.map(str::trim).filter(|text| !text.is_empty() && !is_placeholder(text));
    said.map(Cow::Borrowed).reduce(|all, next| all + next)
}

/// What an instrumentation writes in place of content that it was told to hide.
fn is_placeholder(text: &str) -> bool {
    let word = text.trim_matches(['_', '<', '>', '[', ']', '*']);
    let is_marked = word.len() < text.len();
    is_marked
        && ["redacted", "elided", "omitted", ""]
            .iter()
            .any(|known| known.eq_ignore_ascii_case(word))
}

pub(super) fn questions(a: &SpanFacts<'_>, b: &SpanFacts<'_>) -> Agreement {
    let media = question_media(a).zip(question_media(b)).map(|sources| match sources {
        (MediaSource::Uri(a), MediaSource::Uri(b))
        | (MediaSource::Base64(a), MediaSource::Base64(b))
        | (MediaSource::FileId(a), MediaSource::FileId(b)) => {
            texts(joined([a].into_iter()), joined([b].into_iter()))
        }
        _ => Unknown,
    });
    let words = texts(question_text(a), question_text(b));
    unless_raw(media.fold(words, Agreement::max), a, b, Fact::InputMessages)
}

pub(super) fn answers(a: &SpanFacts<'_>, b: &SpanFacts<'_>) -> Agreement {
    let calls = tool_calls(a).zip(tool_calls(b)).map(|((a_name, a), (b_name, b))| {
        let other_arguments = a.is_object() && b.is_object() && !a.covers(b) && !b.covers(a);
        if a_name != b_name || other_arguments { Different } else { Same }
    });
    let words = texts(answer_text(a), answer_text(b));
    unless_raw(calls.fold(words, Agreement::max), a, b, Fact::OutputMessages)
}

/// A payload of no known shape is carried as text, which differs from the words inside it.
fn unless_raw(found: Agreement, a: &SpanFacts<'_>, b: &SpanFacts<'_>, fact: Fact) -> Agreement {
    let [a, b] = [a, b].map(|span| span.facts.source(fact) == Some(Source::Derived));
    if found == Different && a != b { Unknown } else { found }
}

fn texts(a: Option<Cow<'_, str>>, b: Option<Cow<'_, str>>) -> Agreement {
    /// From this length on, a text that stands inside another does not do so by chance.
    const DISTINCTIVE: usize = 32;
    let Some((a, b)) = a.zip(b) else { return Unknown };
    let unspaced = |text| str::bytes(text).filter(|byte| !byte.is_ascii_whitespace());
    if a == b || unspaced(&a).eq(unspaced(&b)) {
        return Same;
    }
    // Exporters cut long texts, and may add a word to say so.
    let (short, long) = if a.len() < b.len() { (&a, &b) } else { (&b, &a) };
    let kept = short.rfind("...").or(short.rfind('…')).map_or(&**short, |cut| &short[..cut]);
    if kept.len() >= DISTINCTIVE && short.len() < long.len() && long.contains(kept) {
        Unknown
    } else {
        Different
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_provider_or_a_version_does_not_make_another_model() {
        for (full, short) in [
            ("gpt-4o-2024-08-06", "gpt-4o"),
            ("gpt-4o-2024-08-06", "openai/gpt-4o"),
            ("models/gemini-2.5-flash", "gemini-2.5-flash"),
            ("us.anthropic.claude-sonnet-4-5-20250929-v1:0", "claude-sonnet-4-5"),
            ("mistral-large-2411", "mistral-large-latest"),
        ] {
            assert!(names_one_model(full, short), "{full}");
        }
        for (full, short) in
            [("gpt-4o-mini", "gpt-4o"), ("gpt-4.1", "gpt-4"), ("claude-opus-4-1", "claude-opus-4")]
        {
            assert!(!names_one_model(full, short), "{full}");
        }
    }

    #[test]
    fn a_text_that_was_cut_does_not_disagree_with_the_whole() {
        let compare = |a: &str, b: &str| texts(Some(a.into()), Some(b.into()));
        let whole = "The tide turns at six, and again soon after noon, as the table says.";
        assert_eq!(compare(whole, "The tide turns at six, and again soon...[truncated]"), Unknown);
        assert_eq!(compare("one\ntwo", "one two"), Same);
        assert_eq!(compare("question 1", "question 10"), Different);
    }
}
