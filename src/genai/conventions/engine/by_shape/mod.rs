//! The fallback for what no table reads: messages, provider bodies and usage objects, known by
//! their shape under any key or event.
//!
//! It reads a span of no known convention, and fills in a side or the usage that a known span
//! lacks. It never overrides a table, and a span becomes a model call only on clear evidence.

mod by_name;
pub(in crate::genai::conventions) mod names;
mod search;
mod values;

use super::convention::{Convention, ConventionKind};
use super::fields;
use super::reading::Reading;
use crate::genai::keys;
use crate::genai::model::{Fact, FactValue, Family, Field, KeyUse, Operation, Source};
use crate::genai::payloads;
use crate::otlp::{Attribute, Span};
use crate::text::json::{Arena, Json, List};
use search::{ShapePlace, ShapedValue, search};
use values::ValueShape;

/// What a span is counted under when only its shape was recognised.
pub(crate) static CONVENTION: Convention<'_> = Convention {
    name: "by-shape",
    title: "No known convention: messages, provider bodies and usage, recognised by their shape",
    ..Convention::EMPTY
};

/// Whether a span records an HTTP, database, queue, RPC or cache operation. Such a span may carry
/// a prompt or an answer, but it is never the model call.
pub(crate) fn is_transport(span: &Span<'_>) -> bool {
    span.attributes.iter().any(|attribute| is_transport_key(attribute.key))
}

fn is_transport_key(key: &str) -> bool {
    let namespace = key.split_once('.').map_or("", |(first, _)| first);
    matches!(namespace, "http" | "url" | "db" | "messaging" | "rpc" | "graphql")
        || key == "cache.key"
}

/// Each place in a span's attributes that holds a known shape, as a row of a mapping file.
pub(crate) fn shaped_keys<'a>(span: &Span<'a>, arena: &'a Arena) -> Vec<(&'a str, Field)> {
    let found = search(span, span.attributes.iter().copied(), arena).into_iter();
    found.map(|found| (found.place.pattern(arena), found.shape.field())).collect()
}

/// What a span has yet to say.
#[derive(Clone, Copy)]
struct Gaps {
    input: bool,
    output: bool,
    usage: bool,
}

impl Gaps {
    fn of(reading: &Reading<'_>) -> Self {
        use Fact::*;
        let (facts, hints) = (&reading.facts, &reading.hints);
        let has_conversation = hints.conversation.is_some();
        let has_response =
            hints.response.is_some() || facts.payload(Output).is_some_and(payloads::is_response);
        let input = [Input, InputMessages, ToolArguments, RetrievalQuery, EmbeddingTexts];
        let output = [Output, OutputMessages, ToolResult, Documents, EmbeddingVectors];
        Gaps {
            input: !has_conversation && !facts.has_any(&input),
            output: !has_conversation && hints.answer_source.is_none() && !facts.has_any(&output),
            // A span that a conversion has marked as a copy has no usage on purpose.
            usage: reading.family().is_none_or(Family::is_call)
                && !facts.has_any(&[InputTokens, OutputTokens, TotalTokens])
                && !has_response
                && !reading.has(keys::spanglish::OWN_USAGE),
        }
    }

    fn admits(self, shape: ValueShape, family: Option<Family>) -> bool {
        let is_call = family.is_some_and(Family::is_call);
        let converses =
            family.is_none_or(|family| family == Family::ModelCall || family.encloses());
        match shape {
            ValueShape::Prompt | ValueShape::Request => self.input && converses,
            ValueShape::Answer => self.output && converses,
            ValueShape::Conversation => (self.input || self.output) && converses,
            ValueShape::Response => (self.output || self.usage && is_call) && converses,
            ValueShape::EmbeddingResponse => self.output && family == Some(Family::Embedding),
            ValueShape::Usage => self.usage && is_call,
        }
    }
}

