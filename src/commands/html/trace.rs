//! One trace as the page's JSON: a summary for the list, and all of its spans.

use super::frame;
use super::span::{SpanWriter, count, milliseconds};
use crate::commands::lint::{self, Settings};
use crate::commands::reader::Reader;
use crate::commands::show::{describe, stated};
use crate::commands::stats::{Measures, measures_of, shares};
use crate::genai::conventions::Registry;
use crate::genai::model::{Fact, Role, SpanFacts, TraceFacts};
use crate::genai::prices::Prices;
use crate::genai::resolve;
use crate::otlp::Attributes;
use crate::otlp::keys::SERVICE_NAME;
use crate::text::json::{Arena, Json, Object};

/// A trace's totals still count the spans beyond this.
const MOST_SPANS: usize = 20_000;
const PREVIEW_CHARACTERS: usize = 200;

pub(super) struct Embedded {
    /// JSON text.
    pub summary: String,
    /// The spans, which the script parses only once it needs them.
    pub element: Vec<u8>,
}

impl Embedded {
    pub(super) fn new<'a>(
        mut trace: TraceFacts<'a>,
        reader: &Reader,
        prices: &Prices,
        lint: &Settings,
        arena: &'a Arena,
    ) -> Self {
        // The rules judge what was emitted, so they come before anything is added.
        let findings = lint::findings_by_span(&trace, lint, reader, arena);
        let registry = &reader.registry;
        prices.fill(&mut trace);
        resolve::lift(&mut trace, registry, arena);
        let shares = shares(&trace);

        let mut writer = SpanWriter::new(&trace);
        let (mut spans, mut of_span, mut element) = (Vec::new(), Arena::new(), Vec::new());
        for &index in trace.order.iter().take(MOST_SPANS) {
            of_span.reset();
            spans.extend((!spans.is_empty()).then_some(b','));
            let findings = findings.get(&trace.spans[index].raw.id).map_or(&[][..], Vec::as_slice);
            writer.span(index, &shares[index], findings, &of_span).write(&mut spans);
        }
        frame::embed("trace", &writer.pool.finish(&spans), &mut element);
        let summary = summary(&trace, &measures_of(&trace, &shares), registry, arena);
        Embedded { summary: summary.to_string(), element }
    }
}

fn summary<'a>(
    trace: &TraceFacts<'a>,
    total: &Measures,
    registry: &Registry,
    arena: &'a Arena,
) -> Json<'a> {
    let top = trace.root.or(trace.order.first().copied()).map(|index| &trace.spans[index]);
    let first = |fact| stated(trace, fact, registry, arena).next();
    let time = Some(trace.time()).filter(|time| time.start != 0);
    let tags = describe::tags(trace, arena);
    let tags =
        Json::array(arena, tags.iter().map(|tag| Json::String(arena.alloc_str(preview(tag)))));
    let counts = [
        ("spans", total.spans),
        ("model_calls", total.model_calls),
        ("errors", total.errors),
        ("input_tokens", total.input_tokens),
        ("output_tokens", total.output_tokens),
        ("total_tokens", total.total_tokens),
        ("unpriced_calls", total.unpriced_calls),
    ];
    Object::new(arena)
        .with("id", &*arena.alloc_str(&trace.id.to_string()))
        .with("name", first(Fact::TraceName).or(top.map(|span| span.raw.name)).map(preview))
        .with("question", top.and_then(question).map(preview))
        .with("session", first(Fact::Session).map(preview))
        .with("user", first(Fact::User).map(preview))
        .with(
            "service",
            top.and_then(|span| span.raw.origin.resource.attributes.text(SERVICE_NAME))
                .map(preview),
        )
        .with("tags", Some(tags).filter(|tags| !tags.is_empty()))
        .with("start", time.as_ref().map(|time| milliseconds(time.start, arena)))
        .with("duration", time.map(|time| milliseconds(time.end - time.start, arena)))
        .with_all(counts.map(|(key, number)| (key, count(number, arena))))
        .with("cost", total.cost.map(|cost| Json::real(arena, cost)))
        .build()
}

fn question<'a>(top: &SpanFacts<'a>) -> Option<&'a str> {
    let of_user = top.facts.messages(Fact::InputMessages).iter().filter(|it| it.role == Role::User);
    let said = of_user.rev().find_map(|message| message.texts().next_back());
    said.or_else(|| top.facts.payload(Fact::Input)?.as_str())
}

fn preview(text: &str) -> &str {
    text.char_indices().nth(PREVIEW_CHARACTERS).map_or(text, |(end, _)| &text[..end])
}
