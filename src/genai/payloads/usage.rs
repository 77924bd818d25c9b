//! Reads an object of token counts or of costs, in the keys of any provider or framework.
//!
//! They differ in what the main counts include. Most give cached tokens and reasoning as parts of the
//! input and the output. Others count them apart, and the spelling of the keys tells which.

use crate::genai::model::{Cost, Fact, Usage};
use crate::text::json::Json;

/// All that a usage object says, with input including the cache and output including reasoning.
#[derive(Clone, Copy, Default)]
pub(crate) struct ReportedUsage<'a> {
    pub tokens: Usage,
    /// Input tokens that came from the provider's own tools, which instrumentations often miss.
    pub tool_input: i64,
    pub cache_write_hour: Option<i64>,
    pub input_audio: Option<i64>,
    pub output_audio: Option<i64>,
    pub service_tier: Option<&'a str>,
    /// What a gateway or the provider says that it charged.
    pub cost: Option<Cost>,
}

/// The members of a usage object, before they are brought to one way of counting.
#[derive(Default)]
struct UsageMembers<'a> {
    found: ReportedUsage<'a>,
    cache_write_minutes: Option<i64>,
    /// The cache's keys are those of an API that leaves it out of the input.
    cache_is_apart: bool,
    /// The input's key is one that always includes the cache.
    input_is_whole: bool,
    /// The reasoning's key is that of an API that leaves it out of the output.
    thoughts_are_apart: bool,
}

