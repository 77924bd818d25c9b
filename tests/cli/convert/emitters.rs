//! What emitters write that their captures do not show, and emitters that have no capture.

use serde_json::{Value, json};

use super::payloads::text;
use super::{convert, convert_files, convert_one, convert_text, words};
use crate::support::{capture, key_values, parsed, request, span, spans};

/// The GenAI attributes of a span with these events, without their prefix.
fn read(name: &str, attributes: Value, events: &[(&str, Value)]) -> Value {
    let mut step = span(1, 0, name, attributes);
    step["events"] = events
        .iter()
        .map(|(name, attributes)| json!({"name": name, "attributes": key_values(attributes)}))
        .collect();
    genai(&convert([step], "--to genai")[0])
}

fn genai(span: &Value) -> Value {
    let attributes = span["attributes"].as_object().unwrap().iter();
    attributes
        .filter_map(|(key, value)| Some((key.strip_prefix("gen_ai.")?.to_owned(), parsed(value))))
        .collect()
}

#[track_caller]
fn assert_has(read: &Value, expected: Value) {
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&read[key], value, "{key} in {read:#}");
    }
}

/// The spans of a capture that have this operation, in the order of time.
fn captured(name: &str, operation: &str) -> Vec<Value> {
    let mut all = spans(&convert_files(&capture(name), "--to genai"));
    all.sort_by_key(|span| span["startTimeUnixNano"].to_string());
    all.iter().map(genai).filter(|span| span["operation.name"] == operation).collect()
}

fn said(role: &str, words: &str) -> Value {
    json!([{"role": role, "parts": [text(words)]}])
}

#[test]
fn claude_codes_log_records_go_to_the_spans_that_they_speak_of() {
    let calls = captured("claude-agent-sdk-trip", "chat");
    assert!(calls[0]["output.messages"].is_null());
    assert!(words(&calls[1]["output.messages"]).contains("Take the Copernicus"));
    assert_has(&calls[1], json!({"usage.input_tokens": 1618, "usage.cost": 0.0024486}));
    let tools = captured("claude-agent-sdk-trip", "execute_tool");
    assert_has(
        &tools[1],
        json!({"tool.call.arguments": {"station": "LJU-Centralna"}, "tool.call.result": "EC-151 from platform wombat"}),
    );
}

#[test]
fn an_emitters_zero_for_an_unknown_cost_is_no_cost() {
    let costs = |name| {
        let all = spans(&convert_files(&capture(name), "--to openinference"));
        all.iter()
            .filter_map(|span| span["attributes"]["llm.cost.total"].as_f64())
            .collect::<Vec<_>>()
    };
    assert_eq!(costs("openlit-orders"), [0.0; 0]);
    assert_eq!(costs("litellm-orders"), [5.745e-5, 5.715e-5]);
}

#[test]
fn litellms_printed_usage_gives_the_cache_and_the_reasoning() {
    let usage = "{'prompt_tokens': 90, 'completion_tokens': 9, 'prompt_tokens_details': {'cached_tokens': 64, 'text_tokens': None}, 'completion_tokens_details': {'reasoning_tokens': 5}}";
    let call = read(
        "litellm_request",
        json!({"gen_ai.operation.name": "acompletion", "metadata.usage_object": usage}),
        &[],
    );
    assert_has(
        &call,
        json!({"usage.input_tokens": 90, "usage.cache_read.input_tokens": 64, "usage.reasoning.output_tokens": 5}),
    );
}

#[test]
fn a_session_that_logfire_scrubbed_is_no_session() {
    assert!(
        captured("logfire-openai-trip", "chat")
            .iter()
            .all(|call| call["conversation.id"].is_null())
    );
}

#[test]
fn a_call_takes_no_ids_from_a_prompt_with_other_calls() {
    let asks = |harbour: &str, id: Value| {
        json!([{"role": "assistant", "parts": [{"type": "tool_call", "id": id, "name": "tide", "arguments": {"harbour": harbour}}]}]).to_string()
    };
    for (harbour, id) in [("North", json!("a")), ("South", Value::Null)] {
        let calls = convert(
            [
                span(1, 0, "run", json!({})),
                span(
                    2,
                    1,
                    "first",
                    json!({"gen_ai.operation.name": "chat", "gen_ai.response.id": "1", "gen_ai.output.messages": asks("North", Value::Null)}),
                ),
                span(
                    3,
                    1,
                    "next",
                    json!({"gen_ai.operation.name": "chat", "gen_ai.response.id": "2", "gen_ai.input.messages": asks(harbour, json!("a"))}),
                ),
            ],
            "--to genai",
        );
        assert_eq!(genai(&calls[1])["output.messages"][0]["parts"][0]["id"], id);
    }
}

