//! Spans of no known convention: read by their shape, or reported as not understood.

use serde_json::{Value, json};

use super::{convert, convert_one, convert_text, words};
use crate::support::{Run, key_values, parsed, piped, request, span, spans};

fn request_body() -> String {
    json!({"model": "gpt-4o", "temperature": 0.5, "messages": [{"role": "user", "content": "Hi"}]})
        .to_string()
}

fn response_body() -> String {
    json!({
        "id": "r1",
        "model": "gpt-4o-2024",
        "choices": [{"message": {"role": "assistant", "content": "Hello"}, "finish_reason": "stop"}],
        "usage": {"prompt_tokens": 7, "completion_tokens": 2},
    })
    .to_string()
}

fn call() -> Value {
    json!({"acme.sent": request_body(), "acme.got": response_body()})
}

fn strict(input: impl IntoIterator<Item = Value>) -> Run {
    piped(["convert", "-", "--to", "genai", "--strict"], request(input))
}

#[test]
fn bodies_messages_and_usage_are_read_under_any_key_or_event() {
    let (asked, answered) = (
        json!([{"role": "user", "content": "Hi"}]),
        json!({"role": "assistant", "content": "Hello"}),
    );
    let usage = json!({"input_tokens": 7, "output_tokens": 2});
    let mut in_events = span(1, 0, "step", json!({}));
    in_events["events"] = json!([
        {"name": "sent", "attributes": key_values(&json!({"body": request_body()}))},
        {"name": "got", "attributes": key_values(&json!({"body": response_body()}))},
    ]);
    let in_attributes = [
        call(),
        json!({"a": asked.to_string(), "b": answered, "c": usage.to_string()}),
        json!({"x.state": json!({"run": {"history": asked, "reply": answered, "spent": usage}}).to_string()}),
        json!({
            "x.in.0.role": "user", "x.in.0.content": "Hi",
            "x.out.0.role": "assistant", "x.out.0.content": "Hello",
            "x.usage.prompt_tokens": 7, "x.usage.completion_tokens": 2,
        }),
    ];
    for input in in_attributes
        .map(|attributes| span(1, 0, "step", attributes))
        .into_iter()
        .chain([in_events])
    {
        let run = strict([input.clone()]);
        assert!(
            run.stderr.contains("(by-shape 1)") && run.stderr.contains("read by shape"),
            "{}",
            run.stderr
        );
        let output = run.ok();
        let written = &spans(&output)[0]["attributes"];
        assert_eq!(written["gen_ai.operation.name"], "chat", "{input}");
        assert_eq!(words(&written["gen_ai.input.messages"]), "user\ntext\nHi\n", "{input}");
        assert!(words(&written["gen_ai.output.messages"]).contains("Hello"), "{input}");
        assert_eq!(written["gen_ai.usage.input_tokens"], 7, "{input}");
        assert_eq!(written["gen_ai.usage.output_tokens"], 2, "{input}");
        for target in super::TARGETS {
            let args = format!("--to {target}");
            let once = convert_text(&request([input.clone()]), &args);
            assert_eq!(convert_text(&once, &args), once, "{target}");
        }
    }
}

#[test]
fn a_transport_span_or_a_look_alike_never_becomes_a_call() {
    for attributes in [
        json!({"http.request.method": "POST", "body": request_body(), "reply": response_body()}),
        json!({"db.system.name": "redis", "value": response_body()}),
        json!({"messaging.system": "kafka", "payload": request_body()}),
        json!({"team": json!([{"role": "admin", "content": "Ann"}]).to_string(), "model": "T"}),
        json!({"poll": json!({"choices": [{"text": "yes"}, {"text": "no"}]}).to_string()}),
        json!({"bytes": json!({"input": 7, "output": 2}).to_string(), "model": "router-9"}),
        json!({"lexer.input_tokens": 7, "lexer.output_tokens": 2}),
    ] {
        assert_eq!(convert_one(attributes.clone(), "genai,mlflow"), attributes);
    }
}

#[test]
fn a_wrapper_of_a_known_call_adds_no_tokens() {
    let known = json!({"gen_ai.operation.name": "chat", "gen_ai.usage.input_tokens": 7, "gen_ai.usage.output_tokens": 2});
    let output = convert([span(1, 0, "app", call()), span(2, 1, "chat", known)], "--to mlflow");
    assert_eq!(parsed(&output[0]["attributes"]["mlflow.chat.tokenUsage"])["total_tokens"], 9);
}

