//! Conventions of one's own.

use serde_json::json;

use super::convert;
use crate::support::{Run, parsed, piped, request, span};

const EXAMPLE: &str = "testdata/mappings/acme.toml";

fn acme_call() -> serde_json::Value {
    span(
        1,
        0,
        "ask",
        json!({
            "acme.step": "model",
            "acme.engine": "m",
            "acme.turns.0.role": "user",
            "acme.turns.0.content": "Why?",
            "acme.reply": "Because.",
            "acme.meter": r#"{"tokens": {"in": 5, "out": 2}}"#,
        }),
    )
}

#[test]
fn a_mapping_feeds_every_target() {
    let written = &convert(
        [acme_call()],
        &format!("--to genai,mlflow,openinference --strict --mapping {EXAMPLE}"),
    )[0];
    assert_eq!(written["name"], "chat m");
    assert_eq!(written["attributes"]["llm.input_messages.0.message.content"], "Why?");
    assert_eq!(written["attributes"]["output.value"], "Because.");
    assert_eq!(parsed(&written["attributes"]["mlflow.chat.tokenUsage"])["total_tokens"], 7);
}

#[test]
fn detect_and_strip_content_know_its_keys() {
    let census =
        piped(["detect", "-", "--format", "json", "--mapping", EXAMPLE], request([acme_call()]))
            .json();
    assert_eq!(census["files"][0]["conventions"], json!({"acme": 1}));
    let stripped =
        convert([acme_call()], &format!("--to genai --strip-content --mapping {EXAMPLE}"))[0]
            .to_string();
    assert!(!stripped.contains("Why?") && !stripped.contains("Because."), "{stripped}");
}

fn with_mapping(bytes: &[u8]) -> Run {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("own.toml");
    std::fs::write(&path, bytes).unwrap();
    piped(
        ["convert", "-", "--to", "genai", "--mapping", path.to_str().unwrap()],
        request([acme_call()]),
    )
}

#[test]
fn a_mistake_is_shown_at_its_line() {
    let example = std::fs::read_to_string(EXAMPLE).unwrap();
    for (right, wrong, help) in [
        ("\"request_model\"", "\"request_modle\"", "request_model"),
        ("\"execute_tool\"", "\"execute_tol\"", "execute_tool"),
        ("[detect]", "[detcet]", "detect"),
        ("version = 1", "version = 7", "version 1"),
    ] {
        let line = example.lines().position(|line| line.contains(right)).unwrap() + 1;
        let run = with_mapping(example.replace(right, wrong).as_bytes());
        assert_eq!(run.code, 2);
        assert!(run.stderr.contains(&format!("own.toml:{line}:")), "{}", run.stderr);
        assert!(run.stderr.split("help:").nth(1).unwrap().contains(help), "{}", run.stderr);
    }
}

#[test]
fn a_mapping_saved_on_windows_is_read() {
    let text =
        format!("\u{feff}{}", std::fs::read_to_string(EXAMPLE).unwrap().replace('\n', "\r\n"));
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.as_bytes(), &utf16] {
        assert!(with_mapping(bytes).ok().contains("chat m"));
    }
}

#[test]
fn any_number_of_mappings_can_be_given() {
    let folder = tempfile::tempdir().unwrap();
    let mut args = "--to genai".to_owned();
    for number in 0..150 {
        let path = folder.path().join(format!("{number}.toml"));
        let text = format!(
            "name = 'own{number}'\n[detect]\nkeys = ['k{number}']\n[keys]\nk{number} = 'request_model'"
        );
        std::fs::write(&path, text).unwrap();
        args += &format!(" --mapping {}", path.display());
    }
    let input = [json!({"k0": "a"}), json!({"k149": "b"}), json!({"llm.model_name": "c"})];
    let spans = (1..).zip(input).map(|(id, attributes)| span(id, 999, "ask", attributes));
    let names: Vec<_> = convert(spans, &args).iter().map(|span| span["name"].clone()).collect();
    assert_eq!(names, ["chat a", "chat b", "chat c"]);
}
