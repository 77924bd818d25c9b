//! What must hold of any input at all. The targets in `fuzz/` and the unit tests both call these
//! functions, which panic if it does not. Each tells whether the input was accepted.

use std::io::Write;
use std::ops::ControlFlow;

use serde::de::IgnoredAny;

use super::source::Source;
use super::{Dump, InputError, ReadOptions, sniff};
use crate::otlp::{Span, json_encode, proto_encode};
use crate::text::json::{Arena, parse};

pub(super) type Encode = fn(&[Span<'_>]) -> Vec<u8>;

pub(super) fn as_json_line(spans: &[Span<'_>]) -> Vec<u8> {
    let mut out = json_encode::REQUEST_START.to_vec();
    json_encode::resource_spans(spans, &mut out);
    [&out, json_encode::REQUEST_END, b"\n"].concat()
}

pub(super) fn as_protobuf(spans: &[Span<'_>]) -> Vec<u8> {
    let mut out = Vec::new();
    proto_encode::request(spans, &mut out);
    out
}

/// What `encode` makes of each trace's spans.
pub(super) fn traces<T: Send>(
    dump: &dyn Source,
    encode: impl Fn(&[Span<'_>]) -> T + Sync,
) -> Result<Vec<T>, InputError> {
    let mut all = Vec::new();
    dump.process(
        |batch| batch.traces.iter().map(|trace| encode(&trace.spans)).collect::<Vec<_>>(),
        |encoded| {
            all.extend(encoded);
            Ok::<_, InputError>(ControlFlow::Continue(()))
        },
    )?;
    Ok(all)
}

/// The encoded traces, and whether anything was skipped.
fn read(input: &[u8], skip_invalid: bool, encode: Encode) -> Option<(Vec<Vec<u8>>, bool)> {
    let options = ReadOptions { skip_invalid, ..ReadOptions::DEFAULT };
    let dump = Dump::from_bytes("input", input.to_vec().into(), &options).ok()?;
    Some((traces(&dump, encode).ok()?, !dump.skipped().is_empty()))
}

/// An input is refused exactly if `--skip-invalid` would have to leave something out. What is read
/// is written as valid OTLP, which reads back the same from both encodings.
pub(crate) fn reading(input: &[u8]) -> bool {
    let strict = read(input, false, as_json_line).map(|(lines, _)| lines);
    let Some((lines, has_skipped)) = read(input, true, as_json_line) else {
        assert!(strict.is_none(), "only --skip-invalid refuses it");
        return false;
    };
    assert!(strict.as_ref() == (!has_skipped).then_some(&lines), "--skip-invalid disagrees");
    let rewritten = |bytes: &[u8], encode| read(bytes, false, encode).map(|read| read.0.concat());
    for line in &lines {
        assert!(serde_json::from_slice::<IgnoredAny>(line).is_ok(), "the output is not JSON");
        let again = rewritten(line, as_protobuf).and_then(|bytes| rewritten(&bytes, as_json_line));
        assert!(again.as_ref() == Some(line), "the output reads back as something else");
    }
    strict.is_some()
}

/// Besides what [`reading`] checks, gzip around an input changes nothing. Nor do the lines of a
/// container's log around a text that is accepted.
pub(crate) fn wrapping(input: &[u8]) -> bool {
    if !reading(input) {
        return false;
    }
    let plain = read(input, false, as_json_line);
    if !matches!(sniff::content(input), sniff::Content::Packed(_)) {
        let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::none());
        let gzip = gzip.write_all(input).and_then(|()| gzip.finish()).unwrap_or_default();
        assert!(read(&gzip, false, as_json_line) == plain, "gzip changes the result");
    }
    let is_text = |text: &&str| !text.contains(|c: char| c.is_control() && !c.is_whitespace());
    if let Some(text) = str::from_utf8(input).ok().filter(is_text) {
        let record = |line| format!("{}\n", serde_json::json!({"log": line, "stream": "stdout"}));
        let log: String = text.split_inclusive('\n').map(record).collect();
        let unwrapped = read(log.as_bytes(), false, as_json_line);
        assert!(unwrapped.is_none() || unwrapped == plain, "Docker's log changes the result");
    }
    true
}

/// The JSON parser takes what `serde_json` takes, and reads the same value.
pub(crate) fn json(input: &[u8]) -> bool {
    let (text, arena) = (String::from_utf8_lossy(input), Arena::new());
    let ours = parse(&text, &arena).map(|value| value.to_string());
    let value = serde_json::from_str::<serde_json::Value>;
    match (&ours, value(&text)) {
        (Ok(ours), Ok(theirs)) => assert_eq!(value(ours).ok(), Some(theirs)),
        (Ok(ours), Err(_)) => {
            // Ours also takes lone surrogates, numbers of any size, and these two.
            let is_valid = |text| serde_json::from_str::<IgnoredAny>(text).is_ok();
            assert!(is_valid(ours));
            assert!(is_valid(&text) || text.contains("NaN") || text.contains("Infinity"));
        }
        (Err(_), theirs) => assert!(theirs.is_err()),
    }
    ours.is_ok()
}
