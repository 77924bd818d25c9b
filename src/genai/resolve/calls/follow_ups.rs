//! Finds the spans that only report on a call that has ended: its usage, or the end of its stream.
//!
//! They come from the call's own instrumentation, but take no time, so they made no request.

use std::borrow::Cow;

use foldhash::HashMap;

use super::compare;
use super::merge::absorb;
use crate::genai::model::{CallRole, Fact, SpanFacts};

/// What a follow-up has in common with its call.
#[derive(PartialEq, Eq, Hash)]
enum CommonPart<'a> {
    Counts(Option<i64>, Option<i64>),
    /// The call's span ended before its answer came, so it has only the question, or not even that.
    Question(Option<Cow<'a, str>>),
}

/// `calls` are the spans that stand for a call so far, by their start.
pub(super) fn merge_follow_ups(spans: &mut [SpanFacts<'_>], calls: &[usize]) {
    let instants = calls.iter().filter(|&&call| compare::is_instant(&spans[call])).count();
    if instants == 0 || instants == calls.len() {
        return;
    }
    let mut waiting: HashMap<_, Vec<usize>> = HashMap::default();
    for &index in calls {
        let span = &spans[index];
        let (scope, usage) = (span.raw.origin.scope.name, span.facts.usage());
        let counts = CommonPart::Counts(usage.input, usage.output);
        let question = || CommonPart::Question(compare::question_text(span));
        if !compare::is_instant(span) {
            let is_open = !span.failed() && !span.facts.has(Fact::OutputMessages);
            let link = if usage.is_empty() { is_open.then(question) } else { Some(counts) };
            link.into_iter().for_each(|link| waiting.entry((scope, link)).or_default().push(index));
            continue;
        }
        let follows = |call: &mut usize| {
            let call = &spans[*call];
            compare::is_instant_beside(span, call)
                && !compare::are_of_one_kind(span, call)
                && !compare::disagree(span, call)
        };
        let mut links = [counts, question()].into_iter();
        if let Some(call) = links.find_map(|link| waiting.get_mut(&(scope, link))?.pop_if(follows))
        {
            absorb(spans, call, index, CallRole::Copy);
        }
    }
}
