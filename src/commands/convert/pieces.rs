//! Writes a long trace a few spans at a time.
//!
//! An agent sends its whole history with each call, so one trace can be hundreds of megabytes, and
//! a target may say it all once more. Only one piece of that is in memory at a time.

use super::{Format, Report, Translation};
use crate::otlp::{Span, Value, json_encode, order_by_origin, proto_encode};
use crate::text::json::Arena;

/// A piece ends with the span that takes its attributes past this many bytes.
pub(super) const PIECE_BYTES: usize = 4 << 20;

/// Whether a trace might make more than one piece once it is translated.
pub(super) fn is_long<'s, 'a: 's>(spans: impl Iterator<Item = &'s Span<'a>>) -> bool {
    spans.map(weight).sum::<usize>() >= PIECE_BYTES / 16
}

fn weight(span: &Span<'_>) -> usize {
    let of_events = span.events.iter().flat_map(|event| event.attributes);
    let all = span.attributes.iter().chain(of_events);
    all.map(|item| item.key.len() + if let Value::Str(text) = item.value { text.len() } else { 8 })
        .sum()
}

/// The spans of one trace, in the order in which they are to be written.
pub(super) enum Spans<'t, 'a> {
    Translated(Vec<Span<'a>>),
    /// Each is translated when its piece is written, into memory that the next piece reuses.
    Pending(Translation<'t, 'a>, Vec<usize>),
}

impl Spans<'_, '_> {
    pub(super) fn is_empty(&self) -> bool {
        match self {
            Spans::Translated(spans) => spans.is_empty(),
            Spans::Pending(_, order) => order.is_empty(),
        }
    }

    /// Appends them as OTLP, and calls `flush` between pieces.
    pub(super) fn write(
        &self,
        format: Format,
        report: &mut Report,
        out: &mut Vec<u8>,
        flush: &dyn Fn(&mut Vec<u8>),
    ) {
        // In the order of the output, so that a second conversion cuts at the same places.
        let places = match self {
            Spans::Translated(spans) => order_by_origin(spans.iter().map(|span| span.origin)),
            Spans::Pending(translation, order) => {
                order_by_origin(order.iter().map(|&at| translation.trace.spans[at].raw.origin))
            }
        };
        let (mut rest, mut arena) = (places.as_slice(), Arena::new());
        while !rest.is_empty() {
            arena.reset();
            let is_first = rest.len() == places.len();
            let (mut piece, mut bytes) = (Vec::new(), 0);
            while let Some((&place, later)) = rest.split_first().filter(|_| bytes < PIECE_BYTES) {
                let span = match self {
                    Spans::Translated(spans) => spans[place],
                    Spans::Pending(translation, order) => {
                        translation.span(order[place], &arena, report)
                    }
                };
                bytes += weight(&span);
                piece.push(span);
                rest = later;
            }
            if !is_first {
                flush(out);
            }
            if format == Format::Proto {
                proto_encode::request(&piece, out);
            } else {
                out.extend((!is_first).then_some(b','));
                json_encode::resource_spans(&piece, out);
            }
        }
    }
}
