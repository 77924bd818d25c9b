//! Spans that come after their trace has gone out.
//!
//! The trace is converted again with them. A backend that replaces spans gets all that changed.
//! Any other keeps what it has, so it gets only the new spans, and these must make up for what
//! the old ones said.

use foldhash::{HashMap, HashSet};

use crate::genai::keys::spanglish::ADDED_ROOT;
use crate::genai::model::{CallRole, SpanFacts, TraceFacts, Usage};
use crate::genai::resolve;
use crate::otlp::{Attributes, Span, SpanId};
use crate::text::json::{Arena, collect};

/// Tells a span from another that has its id, and from its own unfinished form.
fn identity(span: &Span<'_>) -> (SpanId, u64, u64) {
    (span.id, span.start, span.end)
}

/// For a backend that replaces spans: those that are new, or differ from what it was sent.
pub(super) fn changed<'a>(
    sent: &[Span<'a>],
    now: Vec<Span<'a>>,
    arena: &'a Arena,
) -> Vec<Span<'a>> {
    let ids: HashSet<_> = now.iter().map(|span| span.id).collect();
    // A root that `--orphans adopt` made cannot be deleted, but it can give up its total.
    let is_stale = |span: &&Span<'a>| span.attributes.has(ADDED_ROOT) && !ids.contains(&span.id);
    let emptied = sent.iter().filter(is_stale).map(|span| {
        let mark = span.attributes.iter().copied().filter(|it| it.key == ADDED_ROOT);
        Span { attributes: collect(arena, mark), ..*span }
    });
    let by_identity: HashMap<_, _> = sent.iter().map(|span| (identity(span), span)).collect();
    let differs = |span: &Span<'a>| by_identity.get(&identity(span)) != Some(&span);
    now.into_iter().filter(differs).chain(emptied).collect()
}

/// For any other backend: the spans that it was not sent.
pub(super) fn unsent<'a>(sent: &[Span<'a>], mut now: Vec<Span<'a>>) -> Vec<Span<'a>> {
    let identities: HashSet<_> = sent.iter().map(identity).collect();
    let is_added = |span: &Span<'_>| span.attributes.has(ADDED_ROOT);
    let has_added_root = |id| sent.iter().any(|span| span.id == id && is_added(span));
    now.retain(|it| !(identities.contains(&identity(it)) || is_added(it) && has_added_root(it.id)));
    now
}

/// Chooses anew which late spans carry tokens, given those that `sent` has carried already.
/// `releases` says when each span came, and `counts_agents` that the backend also adds up the
/// tokens of spans that are no calls.
pub(super) fn count_once(
    sent: &TraceFacts<'_>,
    now: &mut TraceFacts<'_>,
    releases: &HashMap<SpanId, u64>,
    counts_agents: bool,
) {
    let count = |usage: Usage| usage.total().unwrap_or(0);
    let tokens = |span: &SpanFacts<'_>| match span.is_call() || counts_agents {
        true => count(span.own_tokens()),
        false => 0,
    };
    let by_identity: HashMap<_, _> = sent.spans.iter().map(|it| (identity(&it.raw), it)).collect();
    // For each span that has gone out, what was known of it before this release.
    let before: Vec<_> = now.spans.iter().map(|it| by_identity.get(&identity(&it.raw))).collect();
    let call_of: Vec<_> =
        now.spans.iter().enumerate().map(|(at, span)| span.same_call_as.unwrap_or(at)).collect();
    let has_carried = |&at: &usize| before[at].is_some_and(|span| tokens(span) > 0);
    let carriers: HashMap<_, _> =
        (0..before.len()).filter(has_carried).map(|at| (call_of[at], at)).collect();

    // A span may have gone out with tokens that now prove to be those of calls beneath it. Late
    // calls carry none until they have made up that advance.
    let mut advances = vec![0; now.spans.len()];
    let mut advanced_by: Vec<Option<usize>> = vec![None; now.spans.len()];
    let came_first = came_before_tokens_beneath(now, releases);
    let mut promoted = HashSet::default();
    for &at in &now.order {
        let (span, call) = (&now.spans[at], call_of[at]);
        let above = span.parent.index().and_then(|parent| advanced_by[parent]);
        advanced_by[at] = above;
        if let Some(before) = before[at] {
            let claims_call = span.facts.operation().is_some_and(|it| it.family().is_call());
            let carried = match came_first[at] && (claims_call || counts_agents) {
                true => count(before.facts.usage().beyond(before.beneath)),
                false if span.same_call_as.is_none() => tokens(before),
                false => 0,
            };
            advances[at] = carried.saturating_sub(tokens(span));
            advanced_by[at] = above.or((advances[at] > 0).then_some(at));
            continue;
        }
        let advancer = above.filter(|&above| advances[above] > 0);
        if let Some(above) = advancer {
            advances[above] = advances[above].saturating_sub(tokens(span));
        }
        let has_tokens = !span.facts.usage().is_empty();
        let (role, same_call_as) = match carriers.get(&call).copied().or(advancer) {
            Some(carrier) if span.is_call() => (CallRole::Copy, Some(carrier)),
            // The span that stands for the call went out without the tokens that this one brings.
            None if before[call].is_some() && has_tokens && promoted.insert(call) => {
                (CallRole::Own, None)
            }
            _ => continue,
        };
        (now.spans[at].role, now.spans[at].same_call_as) = (role, same_call_as);
    }
    resolve::assign_billing(now);
}

/// Such a span went out with all the tokens that it claims, whatever was learnt of it since.
fn came_before_tokens_beneath(
    trace: &TraceFacts<'_>,
    releases: &HashMap<SpanId, u64>,
) -> Vec<bool> {
    let mut earliest_beneath = vec![u64::MAX; trace.spans.len()];
    let mut came_first = vec![false; trace.spans.len()];
    for &at in trace.order.iter().rev() {
        let span = &trace.spans[at];
        let own = releases.get(&span.raw.id).copied().filter(|_| !span.facts.usage().is_empty());
        let (own, beneath) = (own.unwrap_or(u64::MAX), earliest_beneath[at]);
        came_first[at] = own < beneath && span.role != CallRole::Copy;
        if let Some(parent) = span.parent.index() {
            earliest_beneath[parent] = earliest_beneath[parent].min(own).min(beneath);
        }
    }
    came_first
}
