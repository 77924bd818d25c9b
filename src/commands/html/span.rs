//! One span as the page's JSON: its row in the waterfall, and all that its panel shows.

use super::facts::facts;
use super::pool::{Pool, text};
use crate::commands::lint::Finding;
use crate::commands::show::describe;
use crate::commands::stats::Share;
use crate::genai::keys;
use crate::genai::model::{CallRole, Parent, SpanFacts, TraceFacts};
use crate::otlp::{Attribute, Attributes, Event, Feedback, Link, Origin};
use crate::text::json::{Arena, Json, Object};

const STACK_TRACE: &str = "exception.stacktrace";

pub(super) fn count(number: u64, arena: &Arena) -> Json<'_> {
    Json::Number(arena.alloc_str(itoa::Buffer::new().format(number)))
}

pub(super) fn milliseconds(nanoseconds: u64, arena: &Arena) -> Json<'_> {
    Json::real(arena, nanoseconds as f64 / 1e6)
}

pub(super) struct SpanWriter<'t, 'a> {
    pub pool: Pool,
    trace: &'t TraceFacts<'a>,
    start: u64,
    /// For each span, its row in the waterfall.
    rows: Vec<u64>,
}

impl<'t, 'a> SpanWriter<'t, 'a> {
    pub(super) fn new(trace: &'t TraceFacts<'a>) -> Self {
        let mut rows = vec![0; trace.spans.len()];
        trace.order.iter().zip(0..).for_each(|(&index, row)| rows[index] = row);
        SpanWriter { pool: Pool::new(trace), trace, start: trace.time().start, rows }
    }

    pub(super) fn span<'s>(
        &mut self,
        index: usize,
        share: &Share<'_>,
        findings: &[Finding],
        arena: &'s Arena,
    ) -> Json<'s>
    where
        'a: 's,
    {
        let span: &SpanFacts<'s> = &self.trace.spans[index];
        let raw = &span.raw;
        let owned = |text: String| Some(&*arena.alloc_str(&text)).filter(|text| !text.is_empty());
        let list = |items: Vec<Json<'s>>| (!items.is_empty()).then(|| Json::array(arena, items));
        let tokens =
            share.tokens.stated().map(|(fact, number)| (fact.name(), Json::int(arena, number)));
        let findings =
            findings.iter().map(|it| self.pool.share(finding(it, arena), arena)).collect();
        let origin = self.pool.share(self.origin(raw.origin, arena), arena);
        let facts = facts(&span.facts, &mut self.pool, arena);
        let most = self.pool.most_raw_values();
        let left_out = |all: usize| (all > most).then(|| count((all - most) as u64, arena));
        Object::new(arena)
            .with("id", owned(raw.id.to_string()))
            .with("parent", span.parent.index().map(|parent| count(self.rows[parent], arena)))
            .with("name", text(raw.name, arena))
            .with("kind", describe::kind(span).0)
            .with("detail", owned(describe::detail(span)))
            .with("note", note(span, share))
            .with("start", self.since_start(raw.start, arena))
            .with("duration", share.duration.map(|time| milliseconds(time, arena)))
            .with("tokens", Object::new(arena).with_all(tokens))
            .with("cost", share.cost.map(|cost| Json::real(arena, cost.dollars())))
            .with("is_unpriced", share.is_unpriced.then_some(Json::Bool(true)))
            .with("error", span.failed().then(|| error(span, arena)))
            .with(
                "feedback",
                list(
                    Feedback::of_span(raw, arena).iter().map(|it| feedback(&it.1, arena)).collect(),
                ),
            )
            .with("findings", list(findings))
            .with("facts", facts)
            .with("convention", span.convention)
            .with("span_kind", raw.kind.name())
            .with("status", raw.status.code.name())
            .with("parent_id", raw.parent_id.and_then(|id| owned(id.to_string())))
            .with("attributes", self.attributes(raw.attributes, arena))
            .with("attributes_left_out", left_out(raw.attributes.len()))
            .with(
                "events",
                list(raw.events.iter().take(most).map(|it| self.event(it, arena)).collect()),
            )
            .with("events_left_out", left_out(raw.events.len()))
            .with("links", list(raw.links.iter().map(|it| self.link(it, arena)).collect()))
            .with("origin", origin)
            .build()
    }

    fn since_start<'s>(&self, time: u64, arena: &'s Arena) -> Option<Json<'s>> {
        let nanoseconds = i128::from(time) - i128::from(self.start);
        (time != 0 && self.start != 0).then(|| Json::real(arena, nanoseconds as f64 / 1e6))
    }

    /// Pairs, because a key may stand twice.
    fn attributes<'s>(&self, all: &[Attribute<'s>], arena: &'s Arena) -> Json<'s> {
        let pair = |item: &Attribute<'s>| {
            Json::array(arena, [item.key.into(), self.pool.raw(item.value.to_json(arena), arena)])
        };
        Json::array(arena, all.iter().take(self.pool.most_raw_values()).map(pair))
    }

    fn event<'s>(&self, event: &Event<'s>, arena: &'s Arena) -> Json<'s> {
        Object::new(arena)
            .with("name", event.name)
            .with("time", self.since_start(event.time, arena))
            .with("attributes", self.attributes(event.attributes, arena))
            .build()
    }

    fn link<'s>(&self, link: &Link<'s>, arena: &'s Arena) -> Json<'s> {
        let name = format!("Link to span {} of trace {}", link.span_id, link.trace_id);
        Object::new(arena)
            .with("name", &*arena.alloc_str(&name))
            .with("attributes", self.attributes(link.attributes, arena))
            .build()
    }

    fn origin<'s>(&self, origin: &Origin<'s>, arena: &'s Arena) -> Json<'s> {
        let scope = format!("{} {}", origin.scope.name, origin.scope.version);
        Object::new(arena)
            .with("scope", &*arena.alloc_str(scope.trim()))
            .with("resource", self.attributes(origin.resource.attributes, arena))
            .build()
    }
}

