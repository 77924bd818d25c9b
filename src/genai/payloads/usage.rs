//! The usage objects of providers and frameworks.

use crate::genai::model::{Fact, Usage};
use crate::text::json::Json;

/// The counts in a usage object, with input including the cache and output including reasoning.
/// `is_inclusive` says that its input is known to include the cache already.
pub(crate) fn usage(json: Json<'_>, is_inclusive: bool) -> Usage {
    let usage = Usage::from_fn(|fact| {
        paths(fact).iter().find_map(|path| json.at(path).as_i64()).filter(|&count| count >= 0)
    });
    // Anthropic, Bedrock and Langfuse's own keys count the cache apart, unless a total says otherwise.
    let apart = ["cache_read_input_tokens", "cacheReadInputTokens", "input"]
        .iter()
        .any(|key| json.has(key));
    usage.inclusive(apart && !is_inclusive && usage.stated_total.is_none())
}

fn paths(fact: Fact) -> &'static [&'static str] {
    match fact {
        Fact::InputTokens => &[
            "input_tokens",
            "prompt_tokens",
            "inputTokens",
            "promptTokens",
            "prompt_token_count",
            "promptTokenCount",
            "input",
        ],
        Fact::OutputTokens => &[
            "output_tokens",
            "completion_tokens",
            "outputTokens",
            "completionTokens",
            "candidates_token_count",
            "candidatesTokenCount",
            "output",
        ],
        Fact::TotalTokens => {
            &["total_tokens", "totalTokens", "total_token_count", "totalTokenCount", "total"]
        }
        Fact::CacheReadTokens => &[
            "prompt_tokens_details.cached_tokens",
            "input_tokens_details.cached_tokens",
            "input_token_details.cache_read",
            "cache_read_input_tokens",
            "cacheReadInputTokens",
            "cache_read_tokens",
            "cached_content_token_count",
            "cachedContentTokenCount",
            "cachedInputTokens",
            "prompt_cached_tokens",
            "prompt_cache_hit_tokens",
            "input_cached_tokens",
            "input_cache_read",
        ],
        Fact::CacheWriteTokens => &[
            "prompt_tokens_details.cache_write_tokens",
            "input_tokens_details.cache_write_tokens",
            "input_token_details.cache_creation",
            "cache_creation_input_tokens",
            "cacheWriteInputTokens",
            "cache_creation_tokens",
            "cache_write_tokens",
            "input_cache_creation",
        ],
        Fact::ReasoningTokens => &[
            "completion_tokens_details.reasoning_tokens",
            "output_tokens_details.reasoning_tokens",
            "output_token_details.reasoning",
            "thoughts_token_count",
            "thoughtsTokenCount",
            "reasoning_tokens",
            "reasoningTokens",
            "output_reasoning_tokens",
            "output_reasoning",
        ],
        _ => &[],
    }
}
