//! Makes Langfuse count and price each call once.
//!
//! Langfuse adds up the usage and the cost of all observations, whatever their place in the tree.
//! Where its own keys are absent it reads those of other conventions. An observation with a model and
//! no cost is priced, and if it has no usage either, Langfuse first counts the tokens in its text.

use crate::genai::backends::Draft;
use crate::genai::keys::langfuse::{COST, MODEL, USAGE};
use crate::genai::keys::{genai, openinference};
use crate::genai::model::{Billing, Cost, Fact, SpanFacts, TraceFacts, Usage};
use crate::genai::payloads;
use crate::otlp::{Attributes, Value};
use crate::text::json::{Arena, Json, Object};

/// Langfuse finds a model under these keys,
const MODEL_KEYS: [&str; 7] = [
    MODEL,
    genai::RESPONSE_MODEL,
    genai::REQUEST_MODEL,
    openinference::MODEL,
    "ai.model.id",
    "llm.response.model",
    "model",
];
/// token counts under these prefixes,
const USAGE_PREFIXES: [&str; 5] =
    [USAGE, "gen_ai.usage.", "llm.token_count.", "ai.usage.", "genkit:output"];
/// and a cost under these keys.
const COST_KEYS: [&str; 3] = [COST, genai::COST, openinference::COST];
/// It ignores the usage and the cost of a span that has one of these operations.
const IGNORED_OPERATIONS: [&str; 2] = ["invoke_agent", "agent_step"];

/// For each span, whether Langfuse will take a cost from a span above it that includes its own.
/// `names_agents` says that another target gives each agent the operation that Langfuse ignores.
pub(crate) fn paid_above(trace: &TraceFacts<'_>, names_agents: bool) -> Vec<bool> {
    let pays = |span: &SpanFacts<'_>| {
        let stated = span.raw.attributes.text(genai::OPERATION);
        let is_agent = span.operation().map(|operation| operation.name()).or(stated);
        let is_ignored = is_agent.is_some_and(|name| IGNORED_OPERATIONS.contains(&name));
        span.billing == Billing::Whole && !(names_agents && is_ignored)
    };
    let mut is_paid = vec![false; trace.spans.len()];
    for &index in &trace.order {
        let parent = trace.spans[index].parent.index();
        is_paid[index] = parent.is_some_and(|parent| is_paid[parent] || pays(&trace.spans[parent]));
    }
    is_paid
}

pub(super) fn write(draft: &mut Draft<'_, '_>) {
    let span = draft.span;
    let own = Some(span.own_tokens()).filter(|own| span.is_call() || own.total() > Some(0));
    let own = own.unwrap_or_default();
    let has_model = MODEL_KEYS.iter().any(|key| draft.value(key).is_some());
    if !own.is_empty() {
        tokens(draft, own);
    } else if !span.is_call() && (has_model || has_counts(draft)) {
        tokens(draft, Usage { stated_total: Some(0), ..Usage::default() });
    }
    cost(draft, has_model);

    let adds = span.billing.counts() || !own.is_empty();
    let is_ignored =
        draft.text(genai::OPERATION).is_some_and(|name| IGNORED_OPERATIONS.contains(&name));
    let is_needed = |key| draft.slots.iter().any(|slot| slot.claimed && slot.attribute.key == key);
    if adds && is_ignored && !is_needed(genai::OPERATION) {
        draft.retire_operation(genai::OPERATION);
    }
}

fn has_counts(draft: &Draft<'_, '_>) -> bool {
    let mut keys = draft.slots.iter().map(|slot| slot.attribute.key);
    keys.any(|key| USAGE_PREFIXES.iter().any(|prefix| key.starts_with(prefix)))
}

