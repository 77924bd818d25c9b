//! Looks a call up in a price list of the `genai-prices` project.

use std::time::{Duration, UNIX_EPOCH};

use genai_prices::{Calculator, PriceRequest, Usage, UsageKey};

use super::Call;
use crate::genai::model::{Cost, maker_of};

/// The day on which the built-in list was published. `Cargo.toml` pins the crate to match it.
pub(crate) const LIST_DATE: &str = "2026-10-30";

/// The providers that the list would miss or mistake under the GenAI conventions' names.
const PROVIDERS: [(&str, &str); 6] = [
    ("azure.ai.openai", "azure"),
    ("azure.ai.inference", "azure"),
    ("gcp.gen_ai", "google"),
    ("x_ai", "x-ai"),
    ("togetherai", "together"),
    ("fireworks_ai", "fireworks"),
];

pub(super) fn cost(list: &Calculator, call: Call<'_>) -> Option<Cost> {
    let usage = usage(call);
    let price = |provider: &str, model: &str| {
        let provider =
            PROVIDERS.iter().find(|entry| entry.0 == provider).map_or(provider, |entry| entry.1);
        let mut request = PriceRequest::new(model, &usage).with_provider_id(provider);
        if call.time != 0 {
            request = request.with_timestamp(UNIX_EPOCH + Duration::from_nanos(call.time));
        }
        if let Some(tier) = call.service_tier {
            let key = if tier == "batch" { "processing" } else { "service_tier" };
            request = request.with_price_context(key, tier);
        }
        // The list also has models whose price it does not know, and gives zero for those.
        let price = list.calculate(&request).ok().filter(|price| price.total_price > 0.0)?;
        Some(Cost {
            total: price.total_price,
            input: Some(price.input_price),
            output: Some(price.output_price),
        })
    };
    let provider = of_host(list, call).or(call.provider);
    // A cloud answers with the maker's name for the model, but charges by its own longer one.
    let requested = call
        .requested_model
        .filter(|name| name.len() > call.model.len() && name.contains(call.model));
    let stated = provider.and_then(|provider| {
        let mut names =
            requested.into_iter().chain([call.model, call.model.trim_start_matches("models/")]);
        names.find_map(|model| price(provider, model))
    });
    stated.or_else(|| {
        // OpenAI's client also talks to other providers, and a framework may name itself as one.
        let is_listed =
            |name| list.find_provider(Some(name), None).is_ok_and(|found| found.is_some());
        let prefixed = call.model.split_once('/').filter(|(prefix, _)| *prefix != "models");
        let is_open = provider.is_none_or(|name| {
            name == "openai"
                || prefixed.is_some_and(|(prefix, _)| name.contains(prefix))
                || !is_listed(name) && !PROVIDERS.iter().any(|entry| entry.0 == name)
        });
        let model = call.model.trim_start_matches("models/");
        let (maker, model) =
            prefixed.or_else(|| Some((maker_of(model)?, model))).filter(|_| is_open)?;
        price(maker, model)
    })
}

/// The host says who served a call that was made with OpenAI's client.
fn of_host<'l>(list: &'l Calculator, call: Call<'_>) -> Option<&'l str> {
    let host = call.host.filter(|&host| {
        host != "api.openai.com" && call.provider.is_none_or(|name| name == "openai")
    })?;
    let url = if host.contains("://") { host.to_owned() } else { format!("https://{host}") };
    Some(list.find_provider(None, Some(&url)).ok()??.id())
}

fn usage(call: Call<'_>) -> Usage {
    let count = |count: Option<i64>| count.unwrap_or(0);
    let (input, cache_read) = (count(call.tokens.input), count(call.tokens.cache_read));
    // No emitter says how much of the audio was cached, so the least possible is taken.
    let cached_audio = cache_read.saturating_add(call.input_audio).saturating_sub(input).max(0);
    let mut usage = Usage::new();
    for (key, count) in [
        (UsageKey::INPUT_TOKENS, input),
        (UsageKey::OUTPUT_TOKENS, count(call.tokens.output)),
        (UsageKey::CACHE_READ_TOKENS, cache_read),
        (UsageKey::CACHE_WRITE_TOKENS, count(call.tokens.cache_write)),
        (UsageKey::CACHE_WRITE_1H_TOKENS, call.cache_write_hour),
        (UsageKey::INPUT_AUDIO_TOKENS, call.input_audio),
        (UsageKey::OUTPUT_AUDIO_TOKENS, call.output_audio),
    ] {
        if count > 0 {
            usage.insert(key, count as f64);
        }
    }
    if call.input_audio > 0 && cache_read > 0 {
        usage.insert(UsageKey::CACHE_AUDIO_READ_TOKENS, cached_audio as f64);
    }
    usage
}
