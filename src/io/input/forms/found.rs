//! What a converter makes of one record.

use crate::otlp::{LogRecord, Origin, Resource, Scope, Span, TraceId};
use crate::text::json::{Arena, Json};

pub(in crate::io::input) struct Found<'a> {
    pub arena: &'a Arena,
    /// Each with the offset of its object in the record.
    pub spans: Vec<(Span<'a>, usize)>,
    pub logs: Vec<LogRecord<'a>>,
    pub infos: Vec<(TraceId, Json<'a>)>,
    pub metrics: u64,
    /// The offset of the object that is being read.
    pub offset: usize,
    record: &'a [u8],
}

impl<'a> Found<'a> {
    pub(in crate::io::input) fn new(record: &'a [u8], arena: &'a Arena) -> Self {
        let (spans, logs, infos) = Default::default();
        Found { arena, spans, logs, infos, metrics: 0, offset: 0, record }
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
