//! The facts beside the messages in a provider's request and response.

use super::{SHAPES, label};
use crate::genai::model::Fact;
use crate::text::json::{Arena, Json};

/// Calls `found` with each fact in a request. Outer members come before nested ones.
pub(crate) fn request_facts<'a>(
    request: Json<'a>,
    arena: &'a Arena,
    found: &mut impl FnMut(Fact, Json<'a>),
) {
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
        | "generation_kwargs"
        | "model_kwargs" = key
        {
            request_facts(value, arena, found);
        }
    }
    if let Some(level) = request.at("reasoning.effort").non_null() {
        found(Fact::ReasoningLevel, level);
    }
    for (fact, value) in SHAPES.iter().filter_map(|shape| shape.request_fact?(request, arena)) {
        found(fact, value);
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
        | "num_predict"
        | "max_new_tokens"
        | "maxTokens"
        | "maxOutputTokens" => Fact::MaxTokens,
        "frequency_penalty" | "frequencyPenalty" => Fact::FrequencyPenalty,
        "presence_penalty" | "presencePenalty" => Fact::PresencePenalty,
        "seed" => Fact::Seed,
        "stop" | "stop_sequences" | "stopSequences" => Fact::StopSequences,
        "n" | "candidate_count" | "candidateCount" => Fact::ChoiceCount,
        "stream" => Fact::Stream,
        "reasoning_effort" | "reasoningEffort" => Fact::ReasoningLevel,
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
        "finishReason",
        "done_reason",
        "eval_count",
        "promptFeedback",
        "prompt_feedback",
        "replies",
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

/// The texts and the vectors in a list that has an `embedding` object for each text.
pub(crate) fn embeddings<'a>(list: Json<'a>, arena: &'a Arena) -> [(Fact, Json<'a>); 2] {
    let each =
        |path| Json::array(arena, list.items().iter().filter_map(|item| item.at(path).non_null()));
    [
        (Fact::EmbeddingTexts, each("embedding.text")),
        (Fact::EmbeddingVectors, each("embedding.vector")),
    ]
}

/// Calls `found` with each fact in a response, and returns its usage object.
pub(crate) fn response_facts<'a>(
    response: Json<'a>,
    found: &mut impl FnMut(Fact, Json<'a>),
) -> Json<'a> {
    let wrapped = SHAPES.iter().find_map(|shape| shape.response?(response));
    let (body, mut usage) = wrapped.unwrap_or((response, Json::Null));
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
            "status" if value == Json::String("failed") => {
                found(Fact::FinishReasons, "error".into());
                found(Fact::ErrorType, error_class(body.get("error")));
            }
            "incomplete_details" => found(Fact::FinishReasons, value.get("reason")),
            "usage" | "token_usage" | "usage_metadata" | "usageMetadata" if usage.is_null() => {
                usage = value
            }
            _ => {}
        }
    }
    usage
}

fn error_class(error: Json<'_>) -> Json<'_> {
    label(error.any(&["code", "type", "status"])).unwrap_or(crate::genai::keys::OTHER_ERROR).into()
}

/// The class of the error, if this is the body that providers send in place of a response.
pub(crate) fn error_in_body(body: Json<'_>) -> Option<Json<'_>> {
    let is_bare =
        body.members().iter().all(|(key, _)| matches!(*key, "error" | "type" | "request_id"));
    let error = body.get("error");
    (is_bare && error.has("message") && !error.any(&["code", "type"]).is_null())
        .then(|| error_class(error))
}

/// If this is a response in which the model said nothing, the reasons that it gives.
pub(crate) fn reasons_for_no_answer<'a>(response: Json<'a>, arena: &'a Arena) -> Option<Json<'a>> {
    let feedback = response.any(&["promptFeedback", "prompt_feedback"]);
    if !feedback.any(&["blockReason", "block_reason"]).is_null() {
        return Some("content_filter".into());
    }
    let answers = response.any(&["choices", "candidates", "output", "content"]);
    let Json::Array(answers) = answers else { return None };
    let is_blank = |answer: &Json<'_>| {
        let said = answer.any(&["message", "content", "delta", "text"]);
        let is_unset = |(key, value): &(&str, Json<'_>)| *key == "role" || value.is_empty();
        stated_reason(*answer).is_some()
            && (said.is_empty() || said.is_object() && said.members().iter().all(is_unset))
    };
    let reasons = answers.iter().chain([&response]).filter_map(|&answer| stated_reason(answer));
    (is_response(response) && answers.iter().all(is_blank))
        .then(|| Json::array(arena, reasons.map(Json::String)))
}

/// The reasons in a text that may list several, as `stop, length`, `[Stop]` and `['stop']` do.
pub(crate) fn finish_reasons(text: &str) -> impl Iterator<Item = &str> {
    let reasons =
        text.split(',').map(|reason| reason.trim_matches([' ', '[', ']', '(', ')', '\'', '"']));
    reasons.filter(|reason| !matches!(*reason, "" | "None")).map(finish_reason)
}

/// A finish reason as the GenAI conventions spell it, or as it is if they have no word for it.
fn finish_reason(reason: &str) -> &str {
    const SPELLINGS: [(&str, &[&str]); 4] = [
        ("stop", &["stop", "end_turn", "stop_sequence", "complete", "endturn", "eos", "eos_token"]),
        (
            "tool_call",
            &[
                "tool_call",
                "tool_calls",
                "tool-calls",
                "tool_use",
                "function_call",
                "toolcalls",
                "tooluse",
            ],
        ),
        (
            "length",
            &[
                "length",
                "max_tokens",
                "max_output_tokens",
                "model_length",
                "model_context_window_exceeded",
                "maxtokens",
            ],
        ),
        (
            "content_filter",
            &[
                "content_filter",
                "content-filter",
                "content_filtered",
                "safety",
                "contentfilter",
                "guardrail_intervened",
                "prohibited_content",
                "blocklist",
                "blocked",
            ],
        ),
    ];
    // Python prints a member of an enum after its class.
    let reason = reason.split_once("Reason.").map_or(reason, |(_, member)| member);
    let spells =
        |spellings: &[&str]| spellings.iter().any(|known| known.eq_ignore_ascii_case(reason));
    SPELLINGS.iter().find(|(_, spellings)| spells(spellings)).map_or(reason, |entry| entry.0)
}

/// The finish reason in a message or a choice, or in the metadata beside it.
pub(super) fn stated_reason(json: Json<'_>) -> Option<&str> {
    const KEYS: &[&str] =
        &["finish_reason", "finishReason", "stop_reason", "stopReason", "done_reason"];
    const BESIDE: &[&str] = &["generation_info", "generationInfo", "response_metadata", "meta"];
    let beside =
        json.members().iter().filter(|member| BESIDE.contains(&member.0)).map(|member| member.1);
    std::iter::once(json).chain(beside).find_map(|place| label(place.any(KEYS))).map(finish_reason)
}
