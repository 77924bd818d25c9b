//! Says what a file that holds no readable traces seems to be, and how to get one that does.

use super::sniff::{self, Content, UTF8_BOM};

pub(super) const WORKBOOK: &str = "it looks like an Excel workbook; save the sheet as CSV (UTF-8)";

/// The first bytes of binary formats, and of one text that stands in for a file.
const SIGNATURES: [(&[u8], &str); 19] = [
    (
        b"PAR1",
        "a Parquet file whose rows are not spans; export one row for each span, with its ids",
    ),
    (b"ARROW1", "an Arrow file; save the table as Parquet"),
    (b"Obj\x01", "an Avro file; save its records as JSON Lines"),
    (
        b"SQLite format 3",
        "an SQLite database; start the backend that owns it and export the traces there, as with `mlflow traces search --output json`",
    ),
    (b"\x80\x04\x95", "a Python pickle; load it and save the dataframe with `to_parquet`"),
    (b"\x80\x05\x95", "a Python pickle; load it and save the dataframe with `to_parquet`"),
    (b"\xd0\xcf\x11\xe0", "an Office document; save the sheet as CSV (UTF-8)"),
    (b"\xd4\xc3\xb2\xa1", "a packet capture; point the app at `spanglish record` instead"),
    (b"\n\r\r\n", "a packet capture; point the app at `spanglish record` instead"),
    (b"BZh9", "bzip2 data; give it on standard input with `bzcat`"),
    (b"\xfd7zXZ", "xz data; give it on standard input with `xzcat`"),
    (b"\x04\x22\x4d\x18", "LZ4 data; give it on standard input with `lz4cat`"),
    (b"\xff\x06\0\0sNaPpY", "Snappy data; unpack it first"),
    (b"7z\xbc\xaf", "a 7z archive; unpack it, or make a zip or tar.gz"),
    (b"Rar!\x1a", "a RAR archive; unpack it, or make a zip or tar.gz"),
    (b"%PDF", "a PDF document"),
    (b"\x89PNG", "an image"),
    (b"\xff\xd8\xff", "an image"),
    (b"version https://git-lfs", "a Git LFS pointer; run `git lfs pull`"),
];

/// Texts that are told by all of a few words near their start.
const TEXTS: [(&[&str], &str); 13] = [
    (
        &["\"log\"", "\"creator\"", "\"version\""],
        "a browser's HAR file; save the body of the response that holds the trace",
    ),
    (
        &["\"cells\"", "\"cell_type\""],
        "a Jupyter notebook; save the spans from it with `to_parquet` or `to_json`",
    ),
    (
        &["\"traceEvents\""],
        "a Chrome trace, which has no span ids; export OTLP from the SDK instead",
    ),
    (
        &["\"Segments\"", "\"Document\""],
        "AWS X-Ray segments; turn on Transaction Search and export the log group aws/spans",
    ),
    (&["\"binaryAnnotations\""], "Zipkin v1 JSON; fetch the trace from /api/v2/trace"),
    (
        &["\"rootServiceName\"", "\"traceID\""],
        "a Tempo search result, which lists traces without their spans; fetch each from /api/traces",
    ),
    (
        &["\"object\"", "\"trace.span\""],
        "the OpenAI Agents SDK's own trace items; add an OpenTelemetry instrumentation for it, and run the app under `spanglish record`",
    ),
    (
        &["\"choices\"", "\"chat.completion"],
        "a model's response, not a trace of the call; run the instrumented app under `spanglish record`",
    ),
    (
        &["\"parentUuid\"", "\"sessionId\""],
        "a Claude Code transcript; turn on its OpenTelemetry traces and run it under `spanglish record`",
    ),
    (
        &["resource_spans {", "resource {"],
        "protobuf's text format; save the message with `SerializeToString`",
    ),
    (&["'resourceSpans':"], "OTLP as Python prints a dict; write it with `json.dumps`"),
    (&["'resource_spans':"], "OTLP as Python prints a dict; write it with `json.dumps`"),
    (
        &["\"resource spans\":", "\"spans\":"],
        "the Collector's debug exporter, counting spans only; set `verbosity: detailed`, or use its file exporter",
    ),
];

/// A page holds the text of traces, so it must be told apart before it is searched for them.
pub(super) fn own_page(head: &[u8]) -> Option<&'static str> {
    let generator = br#"<meta name="generator" content="spanglish "#;
    let is_page =
        head.starts_with(b"<!doctype html>") && memchr::memmem::find(head, generator).is_some();
    is_page.then_some(
        "it looks like a page that spanglish wrote; give the files that it was made from",
    )
}

pub(super) fn signature(head: &[u8]) -> Option<&'static str> {
    SIGNATURES.iter().find(|(magic, _)| head.starts_with(magic)).map(|found| found.1)
}

/// `mentions_spans` is whether text anywhere in the file has the keys of a span.
pub(super) fn describe(head: &[u8], mentions_spans: bool) -> String {
    let text = String::from_utf8_lossy(head.strip_prefix(UTF8_BOM).unwrap_or(head));
    let text = text.trim_start();
    let has_columns = |separator: char| {
        let mut counts = text.lines().take(2).map(|line| line.matches(separator).count());
        counts.next().is_some_and(|first| first > 0 && counts.all(|next| next >= first))
    };
    let is_base64 = || {
        let in_alphabet = |c: char| c.is_ascii_alphanumeric() || "+/=\r\n".contains(c);
        text.lines().next().is_some_and(|line| line.len() >= 60) && text.chars().all(in_alphabet)
    };
    let known = || TEXTS.iter().find(|(words, _)| words.iter().all(|word| text.contains(word)));
    let look = match signature(head).or_else(|| Some(known()?.1)) {
        Some(look) => look,
        None if text.is_empty() => return "it is empty".into(),
        None if sniff::content(head) != Content::Text => "binary data of an unknown kind",
        None if text.starts_with('<') && text.to_lowercase().contains("html") => {
            "an HTML page; sign in, and save the trace with the page's download button or its API"
        }
        None if text.starts_with('<') => "XML",
        None if mentions_spans => {
            "spans in a layout that cannot be read; export them as OTLP, as with `spanglish record`"
        }
        None if opens_json(text) => return describe_json(text),
        None if text.starts_with("HTTP/") => {
            "an HTTP response with its headers; save only the body"
        }
        None if is_base64() => "base64; give it on standard input with `base64 -d`",
        None if has_columns('\t') => {
            "a tab-separated table whose rows are not spans; export one row for each span, with its ids"
        }
        None if has_columns(',') || has_columns(';') => {
            "CSV whose rows are not spans; export one row for each span, with its ids"
        }
        None => "plain text",
    };
    format!("it looks like {look}")
}

fn opens_json(text: &str) -> bool {
    let item = text.strip_prefix('[').map(str::trim_start);
    let opens_value = |first: char| first.is_ascii_digit() || "{[]\"-".contains(first);
    text.starts_with('{') || item.is_some_and(|item| item.starts_with(opens_value))
}

fn describe_json(text: &str) -> String {
    let object = text.trim_start_matches(|c: char| c == '[' || c.is_whitespace()).strip_prefix('{');
    let key = object.and_then(|object| object.trim_start().strip_prefix('"')?.split_once('"'));
    match key.filter(|(key, _)| key.len() <= 60) {
        Some((key, _)) => format!("it looks like some other JSON, whose first key is {key:?}"),
        None => "it looks like some other JSON, with no span in it".into(),
    }
}