fn tokens(draft: &mut Draft<'_, '_>, usage: Usage) {
    let is_right = |existing| {
        let stated = payloads::usage(existing, false).tokens;
        (stated.input, stated.output, stated.total()) == (usage.input, usage.output, usage.total())
    };
    let changed = if draft.text(USAGE).is_some() && draft.json(USAGE).is_some_and(is_right) {
        draft.keep(USAGE);
        false
    } else {
        draft.set(USAGE, Value::Str(buckets(draft.span, usage, draft.arena).encode(draft.arena)))
    };
    let carried = Usage::FACTS
        .into_iter()
        .filter(|&fact| fact != Fact::ReasoningTokens || reasoning_is_apart(draft.span));
    draft.carry_usage(usage, carried, changed);
}

/// Each token stands in one bucket, under the name that Langfuse's price list has for it.
fn buckets<'a>(span: &SpanFacts<'a>, usage: Usage, arena: &'a Arena) -> Json<'a> {
    let detail = |fact| span.facts.integer(fact).filter(|&count| count > 0 && span.is_call());
    let for_an_hour =
        detail(Fact::CacheWriteHourTokens).filter(|&hour| Some(hour) <= usage.cache_write);
    let cache_write = match for_an_hour.zip(usage.cache_write) {
        Some((hour, all)) => ("input_cache_creation_5m", Some(all - hour)),
        None => ("input_cache_creation", usage.cache_write),
    };
    let input = [
        ("input_cached_tokens", usage.cache_read),
        cache_write,
        ("input_cache_creation_1h", for_an_hour),
        ("input_audio_tokens", detail(Fact::InputAudioTokens)),
    ];
    let output = [
        ("output_reasoning_tokens", usage.reasoning.filter(|_| reasoning_is_apart(span))),
        ("output_audio_tokens", detail(Fact::OutputAudioTokens)),
    ];
    let mut counts = Vec::new();
    for (name, whole, parts) in
        [("input", usage.input, &input[..]), ("output", usage.output, &output)]
    {
        let Some(whole) = whole else { continue };
        let at = counts.len();
        counts.push((name, whole));
        for &(name, count) in parts {
            // Parts may overlap, as cached audio does. One that does not fit stays in the rest.
            if let Some(count) = count.filter(|&count| count <= counts[at].1) {
                counts[at].1 -= count;
                counts.push((name, count));
            }
        }
    }
    counts.extend(usage.total().map(|total| ("total", total)));
    let members = counts.into_iter().map(|(name, count)| (name, Json::int(arena, count)));
    Object::new(arena).with_all(members).build()
}

/// Langfuse has no price for the reasoning bucket of Anthropic's models, so there it would be free.
fn reasoning_is_apart(span: &SpanFacts<'_>) -> bool {
    span.facts.cost().is_some() || span.facts.model().is_none_or(|model| !model.contains("claude"))
}

fn cost(draft: &mut Draft<'_, '_>, has_model: bool) {
    let (span, arena) = (draft.span, draft.arena);
    let is_paid = draft.options.is_paid_above;
    let counts =
        span.billing.counts() || span.billing == Billing::Included && !is_paid && span.is_call();
    let has_cost = COST_KEYS.iter().any(|key| draft.value(key).is_some());
    let cost = match span.facts.cost() {
        Some(own) if counts => own,
        // Without a cost of zero, Langfuse would work one out or find one under another key.
        _ if has_cost && !counts || is_paid && has_model && span.billing == Billing::Included => {
            Cost::default()
        }
        _ => return,
    };
    let is_right = |existing| payloads::cost(existing).is_some_and(|it| it.total == cost.total);
    if draft.text(COST).is_some() && draft.json(COST).is_some_and(is_right) {
        draft.keep(COST);
    } else {
        let amounts = [("input", cost.input), ("output", cost.output), ("total", Some(cost.total))];
        let amounts = amounts
            .into_iter()
            .filter_map(|(name, amount)| Some((name, Json::real(arena, amount?))));
        draft.set_json(COST, Object::new(arena).with_all(amounts).build());
    }
    if Some(cost) == span.facts.cost() {
        draft.carry_cost(Cost::FACTS);
    } else {
        draft.keep_own_cost();
    }
}
