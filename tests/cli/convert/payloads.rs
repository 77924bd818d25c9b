//! Providers' payloads are read by shape, under any convention's key.

use serde_json::{Value, json};

use super::{convert, convert_one, convert_text};
use crate::support::{parsed, request, span, spans};

/// The GenAI attributes for a request and a response, which two conventions must agree on.
#[track_caller]
pub(super) fn call(request: Value, response: Value) -> Value {
    let (request, response) = (request.to_string(), response.to_string());
    let [mlflow, langfuse] = [
        json!({"mlflow.spanType": "LLM", "mlflow.spanInputs": request, "mlflow.spanOutputs": response}),
        json!({"langfuse.observation.type": "generation", "langfuse.observation.input": request, "langfuse.observation.output": response}),
    ]
    .map(|attributes| {
        let written = convert_one(attributes, "genai");
        let written = written.as_object().unwrap().iter().filter_map(|(key, value)| Some((key.strip_prefix("gen_ai.")?.to_owned(), parsed(value))));
        Value::Object(written.collect())
    });
    assert_eq!(mlflow, langfuse);
    mlflow
}

pub(super) fn text(content: &str) -> Value {
    json!({"type": "text", "content": content})
}

pub(super) fn tool_call(id: &str, harbour: &str) -> Value {
    json!({"type": "tool_call", "id": id, "name": "tide", "arguments": {"harbour": harbour}})
}

#[test]
fn openai_chat_with_an_image_and_parallel_tool_calls() {
    let listed = |id, harbour| json!({"id": id, "type": "function", "function": {"name": "tide", "arguments": json!({"harbour": harbour}).to_string()}});
    let read = call(
        json!({"model": "m", "max_completion_tokens": 9, "stop": "END", "messages": [
            {"role": "developer", "content": "Be brief."},
            {"role": "user", "content": [{"type": "text", "text": "Where?"}, {"type": "image_url", "image_url": {"url": "data:image/png;base64,AAAA"}}]},
        ]}),
        json!({"id": "r", "model": "m-1", "choices": [{"finish_reason": "tool_calls", "message": {"role": "assistant", "content": null, "tool_calls": [listed("a", "North"), listed("b", "South")]}}],
            "usage": {"prompt_tokens": 50, "completion_tokens": 8, "prompt_tokens_details": {"cached_tokens": 20}, "completion_tokens_details": {"reasoning_tokens": 3}}}),
    );
    let image =
        json!({"type": "blob", "modality": "image", "mime_type": "image/png", "content": "AAAA"});
    assert_eq!(
        read["input.messages"],
        json!([{"role": "system", "parts": [text("Be brief.")]}, {"role": "user", "parts": [text("Where?"), image]}])
    );
    assert_eq!(
        read["output.messages"],
        json!([{"role": "assistant", "parts": [tool_call("a", "North"), tool_call("b", "South")], "finish_reason": "tool_call"}])
    );
    let keys = [
        "request.max_tokens",
        "request.stop_sequences",
        "response.id",
        "response.model",
        "usage.input_tokens",
        "usage.cache_read.input_tokens",
        "usage.reasoning.output_tokens",
    ];
    assert_eq!(json!(keys.map(|key| &read[key])), json!([9, ["END"], "r", "m-1", 50, 20, 3]));
}