#[test]
fn genkit_retrieves_and_embeds_documents_made_of_parts() {
    let document = |words| json!({"content": [{"text": words}]});
    let action = |kind: &str, name: &str, input: Value, output: Value| {
        read(
            name,
            json!({"genkit:metadata:subtype": kind, "genkit:name": name, "genkit:input": input.to_string(), "genkit:output": output.to_string()}),
            &[],
        )
    };
    let found = action(
        "retriever",
        "tides",
        json!({"query": document("When?")}),
        json!({"documents": [document("At six.")]}),
    );
    assert_has(
        &found,
        json!({"retrieval.query.text": "When?", "retrieval.documents": [{"content": "At six."}]}),
    );
    let embedded =
        action("embedder", "googleai/embed-1", json!({"input": [document("When?")]}), json!({}));
    assert_has(
        &embedded,
        json!({"operation.name": "embeddings", "provider.name": "gcp.gemini", "request.model": "embed-1"}),
    );
}

#[test]
fn a_haystack_components_class_tells_its_operation_and_provider() {
    let component = |class: &str, input: Value, output: Value| {
        let attributes = json!({"haystack.component.type": class, "haystack.component.input": input.to_string(), "haystack.component.output": output.to_string()});
        read("haystack.component.run", attributes, &[])
    };
    let meta = json!([{"model": "m", "usage": {"prompt_tokens": 7, "completion_tokens": 2}}]);
    let call = component(
        "OpenAIGenerator",
        json!({"prompt": "When?"}),
        json!({"replies": ["At six."], "meta": meta}),
    );
    assert_has(
        &call,
        json!({"provider.name": "openai", "response.model": "m", "usage.input_tokens": 7, "input.messages": said("user", "When?")}),
    );
    assert_eq!(call["output.messages"][0]["parts"], json!([text("At six.")]));
    let found = component(
        "InMemoryBM25Retriever",
        json!({"query": "When?"}),
        json!({"documents": [{"id": "d", "content": "At six.", "score": 0.5}]}),
    );
    assert_has(
        &found,
        json!({"retrieval.query.text": "When?", "retrieval.documents": [{"id": "d", "score": 0.5, "content": "At six."}]}),
    );
}

#[test]
fn llamaindex_has_an_unstreamed_answer_in_its_end_event() {
    let end = json!({"response.message.role": "assistant", "response.message.blocks": r#"[{"block_type": "text", "text": "At six."}]"#,
        "response.raw.id": "r", "response.raw.usage.prompt_tokens": 7, "response.raw.usage.completion_tokens": 2});
    let call = read(
        "OpenAI.chat",
        json!({}),
        &[("LLMChatStartEvent", json!({"model_dict.model_name": "m"})), ("LLMChatEndEvent", end)],
    );
    assert_has(&call, json!({"request.model": "m", "response.id": "r", "usage.input_tokens": 7}));
    assert_eq!(call["output.messages"][0]["parts"], json!([text("At six.")]));
}

