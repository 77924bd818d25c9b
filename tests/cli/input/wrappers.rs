//! Whatever stands around a dump, it gives the spans of the clean file, and `detect` names it.

use std::io::Write;

use base64::Engine;
use serde_json::{Value, json};

use super::{assert_refused, clean_result, convert, gzip, sample, sample_text};
use crate::support::{piped, request, span, spanglish, spans};

const TIME: &str = "2026-03-01T10:00:00.123456789Z";

fn otlp() -> Value {
    serde_json::from_slice(&sample("otlp.json")).unwrap()
}

/// OTLP on one line, OTLP pretty-printed, and the Python console's spans.
fn texts() -> [String; 3] {
    let console = sample_text("python-console.txt");
    [format!("{}\n", otlp()), format!("{:#}\n", otlp()), console]
}

fn prefixed(text: &str, prefix: impl Fn(usize) -> String) -> String {
    text.lines().enumerate().map(|(number, line)| format!("{}{line}\n", prefix(number))).collect()
}

fn docker(text: &str) -> String {
    let characters: Vec<char> = text.chars().collect();
    let pieces = characters.split_inclusive(|&c| c == '\n').flat_map(|line| line.chunks(70));
    let record = |stream, text: String| json!({"log": text, "stream": stream, "time": TIME});
    let noise = record("stderr", "a warning\n".into());
    pieces.map(|piece| format!("{}\n{noise}\n", record("stdout", piece.iter().collect()))).collect()
}

/// The pieces are cut by bytes, so also inside a character.
fn cri(text: &str) -> Vec<u8> {
    let mut log = Vec::new();
    for line in text.lines() {
        for piece in line.as_bytes().chunks(7) {
            log.extend([format!("{TIME} stdout P ").as_bytes(), piece, b"\n"].concat());
        }
        log.extend(format!("{TIME} stderr F a warning\n{TIME} stdout F \n").bytes());
    }
    log
}

fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, content) in members {
        zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(content).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn tar(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut tar = tar::Builder::new(Vec::new());
    for (name, content) in members {
        let mut header = tar::Header::new_gnu();
        // Set by hand, since the crate refuses to write a name with `..` in it.
        header.as_old_mut().name[..name.len()].copy_from_slice(name.as_bytes());
        header.set_size(content.len() as u64);
        header.set_cksum();
        tar.append(&header, *content).unwrap();
    }
    tar.into_inner().unwrap()
}

fn wrappers_of(input: &[u8]) -> Vec<String> {
    let report = piped(["detect", "-", "--format", "json"], input).json();
    serde_json::from_value(report["files"][0]["wrappers"].clone()).unwrap()
}

/// `log-lines` is checked only where it is expected, since the console's sample always has them.
#[track_caller]
fn assert_unwrapped(wrapped: impl AsRef<[u8]>, clean: &str, expected: &[&str]) {
    assert_eq!(convert(&wrapped, &[]).ok(), clean, "{expected:?}");
    let mut found = wrappers_of(wrapped.as_ref());
    found.retain(|name| name != "log-lines" || expected.contains(&"log-lines"));
    assert_eq!(found, expected);
}

#[test]
fn every_line_prefix_comes_off() {
    type Prefix = fn(usize) -> String;
    let prefixes: [(Prefix, &[&str]); 5] = [
        (|_| format!("{TIME} "), &["timestamps"]),
        (|_| "agent-1  | ".into(), &["compose-prefixes"]),
        (|_| format!("[pod/agent-7d9f/app] {TIME} "), &["kubectl-prefixes", "timestamps"]),
        (|_| "\x1b[36magent_1  |\x1b[0m ".into(), &["ansi-codes", "compose-prefixes"]),
        (|_| "[web] ".into(), &["line-prefixes"]),
    ];
    for text in texts() {
        let clean = convert(&text, &[]).ok();
        for (prefix, names) in prefixes {
            assert_unwrapped(prefixed(&text, prefix), &clean, names);
        }
    }
}

#[test]
fn a_prefix_of_no_known_kind_is_learned() {
    let text = sample_text("python-console.txt");
    let syslog = prefixed(&text, |line| format!("Mar  1 10:00:{:02} host agent[41]: ", line % 60));
    assert_unwrapped(syslog, &convert(&text, &[]).ok(), &["line-prefixes"]);
}

#[test]
fn the_lines_of_two_services_are_told_apart() {
    let pretty = |id| {
        let request: Value = serde_json::from_str(&request([span(id, 0, "a", json!({}))])).unwrap();
        format!("{request:#}")
    };
    let (first, second) = (pretty(1), pretty(2));
    let pairs = first.lines().zip(second.lines());
    let log: String = pairs.map(|(a, b)| format!("app-1  | {a}\napp-2  | {b}\n")).collect();
    let build = "#5 [2/4] RUN pip install\n".repeat(500);
    assert_unwrapped(build + &log, &convert(first + &second, &[]).ok(), &["compose-prefixes"]);
}

#[test]
fn the_pieces_of_a_container_log_are_joined() {
    for text in texts() {
        let clean = convert(&text, &[]).ok();
        assert_unwrapped(docker(&text), &clean, &["docker-json-file"]);
        assert_unwrapped(cri(&text), &clean, &["cri"]);
    }
    let long = request([span(1, 0, "step", json!({"text": "x".repeat(40_000)}))]);
    let piece = |piece| [format!("{TIME} ").as_bytes(), piece].concat();
    let timed: Vec<u8> = long.as_bytes().chunks(16 << 10).flat_map(piece).collect();
    assert_unwrapped(timed, &convert(long, &[]).ok(), &["timestamps"]);
}

#[test]
fn colours_fences_nuls_and_windows_1252_come_off() {
    for text in texts().map(|text| text.replace("ferry", "färja")) {
        let clean = convert(&text, &[]).ok();
        let coloured = text.replace("\"name\"", "\x1b[34;1m\"name\"\x1b[0m");
        assert_unwrapped(coloured, &clean, &["ansi-codes"]);
        assert_unwrapped(format!("Here:\n\n```json\n{text}```\nThanks"), &clean, &["code-fence"]);
        assert_unwrapped("\0".repeat(5000) + &text, &clean, &["nul-bytes"]);
        let (western, ..) = encoding_rs::WINDOWS_1252.encode(&text);
        assert_unwrapped(&western, &clean, &["windows-1252"]);
        assert!(convert(&western, &[]).stderr.contains("read as Windows-1252"));
    }
    let protobuf = sample("otlp.pb");
    let record = [&[0; 99], &(protobuf.len() as u32).to_be_bytes()[..], &protobuf].concat();
    assert_unwrapped(record, &clean_result(), &["nul-bytes"]);
}

#[test]
fn lines_that_a_terminal_has_filled_with_spaces_read_alike() {
    for text in texts() {
        let filled: String = text.lines().map(|line| format!("{line:120}\n")).collect();
        assert_eq!(convert(filled, &[]).ok(), convert(&text, &[]).ok());
    }
}

#[test]
fn broken_utf8_and_other_encodings_are_not_taken_for_windows_1252() {
    let text = request([span(1, 0, "HERE", json!({}))]);
    let (before, after) = text.split_once("HERE").unwrap();
    for name in [&b"caf\xc3\xa9 and caf\xc3"[..], b"\x93\xfa\x96\xd8\x8c\xea"] {
        let input = [before.as_bytes(), name, after.as_bytes()].concat();
        assert_refused(&convert(input, &[]), &["not UTF-8"]);
    }
}

#[test]
fn log_lines_may_stand_around_records_and_after_any_of_their_lines() {
    let noise = [
        "INFO:httpx:HTTP Request: POST https://example.com \"HTTP/1.1 200 OK\"",
        "[2026-03-01 10:00:00] retrying {\"attempt\": 2}",
        r#"{"level": "info", "trace_id": "5b8efff798038103d269b633813fc60c", "span_id": "1"}"#,
        "Traceback (most recent call last):\n  File \"app.py\", line 3, in <module>",
    ];
    for text in texts() {
        let clean = convert(&text, &[]).ok();
        for noise in noise {
            let noisy: String = text.lines().map(|line| format!("{noise}\n{line}\n")).collect();
            assert_unwrapped(noisy, &clean, &["log-lines"]);
        }
    }
    let one_inside =
        format!("{:#}", otlp()).replacen("\"attributes\": [", "\"attributes\": [\nWARN slow", 3);
    assert_unwrapped(one_inside, &clean_result(), &["log-lines"]);
    let logged = convert(format!("10:00:00 DEBUG exporting {} in 3 ms\n", otlp()), &[]);
    assert!(logged.stderr.contains("passed over other text"), "{}", logged.stderr);
    assert_eq!(logged.ok(), clean_result());
}

#[test]
fn otlp_is_found_in_any_envelope() {
    let (otlp, clean) = (otlp(), clean_result());
    let encoded = base64::engine::general_purpose::STANDARD.encode(otlp.to_string());
    let envelopes = [
        json!({"received": TIME, "body": otlp}),
        json!({"Records": [{"event": {"payload": otlp}}]}),
        json!({"path": "/v1/traces", "body": otlp.to_string()}),
        json!([{"value": json!({"body": otlp.to_string()}).to_string()}]),
        json!({"data": encoded}),
        json!(otlp.to_string()),
    ];
    for envelope in envelopes {
        assert_unwrapped(format!("{envelope}\n"), &clean, &["json-envelope"]);
        assert_unwrapped(format!("{envelope:#}\n"), &clean, &["json-envelope"]);
    }
    assert_unwrapped(otlp["resourceSpans"][0].to_string(), &clean, &["bare-resource"]);
    assert_unwrapped(format!("{:#}", otlp["resourceSpans"]), &clean, &["bare-resource"]);
}

#[test]
fn wrappers_stack() {
    let logged =
        prefixed(&format!("{:#}", json!({"body": otlp()})), |_| "\x1b[1mapp  |\x1b[0m ".into());
    let member = gzip(&cri(&docker(&logged)));
    let archive = zip(&[("logs.tgz", &gzip(&tar(&[("app.log.gz", &member)])))]);
    let names = "zip gzip tar gzip cri docker-json-file ansi-codes compose-prefixes json-envelope";
    assert_unwrapped(archive, &clean_result(), &names.split(' ').collect::<Vec<_>>());
}

#[test]
fn text_that_holds_spans_is_never_passed_over() {
    let whole = request([span(1, 0, "whole", json!({}))]);
    let other = request([span(2, 0, "lost", json!({"text": "abc"}))]);
    let console = sample_text("python-console.txt");
    let losses = [
        other[other.len() - 30..].to_owned(),
        other.replace('"', "'"),
        format!("{}\n", json!({"body": other[..other.len() - 20]})),
        format!("{}\0\0\0\0\0\0{}", &other[..90], &other[96..]),
        console[console.find("    \"context\"").unwrap()..].to_owned(),
    ];
    for loss in losses {
        let input = format!("{whole}{loss}");
        assert_refused(&convert(&input, &[]), &["line 2", "--skip-invalid"]);
        let skipping = convert(&input, &["--skip-invalid", "--quiet"]);
        assert!(skipping.stderr.contains("skipped standard input, line 2"), "{}", skipping.stderr);
    }
    let damaged = console.replacen("        \"llm.model_name", "model_name", 1);
    assert_refused(&convert(damaged, &[]), &["--skip-invalid"]);
}

#[test]
fn a_place_is_the_line_of_the_file_as_it_was_given() {
    let line = |id| request([span(id, 0, "step", json!({"gen_ai.operation.name": "chat"}))]);
    let log = format!("a  | {}b  | ready\nb  | {}\na  | {}", line(1), &line(2)[..90], line(3));
    assert_refused(&convert(&log, &[]), &["standard input, line 3:"]);
    let run = piped(["lint", "-", "--skip-invalid", "--format", "json"], &log).json();
    let findings = run["findings"].as_array().unwrap().iter();
    let lines: std::collections::BTreeSet<_> =
        findings.filter_map(|it| it["line"].as_u64()).collect();
    assert_eq!(Vec::from_iter(lines), [1, 4]);
}

#[test]
fn an_archive_is_read_like_a_folder_and_nothing_is_written() {
    let folder = tempfile::tempdir().unwrap();
    let inner = folder.path().join("inner");
    std::fs::create_dir(&inner).unwrap();
    let (first, second) = (sample("otlp.pb"), request([span(9, 0, "step", json!({}))]));
    let members =
        [("../a.pb", &first[..]), ("b/c.json", second.as_bytes()), ("notes.txt", b"hello")];
    for archive in [zip(&members), tar(&members), gzip(&tar(&members))] {
        std::fs::write(inner.join("dump"), archive).unwrap();
        let mut command = crate::support::command();
        let run = crate::support::finish(
            command.current_dir(&inner).args(["convert", "dump", "--to", "genai"]),
            b"",
        );
        assert!(run.stderr.contains("passed over dump/notes.txt"), "{}", run.stderr);
        assert_eq!(spans(&run.ok()).len(), 4);
        assert_eq!(walkdir::WalkDir::new(folder.path()).into_iter().count(), 3);
    }
}

#[test]
fn a_cut_archive_is_refused() {
    let lines = [1, 2].map(|id| request([span(id, 0, "step", json!({}))]).repeat(9));
    let members = [("a", lines[0].as_bytes()), ("b", lines[1].as_bytes())];
    let (tar, zip) = (tar(&members), zip(&members));
    let second = tar.windows(5).rposition(|bytes| bytes == b"ustar").unwrap() + 255;
    let at_line_end = &tar[..second + lines[1].len() / 9];
    for cut in [at_line_end, &zip[..zip.len() - 30], &gzip(&tar)[..200]] {
        assert_refused(&convert(cut, &[]), &["cut off or corrupt"]);
    }
    assert_eq!(spans(&convert(at_line_end, &["--skip-invalid"]).ok()).len(), 2);
}

#[test]
fn the_members_of_an_archive_share_the_expansion_limit() {
    let member = zstd::encode_all(&vec![0; 8 << 20][..], 1).unwrap();
    let names: Vec<_> = (0..20).map(|number| number.to_string()).collect();
    let members: Vec<_> = names.iter().map(|name| (name.as_str(), &member[..])).collect();
    for archive in [zip(&members), gzip(&tar(&members))] {
        assert_refused(&convert(archive, &[]), &["500 times its size", "--max-expansion"]);
    }
}

#[test]
fn a_folder_is_read_with_its_rotated_dumps_and_without_the_earlier_output() {
    let folder = tempfile::tempdir().unwrap();
    let [dump, output] = ["traces.jsonl", "out.jsonl"].map(|name| folder.path().join(name));
    let args = [folder.path(), &output].map(|path| path.to_str().unwrap());
    for id in [1, 2] {
        std::fs::write(&dump, "\0".repeat(9000) + &request([span(id, 0, "step", json!({}))]))
            .unwrap();
        let run = spanglish(["convert", args[0], "--to", "genai", "-o", args[1]]);
        assert_eq!(run.stderr.contains("out.jsonl: it is this run's output"), id == 2);
        let written = spans(&std::fs::read_to_string(&output).unwrap());
        assert_eq!(
            Value::from_iter(written.iter().map(|span| span["spanId"].clone())),
            json!([format!("{id:016x}")])
        );
    }
}

#[test]
fn what_cannot_be_read_is_refused_with_a_way_to_export_it() {
    let files: [(&[u8], &str); 5] = [
        (b"\xfd7zXZ\0\0\x04", "xzcat"),
        (b"SQLite format 3\0", "export the traces there"),
        (&zip(&[("xl/workbook.xml", b"<workbook/>")]), "save the sheet as CSV"),
        (&otlp().to_string().replace('"', "'").into_bytes(), "json.dumps"),
        (br#"{"traces": [{"traceID": "ab", "rootServiceName": "app"}]}"#, "/api/traces"),
    ];
    for (bytes, advice) in files {
        assert_refused(&convert(bytes, &[]), &["it looks like", advice]);
    }
}
