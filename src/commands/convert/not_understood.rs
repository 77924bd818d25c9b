//! The part of the report that names what no table read: what was recognised only by its shape, and
//! what looks like GenAI and was not read at all.

use serde::Serialize;

use super::report::{OccurrencesByName, phrases};
use crate::genai::conventions::unread_spans;
use crate::genai::model::TraceFacts;
use crate::otlp::Span;
use crate::text::json::Arena;
use crate::text::terminal::counted;

/// How many scopes and keys the summary names. The report file has them all.
const SHOWN: usize = 6;
const HELP: &str = "`spanglish detect --suggest-mapping FILE` writes a mapping file to start from, \
                    and --mapping reads it";

#[derive(Debug, Default, Serialize)]
pub(crate) struct NotUnderstood {
    /// By key or event: values that no table knows, and that were read by their shape.
    by_shape: OccurrencesByName,
    unread_spans: UnreadSpans,
    /// By event name: log records in the GenAI namespace that nothing read.
    unread_records: OccurrencesByName,
    /// The spans of the traces in which nothing was read. They are named if no trace was read.
    #[serde(skip)]
    plain_spans: UnreadSpans,
    #[serde(skip)]
    has_read_any: bool,
}

#[derive(Debug, Default, Serialize)]
struct UnreadSpans {
    count: u64,
    scopes: OccurrencesByName,
    keys: OccurrencesByName,
}

impl UnreadSpans {
    fn note(&mut self, span: &Span<'_>) {
        self.count += 1;
        let scope = span.origin.scope.name;
        self.scopes.note(if scope.is_empty() { "unnamed" } else { scope }, span);
        span.attributes.iter().for_each(|attribute| self.keys.note_key(attribute.key, span));
    }

    fn add(&mut self, other: UnreadSpans) {
        self.count += other.count;
        self.scopes.add(other.scopes);
        self.keys.add(other.keys);
    }

    fn named(&self) -> String {
        let keys = Some(self.keys.most_frequent(SHOWN)).filter(|keys| !keys.is_empty());
        let keys = keys.unwrap_or_else(|| "none".to_owned());
        format!("scopes: {}; keys: {keys}", self.scopes.most_frequent(SHOWN))
    }
}

impl NotUnderstood {
    pub(crate) fn read<'a>(&mut self, trace: &TraceFacts<'a>, arena: &'a Arena) {
        /// Of each batch. They only serve as examples, and a dump may hold millions.
        const MOST_PLAIN_SPANS: u64 = 200;
        for span in &trace.spans {
            span.by_shape.iter().for_each(|place| self.by_shape.note_key(place, &span.raw));
        }
        unread_spans(trace, arena).for_each(|span| self.unread_spans.note(&span.raw));
        for record in &trace.unread_logs {
            let span = Span { trace_id: record.trace_id, id: record.span_id, ..Span::default() };
            self.unread_records.note(record.name(), &span);
        }
        self.has_read_any |= trace.is_genai();
        if !self.has_read_any && self.plain_spans.count < MOST_PLAIN_SPANS {
            trace.spans.iter().for_each(|span| self.plain_spans.note(&span.raw));
        }
    }

    pub(crate) fn add(&mut self, other: NotUnderstood) {
        self.by_shape.add(other.by_shape);
        self.unread_spans.add(other.unread_spans);
        self.unread_records.add(other.unread_records);
        self.plain_spans.add(other.plain_spans);
        self.has_read_any |= other.has_read_any;
    }

    fn has_read_nothing(&self) -> bool {
        !self.has_read_any && self.plain_spans.count > 0
    }

    /// The lines that go before the summary, each with its line break.
    pub(super) fn warning(&self) -> String {
        self.unread("translated").map(|what| format!("{what}\n{HELP}\n")).unwrap_or_default()
    }

    /// The same for a command that counts, with one sentence for the spans and one for the records.
    pub(crate) fn uncounted(&self) -> Vec<String> {
        let spans = self.unread("counted").map(|what| format!("{what}; {HELP}"));
        spans.into_iter().chain(self.untranslated_records()).collect()
    }

    fn unread(&self, verb: &str) -> Option<String> {
        let unread = &self.unread_spans;
        let (what, spans) = match (self.has_read_nothing(), unread.count) {
            (false, 0) => return None,
            (false, count) => (unread_phrase(count), unread),
            (true, count) => (
                format!("nothing was {verb}: no span follows a known convention"),
                if count > 0 { unread } else { &self.plain_spans },
            ),
        };
        Some(format!("{what} ({})", spans.named()))
    }

    /// What the warning says, in short.
    pub(super) fn untranslated_spans(&self) -> Option<String> {
        match self.unread_spans.count {
            _ if self.has_read_nothing() => Some("no span follows a known convention".to_owned()),
            0 => None,
            count => Some(unread_phrase(count)),
        }
        .map(|what| {
            let spans = [&self.unread_spans, &self.plain_spans];
            format!("{what}{}", spans[usize::from(spans[0].count == 0)].scopes.named())
        })
    }

    pub(super) fn untranslated_records(&self) -> Vec<String> {
        let records = &self.unread_records;
        phrases([(records.count(), "log record", format!(" unread{}", records.named()))])
    }

    pub(super) fn read_by_shape(&self) -> Vec<String> {
        phrases([(
            self.by_shape.count(),
            "value",
            format!(" read by shape{}", self.by_shape.named()),
        )])
    }
}

fn unread_phrase(count: u64) -> String {
    let verbs = if count == 1 { "looks like GenAI and was" } else { "look like GenAI and were" };
    format!("{} {verbs} not read", counted(count, "span"))
}
