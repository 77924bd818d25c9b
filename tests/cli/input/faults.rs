//! Bad input is named and refused, and with `--skip-invalid` the rest is read.

use serde_json::json;

use super::{assert_refused, clean_result, convert, gzip, sample, sample_text};
use crate::support::{request, span, spanglish, spans};

fn line(id: u64) -> String {
    request([span(id, 0, "step", json!({}))])
}

#[test]
fn a_cut_line_is_named_by_file_record_line_and_offset_and_touches_no_output() {
    let folder = tempfile::tempdir().unwrap();
    let [input, output] = ["in.jsonl", "out.jsonl"].map(|name| folder.path().join(name));
    std::fs::write(&input, format!("{}{}\n{}", line(1), &line(2)[..70], line(3))).unwrap();
    std::fs::write(&output, "old").unwrap();
    let args =
        ["convert", input.to_str().unwrap(), "--to", "genai", "-o", output.to_str().unwrap()];
    let phrases = ["in.jsonl, line 2, column ", "(record 2, byte offset ", "--skip-invalid"];
    assert_refused(&spanglish(args), &phrases);
    assert_eq!(std::fs::read_to_string(&output).unwrap(), "old");
    assert_eq!(folder.path().read_dir().unwrap().count(), 2);

    let skipping = spanglish([&args[..], &["--skip-invalid", "--quiet"]].concat());
    assert!(skipping.stderr.contains("in.jsonl, line 2,"), "{}", skipping.stderr);
    assert_eq!(skipping.code, 0);
    assert_eq!(spans(&std::fs::read_to_string(&output).unwrap()).len(), 2);
}

#[test]
fn a_span_with_a_bad_field_is_skipped_alone() {
    let mut bad = span(2, 1, "step", json!({}));
    bad["spanId"] = json!("not an id");
    let input = request([span(1, 0, "step", json!({})), bad]);
    assert_refused(&convert(&input, &[]), &["standard input, line 1, column ", "id"]);
    assert_eq!(spans(&convert(&input, &["--skip-invalid"]).ok()).len(), 1);
}

#[test]
fn cut_protobuf_records_and_gzip_keep_what_came_before() {
    let protobuf = sample("otlp.pb");
    let record = [&(protobuf.len() as u32).to_be_bytes(), &protobuf[..]].concat();
    let member = gzip(&sample("otlp.json"));
    for whole in [record, member] {
        let input = [&whole[..], &whole[..30]].concat();
        assert_refused(&convert(&input, &[]), &["byte offset", "--skip-invalid"]);
        assert_eq!(convert(&input, &["--skip-invalid"]).ok(), clean_result());
    }
}

#[test]
fn a_file_that_is_no_trace_is_refused_with_what_it_looks_like() {
    let files: [(&[u8], &str); 7] = [
        (b"", "it is empty"),
        (b"\r\n", "it is empty"),
        (b"<!DOCTYPE html><title>Sign in</title>", "an HTML page"),
        (b"trace_id,name\n1,chat\n", "CSV"),
        (b"PAR1\x15\x04\x15", "the Parquet data is cut off"),
        (br#"{"error": "forbidden"}"#, "some other JSON, whose first key is \"error\""),
        (b"[]", "some other JSON"),
    ];
    for (bytes, look) in files {
        assert_refused(&convert(bytes, &[]), &[look]);
        assert_refused(&convert(bytes, &["--skip-invalid"]), &[look]);
    }
}

#[test]
fn a_missing_file_is_named_by_every_command() {
    for command in ["detect", "convert --to genai", "lint", "show", "diff testdata/forms/otlp.pb"] {
        assert_refused(&spanglish(command.split(' ').chain(["no/such.json"])), &["no/such.json"]);
    }
}

#[test]
fn a_span_that_was_exported_twice_counts_once() {
    let run = convert(sample_text("otlp.json").repeat(2), &[]);
    assert!(run.stderr.contains("3 duplicate spans written once"), "{}", run.stderr);
    assert_eq!(run.ok(), clean_result());
}