#[test]
fn a_count_that_was_not_read_is_named() {
    let run = strict([span(1, 0, "step", json!({"acme.sent": request_body(), "acme.tokens": 12}))]);
    assert!(
        run.code == 1 && run.stderr.contains("1 attribute unread (acme.tokens)"),
        "{}",
        run.stderr
    );
    assert!(!run.stdout.contains("gen_ai.usage"));
}

#[test]
fn translating_nothing_is_said_first_and_fails_strict() {
    let input = [span(1, 0, "step", json!({"acme.engine": "x"}))];
    let run = piped(["convert", "-", "--to", "genai"], request(input.clone()));
    let first = run.stderr.lines().next().unwrap();
    assert!(first.contains("nothing was translated") && first.contains("acme.engine"), "{first}");
    assert!(run.stderr.contains("--suggest-mapping"));
    assert_eq!((run.code, strict(input).code), (0, 1));
}

#[test]
fn a_span_that_looks_like_genai_is_named_beside_those_that_were_read() {
    let known = span(1, 0, "chat", json!({"gen_ai.operation.name": "chat"}));
    let plain = span(
        2,
        1,
        "GET",
        json!({"http.route": "/llm", "user_agent.original": "x", "device.model": "y"}),
    );
    strict([known.clone(), plain.clone()]).ok();
    let run = strict([known, plain, span(3, 1, "ask", json!({"acme.promptTokens": 5}))]);
    let first = run.stderr.lines().next().unwrap();
    assert!(first.contains("1 span looks like GenAI and was not read"), "{first}");
    assert!(first.contains("acme.promptTokens") && run.code == 1, "{first}");
}

#[test]
fn detect_names_the_keys_that_were_read_by_shape() {
    let found =
        piped(["detect", "-", "--format", "json"], request([span(1, 0, "step", call())])).json();
    assert_eq!(found["files"][0]["conventions"], json!({"by-shape": 1}));
    assert_eq!(found["files"][0]["evidence"]["by-shape"], json!(["acme.sent", "acme.got"]));
}

/// Converts spans with the mapping that is suggested for them.
fn with_suggestion(input: &str) -> Run {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mapping.toml");
    std::fs::write(&path, piped(["detect", "-", "--suggest-mapping"], input).ok()).unwrap();
    piped(["convert", "-", "--to", "genai", "--mapping", path.to_str().unwrap()], input)
}

#[test]
fn the_suggested_mapping_reads_what_was_left() {
    let ask = json!({
        "acme.kind": "llm_call", "acme.model": "m", "acme.prompt": "Hi", "acme.answer": "Hello",
        "acme.tokens_in": 7, "acme.tokens_out": 2,
    });
    let act = json!({"acme.kind": "tool", "acme.tool.name": "search", "acme.args": "{\"q\":1}"});
    let input = request([span(1, 0, "ask", ask), span(2, 1, "act", act)]);
    assert!(!piped(["detect", "-", "--suggest-mapping"], &input).ok().contains("Hello"));
    let written = spans(&with_suggestion(&input).ok());
    assert_eq!(
        (&written[0]["name"], &written[1]["name"]),
        (&json!("chat m"), &json!("execute_tool search"))
    );
    assert_eq!(written[0]["attributes"]["gen_ai.usage.output_tokens"], 2);
    assert!(words(&written[0]["attributes"]["gen_ai.output.messages"]).contains("Hello"));
}

#[test]
fn the_suggested_mapping_loads_whatever_the_keys_are() {
    for attributes in [
        json!({}),
        json!({"gen_ai.operation.name": "chat"}),
        json!({"gen_ai.operation.name": "chat", "gen_ai.odd": 1}),
        json!({"genai.model": "m", "none.prompt": "p"}),
        json!({"llm\n": 1, "": 2, "*": 3, "a\"b\\.model": "m", "#.input": "x", ".0.role": "user", "é.N": 1}),
        json!({"x*.llm.type": "tool\u{7f}", "y.llm.kind": "agent\"", "z.prompt*": "p"}),
    ] {
        with_suggestion(&request([span(1, 0, "step", attributes)])).ok();
    }
}
