//! What the user should know about how a file was read, though nothing in it is broken.

use crate::text::terminal::counted;

#[derive(Clone, Debug, Default)]
pub(in crate::io::input) struct Notes {
    /// A time had no zone, and the user gave none.
    pub(super) assumed_utc: bool,
    /// The records of which more than half was not used.
    pub(super) mostly_unread: u64,
    /// The field that held the most of the first such record.
    pub(super) unread_field: Option<String>,
    /// The records in which the console left out part of a value.
    pub(super) shortened: u64,
    /// The traces that are listed with no span.
    pub(super) empty_traces: u64,
    /// The traces that have several top spans, because the trace itself is their parent.
    pub(super) several_tops: u64,
}

impl Notes {
    pub(in crate::io::input) fn add(&mut self, other: Notes) {
        self.assumed_utc |= other.assumed_utc;
        self.mostly_unread += other.mostly_unread;
        self.unread_field = self.unread_field.take().or(other.unread_field);
        self.shortened += other.shortened;
        self.empty_traces += other.empty_traces;
        self.several_tops += other.several_tops;
    }

    /// One sentence for each kind of note.
    pub(in crate::io::input) fn sentences(&self, form: &str) -> Vec<String> {
        let mut sentences = Vec::new();
        if let Some(field) = &self.unread_field {
            let records = counted(self.mostly_unread, "record");
            sentences.push(format!(
                "most of {records} was not read, such as the field {field:?}, which {form} does \
                 not have; export the traces as OTLP to keep it"
            ));
        }
        if self.shortened > 0 {
            let records = counted(self.shortened, "record");
            sentences.push(format!(
                "the console left out parts of long or nested values in {records}; export the \
                 traces as OTLP to keep them"
            ));
        }
        if self.empty_traces > 0 {
            let traces = counted(self.empty_traces, "trace");
            sentences.push(format!("passed over {traces} with no spans in the export"));
        }
        if self.several_tops > 0 {
            let traces = counted(self.several_tops, "trace");
            sentences.push(format!(
                "found {traces} with several top spans and no root; `convert --orphans adopt` \
                 puts them under one"
            ));
        }
        if self.assumed_utc {
            let sentence = "times with no zone were read as UTC; give their zone with --time-zone";
            sentences.push(sentence.to_owned());
        }
        sentences
    }
}
