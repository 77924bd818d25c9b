//! Converts every trace of a source, and encodes it in one of the output formats.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use super::{Converter, Report, pieces};
use crate::commands::CommandError;
use crate::commands::reader::{Reader, TraceBatch};
use crate::genai::backends::mlflow_trace::{self, Schema};
use crate::io::output::Sink;
use crate::otlp::{json_encode, proto_encode};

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
    reader.process_in_pieces(
        |batch, give| {
            let spare = || spares().pop().unwrap_or_default();
            let flush = |bytes: &mut Vec<u8>| {
                if bytes.len() >= pieces::PIECE_BYTES {
                    give((std::mem::take(bytes), Report::default()));
                    *bytes = spare();
                }
            };
            let mut bytes = spare();
            let report = convert_batch(batch, reader, converter, &mut bytes, &flush);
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
    flush: &dyn Fn(&mut Vec<u8>),
) -> Report {
    let (format, registry) = (converter.options.format, &reader.registry);
    let (mut report, arena) = (Report::default(), batch.arena);
    for mut trace in batch.by_ref() {
        if format == Format::MlflowTrace {
            let spans = converter.convert_in_place(&mut trace, registry, arena, &mut report);
            let schema = if converter.options.mlflow_2 { Schema::V2 } else { Schema::V3 };
            if !spans.is_empty() {
                mlflow_trace::write(&trace, &spans, schema, arena, out, flush);
                out.push(b'\n');
            }
            continue;
        }
        if pieces::is_long(trace.spans.iter().map(|span| &span.raw)) {
            let spans = converter.convert_lazily(&mut trace, registry, arena, &mut report);
            if !spans.is_empty() {
                frame(format, out, |out| spans.write(format, &mut report, out, flush));
            }
        } else {
            let spans = converter.convert_in_place(&mut trace, registry, arena, &mut report);
            match format {
                _ if spans.is_empty() => {}
                Format::Proto => proto_encode::request(&spans, out),
                _ => frame(format, out, |out| json_encode::resource_spans(&spans, out)),
            }
        }
        report.written_as_otlp(&trace);
    }
    report.unjoined_logs += batch.stray_logs;
    report.filtered_out += batch.left_out;
    report
}

/// Puts around one trace's OTLP what the format needs there.
fn frame(format: Format, out: &mut Vec<u8>, write: impl FnOnce(&mut Vec<u8>)) {
    match format {
        Format::Json => {
            out.push(b',');
            write(out);
        }
        // Protobuf reads messages that follow each other as one.
        Format::Proto => write(out),
        _ => {
            out.extend_from_slice(json_encode::REQUEST_START);
            write(out);
            out.extend_from_slice(json_encode::REQUEST_END);
            out.push(b'\n');
        }
    }
}
