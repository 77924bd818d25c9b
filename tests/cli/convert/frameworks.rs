//! The quirks of SDKs that have no capture here, each as the real SDK emits it.

use serde_json::{Value, json};

use super::payloads::{call, text, tool_call};
use super::{convert, convert_one};
use crate::support::{parsed, span};

fn in_genai(attributes: Value, key: &str) -> Value {
    parsed(&convert_one(attributes, "genai")[format!("gen_ai.{key}")])
}

#[test]
fn langfuse_lists_tools_among_the_messages() {
    let tool =
        json!({"type": "function", "function": {"name": "tide", "parameters": {"type": "object"}}});
    let written = call(
        json!([{"role": "user", "content": "When?"}, {"role": "tool", "content": tool}]),
        json!("Six."),
    );
    assert_eq!(written["input.messages"], json!([{"role": "user", "parts": [text("When?")]}]));
    assert_eq!(written["tool.definitions"][0]["name"], "tide");
}

#[test]
fn pydantic_ai_has_messages_of_its_own() {
    let asks = json!({"part_kind": "tool-call", "tool_name": "tide", "args": r#"{"harbour":"Leith"}"#, "tool_call_id": "c1"});
    let returns = json!({"part_kind": "tool-return", "tool_name": "tide", "content": "six", "tool_call_id": "c1"});
    let written = call(
        json!({"model_settings": {"max_tokens": 9}, "messages": [
            {"kind": "request", "parts": [{"part_kind": "user-prompt", "content": "When?"}]},
            {"kind": "response", "parts": [asks]},
            {"kind": "request", "parts": [returns], "instructions": "Be brief."},
        ]}),
        json!({"kind": "response", "parts": [{"part_kind": "text", "content": "Six."}], "provider_response_id": "r1",
               "usage": {"input_tokens": 20, "cache_read_tokens": 8}}),
    );
    let sent = &written["input.messages"];
    assert_eq!(
        [&sent[0]["parts"][0], &sent[1]["parts"][0]],
        [&text("When?"), &tool_call("c1", "Leith")]
    );
    assert_eq!([&sent[2]["role"], &sent[2]["parts"][0]["response"]], ["tool", "six"]);
    assert_eq!(written["system_instructions"], json!([text("Be brief.")]));
    assert_eq!(written["output.messages"][0]["parts"], json!([text("Six.")]));
    assert_eq!(written["response.id"], "r1");
    assert_eq!([&written["request.max_tokens"], &written["usage.cache_read.input_tokens"]], [9, 8]);
}

#[test]
fn llama_index_has_blocks_and_keeps_the_raw_response() {
    let asks = json!({"block_type": "tool_call", "tool_call_id": "c1", "tool_name": "tide", "tool_kwargs": {"harbour": "Leith"}});
    let written = call(
        json!({"messages": [{"role": "user", "blocks": [{"block_type": "text", "text": "When?"}]}], "kwargs": {"temperature": 0.5}}),
        json!({"message": {"role": "assistant", "blocks": [asks]}, "raw": {"id": "r1", "usage": {"prompt_tokens": 20}}}),
    );
    assert_eq!(written["input.messages"][0]["parts"], json!([text("When?")]));
    assert_eq!(written["output.messages"][0]["parts"], json!([tool_call("c1", "Leith")]));
    assert_eq!(
        [&written["request.temperature"], &written["usage.input_tokens"]],
        [&json!(0.5), &json!(20)]
    );

    let tool = json!({"mlflow.spanType": "TOOL", "name": "\"tide\"", "parameters": "{}",
        "mlflow.spanInputs": r#"{"kwargs":{"harbour":"Leith"}}"#,
        "mlflow.spanOutputs": r#"{"tool_name":"tide","raw_output":"six"}"#});
    let facts = ["tool.name", "tool.call.arguments", "tool.call.result"]
        .map(|key| in_genai(tool.clone(), key));
    assert_eq!(facts, [json!("tide"), json!({"harbour": "Leith"}), json!("six")]);
}

#[test]
fn openinference_lists_anthropics_calls_twice() {
    let mut attributes = json!({"openinference.span.kind": "LLM"});
    attributes["llm.output_messages.0.message.contents.0.message_content.type"] = json!("tool_use");
    for list in ["contents", "tool_calls"] {
        for (key, value) in [
            ("id", "c1"),
            ("function.name", "tide"),
            ("function.arguments", r#"{"harbour":"Leith"}"#),
        ] {
            attributes[format!("llm.output_messages.0.message.{list}.0.tool_call.{key}")] =
                json!(value);
        }
    }
    assert_eq!(
        in_genai(attributes, "output.messages")[0]["parts"],
        json!([tool_call("c1", "Leith")])
    );
}

#[test]
fn openinference_passes_on_other_spellings() {
    const ROLE: &str = "llm.output_messages.0.message.role";
    let written = convert_one(
        json!({"openinference.span.kind": "LLM", "llm.provider": "OpenAI", ROLE: "model"}),
        "openinference",
    );
    assert_eq!(
        [&written[ROLE], &written[format!("spanglish.original.{ROLE}")]],
        ["assistant", "model"]
    );
    assert_eq!(written["llm.provider"], "openai");
}

#[test]
fn traceloop_gives_reasoning_a_role_and_quotes_an_empty_text() {
    let attributes = json!({
        "llm.request.type": "chat",
        "gen_ai.completion.0.role": "thinking",
        "gen_ai.completion.0.content": "Hm.",
        "gen_ai.completion.1.role": "assistant",
        "gen_ai.completion.1.content": "\"\"",
        "gen_ai.completion.1.finish_reason": "max_tokens",
        "gen_ai.completion.1.tool_calls.0.id": "c1",
        "gen_ai.completion.1.tool_calls.0.name": "tide",
        "gen_ai.completion.1.tool_calls.0.arguments": r#"{"harbour":"Leith"}"#,
    });
    let parts = json!([{"type": "reasoning", "content": "Hm."}, tool_call("c1", "Leith")]);
    assert_eq!(
        in_genai(attributes, "output.messages"),
        json!([{"role": "assistant", "parts": parts, "finish_reason": "length"}])
    );
}

#[test]
fn laminar_splits_a_prompt_over_two_keys() {
    let attributes = json!({
        "lmnr.span.type": "LLM",
        "gen_ai.prompt.0.role": "system",
        "gen_ai.prompt.0.content": "Be brief.",
        "gen_ai.input.messages": r#"[{"role":"user","content":"When?"}]"#,
    });
    let written = convert_one(attributes, "openinference");
    let said = |index: u8| &written[format!("llm.input_messages.{index}.message.content")];
    assert_eq!([said(0), said(1)], ["Be brief.", "When?"]);
}

#[test]
fn autogen_lists_a_turns_results_beside_one_message() {
    let result =
        |id, content| json!({"name": "tide", "content": content, "call_id": id}).to_string();
    let span = json!({
        "openinference.span.kind": "LLM",
        "llm.input_messages.0.message.role": "function",
        "llm.input_messages.0.function.0": result("c1", "six"),
        "llm.input_messages.0.function.1": result("c2", "seven"),
    });
    let parts = &in_genai(span, "input.messages")[0]["parts"];
    assert_eq!((&parts[0]["id"], &parts[0]["response"]), (&json!("c1"), &json!("six")));
    assert_eq!((&parts[1]["id"], &parts[1]["response"]), (&json!("c2"), &json!("seven")));
}

#[test]
fn smolagents_has_roles_and_a_call_wrapper_of_its_own() {
    let sent = json!([{"role": "tool-call", "content": "Calling"}, {"role": "tool-response", "content": "six"}]);
    let sent = &call(sent, json!("Six."))["input.messages"];
    assert_eq!((&sent[0]["role"], &sent[1]["role"]), (&json!("assistant"), &json!("tool")));
    let input =
        json!({"args": [], "sanitize_inputs_outputs": true, "kwargs": {"harbour": "Leith"}});
    let tool = json!({"openinference.span.kind": "TOOL", "input.value": input.to_string()});
    assert_eq!(in_genai(tool, "tool.call.arguments"), json!({"harbour": "Leith"}));
}

#[test]
fn dspy_answers_with_no_role() {
    let asks =
        json!({"id": "c1", "function": {"name": "tide", "arguments": r#"{"harbour":"Leith"}"#}});
    let written = call(json!("When?"), json!([{"text": null, "tool_calls": [asks]}]));
    let part = &written["output.messages"][0]["parts"][0];
    assert_eq!((&part["type"], &part["id"]), (&json!("tool_call"), &json!("c1")));
}

#[test]
fn mastras_own_keys_are_read_and_stripped() {
    let agent = json!({
        "gen_ai.operation.name": "invoke_agent",
        "mastra.agent_run.input": "When?",
        "mastra.agent_run.output": r#"{"text":"Six.","files":[]}"#,
        "mastra.model_step.output": "Six.",
        "mastra.metadata.sessionId": "s1",
    });
    assert_eq!(in_genai(agent.clone(), "input.messages")[0]["parts"], json!([text("When?")]));
    assert_eq!(in_genai(agent.clone(), "output.messages")[0]["parts"], json!([text("Six.")]));
    let stripped = convert_one(agent, "genai --strip-content");
    assert_eq!(stripped["gen_ai.conversation.id"], "s1");
    assert!(!["When?", "Six."].iter().any(|words| stripped.to_string().contains(words)));
}

#[test]
fn crewais_tasks_are_content() {
    let crew = json!({"openinference.span.kind": "CHAIN", "crew_tasks": r#"[{"description":"When?"}]"#, "crew_id": "7"});
    let stripped = convert_one(crew, "openinference --strip-content");
    assert_eq!((&stripped["crew_tasks"], &stripped["crew_id"]), (&Value::Null, &json!("7")));
}

#[test]
fn any_agents_structured_answer_is_the_traces_answer() {
    let call = |id, output: &str| {
        let attributes = json!({"gen_ai.operation.name": "call_llm", "gen_ai.output": output});
        span(id, 1, "call_llm", attributes)
    };
    // A span with a lower id ends later.
    let calls =
        [call(3, r#"[{"tool.name": "clock", "tool.args": {}}]"#), call(2, r#"{"year": 2025}"#)];
    let output = convert([span(1, 0, "run", json!({}))].into_iter().chain(calls), "--to mlflow");
    assert!(output[0]["attributes"]["mlflow.spanOutputs"].to_string().contains("2025"));
}