#[test]
fn openai_responses_items_make_one_answer() {
    let read = call(
        json!({"model": "m", "instructions": "Be brief.", "input": [
            {"role": "user", "content": [{"type": "input_text", "text": "When?"}]},
            {"type": "function_call", "call_id": "a", "name": "tide", "arguments": r#"{"harbour":"North"}"#},
            {"type": "function_call_output", "call_id": "a", "output": "noon"},
        ]}),
        json!({"id": "r", "object": "response", "output": [
            {"type": "reasoning", "summary": [{"type": "summary_text", "text": "Check."}]},
            {"type": "message", "role": "assistant", "content": [{"type": "output_text", "text": "At noon."}]},
        ]}),
    );
    assert_eq!(read["system_instructions"], json!([text("Be brief.")]));
    assert_eq!(read["input.messages"][1]["parts"], json!([tool_call("a", "North")]));
    assert_eq!(
        read["input.messages"][2],
        json!({"role": "tool", "parts": [{"type": "tool_call_response", "id": "a", "response": "noon"}]})
    );
    assert_eq!(
        read["output.messages"][0]["parts"],
        json!([{"type": "reasoning", "content": "Check."}, text("At noon.")])
    );
}

#[test]
fn anthropic_counts_the_cache_apart_and_sends_results_as_the_user() {
    let read = call(
        json!({"system": [{"type": "text", "text": "Be brief.", "cache_control": {"type": "ephemeral"}}], "messages": [
            {"role": "user", "content": [{"type": "tool_result", "tool_use_id": "a", "content": "closed", "is_error": true}, {"type": "text", "text": "And now?"}]},
        ]}),
        json!({"role": "assistant", "type": "message", "stop_reason": "max_tokens", "content": [{"type": "thinking", "thinking": "Hm."}, {"type": "text", "text": "Wait"}],
            "usage": {"input_tokens": 100, "output_tokens": 5, "cache_read_input_tokens": 30, "cache_creation_input_tokens": 7}}),
    );
    let failure =
        json!({"type": "tool_call_response", "id": "a", "response": "closed", "is_error": true});
    assert_eq!(
        read["input.messages"],
        json!([{"role": "tool", "parts": [failure]}, {"role": "user", "parts": [text("And now?")]}])
    );
    assert_eq!(
        read["output.messages"],
        json!([{"role": "assistant", "parts": [{"type": "reasoning", "content": "Hm."}, text("Wait")], "finish_reason": "length"}])
    );
    assert_eq!([&read["usage.input_tokens"], &read["usage.cache_creation.input_tokens"]], [137, 7]);
}

#[test]
fn gemini_counts_thoughts_apart() {
    let read = call(
        json!({"contents": [{"role": "user", "parts": [{"text": "What?"}, {"fileData": {"mimeType": "application/pdf", "fileUri": "gs://b/f.pdf"}}]}], "generationConfig": {"topK": 4}}),
        json!({"candidates": [{"finishReason": "STOP", "content": {"role": "model", "parts": [{"text": "Hm.", "thought": true}, {"text": "A chart."}]}}],
            "usageMetadata": {"promptTokenCount": 10, "candidatesTokenCount": 20, "thoughtsTokenCount": 6, "totalTokenCount": 36}}),
    );
    assert_eq!(
        read["input.messages"][0]["parts"][1],
        json!({"type": "uri", "modality": "document", "mime_type": "application/pdf", "uri": "gs://b/f.pdf"})
    );
    assert_eq!(
        read["output.messages"],
        json!([{"role": "assistant", "parts": [{"type": "reasoning", "content": "Hm."}, text("A chart.")], "finish_reason": "stop"}])
    );
    assert_eq!(json!([read["usage.output_tokens"], read["request.top_k"]]), json!([26, 4.0]));
}

#[test]
fn bedrock_converse() {
    let read = call(
        json!({"modelId": "m", "inferenceConfig": {"maxTokens": 9}, "toolConfig": {"tools": [{"toolSpec": {"name": "tide", "inputSchema": {"json": {"type": "object"}}}}]},
            "messages": [{"role": "user", "content": [{"text": "When?"}]}]}),
        json!({"stopReason": "tool_use", "output": {"message": {"role": "assistant", "content": [{"toolUse": {"toolUseId": "a", "name": "tide", "input": {"harbour": "North"}}}]}}}),
    );
    assert_eq!(
        read["tool.definitions"],
        json!([{"type": "function", "name": "tide", "parameters": {"type": "object"}}])
    );
    assert_eq!(
        read["output.messages"],
        json!([{"role": "assistant", "parts": [tool_call("a", "North")], "finish_reason": "tool_call"}])
    );
}

#[test]
fn langchain_messages_and_generations() {
    let message = |class: &str, fields: Value| json!({"lc": 1, "type": "constructor", "id": ["langchain", "schema", "messages", class], "kwargs": fields});
    let answer = message(
        "AIMessage",
        json!({"content": "", "tool_calls": [{"name": "tide", "args": {"harbour": "North"}, "id": "a", "type": "tool_call"}]}),
    );
    let read = call(
        json!([[message("HumanMessage", json!({"content": "When?"}))]]),
        json!({"generations": [[{"text": "", "message": answer}]]}),
    );
    assert_eq!(read["input.messages"], json!([{"role": "user", "parts": [text("When?")]}]));
    assert_eq!(read["output.messages"][0]["parts"], json!([tool_call("a", "North")]));
}

#[test]
fn a_streamed_answer_that_was_kept_as_chunks_is_one_message() {
    let chunk = |delta: Value, reason: Value| json!({"id": "r", "object": "chat.completion.chunk", "model": "m-1", "choices": [{"index": 0, "delta": delta, "finish_reason": reason}]});
    let piece = |call: Value| chunk(json!({"tool_calls": [call]}), Value::Null);
    let read = call(
        json!({"stream": true, "messages": [{"role": "user", "content": "When?"}]}),
        json!([
            chunk(json!({"role": "assistant", "content": "Let me "}), Value::Null),
            chunk(json!({"content": "look."}), Value::Null),
            piece(json!({"index": 0, "id": "a", "function": {"name": "tide", "arguments": r#"{"harb"#}})),
            piece(json!({"index": 0, "function": {"arguments": r#"our":"North"}"#}})),
            chunk(json!({}), "tool_calls".into()),
            {"id": "r", "object": "chat.completion.chunk", "choices": [], "usage": {"prompt_tokens": 5, "completion_tokens": 2}},
        ]),
    );
    assert_eq!(
        read["output.messages"],
        json!([{"role": "assistant", "parts": [text("Let me look."), tool_call("a", "North")], "finish_reason": "tool_call"}])
    );
    assert_eq!(
        json!([read["usage.input_tokens"], read["response.id"], read["response.model"]]),
        json!([5, "r", "m-1"])
    );
}

#[test]
fn so_are_the_streams_of_anthropic_and_gemini() {
    let delta = |index: u64, delta: Value| json!({"type": "content_block_delta", "index": index, "delta": delta});
    let anthropic = call(
        Value::Null,
        json!([
            {"type": "message_start", "message": {"id": "r", "role": "assistant", "content": [], "usage": {"input_tokens": 5, "output_tokens": 1}}},
            {"type": "content_block_start", "index": 0, "content_block": {"type": "text", "text": ""}},
            delta(0, json!({"text": "Let me "})),
            delta(0, json!({"text": "look."})),
            {"type": "content_block_start", "index": 1, "content_block": {"type": "tool_use", "id": "a", "name": "tide", "input": {}}},
            delta(1, json!({"partial_json": r#"{"harbour":"North"}"#})),
            {"type": "message_delta", "delta": {"stop_reason": "tool_use"}, "usage": {"output_tokens": 9}},
        ]),
    );
    let chunk = |part: Value| json!({"candidates": [{"content": {"role": "model", "parts": [part]}}], "usageMetadata": {"promptTokenCount": 5, "candidatesTokenCount": 9}});
    let parts = [
        json!({"text": "Let me "}),
        json!({"text": "look."}),
        json!({"functionCall": {"id": "a", "name": "tide", "args": {"harbour": "North"}}}),
    ];
    for read in [anthropic, call(Value::Null, json!(parts.map(chunk)))] {
        assert_eq!(
            read["output.messages"],
            json!([{"role": "assistant", "parts": [text("Let me look."), tool_call("a", "North")], "finish_reason": "tool_call"}])
        );
        assert_eq!([&read["usage.input_tokens"], &read["usage.output_tokens"]], [5, 9]);
    }
}

#[test]
fn an_unknown_part_is_carried_as_it_is() {
    let strange = json!({"type": "hologram", "depth": 3});
    let read = call(
        json!({"messages": [{"role": "user", "content": [{"type": "text", "text": "Look."}, strange]}]}),
        Value::Null,
    );
    assert_eq!(read["input.messages"][0]["parts"], json!([text("Look."), strange]));
}

#[test]
fn indexes_sort_as_numbers_and_may_have_gaps() {
    let mut attributes = json!({"llm.request.type": "chat"});
    for index in [10_u64, 2, 4_000_000_000] {
        attributes[format!("gen_ai.prompt.{index}.content")] = index.to_string().into();
    }
    let sent = parsed(&convert_one(attributes, "genai")["gen_ai.input.messages"]);
    let texts: Vec<_> =
        sent.as_array().unwrap().iter().map(|message| &message["parts"][0]["content"]).collect();
    assert_eq!(texts, ["2", "10", "4000000000"]);
}

#[test]
fn rich_messages_come_back_from_every_target() {
    let sent = json!([
        {"role": "user", "parts": [text("Where?"), {"type": "uri", "modality": "image", "uri": "https://example.com/a.png"}]},
        {"role": "assistant", "parts": [{"type": "reasoning", "content": "Hm."}, text("Looking."), tool_call("a", "North")]},
        {"role": "tool", "parts": [{"type": "tool_call_response", "id": "a", "response": "noon"}]},
    ]);
    let input = request([span(
        1,
        0,
        "chat",
        json!({"gen_ai.operation.name": "chat", "gen_ai.input.messages": sent.to_string()}),
    )]);
    for target in ["mlflow", "openinference", "databricks"] {
        let there =
            convert_text(&input, &format!("--to {target} --drop-source --drop spanglish.*"));
        assert!(!there.contains("parts"), "{there}");
        let back = spans(&convert_text(&there, "--to genai"));
        assert_eq!(parsed(&back[0]["attributes"]["gen_ai.input.messages"]), sent, "{target}");
    }
}

#[test]
fn an_error_type_comes_from_the_exception_event() {
    let mut failed = span(1, 0, "stir", json!({"openinference.span.kind": "TOOL"}));
    failed["status"] = json!({"code": 2});
    failed["events"] = json!([{"name": "exception", "attributes": [{"key": "exception.type", "value": {"stringValue": "KeyError"}}]}]);
    assert_eq!(convert([failed], "--to genai")[0]["attributes"]["error.type"], "KeyError");
}

#[test]
fn a_calls_payload_of_no_known_shape_is_its_message_in_every_target() {
    let call = json!({"mlflow.spanType": "LLM", "mlflow.spanInputs": r#"{"tide":3}"#});
    let flattened = convert_one(call.clone(), "openinference");
    assert_eq!(flattened["llm.input_messages.0.message.content"], r#"{"tide":3}"#);
    let sent = parsed(&convert_one(call, "genai")["gen_ai.input.messages"]);
    assert_eq!(sent[0]["parts"], json!([text(r#"{"tide":3}"#)]));
}

#[test]
fn a_span_that_names_no_operation_shows_it_by_its_keys() {
    let operation = |keys| convert_one(keys, "genai")["gen_ai.operation.name"].clone();
    assert_eq!(operation(json!({"ai.model.id": "m", "ai.values": ["a"]})), "embeddings");
    assert_eq!(
        operation(json!({"input.value": "a", "llm.invocation_parameters": r#"{"model":"m"}"#})),
        "chat"
    );
}
