//! `--pseudonymize`.

use serde_json::json;

use super::{ALL_TARGETS, KEY_VARIABLE, attributes_after, run, run_with_key};
use crate::support::{request, span, spans};

fn trace(user: &str) -> String {
    let call = json!({
        "openinference.span.kind": "LLM",
        "metadata": json!({"session_id": "sess-77", "user_id": user}).to_string(),
        "llm.invocation_parameters": json!({"user": user}).to_string(),
    });
    request([
        span(1, 0, "GET", json!({"url.path": format!("/users/{user}/chats")})),
        span(2, 1, "chat", call),
    ])
}

#[test]
fn a_pseudonym_is_the_start_of_the_hmac_sha_256() {
    // Test case 1 of RFC 4231.
    let input = request([span(1, 0, "step", json!({"user.id": "Hi There"}))]);
    let output = run_with_key(&input, &["--to=genai", "--pseudonymize"], &"\x0b".repeat(20)).ok();
    assert_eq!(spans(&output)[0]["attributes"]["user.id"], "anon-b0344c61d8db38535ca8afceaf0bf12b");
}

#[test]
fn no_copy_of_an_id_is_left_in_any_format() {
    let as_trace_json = run(&trace("u-314"), &["--to=mlflow", "--format=mlflow-trace"]).ok();
    for input in [trace("u-314"), as_trace_json] {
        for format in ["--format=jsonl", "--format=proto", "--format=mlflow-trace"] {
            let output = run(&input, &[ALL_TARGETS, format, "--pseudonymize"]).ok();
            assert!(
                output.contains("/users/anon-")
                    && !output.contains("u-314")
                    && !output.contains("sess-77"),
                "{output}"
            );
        }
    }
}

#[test]
fn grouping_survives_redaction_and_a_second_run_but_not_another_key() {
    let flags = [ALL_TARGETS, "--pseudonymize", "--redact"];
    let user =
        |output: &str| spans(output)[0]["attributes"]["user.id"].as_str().unwrap().to_owned();
    let first = run(&trace("ana@example.com"), &flags).ok();
    assert_eq!(run(&first, &flags).ok(), first);
    assert_eq!(user(&run(&trace("ana@example.com"), &flags).ok()), user(&first));
    assert_ne!(user(&run(&trace("bo@example.com"), &flags).ok()), user(&first));
    assert_ne!(
        user(&run_with_key(&trace("ana@example.com"), &flags, "another made-up key").ok()),
        user(&first)
    );
}

#[test]
fn an_id_that_is_a_common_word_or_number_is_replaced_only_as_an_id() {
    let attributes =
        json!({"session.id": "default", "user.id": 7, "tier": "default", "thread.id": 7});
    let after = attributes_after(attributes, &["--pseudonymize"]);
    assert!(
        ["session.id", "user.id"]
            .iter()
            .all(|key| after[key].as_str().unwrap().starts_with("anon-"))
    );
    assert_eq!(json!([after["tier"], after["thread.id"]]), json!(["default", 7]));
}

#[test]
fn a_missing_or_short_key_is_refused() {
    for key in ["", "short"] {
        let run = run_with_key(&trace("u-314"), &["--to=genai", "--pseudonymize"], key);
        assert_eq!((run.code, run.stdout.as_str()), (2, ""));
        assert!(run.stderr.contains(KEY_VARIABLE), "{}", run.stderr);
    }
}

#[test]
fn reviewers_and_the_user_in_a_traces_metadata_get_pseudonyms() {
    let mut trace: serde_json::Value = crate::support::judged_trace().parse().unwrap();
    trace["info"]["trace_metadata"]["mlflow.user"] = "zoe".into();
    for format in ["--format=jsonl", "--format=mlflow-trace"] {
        let written = run(&trace.to_string(), &[ALL_TARGETS, format, "--pseudonymize"]).ok();
        assert!(!written.contains("ana@example.com") && !written.contains("zoe"), "{written}");
        assert!(written.contains("gpt-4o"));
    }
}
