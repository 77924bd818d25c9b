//! What providers answer besides plain text: nothing, an error, or the work of their own tools.

use serde_json::{Value, json};

use super::convert_one;
use super::payloads::{call, text};
use crate::support::parsed;

fn answered(response: Value) -> Value {
    call(json!({"model": "m", "messages": [{"role": "user", "content": "When?"}]}), response)
}

fn part_types(message: &Value) -> Vec<&str> {
    message["parts"].as_array().unwrap().iter().map(|part| part["type"].as_str().unwrap()).collect()
}

#[test]
fn a_response_with_no_answer_gives_its_reason_and_no_message() {
    for (response, reason) in [
        (json!({"candidates": [{"finishReason": "SAFETY"}]}), "content_filter"),
        (json!({"promptFeedback": {"blockReason": "OTHER"}}), "content_filter"),
        (json!({"choices": [{"finish_reason": "length"}]}), "length"),
        (
            json!({"object": "response", "status": "incomplete", "incomplete_details": {"reason": "max_output_tokens"}, "output": []}),
            "length",
        ),
    ] {
        let read = answered(response);
        assert_eq!(read["response.finish_reasons"], json!([reason]), "{read}");
        assert!(read["output.messages"].is_null(), "{read}");
    }
}

#[test]
fn an_error_in_place_of_a_response_is_a_failure_and_no_answer() {
    for (body, class) in [
        (
            json!({"error": {"message": "Slow down.", "type": "requests", "code": "rate_limit_exceeded"}}),
            "rate_limit_exceeded",
        ),
        (
            json!({"type": "error", "error": {"type": "overloaded_error", "message": "Busy."}}),
            "overloaded_error",
        ),
        (
            json!({"object": "response", "status": "failed", "error": {"code": "server_error"}, "output": []}),
            "server_error",
        ),
    ] {
        let read = convert_one(
            json!({"mlflow.spanType": "LLM", "mlflow.spanOutputs": body.to_string()}),
            "genai",
        );
        assert_eq!(read["error.type"], class);
        assert!(read["gen_ai.output.messages"].is_null(), "{read}");
    }
}

#[test]
fn a_structured_answer_with_an_error_member_is_still_the_answer() {
    let answer = json!({"error": "no such harbour", "output": []});
    assert_eq!(
        answered(answer.clone())["output.messages"][0]["parts"],
        json!([text(&answer.to_string())])
    );
}

#[test]
fn tools_that_the_provider_runs_become_server_tool_parts() {
    let searched = answered(json!({"object": "response", "output": [
        {"type": "web_search_call", "id": "ws", "action": {"query": "tides"}},
        {"type": "message", "role": "assistant", "content": [{"type": "output_text", "text": "At six."}]},
    ]}));
    let details = json!({"type": "web_search", "action": {"query": "tides"}});
    let search = json!({"type": "server_tool_call", "id": "ws", "name": "web_search", "server_tool_call": details});
    assert_eq!(searched["output.messages"][0]["parts"], json!([search, text("At six.")]));

    let computed = answered(json!({"candidates": [{"content": {"role": "model", "parts": [
        {"executableCode": {"code": "print(6)"}}, {"codeExecutionResult": {"output": "6"}}, {"text": "At six."},
    ]}}]}));
    assert_eq!(
        part_types(&computed["output.messages"][0]),
        ["server_tool_call", "server_tool_call_response", "text"]
    );
}

#[test]
fn an_answer_of_thousands_of_items_is_one_message() {
    let item = |index: usize| match index % 2 {
        0 => {
            json!({"type": "function_call", "call_id": index.to_string(), "name": "tide", "arguments": "{}"})
        }
        _ => {
            json!({"type": "message", "role": "assistant", "content": [{"type": "output_text", "text": "And"}]})
        }
    };
    let read =
        answered(json!({"object": "response", "output": (0..5000).map(item).collect::<Vec<_>>()}));
    let [answer] = &read["output.messages"].as_array().unwrap()[..] else {
        panic!("several messages")
    };
    assert_eq!(part_types(answer).len(), 5000);
    assert_eq!(answer["parts"][4998]["id"], "4998");
}

#[test]
fn thousands_of_tools_and_deeply_wrapped_messages_are_read() {
    let tools: Vec<_> = (0..2000).map(|index| json!({"name": format!("tool_{index}")})).collect();
    let messages = (0..40)
        .fold(json!([{"role": "user", "content": "When?"}]), |inner, _| json!({"request": inner}));
    let read = call(json!({"tools": tools, "request": messages}), json!("At six."));
    assert_eq!(read["tool.definitions"][1999]["name"], "tool_1999");
    assert_eq!(read["input.messages"], json!([{"role": "user", "parts": [text("When?")]}]));
}

#[test]
fn finish_reasons_are_read_however_they_are_printed() {
    for (stated, reasons) in [
        ("FinishReason.TOOL_CALLS", json!(["tool_call"])),
        ("['stop', 'length']", json!(["stop", "length"])),
        ("[ToolCalls]", json!(["tool_call"])),
    ] {
        let read = convert_one(
            json!({"gen_ai.operation.name": "chat", "gen_ai.response.finish_reason": stated}),
            "genai",
        );
        assert_eq!(read["gen_ai.response.finish_reasons"], reasons);
    }
}

#[test]
fn messages_that_python_printed_are_messages() {
    for printed in [
        "[{'role': 'user', 'content': \"It's late\"}]",
        "[HumanMessage(content=\"It's late\", additional_kwargs={})]",
    ] {
        let read =
            convert_one(json!({"openinference.span.kind": "LLM", "input.value": printed}), "genai");
        assert_eq!(
            parsed(&read["gen_ai.input.messages"]),
            json!([{"role": "user", "parts": [text("It's late")]}])
        );
    }
}