#[test]
fn monocle_names_entities_and_keeps_the_data_in_events() {
    let entities = json!({"span.type": "inference", "entity.count": 2, "entity.1.type": "inference.azure_openai", "entity.2.type": "model.llm.m", "entity.2.name": "m"});
    let events = [
        ("data.input", json!({"input": ["{'user': 'When?'}"]})),
        ("data.output", json!({"response": r#"{"ai": "At six."}"#})),
        ("metadata", json!({"prompt_tokens": 7, "completion_tokens": 2})),
    ];
    let call = read("client.create", entities, &events);
    assert_has(
        &call,
        json!({"provider.name": "azure.ai.openai", "request.model": "m", "usage.output_tokens": 2, "input.messages": said("user", "When?")}),
    );
    assert_eq!(call["output.messages"][0]["parts"], json!([text("At six.")]));
    let tool = json!({"span.type": "agentic.tool.invocation", "entity.1.type": "tool.adk", "entity.1.name": "tide"});
    let tool = read("Tool.run", tool, &[("data.input", json!({"input": "{'harbour': 'North'}"}))]);
    assert_has(&tool, json!({"tool.name": "tide", "tool.call.arguments": {"harbour": "North"}}));
}

#[test]
fn prompt_flow_any_agent_koog_and_ioa_observe_are_read() {
    let request = json!({"payload": json!({"model": "m", "messages": [{"role": "user", "content": "When?"}]}).to_string()});
    let flow = read(
        "openai_chat",
        json!({"framework": "promptflow", "span_type": "LLM", "llm.usage.prompt_tokens": 7}),
        &[("promptflow.function.inputs", request)],
    );
    assert_has(
        &flow,
        json!({"operation.name": "chat", "request.model": "m", "usage.input_tokens": 7, "input.messages": said("user", "When?")}),
    );

    let output = json!([{"tool.name": "tide", "tool.args": {"harbour": "North"}}]).to_string();
    let asked = read(
        "call_llm",
        json!({"gen_ai.operation.name": "call_llm", "gen_ai.request.model": "mistral/m", "gen_ai.output": output}),
        &[],
    );
    assert_eq!(asked["provider.name"], "mistral_ai");
    assert_eq!(
        asked["output.messages"][0]["parts"],
        json!([{"type": "tool_call", "name": "tide", "arguments": {"harbour": "North"}}])
    );

    let koog = read(
        "tool.tide",
        json!({"koog.event.id": "1", "langfuse.observation.type": "span", "gen_ai.tool.name": "tide"}),
        &[],
    );
    assert_eq!(koog["operation.name"], "execute_tool");

    let observed = json!({"ioa_observe.span.kind": "tool", "ioa_observe.entity.name": "tide", "ioa_observe.entity.input": r#"{"args": [], "kwargs": {"harbour": "North"}}"#});
    assert_has(
        &read("tide.tool", observed, &[]),
        json!({"tool.name": "tide", "tool.call.arguments": {"harbour": "North"}}),
    );
}

#[test]
fn beeais_events_of_one_call_are_one_call() {
    let event = |id, name: &str, mut attributes: Value| {
        attributes["beeai.version"] = json!("0.1");
        attributes["openinference.span.kind"] = json!("LLM");
        span(id, 1, &format!("backend.openai.chat.{name}-7"), attributes)
    };
    let all = convert(
        [
            span(1, 0, "run", json!({})),
            event(2, "start", json!({"input.value": "When?"})),
            event(3, "success", json!({"output.value": "At six."})),
            event(4, "finish", json!({})),
        ],
        "--to genai",
    );
    let calls: Vec<_> =
        all.iter().map(genai).filter(|span| span["operation.name"] == "chat").collect();
    assert_eq!(calls.len(), 1);
    assert_eq!(calls[0]["output.messages"][0]["parts"], json!([text("At six.")]));
}

#[test]
fn agentcore_sends_a_spans_content_as_one_log_record() {
    let call = span(1, 0, "chat", json!({"gen_ai.operation.name": "chat"}));
    let body = json!({
        "input": {"messages": [{"role": "user", "content": {"content": r#"[{"text": "When?"}]"#}}]},
        "output": {"messages": [{"role": "assistant", "content": {"message": "At six.", "finish_reason": "end_turn"}}]},
    });
    let log = json!({"traceId": call["traceId"], "spanId": call["spanId"], "eventName": "strands.telemetry.tracer", "body": {"kvlistValue": {"values": key_values(&body)}}});
    let logs = json!({"resourceLogs": [{"scopeLogs": [{"logRecords": [log]}]}]});
    let call =
        genai(&spans(&convert_text(&format!("{}\n{logs}", request([call])), "--to genai"))[0]);
    assert_eq!(call["input.messages"], said("user", "When?"));
    assert_eq!(
        call["output.messages"],
        json!([{"role": "assistant", "parts": [text("At six.")], "finish_reason": "stop"}])
    );
}

#[test]
fn a_dialects_bare_keys_mean_nothing_on_a_strangers_span() {
    let attributes =
        json!({"workflow.name": "payroll", "history": "none", "function.kwargs": "{'a': 1}"});
    assert_eq!(convert_one(attributes.clone(), "genai"), attributes);
}
