//! Each row of MLflow's attribute mapping reference gives what MLflow would, or more.

use serde_json::{Value, json};

use super::{convert, convert_one, words};
use crate::support::{key_values, parsed, span};

/// A span of each convention with nothing on it but its type.
fn typed(key: &str, value: &str) -> Value {
    match key {
        "span.type" => json!({key: value, "entity.type": "agent"}),
        _ => json!({key: value}),
    }
}

fn with(mut attributes: Value, key: &str, value: impl Into<Value>) -> Value {
    attributes[key] = value.into();
    attributes
}

#[test]
fn span_types() {
    let tables = [
        (
            "gen_ai.operation.name",
            "chat=CHAT_MODEL create_agent=AGENT embeddings=EMBEDDING execute_tool=TOOL generate_content=LLM invoke_agent=AGENT text_completion=LLM response=LLM",
        ),
        (
            "openinference.span.kind",
            "LLM=LLM TOOL=TOOL AGENT=AGENT CHAIN=CHAIN RETRIEVER=RETRIEVER EMBEDDING=EMBEDDING RERANKER=RERANKER GUARDRAIL=GUARDRAIL EVALUATOR=EVALUATOR UNKNOWN=UNKNOWN",
        ),
        (
            "traceloop.span.kind",
            "workflow=WORKFLOW task=TASK agent=AGENT tool=TOOL unknown=UNKNOWN",
        ),
        (
            "langfuse.observation.type",
            "generation=LLM embedding=EMBEDDING tool=TOOL retriever=RETRIEVER agent=AGENT chain=CHAIN evaluator=EVALUATOR guardrail=GUARDRAIL span=UNKNOWN",
        ),
        (
            "ai.operationId",
            "ai.generateText=LLM ai.generateText.doGenerate=LLM ai.toolCall=TOOL ai.streamText=LLM ai.streamText.doStream=LLM ai.generateObject=LLM ai.generateObject.doGenerate=LLM",
        ),
        (
            "ai.operationId",
            "ai.streamObject=LLM ai.streamObject.doStream=LLM ai.embed=EMBEDDING ai.embed.doEmbed=EMBEDDING ai.embedMany=EMBEDDING",
        ),
        ("span.type", "agent=AGENT llm=LLM tool=TOOL memory=MEMORY"),
        ("entity.type", "agent=AGENT"),
        ("lmnr.span.type", "LLM=LLM TOOL=TOOL"),
        ("gen_ai.request.model", "m=LLM"),
        ("lk.retry_count", "0=LLM"),
        ("lk.function_tool.name", "f=TOOL"),
        ("lk.agent_name", "a=AGENT"),
        ("lk.instructions", "i=AGENT"),
        ("lk.generation_id", "g=AGENT"),
        ("lk.tts_metrics", "{}=UNKNOWN"),
        ("lk.input_text", "t=UNKNOWN"),
        ("lk.user_transcript", "t=UNKNOWN"),
        ("lk.transcript_confidence", "1=UNKNOWN"),
        ("lk.transcription_delay", "1=UNKNOWN"),
    ];
    for (key, rows) in tables {
        for (value, expected) in rows.split(' ').filter_map(|row| row.split_once('=')) {
            assert_eq!(
                convert_one(typed(key, value), "mlflow")["mlflow.spanType"],
                expected,
                "{key}={value}"
            );
        }
    }
}

#[test]
fn inputs_and_outputs() {
    let tables = [
        (
            "gen_ai.operation.name=chat",
            "gen_ai.input.messages gen_ai.prompt gen_ai.prompt.0.content",
            "gen_ai.output.messages gen_ai.completion gen_ai.completion.0.content",
        ),
        (
            "gen_ai.operation.name=execute_tool",
            "gen_ai.tool.call.arguments gcp.vertex.agent.tool_call_args",
            "gen_ai.tool.call.result gcp.vertex.agent.tool_response",
        ),
        (
            "gen_ai.operation.name=generate_content",
            "gcp.vertex.agent.llm_request",
            "gcp.vertex.agent.llm_response",
        ),
        ("openinference.span.kind=CHAIN", "input.value", "output.value"),
        ("traceloop.span.kind=task", "traceloop.entity.input", "traceloop.entity.output"),
        (
            "langfuse.observation.type=span",
            "langfuse.observation.input",
            "langfuse.observation.output",
        ),
        (
            "ai.operationId=ai.generateText",
            "ai.prompt ai.prompt.messages",
            "ai.response.text ai.response.object",
        ),
        ("ai.operationId=ai.toolCall", "ai.toolCall.args", "ai.toolCall.result"),
        ("ai.operationId=ai.embed", "ai.value ai.values", "ai.embedding ai.embeddings"),
        (
            "lk.generation_id=g",
            "lk.user_input lk.user_transcript lk.chat_ctx lk.input_text",
            "lk.response.text lk.response.function_calls",
        ),
        ("span.type=agent", "agent.messages llm.messages input", "output"),
    ];
    for (kind, inputs, outputs) in tables {
        let (type_key, type_value) = kind.split_once('=').unwrap();
        for (keys, target) in [(inputs, "mlflow.spanInputs"), (outputs, "mlflow.spanOutputs")] {
            for key in keys.split(' ') {
                let written =
                    convert_one(with(typed(type_key, type_value), key, "marmalade"), "mlflow");
                assert!(words(&written[target]).contains("marmalade"), "{key}: {written}");
            }
        }
    }
}

