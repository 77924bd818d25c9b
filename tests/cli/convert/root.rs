//! The root tells the story.

use serde_json::{Value, json};

use super::{convert, convert_text, words};
use crate::support::{key_values, parsed, request, span, spans};

fn chat(id: u64, parent: u64, question: &str, answer: &str) -> Value {
    span(
        id,
        parent,
        "chat",
        json!({"gen_ai.operation.name": "chat", "gen_ai.input.messages": question, "gen_ai.output.messages": answer, "session.id": "s"}),
    )
}

fn http_root() -> Value {
    span(1, 0, "POST /ask", json!({"http.route": "/ask"}))
}

fn story(trace: impl IntoIterator<Item = Value>) -> Value {
    let root = &convert(trace, "--to openinference")[0]["attributes"];
    json!([root["input.value"], root["output.value"], root["session.id"]])
}

#[test]
fn it_takes_the_first_input_and_the_last_answer_even_from_orphans() {
    let (mut first, last) = (chat(2, 1, "First?", "Soon."), chat(3, 99, "Second?", "Done."));
    first["endTimeUnixNano"] = last["startTimeUnixNano"].clone();
    assert_eq!(story([last, http_root(), first]), json!(["First?", "Done.", "s"]));
}

#[test]
fn a_guardrails_verdict_is_not_the_answer() {
    let mut answer = chat(2, 1, "Why?", "Because.");
    let guard = span(3, 1, "guard", json!({"openinference.span.kind": "GUARDRAIL"}));
    answer["endTimeUnixNano"] = guard["startTimeUnixNano"].clone();
    assert_eq!(
        story([http_root(), answer, guard, chat(4, 3, "Is it safe?", "safe")]),
        json!(["Why?", "Because.", "s"])
    );
}

#[test]
fn what_the_root_says_itself_stays() {
    let root = span(1, 0, "ask", json!({"traceloop.entity.input": "Mine?", "session.id": "own"}));
    assert_eq!(story([root, chat(2, 1, "Why?", "Because.")]), json!(["Mine?", "Because.", "own"]));
}

#[test]
fn an_agents_answer_is_what_it_said_after_its_tools() {
    let parts = json!([{"type": "tool_call", "name": "tide"}, {"type": "tool_call_response", "response": "noon"}, {"type": "text", "content": "At noon."}]);
    let agent = json!({"gen_ai.operation.name": "invoke_agent", "gen_ai.output.messages": json!([{"role": "assistant", "parts": parts}]).to_string()});
    let root = &convert([span(1, 0, "agent", agent)], "--to mlflow,openinference")[0]["attributes"];
    assert_eq!(parsed(&root["mlflow.spanOutputs"])["choices"][0]["message"]["content"], "At noon.");
    assert_eq!(root["output.value"], "At noon.");
}

#[test]
fn the_user_may_come_from_the_resource() {
    let resource = json!({"attributes": key_values(&json!({"user.id": "u"}))});
    let input = json!({"resourceSpans": [{"resource": resource, "scopeSpans": [{"spans": [http_root(), chat(2, 1, "Why?", "So.")]}]}]});
    assert_eq!(
        spans(&convert_text(&input.to_string(), "--to mlflow"))[0]["attributes"]["user.id"],
        "u"
    );
}

#[test]
fn no_lift_leaves_the_root_without_them() {
    let root = &convert([http_root(), chat(2, 1, "Why?", "Because.")], "--to genai --no-lift")[0];
    assert_eq!(words(&root["attributes"]), "/ask\n");
}

#[test]
fn a_trace_with_no_genai_span_is_left_alone() {
    let output = convert(
        [http_root(), span(2, 1, "SELECT", json!({"session.id": "s"}))],
        "--to genai,mlflow,openinference",
    );
    assert_eq!(
        [&output[0]["attributes"], &output[1]["attributes"]],
        [&json!({"http.route": "/ask"}), &json!({"session.id": "s"})]
    );
}

#[test]
fn for_mlflow_the_roots_session_comes_before_any_other() {
    let order = |inner: &str| {
        let trace = [
            span(
                2,
                1,
                "chat",
                json!({"gen_ai.operation.name": "chat", "gen_ai.conversation.id": inner}),
            ),
            span(1, 0, "GET /", json!({"session.id": "visit"})),
        ];
        spans(&convert_text(&request(trace), "--to mlflow"))[0]["name"].clone()
    };
    assert_eq!([order("made up"), order("visit")], ["GET /", "chat"]);
}