/// `is_inclusive` says that the object's input is known to include the cache already.
pub(crate) fn usage(json: Json<'_>, is_inclusive: bool) -> ReportedUsage<'_> {
    let mut members = UsageMembers::default();
    // Where a provider counts both what it processed and what it bills, the bill is what matters.
    let counts = json.any(&["billed_units", "billedUnits", "tokens"]);
    let has_counts = counts.members().iter().any(|(key, _)| key.starts_with("input"));
    members.read(json);
    if has_counts {
        members.read(counts);
    }
    let UsageMembers { mut found, cache_is_apart, input_is_whole, .. } = members;
    if let Some(by_lifetime) = sum(members.cache_write_minutes, found.cache_write_hour) {
        found.tokens.cache_write = found.tokens.cache_write.max(Some(by_lifetime));
    }
    let (tokens, has_total) = (found.tokens, found.tokens.stated_total.is_some());
    let is_apart = cache_is_apart && !input_is_whole && !is_inclusive && !has_total;
    found.tokens = match buckets(json, tokens).filter(|_| !is_inclusive) {
        Some(whole) => whole,
        None if members.thoughts_are_apart || found.tool_input > 0 => {
            with_thoughts(tokens, found.tool_input)
        }
        None => tokens.inclusive(is_apart),
    };
    // The server may shorten a long history first, and leaves that work out of the counts.
    for step in json.get("iterations").items() {
        if step.get("type").as_str() == Some("compaction") {
            found.tokens = found.tokens.plus(usage(*step, false).tokens);
        }
    }
    found
}

impl<'a> UsageMembers<'a> {
    fn read(&mut self, json: Json<'a>) {
        for &(key, value) in json.members() {
            match value {
                Json::Null => {}
                Json::Object(_) => self.read_details(key, value),
                _ => self.read_count(key, value),
            }
        }
        self.found.cost = self.found.cost.or_else(|| charged(json));
    }

    fn read_count(&mut self, key: &str, value: Json<'a>) {
        let (found, tokens) = (&mut self.found.cache_write_hour, &mut self.found.tokens);
        let slot = match key {
            "prompt_tokens" | "promptTokens" => {
                self.input_is_whole = true;
                &mut tokens.input
            }
            "input" | "input_tokens" | "inputTokens" | "request_tokens" | "total_input_tokens" => {
                &mut tokens.input
            }
            "prompt_token_count" | "promptTokenCount" | "prompt_eval_count" => &mut tokens.input,
            "inputTokenCount" | "inputTextTokenCount" | "input_token_count" => &mut tokens.input,
            "output" | "output_tokens" | "outputTokens" | "completion_tokens"
            | "completionTokens" => &mut tokens.output,
            "candidates_token_count"
            | "candidatesTokenCount"
            | "response_token_count"
            | "responseTokenCount" => &mut tokens.output,
            "response_tokens" | "total_output_tokens" | "eval_count" | "generation_token_count" => {
                &mut tokens.output
            }
            "outputTokenCount" | "output_token_count" | "generated_token_count" => {
                &mut tokens.output
            }
            "total" | "total_tokens" | "totalTokens" | "total_token_count" | "totalTokenCount" => {
                &mut tokens.stated_total
            }
            "cache_read_input_tokens" | "cacheReadInputTokens" | "cacheReadInputTokenCount" => {
                self.cache_is_apart = true;
                &mut tokens.cache_read
            }
            "cache_creation_input_tokens"
            | "cacheCreationInputTokens"
            | "cacheWriteInputTokens"
            | "cacheWriteInputTokenCount" => {
                self.cache_is_apart = true;
                &mut tokens.cache_write
            }
            "cache_read_tokens"
            | "cached_tokens"
            | "cachedTokens"
            | "num_cached_tokens"
            | "total_cached_tokens" => &mut tokens.cache_read,
            "cached_content_token_count" | "cachedContentTokenCount" | "cachedContentTokens" => {
                &mut tokens.cache_read
            }
            "cached_input_tokens"
            | "cachedInputTokens"
            | "input_cached_tokens"
            | "input_cache_read" => &mut tokens.cache_read,
            "prompt_cached_tokens"
            | "prompt_cache_hit_tokens"
            | "cached_prompt_tokens"
            | "cache_input_tokens" => &mut tokens.cache_read,
            "input_priority_cache_read" | "input_flex_cache_read" => &mut tokens.cache_read,
            "cache_creation_tokens" | "cache_write_tokens" | "cache_write_input_tokens" => {
                &mut tokens.cache_write
            }
            "cached_creation_tokens"
            | "input_cache_creation"
            | "input_cache_write"
            | "input_cache_write_tokens" => &mut tokens.cache_write,
            "input_ephemeral_5m_input_tokens" | "input_cache_creation_5m" => {
                &mut self.cache_write_minutes
            }
            "input_ephemeral_1h_input_tokens"
            | "input_cache_creation_1h"
            | "cache_creation_input_tokens_above_1hr" => found,
            "thoughts_token_count"
            | "thoughtsTokenCount"
            | "thoughtsTokens"
            | "total_thought_tokens" => {
                self.thoughts_are_apart = true;
                &mut tokens.reasoning
            }
            "reasoning_tokens" | "reasoningTokens" | "reasoning_output_tokens" => {
                &mut tokens.reasoning
            }
            "output_reasoning" | "output_reasoning_tokens" => &mut tokens.reasoning,
            "input_audio" | "input_audio_tokens" => &mut self.found.input_audio,
            "output_audio" | "output_audio_tokens" => &mut self.found.output_audio,
            "tool_use_prompt_token_count"
            | "toolUsePromptTokenCount"
            | "tool_token_count"
            | "total_tool_use_tokens" => {
                return self.found.tool_input = count(value).unwrap_or(0);
            }
            "service_tier" => return self.found.service_tier = value.as_str(),
            _ => return,
        };
        // Some objects spell one count in two ways, and fill in only one of them.
        *slot = (*slot).max(count(value));
    }

    /// Reads an object that breaks a count down into its parts.
    fn read_details(&mut self, name: &str, details: Json<'a>) {
        let is_output = ["output", "completion"].iter().any(|start| name.starts_with(start));
        let is_known = name.ends_with("details") && name != "cost_details"
            || name.ends_with("Details")
            || matches!(name, "cache_creation" | "inputTokens" | "outputTokens");
        for &(key, value) in details.members().iter().filter(|_| is_known) {
            let found = &mut self.found;
            // Some frameworks put the service tier in front of the part's name.
            let key = ["priority_", "flex_"]
                .iter()
                .find_map(|tier| key.strip_prefix(tier))
                .unwrap_or(key);
            let slot = match key {
                "total" if name == "inputTokens" => &mut found.tokens.input,
                "total" if name == "outputTokens" => &mut found.tokens.output,
                "cached_tokens" | "cachedTokens" | "cache_read" | "cacheRead"
                | "cacheReadTokens" => &mut found.tokens.cache_read,
                "cache_write_tokens"
                | "cache_creation_tokens"
                | "cache_creation"
                | "cacheWrite"
                | "cacheWriteTokens" => &mut found.tokens.cache_write,
                "reasoning_tokens" | "reasoningTokens" | "reasoning" | "thinking_tokens"
                | "thoughts_tokens" => &mut found.tokens.reasoning,
                "ephemeral_5m_input_tokens" => &mut self.cache_write_minutes,
                "ephemeral_1h_input_tokens" => &mut found.cache_write_hour,
                "audio_tokens" | "audio" if is_output => &mut found.output_audio,
                "audio_tokens" | "audio" if name != "details" => &mut found.input_audio,
                "cache_creation_token_details" => {
                    self.read_details(key, value);
                    continue;
                }
                _ => continue,
            };
            *slot = (*slot).max(count(value));
        }
    }
}

fn count(value: Json<'_>) -> Option<i64> {
    value.as_i64().filter(|&count| count >= 0)
}

fn sum(a: Option<i64>, b: Option<i64>) -> Option<i64> {
    a.into_iter().chain(b).reduce(i64::saturating_add)
}

/// Beside a plain `input` and `output`, each other count is a bucket of its own that was taken out
/// of them. Nothing if the object has other keys, or if its total has no room for the buckets.
fn buckets(json: Json<'_>, tokens: Usage) -> Option<Usage> {
    count(json.any(&["input", "output"]))?;
    let side = |own: Option<i64>, starts: &[&str]| {
        let is_bucket =
            |key: &str| starts.iter().any(|start| key.starts_with(start)) && !key.ends_with("cost");
        let is_alias = |key: &str| matches!(key, "input_tokens" | "output_tokens");
        let members = json.members().iter().filter(|(key, _)| is_bucket(key) && !is_alias(key));
        members.map(|&(_, value)| count(value)).fold(own, sum)
    };
    let input = side(tokens.input, &["input_", "cache"]);
    let output = side(tokens.output, &["output_", "reasoning"]);
    let fits = tokens.stated_total.is_none_or(|total| sum(input, output) <= Some(total));
    fits.then_some(Usage { input, output, ..tokens })
}

/// Adds thoughts to the output and the results of built-in tools to the input, as far as the total
/// has room for them. Some versions of the API had added the thoughts already.
fn with_thoughts(tokens: Usage, tool_input: i64) -> Usage {
    let fits = |usage: &Usage| {
        usage.stated_total.is_none() || sum(usage.input, usage.output) <= usage.stated_total
    };
    let with_tools =
        Usage { input: tokens.input.map(|input| input.saturating_add(tool_input)), ..tokens };
    let tokens = Some(with_tools).filter(fits).unwrap_or(tokens);
    Some(Usage { output: sum(tokens.output, tokens.reasoning), ..tokens })
        .filter(fits)
        .unwrap_or(tokens)
}

/// The cost that a gateway or a provider puts among the token counts.
fn charged(usage: Json<'_>) -> Option<Cost> {
    const TICKS_PER_DOLLAR: f64 = 1e10;
    let stated = usage.any(&["cost", "total_cost", "totalCost", "estimated_cost"]);
    if stated.is_object() {
        return cost(stated);
    }
    let ticks = || Some(usage.get("cost_in_usd_ticks").as_f64()? / TICKS_PER_DOLLAR);
    let total = stated.as_f64().or_else(ticks)?;
    // With the user's own key, the gateway charges only a fee, and the provider bills the rest.
    let upstream = usage.at("cost_details.upstream_inference_cost").as_f64();
    let upstream = upstream.filter(|_| usage.get("is_byok").as_bool() == Some(true));
    Cost::from_fn(|fact| match fact {
        Fact::Cost => Some(total + upstream.unwrap_or(0.0)),
        Fact::InputCost => usage.get("input_cost").as_f64(),
        _ => usage.get("output_cost").as_f64(),
    })
}

/// Reads an object of amounts: a total, or else parts that add up to one.
pub(crate) fn cost(json: Json<'_>) -> Option<Cost> {
    let amounts = |starts: &[&str]| {
        let members = json
            .members()
            .iter()
            .filter(|(key, _)| starts.iter().any(|start| key.starts_with(start)));
        members.filter_map(|(_, value)| value.as_f64()).reduce(|a, b| a + b)
    };
    Cost::from_fn(|fact| match fact {
        Fact::Cost => {
            json.any(&["total", "total_cost", "totalCost"]).as_f64().or_else(|| amounts(&[""]))
        }
        Fact::InputCost => amounts(&["input", "prompt", "cache"]),
        _ => amounts(&["output", "completion", "reasoning"]),
    })
}

/// The object with the counts of a response that has no `usage`. Null if it has no counts either.
pub(crate) fn usage_beside(response: Json<'_>) -> Json<'_> {
    const OWN_KEYS: &[&str] =
        &["eval_count", "prompt_eval_count", "generation_token_count", "inputTextTokenCount"];
    let nested = ["amazon-bedrock-invocationMetrics", "x_groq.usage"].map(|path| response.at(path));
    let billed = Some(response.get("meta")).filter(|meta| meta.has("billed_units"));
    let itself = Some(response).filter(|response| !response.any(OWN_KEYS).is_null());
    nested.into_iter().find(|usage| usage.is_object()).or(billed).or(itself).unwrap_or_default()
}