/// Reads by shape what the tables left, and gives the places that were read. `convention` is the
/// most specific one that the span follows.
pub(super) fn read<'a>(
    reading: &mut Reading<'a>,
    convention: Option<&Convention<'_>>,
) -> &'a [&'a str] {
    let (span, arena, gaps) = (reading.span, reading.arena(), Gaps::of(reading));
    // An emitter that we have no table for may still write a few of the standard's keys.
    let is_stranger = convention.is_none_or(|known| known.kind == ConventionKind::Standard);
    let is_open = reading.family().is_none();
    let has_gaps = gaps.input || gaps.output || gaps.usage;
    if is_open && (!has_gaps || is_transport(&span)) {
        return &[];
    }
    let found = if has_gaps { search(&span, unread(reading), arena) } else { List::new_in(arena) };
    if is_open
        && is_stranger
        && !reading.has(keys::spanglish::OPERATION)
        && let Some(operation) = evident_call(&found, unread(reading))
    {
        reading.facts.set(Fact::Operation, FactValue::Operation(operation), Source::Derived);
    }

    let mut places = List::new_in(arena);
    if reading.family().is_none() && is_stranger && !reading.has(keys::spanglish::OPERATION) {
        let named = unread(reading).find_map(|item| Some((item.key, by_name::operation(item)?)));
        if let Some((key, operation)) = named {
            reading.facts.set(Fact::Operation, FactValue::Operation(operation), Source::Key(key));
            places.push(key);
        }
    }
    for found in found {
        if Gaps::of(reading).admits(found.shape, reading.family()) {
            take(reading, found.place, found.shape.field(), found.json, &mut places);
        }
    }
    if reading.family().is_some() {
        by_name::read(reading, is_stranger, &mut places);
    }
    if convention.is_none() && !places.is_empty() {
        mark_leftovers(reading);
    }
    places.into_bump_slice()
}

/// Once a span counts as read, only its keys can tell the report that more was there.
fn mark_leftovers(reading: &mut Reading<'_>) {
    for (attribute, key) in reading.span.attributes.iter().zip(&mut *reading.keys) {
        let is_genai = || names::shows_genai(attribute) || names::may_count_tokens(attribute);
        if key.key_use == KeyUse::Foreign
            && !attribute.key.starts_with(keys::spanglish::PREFIX)
            && is_genai()
        {
            key.key_use = KeyUse::Unread;
        }
    }
}

fn unread<'a>(reading: &Reading<'a>) -> impl Iterator<Item = Attribute<'a>> + Clone {
    let all = reading.span.attributes.iter().zip(&*reading.keys);
    all.filter(|(attribute, key)| {
        matches!(key.key_use, KeyUse::Foreign | KeyUse::Unread)
            && !attribute.key.starts_with(keys::spanglish::PREFIX)
            && !is_transport_key(attribute.key)
    })
    .map(|(attribute, _)| *attribute)
}

/// A provider's body shows a call. Messages alone do not, since an agent has them too, and neither
/// does usage alone, which may be a sum.
fn evident_call<'a>(
    found: &[ShapedValue<'a>],
    mut attributes: impl Iterator<Item = Attribute<'a>>,
) -> Option<Operation> {
    let has = |shapes: &[ValueShape]| found.iter().any(|found| shapes.contains(&found.shape));
    if has(&[ValueShape::EmbeddingResponse]) {
        return Some(Operation::Embeddings);
    }
    let has_messages = has(&[ValueShape::Prompt, ValueShape::Answer, ValueShape::Conversation]);
    let has_usage_object = found.iter().any(|found| match found.place {
        ShapePlace::FlatCounts(prefix) => prefix.ends_with("usage."),
        _ => found.shape == ValueShape::Usage,
    });
    let names_model = |attribute| by_name::field(attribute, None) == Some(Field::Model);
    let is_call = has(&[ValueShape::Request, ValueShape::Response])
        || has_messages && has(&[ValueShape::Usage])
        || (has_messages || has_usage_object) && attributes.any(names_model);
    is_call.then_some(Operation::Llm)
}

fn take<'a>(
    reading: &mut Reading<'a>,
    place: ShapePlace<'a>,
    field: Field,
    json: Json<'a>,
    places: &mut List<'a, &'a str>,
) {
    let pattern = place.pattern(reading.arena());
    let (source, key_use) = match place {
        ShapePlace::Attribute(key) => (Source::Key(key), KeyUse::Holds(field)),
        // The rest of such a value may be content too.
        ShapePlace::Member(key, _) => (Source::Inside(key), KeyUse::Holds(Field::Content)),
        ShapePlace::FlatList(_) | ShapePlace::FlatCounts(_) => {
            (Source::Key(pattern), KeyUse::Indexed(field))
        }
        ShapePlace::Event(name) => (Source::Event(name), KeyUse::Foreign),
    };
    if !fields::read(reading, field, json, source) {
        return;
    }
    for (attribute, key) in reading.span.attributes.iter().zip(&mut *reading.keys) {
        if place.covers(attribute.key) && matches!(key.key_use, KeyUse::Foreign | KeyUse::Unread) {
            key.key_use = key_use;
        }
    }
    if !places.contains(&pattern) {
        places.push(pattern);
    }
}
