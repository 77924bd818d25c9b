//! The steps of a Spark job: cutting lines by trace before the shuffle, converting rows after it,
//! and sums that can be merged across machines.

use std::ops::ControlFlow::Continue;

use super::{Converter, Error, Result, StatsOptions, Traces, parse, to_json};
use crate::api::Report;
use crate::commands::convert;
use crate::commands::reader::TraceBatch;
use crate::commands::stats::{self, Tally};
use crate::io::input::InputError;
use crate::io::input::source::DecodedBatch;
use crate::otlp::{ExportRequest, LogRecord, Signal, TraceId, json_encode, proto_encode, row};
use crate::text::json::{self, Arena};
use crate::text::terminal::printable;

/// For each trace, its id and its spans and log records as OTLP JSON Lines.
pub fn split(traces: &Traces) -> Result<Vec<(String, Vec<u8>)>> {
    let mut parts = Vec::new();
    let done = traces.reader.source.process(split_batch, |more| {
        parts.push(more);
        Ok::<_, InputError>(Continue(()))
    });
    done.map_err(Error::of)?;
    let parts = parts.into_iter().collect::<Result<Vec<_>>>()?;
    Ok(parts.into_iter().flatten().map(|(id, lines)| (id.to_string(), lines)).collect())
}

fn split_batch(batch: DecodedBatch<'_>) -> Result<Vec<(TraceId, Vec<u8>)>> {
    let mut parts = Vec::new();
    for trace in &batch.traces {
        if trace.info.is_some() {
            let error = Error::new("MLflow Trace JSON holds more than spans, which would be lost");
            return Err(error.with_help("convert it to OTLP with the command first"));
        }
        let mut lines = json_encode::REQUEST_START.to_vec();
        json_encode::resource_spans(&trace.spans, &mut lines);
        lines.extend_from_slice(json_encode::REQUEST_END);
        if !trace.logs.is_empty() {
            lines.push(b'\n');
            lines.append(&mut log_line(&trace.logs)?);
        }
        parts.push((trace.id, lines));
    }
    for records in batch.stray_logs.chunk_by(|a, b| a.trace_id == b.trace_id) {
        parts.push((records[0].trace_id, log_line(records)?));
    }
    Ok(parts)
}

/// Only whole requests can be written as JSON, so the records are made into one.
fn log_line(records: &[LogRecord<'_>]) -> Result<Vec<u8>> {
    let (mut protobuf, mut line, arena) = (Vec::new(), Vec::new(), Arena::new());
    proto_encode::log_request(records, &mut protobuf);
    let request = ExportRequest::of_own_protobuf(Signal::Logs, &protobuf, &arena);
    request.map_err(|error| Error::new(error.cause))?.write_json(&mut line);
    Ok(line)
}

/// Span rows as OTLP JSON Lines, with a line for each.
pub fn rows_as_lines(rows: &[&[u8]]) -> Result<Vec<u8>> {
    let (mut arena, mut lines) = (Arena::new(), Vec::new());
    for bytes in rows {
        let text = String::from_utf8_lossy(bytes);
        let row = json::parse(&text, &arena).map_err(|error| Error::new(error.cause))?;
        let span = row::to_span(row, &arena).map_err(|column| {
            let id = printable(row.get("span_id").to_text(&arena));
            let error = Error::new(format_args!("the row of span {id} has no valid `{column}`"));
            error.with_help("correct the row, or filter it out first")
        })?;
        lines.extend_from_slice(json_encode::REQUEST_START);
        json_encode::resource_spans(&[span], &mut lines);
        lines.extend_from_slice(json_encode::REQUEST_END);
        lines.push(b'\n');
        arena.reset();
    }
    Ok(lines)
}

/// The line of the input that a span came from, whether the span is a new one, and its JSON.
pub type Row = (u32, bool, Vec<u8>);

/// Converts spans that each have a line, and gives them as rows. Also gives the warnings.
pub fn convert_rows(traces: &Traces, converter: &Converter) -> Result<(Vec<Row>, Vec<String>)> {
    let (reader, mut all, mut total) = (&traces.reader, Vec::new(), convert::Report::default());
    let convert = |batch: TraceBatch<'_>| {
        let (arena, mut rows, mut report) = (batch.arena, Vec::new(), convert::Report::default());
        for trace in batch {
            let known: foldhash::HashSet<_> = trace.spans.iter().map(|span| span.raw.id).collect();
            for span in converter.0.convert(trace, &reader.registry, arena, &mut report) {
                let mut json = Vec::new();
                row::of_span(&span, arena).write(&mut json);
                rows.push((span.place.line, !known.contains(&span.id), json));
            }
        }
        (rows, report)
    };
    let done = reader.process(convert, |(rows, report)| {
        all.extend(rows);
        total.add(report);
        Ok::<_, InputError>(Continue(()))
    });
    done.map_err(Error::of)?;
    Ok((all, Report(total).warnings()))
}

/// A group's keys and its running sums, both as JSON.
pub type GroupTally = (String, String);

/// Also gives the warnings.
pub fn tallies(traces: &Traces, json: &str) -> Result<(Vec<GroupTally>, Vec<String>)> {
    let query = parse::<StatsOptions>(json)?.query()?;
    let (rows, warnings) = stats::tallies(&traces.reader, &query).map_err(Error::of)?;
    let rows = rows.iter().map(|(keys, tally)| Ok((to_json(keys)?, to_json(tally)?)));
    Ok((rows.collect::<Result<_>>()?, warnings))
}

/// The figures of a group, from all of its running sums.
pub fn measures(tallies: &[&[u8]]) -> Result<String> {
    let mut whole = Tally::default();
    for json in tallies {
        whole.add(serde_json::from_slice(json).map_err(Error::new)?);
    }
    to_json(&whole.measures())
}
