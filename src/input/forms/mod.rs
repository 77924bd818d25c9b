//! One file for each form that traces are saved in. Nothing after `input` knows of them.

mod otlp_json;
pub(super) mod otlp_protobuf;

use super::scan::{Context, JsonScanner, Result, Segment};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    OtlpJson,
    OldOtlpJson,
    Tempo,
    OtlpProtobuf,
    OtlpProtobufRecords,
}

/// How a file's records are laid out.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub several: bool,
    pub in_array: bool,
    pub with_text: bool,
}

impl Form {
    pub(super) fn name(self, layout: Layout) -> &'static str {
        match self {
            Form::OtlpJson if layout.in_array => "otlp-json-array",
            Form::OtlpJson if layout.several => "otlp-jsonl",
            Form::OtlpJson => "otlp-json",
            Form::OldOtlpJson => "otlp-json-old",
            Form::Tempo => "tempo-json",
            Form::OtlpProtobuf => "otlp-protobuf",
            Form::OtlpProtobufRecords => "otlp-protobuf-records",
        }
    }

    /// Whether a program's other output is expected between the records.
    pub(super) fn allows_text(self) -> bool {
        false
    }
}

/// Reads the object that comes next, and tells whether it is of a known form.
pub(super) fn read_record(
    scanner: &mut JsonScanner<'_>,
    segment: &mut Segment,
    _context: &Context<'_>,
) -> Result<bool> {
    let mut known = false;
    scanner.object(|scanner, key| {
        let read = otlp_json::read_member(key, scanner, segment)?;
        known |= read;
        if read { Ok(()) } else { scanner.skip() }
    })?;
    Ok(known)
}

/// Whether the start of a broken record shows that it was meant to hold telemetry.
pub(super) fn mentions_traces(head: &[u8]) -> bool {
    let keys = ["resourcespans", "resourcelogs", "resourcemetrics", "batches", "traceid", "spanid"];
    let head = String::from_utf8_lossy(head).replace('_', "").to_lowercase();
    keys.iter().any(|key| head.contains(&format!("{key}\"")))
}
