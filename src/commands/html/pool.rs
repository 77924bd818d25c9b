//! Keeps a trace's JSON small. What its spans repeat is written once, and long values are cut.

use foldhash::HashMap;

use crate::genai::model::TraceFacts;
use crate::text::json::{Arena, Json};
use crate::text::numbers::DecimalBytes;

/// In bytes, like the next two.
const LONGEST_TEXT: usize = 200_000;
/// An agent repeats its history in each call's attributes. In a trace past this size, the raw values
/// are cut short, since the messages show what they hold.
const LARGE_TRACE: usize = 4_000_000;
const LONGEST_RAW_VALUE: usize = 2_000;
/// Likewise in a large trace only, for the conventions that give each message its own attributes.
const MOST_RAW_VALUES: usize = 200;

pub(super) struct Pool {
    is_large: bool,
    /// The JSON text of each shared item, and its position.
    positions: HashMap<Vec<u8>, usize>,
    items: Vec<u8>,
}

impl Pool {
    pub(super) fn new(trace: &TraceFacts<'_>) -> Self {
        let of_span = trace.spans.iter().map(|span| &span.raw);
        let of_events = of_span.clone().flat_map(|span| span.events).map(|event| event.attributes);
        let attributes = of_span.map(|span| span.attributes).chain(of_events).flatten();
        let bytes = attributes.map(|item| item.key.len() + item.value.as_str().map_or(0, str::len));
        let is_large = bytes.sum::<usize>() > LARGE_TRACE;
        Pool { is_large, positions: HashMap::default(), items: Vec::new() }
    }

    /// The position of `item` among those that the trace's spans share.
    pub(super) fn share<'a>(&mut self, item: Json<'_>, arena: &'a Arena) -> Json<'a> {
        let (mut text, next) = (Vec::new(), self.positions.len());
        item.write(&mut text);
        let position = *self.positions.entry(text).or_insert_with_key(|text| {
            self.items.extend((next > 0).then_some(b','));
            self.items.extend_from_slice(text);
            next
        });
        Json::int(arena, position as i64)
    }

    /// A value that the page also shows in another form.
    pub(super) fn raw<'a>(&self, json: Json<'a>, arena: &'a Arena) -> Json<'a> {
        let longest = if self.is_large { LONGEST_RAW_VALUE } else { LONGEST_TEXT };
        cut(json.to_text(arena), longest, arena)
    }

    /// How many of a span's attributes or events are written.
    pub(super) fn most_raw_values(&self) -> usize {
        if self.is_large { MOST_RAW_VALUES } else { usize::MAX }
    }

    /// The JSON of a trace with these spans, which have commas between them.
    pub(super) fn finish(self, spans: &[u8]) -> Vec<u8> {
        [br#"{"spans":["#, spans, br#"],"shared":["#, &self.items, b"]}"].concat()
    }
}

pub(super) fn text<'a>(text: &'a str, arena: &'a Arena) -> Json<'a> {
    cut(text, LONGEST_TEXT, arena)
}

/// A payload goes as text, so that the script loses no digit of a long number.
pub(super) fn payload<'a>(json: Json<'a>, arena: &'a Arena) -> Json<'a> {
    json.non_null().map(|json| text(json.decoded(arena).to_text(arena), arena)).into()
}

fn cut<'a>(text: &'a str, longest: usize, arena: &'a Arena) -> Json<'a> {
    if text.len() <= longest {
        return text.into();
    }
    let (kept, rest) = text.split_at(text.floor_char_boundary(longest));
    let rest = DecimalBytes(rest.len() as u64);
    Json::String(arena.alloc_str(&format!("{kept}… [this page leaves out {rest} more]")))
}
