//! What a converter makes of one record.

use super::time::{Clock, Zone};
use super::{Form, Notes};
use crate::otlp::{LogRecord, Origin, Resource, Scope, Span, TraceId};
use crate::text::json::{Arena, Json};

pub(in crate::io::input) struct Found<'a> {
    pub arena: &'a Arena,
    /// Each with the offset of its object in the record.
    pub spans: Vec<(Span<'a>, usize)>,
    /// Parts of spans that a form saves apart from the span itself.
    pub updates: Vec<Span<'a>>,
    pub logs: Vec<LogRecord<'a>>,
    pub infos: Vec<(TraceId, Json<'a>)>,
    pub metrics: u64,
    /// The offset of the object that is being read.
    pub offset: usize,
    /// The form that recognised the record, if any did.
    pub form: Option<Form>,
    /// Whether a list of records holds something else too.
    pub has_strays: bool,
    pub(super) notes: Notes,
    pub(super) clock: Clock,
    /// The record is a row of a CSV file, which does not tell a number from a text.
    pub(super) is_untyped: bool,
    pub record: &'a [u8],
}

impl<'a> Found<'a> {
    pub(in crate::io::input) fn new(
        record: &'a [u8],
        arena: &'a Arena,
        zone: Option<Zone>,
    ) -> Self {
        Found {
            arena,
            spans: Vec::new(),
            updates: Vec::new(),
            logs: Vec::new(),
            infos: Vec::new(),
            metrics: 0,
            offset: 0,
            form: None,
            has_strays: false,
            notes: Notes::default(),
            clock: Clock::new(zone),
            is_untyped: false,
            record,
        }
    }

    /// What the user should be told about this record.
    pub(in crate::io::input) fn notes(&self) -> Notes {
        Notes { assumed_utc: self.clock.has_assumed_utc(), ..self.notes.clone() }
    }

    /// Says which object of the record comes next, so that spans and errors get their own line.
    pub(in crate::io::input) fn reading(&mut self, object: Json<'a>) {
        // A parsed key points into the record's text.
        let key = object.members().first().map_or(0, |(key, _)| key.as_ptr().addr());
        let before =
            key.checked_sub(self.record.as_ptr().addr()).and_then(|at| self.record.get(..at));
        if let Some(brace) = before.and_then(|before| memchr::memrchr(b'{', before)) {
            self.offset = brace;
        }
    }

    pub(super) fn span(&mut self, span: Span<'a>, resource: Resource<'a>, scope: Scope<'a>) {
        let origin = self.arena.alloc(Origin { resource, scope });
        self.spans.push((Span { origin, ..span }, self.offset));
    }
}
