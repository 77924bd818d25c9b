//! The recordings in `testdata/emitters`. Each showed a fault when it was first converted.

use serde_json::{Value, json};

use super::{convert_files, convert_text};
use crate::support::{folders, parsed, spans, testdata};

fn converted(name: &str, target: &str) -> String {
    let files = testdata(&format!("emitters/{name}")).read_dir().unwrap();
    let files = files.map(|entry| entry.unwrap().path().display().to_string());
    let files = Vec::from_iter(files.filter(|path| path.ends_with(".otlp.json")));
    convert_files(&files, &format!("--to {target}"))
}

/// The attributes of the spans that have this value, in the order of time.
fn having(name: &str, target: &str, key: &str, value: &str) -> Vec<Value> {
    let mut all = spans(&converted(&format!("{name}-trip"), target));
    all.sort_by_key(|span| span["startTimeUnixNano"].to_string());
    all.iter().map(|span| span["attributes"].clone()).filter(|span| span[key] == value).collect()
}

fn calls(name: &str) -> Vec<Value> {
    having(name, "genai", "gen_ai.operation.name", "chat")
}

/// The role, type and id of each tool call and result.
fn tool_use(messages: &Value) -> Vec<String> {
    let mut found = Vec::new();
    for message in parsed(messages).as_array().unwrap() {
        let parts = message["parts"].as_array().unwrap().iter();
        let parts = parts.filter(|part| part["type"].as_str().unwrap().starts_with("tool_call"));
        found.extend(
            parts.map(|part| format!("{} {}", message["role"], part["id"]).replace('"', "")),
        );
    }
    found
}

#[test]
fn two_counts_of_one_anthropic_stream_are_one_call_with_the_true_count() {
    let outputs = calls("traceloop-anthropic").into_iter();
    assert_eq!(
        Vec::from_iter(outputs.map(|call| call["gen_ai.usage.output_tokens"].clone())),
        [89, 47]
    );
}

#[test]
fn each_result_in_a_prompt_is_the_tools_and_has_its_calls_id() {
    for name in [
        "agentscope",
        "langfuse-langchain-js",
        "langwatch-langchain-js",
        "openinference-anthropic-js",
        "openinference-dspy",
        "openinference-pydantic-ai",
        "openlit-langgraph",
        "tanstack-ai",
    ] {
        let sent = tool_use(&calls(name)[1]["gen_ai.input.messages"]);
        assert_eq!(sent[sent.len() - 2..], ["tool call_trip_a", "tool call_trip_b"], "{name}");
    }
}

#[test]
fn a_flattened_prompt_that_lost_a_result_is_written_anew() {
    for name in ["openinference-anthropic-js", "openinference-autogen", "openinference-pydantic-ai"]
    {
        let call = having(name, "openinference", "openinference.span.kind", "LLM").remove(1);
        let is_id = |key: &str| key.starts_with("llm.input") && key.ends_with(".tool_call_id");
        let ids = call.as_object().unwrap().iter().filter(|(key, _)| is_id(key)).map(|it| it.1);
        assert_eq!(Vec::from_iter(ids), ["call_trip_a", "call_trip_b"], "{name}");
    }
}

#[test]
fn an_answer_has_the_tool_calls_that_the_next_prompt_shows() {
    for name in ["langtrace-anthropic", "monocle-langgraph", "openinference-dspy"] {
        let received = tool_use(&calls(name)[0]["gen_ai.output.messages"]);
        assert_eq!(received, ["assistant call_trip_a", "assistant call_trip_b"], "{name}");
    }
}

#[test]
fn settings_and_cached_counts_are_found_where_the_emitter_keeps_them() {
    for (name, key, value) in [
        ("agent-framework", "gen_ai.request.temperature", json!(0.35)),
        ("langwatch-langchain-js", "gen_ai.request.max_tokens", json!(777)),
        ("agentscope", "gen_ai.usage.cache_read.input_tokens", json!(1152)),
        ("openinference-beeai", "gen_ai.usage.cache_read.input_tokens", json!(1152)),
        ("pipecat", "gen_ai.conversation.id", json!("sess-trip-7731")),
        ("langwatch-openai", "gen_ai.conversation.id", json!("sess-trip-7731")),
    ] {
        assert_eq!(calls(name)[1][key], value, "{name}");
    }
}

#[test]
fn a_role_that_python_printed_as_an_enum_is_that_role() {
    let sent = parsed(&calls("otel-smolagents")[0]["gen_ai.input.messages"]);
    assert_eq!([&sent[0]["role"], &sent[1]["role"]], ["system", "user"]);
}

#[test]
fn converting_them_again_changes_nothing() {
    let args = "--to genai,mlflow,openinference";
    for name in folders("emitters") {
        let once = converted(&name, "genai,mlflow,openinference");
        assert!(convert_text(&once, args) == once, "{name}");
    }
}

#[test]
fn a_tools_run_is_known_by_a_key_for_its_kind_but_the_request_for_it_is_no_run() {
    let runs = having("agentops-openai", "genai", "gen_ai.operation.name", "execute_tool");
    assert_eq!(runs.len(), 2);
    assert_eq!(runs[0]["gen_ai.tool.name"], "find_train");

    let attributes = json!({"acme.span.kind": "TOOL", "acme.tool.result": "shipped"});
    let run = super::convert_one(attributes, "genai");
    assert_eq!(run["gen_ai.tool.call.result"], "shipped");
}

#[test]
fn the_root_gets_the_agents_task_and_not_a_printed_object() {
    let root =
        having("openinference-smolagents", "genai", "session.id", "sess-trip-7731").remove(0);
    assert!(super::words(&root["gen_ai.input.messages"]).contains("Which trains run"));
}

#[test]
fn an_sdks_total_follows_the_corrected_counts() {
    let call = calls("langtrace-anthropic").remove(1);
    assert_eq!(
        [&call["gen_ai.usage.input_tokens"], &call["gen_ai.usage.total_tokens"]],
        [1618, 1665]
    );
}

#[test]
fn a_method_that_only_names_the_model_is_no_call_in_langtrace() {
    let method = json!({"langtrace.service.name": "Langchain Core", "langtrace.service.type": "framework", "gen_ai.request.model": "m"});
    assert!(super::convert_one(method.clone(), "genai")["gen_ai.operation.name"].is_null());
    let mut call = method;
    call["gen_ai.usage.input_tokens"] = json!(7);
    assert_eq!(super::convert_one(call, "genai")["gen_ai.operation.name"], "chat");
}
