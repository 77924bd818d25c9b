//! Converts every trace of a source, and encodes it in one of the output formats.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use super::{Converter, Report};
use crate::commands::CommandError;
use crate::commands::reader::{Reader, TraceBatch};
use crate::genai::backends::mlflow_trace::{self, Schema};
use crate::io::output::Sink;
use crate::otlp::{Span, json_encode, proto_encode};

/// How converted spans are encoded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Format {
    /// OTLP JSON Lines, one trace a line
    #[default]
    Jsonl,
    /// One OTLP/JSON document
    Json,
    /// One OTLP protobuf message
    Proto,
    /// MLflow Trace JSON, one trace a line
    MlflowTrace,
}

impl Format {
    /// The format that a file's name asks for, beneath any compression.
    pub(crate) fn of_path(path: &Path) -> Self {
        let name = path.to_string_lossy().to_ascii_lowercase();
        let name =
            [".gz", ".zst"].iter().find_map(|suffix| name.strip_suffix(suffix)).unwrap_or(&name);
        match name.rsplit_once('.') {
            Some((_, "json")) => Format::Json,
            Some((_, "pb" | "binpb" | "protobuf")) => Format::Proto,
            _ => Format::Jsonl,
        }
    }
}

/// Gives the output to `sink` piece by piece, in the order of the input.
pub(crate) fn convert_all(
    reader: &Reader,
    converter: &Converter,
    sink: &mut dyn Sink,
) -> Result<Report, CommandError> {
    let (format, mut report) = (converter.options.format, Report::default());
    let mut is_first = true;
    if format == Format::Json {
        sink.write(json_encode::REQUEST_START)?;
    }
    // Fresh memory for each batch would cost a page fault every few spans.
    let spare_buffers = Mutex::new(Vec::new());
    let spares = || spare_buffers.lock().unwrap_or_else(PoisonError::into_inner);
    reader.process(
        |batch| {
            let mut bytes = spares().pop().unwrap_or_default();
            let report = convert_batch(batch, reader, converter, &mut bytes);
            (bytes, report)
        },
        |(mut bytes, more)| {
            report.add(more);
            // In one document, each trace comes with the comma before it.
            let skipped = usize::from(format == Format::Json && is_first && !bytes.is_empty());
            is_first &= bytes.is_empty();
            sink.write(&bytes[skipped..])?;
            bytes.clear();
            spares().push(bytes);
            Ok::<_, CommandError>(ControlFlow::Continue(()))
        },
    )?;
    if format == Format::Json {
        sink.write(&[json_encode::REQUEST_END, b"\n"].concat())?;
    }
    Ok(report)
}

fn convert_batch(
    mut batch: TraceBatch<'_>,
    reader: &Reader,
    converter: &Converter,
    out: &mut Vec<u8>,
) -> Report {
    let format = converter.options.format;
    let (mut report, arena) = (Report::default(), batch.arena);
    for mut trace in batch.by_ref() {
        let spans = converter.convert_in_place(&mut trace, &reader.registry, arena, &mut report);
        match format {
            Format::Jsonl => json_line(&spans, out),
            Format::Json => {
                out.push(b',');
                json_encode::resource_spans(&spans, out);
            }
            // Protobuf reads messages that follow each other as one.
            Format::Proto => proto_encode::request(&spans, out),
            Format::MlflowTrace => {
                let schema = if converter.options.mlflow_2 { Schema::V2 } else { Schema::V3 };
                mlflow_trace::trace_json(&trace, &spans, schema, arena).write(out);
                out.push(b'\n');
            }
        }
        if format != Format::MlflowTrace {
            report.written_as_otlp(&trace);
        }
    }
    report.unjoined_logs += batch.stray_logs;
    report.filtered_out += batch.left_out;
    report
}

fn json_line(spans: &[Span<'_>], out: &mut Vec<u8>) {
    out.extend_from_slice(json_encode::REQUEST_START);
    json_encode::resource_spans(spans, out);
    out.extend_from_slice(json_encode::REQUEST_END);
    out.push(b'\n');
}