/// Why the span's figures, or its place in the tree, are not what its attributes suggest.
fn note(span: &SpanFacts<'_>, share: &Share<'_>) -> Option<&'static str> {
    Some(match span.role {
        CallRole::Copy => {
            "Another span records the same call, so its tokens and cost are counted there."
        }
        CallRole::WrapsOne => {
            "It wraps the call beneath it, so the tokens and cost are counted there."
        }
        CallRole::WrapsSeveral => {
            "It wraps several calls, so the tokens and cost are counted on them."
        }
        CallRole::Own if share.is_paid_above => {
            "A span above it states a cost that includes this call."
        }
        CallRole::Own if span.parent == Parent::Missing => "Its parent is not in the input.",
        CallRole::Own => return None,
    })
}

fn error<'s>(span: &SpanFacts<'s>, arena: &'s Arena) -> Json<'s> {
    let exception = span.raw.events.iter().rfind(|event| event.name == keys::EXCEPTION_EVENT);
    let stack = exception.and_then(|event| event.attributes.text(STACK_TRACE));
    Object::new(arena)
        .with("message", text(arena.alloc_str(&describe::error(span)), arena))
        .with("stack", stack.map(|stack| text(stack, arena)))
        .build()
}

fn feedback<'s>(feedback: &Feedback<'s>, arena: &'s Arena) -> Json<'s> {
    Object::new(arena)
        .with("name", feedback.name)
        .with("verdict", text(arena.alloc_str(&describe::verdict(feedback)), arena))
        .with("explanation", feedback.explanation.map(|it| text(it, arena)))
        .build()
}

fn finding<'s>(finding: &Finding, arena: &'s Arena) -> Json<'s> {
    Object::new(arena)
        .with("rule", finding.rule)
        .with("severity", <&str>::from(finding.severity))
        .with("message", &*arena.alloc_str(&finding.message()))
        .build()
}
