//! Joins the parts of a span that a form saves in records of their own: the end of a LangSmith run,
//! an event in Azure Monitor, or a score. They meet in the second pass, when the trace is whole.

use foldhash::{HashMap, HashSet};

use crate::otlp::{Feedback, LogRecord, Span, SpanId, Status, Trace, Value};
use crate::text::json::{Arena, collect};

/// An update with no span id is for the root. One whose span is missing is not lost: it stands in
/// for the span if it has a name, and otherwise its events become log records.
pub(in crate::io::input) fn apply<'a>(
    mut updates: Vec<Span<'a>>,
    trace: &mut Trace<'a>,
    arena: &'a Arena,
) {
    if updates.is_empty() {
        return;
    }
    let root = trace.spans.iter().min_by_key(|span| (span.parent_id.is_some(), span.start));
    let root = root.map_or(SpanId::default(), |root| root.id);
    updates.iter_mut().for_each(|update| update.id = update.id.non_zero().unwrap_or(root));
    updates.sort_by_key(|update| update.id);
    drop_sent_feedback(&updates, trace, arena);
    let places: HashMap<_, _> = trace.spans.iter().map(|span| span.id).zip(0..).collect();
    for parts in updates.chunk_by(|a, b| a.id == b.id) {
        let Span { trace_id, id: span_id, .. } = parts[0];
        match (places.get(&span_id), parts.iter().find(|part| !part.name.is_empty())) {
            (Some(&place), _) => trace.spans[place] = merged(trace.spans[place], parts, arena),
            (None, Some(&named)) => {
                let start = if named.start > 0 { named.start } else { named.end };
                trace.spans.push(merged(Span { start, ..named }, parts, arena));
            }
            (None, None) => {
                let events = parts.iter().flat_map(|part| part.events);
                trace.logs.extend(events.map(|event| LogRecord {
                    trace_id,
                    span_id,
                    time: event.time,
                    event_name: event.name,
                    body: Value::Empty,
                    attributes: event.attributes,
                }));
            }
        }
    }
}

/// `send` stores feedback through a backend's API, and leaves it on its span too. When both come
/// back, the stored one counts, since it may have been changed.
fn drop_sent_feedback<'a>(updates: &[Span<'a>], trace: &mut Trace<'a>, arena: &'a Arena) {
    let identity = |span: &Span<'a>, feedback: Feedback<'a>| {
        ((!feedback.is_about_trace).then_some(span.id), feedback.name, feedback.id)
    };
    let each = |span: &Span<'a>| {
        let all = Feedback::of_span(span, arena).into_iter();
        all.map(|(place, feedback)| (place, identity(span, feedback))).collect::<Vec<_>>()
    };
    let stored: HashSet<_> = updates.iter().flat_map(each).map(|entry| entry.1).collect();
    for span in trace.spans.iter_mut().filter(|_| !stored.is_empty()) {
        let sent = each(span).into_iter().filter(|(_, identity)| stored.contains(identity));
        let sent: HashSet<_> = sent.map(|(place, _)| place).collect();
        let others = span.events.iter().enumerate().filter(|(place, _)| !sent.contains(place));
        span.events = collect(arena, others.map(|(_, event)| *event));
    }
}

fn merged<'a>(mut span: Span<'a>, parts: &[Span<'a>], arena: &'a Arena) -> Span<'a> {
    // Bounds the search for an event's copies, so that the time stays linear.
    const LOOK_BACK: usize = 64;
    let mut events = span.events.to_vec();
    for part in parts {
        span.end = span.end.max(part.end);
        if part.status != Status::default() {
            span.status = part.status;
        }
        for event in part.events {
            if !events.iter().rev().take(LOOK_BACK).any(|known| known == event) {
                events.push(*event);
            }
        }
    }
    // Of each key, the latest value counts.
    let mut seen = HashSet::default();
    let all = span.attributes.iter().chain(parts.iter().flat_map(|part| part.attributes));
    let latest: Vec<_> = all.rev().filter(|attribute| seen.insert(attribute.key)).collect();
    let attributes = collect(arena, latest.into_iter().rev().copied());
    Span { attributes, events: collect(arena, events), ..span }
}
