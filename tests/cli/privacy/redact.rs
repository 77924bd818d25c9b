//! `--redact` and `--redact-pattern`.

use serde_json::json;

use super::{all_outputs, attributes_after, chat, reported, run};
use crate::support::{request, span, spanglish};

#[test]
fn it_reaches_every_place_in_every_format() {
    let bytes = "YW5hQGV4YW1wbGUuY29t";
    assert!(all_outputs("ana@example.com", &[])[0].contains(bytes));
    for output in all_outputs("ana@example.com", &["--redact"]) {
        assert!(
            output.contains("[EMAIL]") && !output.contains("ana@") && !output.contains(bytes),
            "{output}"
        );
    }
}

#[test]
fn a_preview_is_redacted_before_it_is_cut() {
    let question = format!("{} ana.lopez@example.com", "x".repeat(985));
    let trace = run(
        &request([chat(1, 0, &question, "No.")]),
        &["--to=mlflow", "--format=mlflow-trace", "--redact"],
    )
    .json();
    assert!(trace["info"]["request_preview"].as_str().unwrap().ends_with("x [EMAIL]"));
}

#[test]
fn the_report_counts_by_type() {
    let attributes =
        json!({"a": "ana@example.com, bo@example.com", "b": "from 203.0.113.9 about T-1234"});
    let (run, report) = reported(
        &request([span(1, 0, "step", attributes)]),
        &["--to=genai", "--redact-pattern", r"T-\d+"],
    );
    assert_eq!(report["redacted"], json!({"email": 2, "ip_address": 1, "pattern": 1}));
    assert!(
        run.stderr.contains("4 values redacted (email 2, ip_address 1, pattern 1)"),
        "{}",
        run.stderr
    );
}

#[test]
fn numbers_stay_unless_their_name_says_card_or_phone() {
    let attributes = json!({
        "count": 4_111_111_111_111_111_u64,
        "span_id": "4111111111111111",
        "card_number": 4_111_111_111_111_111_u64,
        "body": r#"{"total": 4111111111111111, "order_id": "4111111111111111", "card": 4111111111111111, "phone": 4155550132}"#,
    });
    let mut expected = attributes.clone();
    expected["card_number"] = "[CARD]".into();
    expected["body"] = r#"{"total": 4111111111111111, "order_id": "4111111111111111", "card": "[CARD]", "phone": "[PHONE]"}"#.into();
    assert_eq!(attributes_after(attributes, &["--redact"]), expected);
}

#[test]
fn a_value_under_the_name_of_a_credential_goes_whatever_it_looks_like() {
    let attributes = json!({
        "http.request.header.authorization": ["Bearer abc"],
        "login": r#"{"password": "two words", "schema": {"password": {"type": "string"}}}"#,
    });
    let expected = json!({
        "http.request.header.authorization": ["Bearer [API_KEY]"],
        "login": r#"{"password": "[PASSWORD]", "schema": {"password": {"type": "string"}}}"#,
    });
    assert_eq!(attributes_after(attributes, &["--redact"]), expected);
}

#[test]
fn keys_that_get_one_placeholder_stay_apart() {
    let after = attributes_after(
        json!({"votes": r#"{"a@example.com": 1, "b@example.com": 2}"#}),
        &["--redact"],
    );
    assert_eq!(after["votes"], r#"{"[EMAIL]": 1, "[EMAIL]#2": 2}"#);
}

#[test]
fn json_that_was_cut_off_is_redacted_to_its_end() {
    let after = attributes_after(
        json!({"cut": r#"[{"to": "a@example.com", "text": "Hi\nb@example.com and"#}),
        &["--redact"],
    );
    assert_eq!(after["cut"], r#"[{"to": "[EMAIL]", "text": "Hi\n[EMAIL] and"#);
}

#[test]
fn patterns_match_decoded_strings_and_never_the_json_around_them() {
    let attributes =
        json!({"a": r#"{"who": "J\u00fcrg", "say": "\"x\"", "n": 7}"#, "b": "[EMAIL] MAIL"});
    let patterns = [
        "--redact-pattern=^Jürg$",
        "--redact-pattern=[\"{}:7]",
        "--redact-pattern=MAIL",
        "--redact-pattern=z*",
    ];
    let expected =
        json!({"a": r#"{"who": "[REDACTED]", "say": "\"x\"", "n": 7}"#, "b": "[EMAIL] [REDACTED]"});
    assert_eq!(attributes_after(attributes, &patterns), expected);
}

#[test]
fn a_bad_pattern_is_an_error_before_anything_is_read_or_sent() {
    for command in [["convert", "--to=genai"], ["send", "--endpoint=http://127.0.0.1:1"]] {
        let run = spanglish(command.into_iter().chain(["no-such-file", "--redact-pattern", "(a"]));
        assert_eq!(run.code, 2);
        assert!(run.stderr.contains("`(a` does not compile: unclosed group"), "{}", run.stderr);
    }
}
