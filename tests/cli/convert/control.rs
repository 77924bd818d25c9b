//! `--drop-source`, `--strip-content` and `--drop`.

use serde_json::{Value, json};

use super::{convert, words};
use crate::support::{key_values, span};

/// The keys that are left of a span's own.
fn kept(attributes: Value, args: &str) -> Vec<String> {
    let written = &convert([span(1, 0, "step", attributes.clone())], args)[0]["attributes"];
    attributes.as_object().unwrap().keys().filter(|key| !written[key].is_null()).cloned().collect()
}

#[test]
fn drop_source_removes_what_was_translated_in_full() {
    let call = json!({
        "openinference.span.kind": "LLM",
        "llm.model_name": "m",
        "llm.token_count.prompt": 5,
        "llm.token_count.completion": 2,
        "llm.token_count.total": 7,
        "llm.invocation_parameters": r#"{"temperature": 0.5}"#,
        "llm.input_messages.0.message.role": "user",
        "llm.input_messages.0.message.content": "Why?",
        "output.value": "Because.",
        "output.mime_type": "text/plain",
        "app.tenant": "acme",
    });
    assert_eq!(kept(call, "--to genai --drop-source"), ["app.tenant"]);
}

#[test]
fn drop_source_keeps_what_the_target_has_no_place_for() {
    let call = json!({
        "llm.model_name": "m",
        "llm.invocation_parameters": r#"{"temperature": 0.5, "service_tier": "flex"}"#,
        "llm.input_messages.0.message.role": "user",
        "llm.input_messages.0.message.mood": "curious",
        "llm.token_count.prompt": "many",
        "llm.strange": 1,
    });
    let expected = [
        "llm.invocation_parameters",
        "llm.input_messages.0.message.role",
        "llm.input_messages.0.message.mood",
        "llm.token_count.prompt",
        "llm.strange",
    ];
    assert_eq!(kept(call, "--to genai --drop-source"), expected);
    let tool =
        json!({"openinference.span.kind": "TOOL", "tool.parameters": r#"{"type": "object"}"#});
    assert_eq!(kept(tool, "--to genai --drop-source"), ["tool.parameters"]);
    assert_eq!(
        kept(json!({"openinference.span.kind": "GUARDRAIL"}), "--to genai --drop-source"),
        ["openinference.span.kind"]
    );
    assert_eq!(
        kept(
            json!({"gen_ai.operation.name": "chat", "gen_ai.usage.reasoning.output_tokens": 3}),
            "--to mlflow --drop-source"
        ),
        ["gen_ai.usage.reasoning.output_tokens"]
    );
}

#[test]
fn strip_content_also_reaches_events_settings_and_unread_keys() {
    let mut call = span(
        1,
        0,
        "chat",
        json!({
            "llm.model_name": "m",
            "llm.token_count.prompt": 5,
            "llm.invocation_parameters": r#"{"temperature": 0.5, "preamble": "secret", "messages": ["secret"]}"#,
            "llm.future.field": "secret",
            "spanglish.original.gen_ai.input.messages": "secret",
            "app.note": "custom",
        }),
    );
    call["events"] = json!([{"name": "new_token", "attributes": key_values(&json!({"token": "secret", "position": 1}))}]);
    let stripped = &convert([call], "--to genai,mlflow,openinference --strip-content")[0];
    assert!(!words(stripped).contains("secret"), "{stripped:#}");
    let keys = ["gen_ai.request.temperature", "gen_ai.usage.input_tokens", "app.note"];
    assert_eq!(json!(keys.map(|key| &stripped["attributes"][key])), json!([0.5, 5, "custom"]));
    assert_eq!(stripped["events"][0]["attributes"], key_values(&json!({"position": 1})));
}

#[test]
fn drop_removes_matching_keys_from_any_span_and_its_events() {
    let mut plain =
        span(1, 0, "GET", json!({"app.email": "secret", "app2": "kept", "db.statement": "secret"}));
    plain["events"] =
        json!([{"name": "log", "attributes": key_values(&json!({"app.body": "secret"}))}]);
    let dropped = &convert([plain], "--to genai --drop app.* --drop db.statement")[0];
    assert_eq!(dropped["attributes"], json!({"app2": "kept"}));
    assert!(!words(dropped).contains("secret"));
}