#[test]
fn a_completions_tool_calls_are_output() {
    let call = json!({"llm.request.type": "chat", "gen_ai.completion.0.tool_calls.0.name": "stir", "gen_ai.completion.0.tool_calls.0.arguments": r#"{"turns":3}"#});
    let written = convert_one(call, "mlflow");
    let function = &parsed(&written["mlflow.spanOutputs"])["choices"][0]["message"]["tool_calls"]
        [0]["function"];
    assert_eq!(*function, json!({"name": "stir", "arguments": r#"{"turns":3}"#}));
    assert_eq!(written["mlflow.spanInputs"], Value::Null);
}

#[test]
fn events() {
    for (event, key, target) in [
        ("gen_ai.system.message", "content", "mlflow.spanInputs"),
        ("gen_ai.user.message", "content", "mlflow.spanInputs"),
        ("gen_ai.assistant.message", "content", "mlflow.spanInputs"),
        ("gen_ai.choice", "content", "mlflow.spanOutputs"),
        ("gen_ai.content.prompt", "gen_ai.prompt", "mlflow.spanInputs"),
        ("gen_ai.content.completion", "gen_ai.completion", "mlflow.spanOutputs"),
    ] {
        let mut chat = span(1, 0, "chat", json!({"gen_ai.operation.name": "chat"}));
        chat["events"] =
            json!([{"name": event, "attributes": key_values(&json!({key: "marmalade"}))}]);
        assert!(
            words(&convert([chat], "--to mlflow")[0]["attributes"][target]).contains("marmalade"),
            "{event}"
        );
    }
}

#[test]
fn token_usage() {
    for (kind, input, output, total) in [
        (
            "gen_ai.operation.name=chat",
            "gen_ai.usage.input_tokens",
            "gen_ai.usage.output_tokens",
            None,
        ),
        (
            "openinference.span.kind=LLM",
            "llm.token_count.prompt",
            "llm.token_count.completion",
            Some("llm.token_count.total"),
        ),
        (
            "llm.request.type=chat",
            "gen_ai.usage.prompt_tokens",
            "gen_ai.usage.completion_tokens",
            Some("llm.usage.total_tokens"),
        ),
        (
            "span.type=agent",
            "usage.prompt_tokens",
            "usage.completion_tokens",
            Some("usage.total_tokens"),
        ),
        (
            "span.type=llm",
            "llm.usage.prompt_tokens",
            "llm.usage.completion_tokens",
            Some("llm.usage.total_tokens"),
        ),
    ] {
        let (key, value) = kind.split_once('=').unwrap();
        let counted = with(with(typed(key, value), input, 30), output, 4);
        let (counted, sum) =
            total.map_or((counted.clone(), 34), |total| (with(counted, total, 40), 40));
        let usage = parsed(&convert_one(counted, "mlflow")["mlflow.chat.tokenUsage"]);
        assert_eq!(
            usage,
            json!({"input_tokens": 30, "output_tokens": 4, "total_tokens": sum}),
            "{kind}"
        );
    }
}

#[test]
fn model_provider_session_and_user() {
    for (key, target) in [
        ("gen_ai.response.model", "mlflow.llm.model"),
        ("gen_ai.request.model", "mlflow.llm.model"),
        ("llm.model_name", "mlflow.llm.model"),
        ("embedding.model_name", "mlflow.llm.model"),
        ("gen_ai.provider.name", "mlflow.llm.provider"),
        ("gen_ai.system", "mlflow.llm.provider"),
        ("llm.provider", "mlflow.llm.provider"),
        ("session.id", "mlflow.trace.session"),
        ("user.id", "mlflow.user"),
    ] {
        assert_eq!(
            convert_one(json!({"gen_ai.operation.name": "chat", key: "heron"}), "mlflow")[target],
            "heron",
            "{key}"
        );
    }
}
