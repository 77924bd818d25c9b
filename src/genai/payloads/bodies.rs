//! The facts beside the messages in a provider's request and response.

use super::{langchain, pydantic_ai};
use crate::genai::model::Fact;
use crate::text::json::{Arena, Json};

/// Calls `found` with each fact in a request. Outer members come before nested ones.
pub(crate) fn request_facts<'a>(request: Json<'a>, found: &mut impl FnMut(Fact, Json<'a>)) {
    let stated = || request.members().iter().filter(|(_, value)| !value.is_null());
    for &(key, value) in stated() {
        if let Some(fact) = request_fact(key) {
            found(fact, value);
        }
    }
    for &(key, value) in stated() {
        if let "config"
        | "generationConfig"
        | "generation_config"
        | "inferenceConfig"
        | "toolConfig"
        | "additionalModelRequestFields"
        | "extra_body"
        | "options"
        | "kwargs"
        | "model_settings"
        | "model_request_parameters"
        | "model_kwargs" = key
        {
            request_facts(value, found);
        }
    }
    if let Some(instructions) = pydantic_ai::instructions(request) {
        found(Fact::SystemInstructions, instructions);
    }
}

/// The fact that a member of a request holds.
pub(crate) fn request_fact(key: &str) -> Option<Fact> {
    Some(match key {
        "model" | "modelId" | "model_id" | "model_name" => Fact::RequestModel,
        "system" | "instructions" | "system_instruction" | "systemInstruction" => {
            Fact::SystemInstructions
        }
        "tools" | "functions" | "function_tools" => Fact::ToolDefinitions,
        "temperature" => Fact::Temperature,
        "top_p" | "topP" => Fact::TopP,
        "top_k" | "topK" => Fact::TopK,
        "max_tokens"
        | "max_completion_tokens"
        | "max_output_tokens"
        | "num_output"
        | "maxTokens"
        | "maxOutputTokens" => Fact::MaxTokens,
        "frequency_penalty" | "frequencyPenalty" => Fact::FrequencyPenalty,
        "presence_penalty" | "presencePenalty" => Fact::PresencePenalty,
        "seed" => Fact::Seed,
        "stop" | "stop_sequences" | "stopSequences" => Fact::StopSequences,
        "n" | "candidate_count" | "candidateCount" => Fact::ChoiceCount,
        "stream" => Fact::Stream,
        "dimensions" => Fact::EmbeddingDimensions,
        _ => return None,
    })
}

/// Tells a provider's response from a model's structured answer, which may have an `id` of its own.
pub(crate) fn is_response(json: Json<'_>) -> bool {
    const SIGNS: &[&str] = &[
        "choices",
        "candidates",
        "generations",
        "usage",
        "usage_metadata",
        "usageMetadata",
        "response_metadata",
        "stop_reason",
        "stopReason",
        "finish_reason",
        "model_version",
        "object",
        "lc",
    ];
    json.members().iter().any(|(key, _)| SIGNS.contains(key))
        || json.has("raw") && json.has("message")
}

/// The vectors in an embedding call's output: a response, a list of vectors, or just one.
pub(crate) fn vectors<'a>(output: Json<'a>, arena: &'a Arena) -> Json<'a> {
    let items = if output.is_object() { output.any(&["data", "embeddings"]) } else { output };
    let is_vector = |json: Json<'_>| matches!(json.items(), [Json::Number(_), ..]);
    let vector =
        |item: &Json<'a>| if item.is_object() { item.any(&["embedding", "values"]) } else { *item };
    match items.items() {
        _ if is_vector(items) => Json::array(arena, [items]),
        [first, ..] if is_vector(vector(first)) => {
            Json::array(arena, items.items().iter().map(vector))
        }
        _ => Json::Null,
    }
}

/// Calls `found` with each fact in a response, and returns its usage object.
pub(crate) fn response_facts<'a>(
    response: Json<'a>,
    found: &mut impl FnMut(Fact, Json<'a>),
) -> Json<'a> {
    // A LangChain message's own id is that of the run, not of the provider's response.
    let generation = response.get("generations").at("0.0.message").non_null();
    let langchain = langchain::message(generation.unwrap_or(response)).map(|(_, fields)| fields);
    // LlamaIndex keeps the provider's response beside its own message.
    let raw = Some(response.get("raw")).filter(|raw| raw.is_object() && response.has("message"));
    let body = langchain.map(|fields| fields.get("response_metadata")).or(raw).unwrap_or(response);

    let mut usage = langchain.unwrap_or_default().get("usage_metadata");
    for &(key, value) in body.members().iter().chain(response.get("llm_output").members()) {
        match key {
            _ if value.is_null() => {}
            "id" | "response_id" | "responseId" | "provider_response_id" => {
                found(Fact::ResponseId, value)
            }
            "model" | "model_name" | "model_version" | "modelVersion" => {
                found(Fact::ResponseModel, value)
            }
            "model_provider" | "provider_name" => found(Fact::Provider, value),
            "stopReason" => found(Fact::FinishReasons, value),
            "incomplete_details" => found(Fact::FinishReasons, value.get("reason")),
            "usage" | "token_usage" | "usage_metadata" | "usageMetadata" if usage.is_null() => {
                usage = value
            }
            _ => {}
        }
    }
    usage
}

/// A finish reason as the GenAI conventions spell it, or as it is if they have no word for it.
pub(crate) fn finish_reason(reason: &str) -> &str {
    const SPELLINGS: [(&str, &[&str]); 4] = [
        ("stop", &["stop", "end_turn", "stop_sequence", "complete"]),
        ("tool_call", &["tool_call", "tool_calls", "tool-calls", "tool_use", "function_call"]),
        ("length", &["length", "max_tokens", "max_output_tokens"]),
        ("content_filter", &["content_filter", "content-filter", "content_filtered", "safety"]),
    ];
    let spells =
        |spellings: &[&str]| spellings.iter().any(|known| known.eq_ignore_ascii_case(reason));
    SPELLINGS.iter().find(|(_, spellings)| spells(spellings)).map_or(reason, |entry| entry.0)
}
