//! One trace, saved in every form.

use std::io::{Seek, SeekFrom, Write};

use serde_json::{Value, json};

use super::{clean_result, convert, gzip, sample, sample_text};
use crate::support::{command, piped, spanglish, spans, testdata};

/// Each sample, its form, and whether the form has a place for all that OTLP says.
const SAMPLES: &[(&str, &str, bool)] = &[
    ("azure-monitor.json", "azure-monitor", false),
    ("clickhouse-compact.json", "clickhouse-rows-json", false),
    ("clickhouse-each-row.jsonl", "clickhouse-rows-json", false),
    ("clickhouse.json", "clickhouse-rows-json", false),
    ("cloud-trace.json", "cloud-trace", false),
    ("cloudwatch.json", "cloudwatch", false),
    ("collector-debug-json.log", "collector-debug", true),
    ("collector-debug.log", "collector-debug", true),
    ("collector.jsonl", "otlp-jsonl", true),
    ("datadog-apm.json", "datadog", false),
    ("dotnet-console.txt", "dotnet-console", false),
    ("flat-spans.csv", "flat-spans-csv", false),
    ("flat-spans.json", "flat-spans", false),
    ("gemini-cli.log", "gemini-cli-outfile", true),
    ("go-console.jsonl", "go-console", true),
    ("jaeger.json", "jaeger-json", true),
    ("langfuse.csv", "langfuse-csv", false),
    ("langfuse.json", "langfuse-export", false),
    ("node-console.txt", "node-console", true),
    ("otlp.json", "otlp-json", true),
    ("otlp.pb", "otlp-protobuf", true),
    ("phoenix-columns.json", "phoenix-json", false),
    ("phoenix-dataframe.jsonl", "phoenix-json", false),
    ("phoenix-index.json", "phoenix-json", false),
    ("phoenix-otlp.json", "phoenix-json", false),
    ("phoenix-rest.json", "phoenix-json", false),
    ("phoenix-split.json", "phoenix-json", false),
    ("phoenix.csv", "phoenix-csv", false),
    ("phoenix.parquet", "phoenix-parquet", false),
    ("python-console.txt", "python-console-with-text", false),
    ("tempo.json", "tempo-json", true),
    ("zipkin.json", "zipkin-v2-json", false),
];

fn detected(input: impl AsRef<[u8]>) -> Value {
    piped(["detect", "-", "--format", "json"], input).json()["files"][0].clone()
}

#[test]
fn each_form_is_named_and_counted() {
    assert_eq!(testdata("forms").read_dir().unwrap().count(), SAMPLES.len());
    for (name, form, _) in SAMPLES.iter().copied() {
        let file = detected(sample(name));
        assert_eq!(
            json!([file["form"], file["spans"], file["traces"]]),
            json!([form, 3, 1]),
            "{name}"
        );
    }
}

#[test]
fn each_form_gives_what_clean_otlp_gives() {
    let essence = |otlp: &str| {
        let keys = ["operation.name", "request.model", "usage.input_tokens", "conversation.id"];
        let keys = keys.into_iter().chain(["input.messages", "output.messages", "tool.name"]);
        let facts = |span: &Value| {
            let facts = keys.clone().map(|key| span["attributes"][format!("gen_ai.{key}")].clone());
            let failed = span["status"]["code"] == 2;
            json!([
                span["spanId"],
                span["parentSpanId"],
                span["name"],
                failed,
                Value::from_iter(facts)
            ])
        };
        let mut all: Vec<_> = spans(otlp).iter().map(facts).collect();
        all.sort_by_key(Value::to_string);
        all
    };
    let clean = clean_result();
    assert!(clean.contains("chat pilot-1"));
    for (name, _, is_whole) in SAMPLES.iter().copied() {
        let result = convert(sample(name), &[]).ok();
        assert_eq!(essence(&result), essence(&clean), "{name}");
        assert!(!is_whole || result == clean, "{name}");
    }
}

#[test]
fn otlp_is_read_however_it_is_laid_out_or_packed() {
    let (json, protobuf) = (sample_text("otlp.json"), sample("otlp.pb"));
    let framed = |bytes: &[u8]| [&(bytes.len() as u32).to_be_bytes(), bytes].concat();
    let zstd = |bytes: &[u8]| zstd::encode_all(bytes, 1).unwrap();
    let (start, end) = json.as_bytes().split_at(500);
    let old = json.replace("scopeSpans", "instrumentationLibrarySpans");
    let layouts = [
        (format!("[{json},{json}]").into_bytes(), "otlp-json-array"),
        (format!("{json}{json}").into_bytes(), "otlp-jsonl"),
        (old.replace("\"scope\"", "\"instrumentationLibrary\"").into_bytes(), "otlp-json-old"),
        (framed(&protobuf).repeat(2), "otlp-protobuf-records"),
        (framed(&zstd(&protobuf)), "otlp-protobuf"),
        ([gzip(start), gzip(end)].concat(), "otlp-json"),
        ([zstd(start), zstd(end)].concat(), "otlp-json"),
        (gzip(&protobuf), "otlp-protobuf"),
    ];
    for (bytes, form) in layouts {
        assert_eq!(detected(&bytes)["form"], form);
        assert_eq!(convert(bytes, &[]).ok(), clean_result(), "{form}");
    }
}

#[test]
fn logs_and_metrics_in_a_collectors_file_are_counted() {
    let file = detected(sample("collector.jsonl"));
    assert_eq!([&file["log_records"], &file["metrics"]], [1, 1]);
}

#[test]
fn in_a_folder_names_do_not_matter_and_other_files_are_passed_over() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("monday")).unwrap();
    std::fs::write(folder.path().join("monday/really-protobuf.json"), sample("otlp.pb")).unwrap();
    std::fs::write(folder.path().join("notes.json"), r#"{"todo": []}"#).unwrap();
    let run = spanglish(["convert", folder.path().to_str().unwrap(), "--to", "genai"]);
    assert!(run.stderr.contains("notes.json: it looks like some other JSON"), "{}", run.stderr);
    assert_eq!(run.ok(), clean_result());
}

#[test]
fn standard_input_may_be_a_file_that_is_partly_read() {
    for (before, packed) in [("", false), ("", true), ("a header\n", false)] {
        let mut file = tempfile::tempfile().unwrap();
        let content = if packed { gzip(&sample("otlp.pb")) } else { sample("otlp.pb") };
        file.write_all(&[before.as_bytes(), &content].concat()).unwrap();
        file.seek(SeekFrom::Start(before.len() as u64)).unwrap();
        let run = command().args(["convert", "-", "--to", "genai"]).stdin(file).output().unwrap();
        assert_eq!(String::from_utf8(run.stdout).unwrap(), clean_result());
    }
}
