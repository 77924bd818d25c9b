//! Makes MLflow show what the true calls cost.
//!
//! MLflow prices every span that has usage and a model, unless it is an agent or has a cost already.
//! A trace's page then adds up the top-most costs, and the dashboard adds up all of them. Both are right
//! only if each call is priced once, and no span with a cost is beneath another.

use super::ingest;
use crate::genai::backends::Draft;
use crate::genai::keys::mlflow::{COST, MODEL, PROVIDER, SPAN_TYPE};
use crate::genai::keys::spanglish::{ASSUMED_PROVIDER, OWN_USAGE};
use crate::genai::model::{
    Billing, CallRole, Cost, Fact, Family, Operation, SpanFacts, TraceFacts, maker_of,
};
use crate::otlp::{Attributes, Value};
use crate::text::json::{Arena, Json, Object};

/// The providers that MLflow's price list names otherwise than the GenAI conventions or SDKs do.
/// Under a name that it lacks, MLflow takes the price of the first reseller that has the model.
const PROVIDERS: [(&str, &str); 14] = [
    ("gcp.gemini", "gemini"),
    ("gcp.gen_ai", "gemini"),
    ("gcp.vertex_ai", "vertex_ai"),
    ("aws.bedrock", "bedrock"),
    ("azure.ai.openai", "azure"),
    ("azure.ai.inference", "azure_ai"),
    ("mistral_ai", "mistral"),
    ("x_ai", "xai"),
    ("ibm.watsonx.ai", "watsonx"),
    ("together", "together_ai"),
    ("togetherai", "together_ai"),
    ("fireworks", "fireworks_ai"),
    ("moonshotai", "moonshot"),
    ("voyageai", "voyage"),
];

const COST_KEYS: [(Fact, &str); 3] = [
    (Fact::InputCost, "input_cost"),
    (Fact::OutputCost, "output_cost"),
    (Fact::Cost, "total_cost"),
];

/// What to write on a span so that MLflow prices it rightly.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Pricing {
    /// It must not be priced.
    #[default]
    Free,
    /// It has this cost, which covers every span beneath it.
    Stated(Cost),
    /// MLflow is to price the span's own tokens.
    OwnTokens,
    /// MLflow is to price the tokens of its whole subtree, which all went to one model.
    SubtreeTokens,
    /// A span above it has its cost.
    Covered,
}

pub(crate) struct Plan {
    /// One for each span.
    pub spans: Vec<Pricing>,
    /// The spans whose cost MLflow will miss or misplace, unless they are priced beforehand.
    pub short: Vec<usize>,
}

/// The spans at or beneath one that add to the bill.
#[derive(Clone, Copy)]
struct Billed<'a> {
    /// Their sum, if each one states its cost.
    cost: Option<Cost>,
    /// The provider and model, if they all have the same and none states a cost.
    model: Option<(Option<&'a str>, &'a str)>,
}

impl<'a> Billed<'a> {
    fn of(span: &SpanFacts<'a>) -> Self {
        let (cost, provider) = (span.facts.cost(), span.facts.text(Fact::Provider));
        Billed {
            cost,
            model: span.facts.model().filter(|_| cost.is_none()).map(|model| (provider, model)),
        }
    }

    fn plus(self, other: Option<Self>) -> Self {
        let Some(other) = other else { return self };
        let cost = self.cost.zip(other.cost).map(|(a, b)| a.plus(b));
        Billed { cost, model: self.model.filter(|_| self.model == other.model) }
    }
}

pub(crate) fn plan(trace: &TraceFacts<'_>) -> Plan {
    let mut billed: Vec<Option<Billed<'_>>> = vec![None; trace.spans.len()];
    let mut plan = Plan { spans: vec![Pricing::Free; trace.spans.len()], short: Vec::new() };
    for &index in trace.order.iter().rev() {
        let span = &trace.spans[index];
        if span.billing.counts() {
            let all = Billed::of(span).plus(billed[index]);
            let is_agent = span.facts.operation().map(Operation::family) == Some(Family::Agent);
            let holds_total = span.parent.index().is_none();
            plan.spans[index] = match (all.cost, billed[index]) {
                (Some(cost), _) => Pricing::Stated(cost),
                (None, None) if !is_agent => Pricing::OwnTokens,
                (None, Some(_)) if all.model.is_some() && !has_agent_type(span) => {
                    Pricing::SubtreeTokens
                }
                // The dashboard can still be right, but the page will miss the calls beneath this one.
                _ if span.is_call() && !holds_total => {
                    plan.short.push(index);
                    Pricing::OwnTokens
                }
                _ => {
                    plan.short.push(index);
                    Pricing::Free
                }
            };
            billed[index] = Some(all);
        }
        if let Some((parent, own)) = span.parent.index().zip(billed[index]) {
            billed[parent] = Some(own.plus(billed[parent]));
        }
    }
    let mut is_covered = vec![false; trace.spans.len()];
    for &index in &trace.order {
        let span = &trace.spans[index];
        is_covered[index] = span.parent.index().is_some_and(|parent| {
            is_covered[parent]
                || matches!(plan.spans[parent], Pricing::Stated(_) | Pricing::SubtreeTokens)
        });
        if is_covered[index] && (span.billing.counts() || span.billing == Billing::Included) {
            plan.spans[index] = Pricing::Covered;
        }
    }
    plan.short.retain(|&index| !is_covered[index]);
    plan
}

fn has_agent_type(span: &SpanFacts<'_>) -> bool {
    span.raw.attributes.text(SPAN_TYPE).is_some_and(|stated| stated.trim_matches('"') == "AGENT")
}

/// Writes the model, the provider and the cost. Call it once the span has its type and its usage.
pub(super) fn write(draft: &mut Draft<'_, '_>) {
    let (span, arena, pricing) = (draft.span, draft.arena, draft.options.mlflow_pricing);
    let own = span.facts.cost();
    match pricing {
        Pricing::Stated(cost) => {
            let json = cost_json(cost, arena);
            if draft.json(COST).is_some_and(|existing| says(existing, cost)) {
                draft.keep(COST);
            } else {
                draft.set_json(COST, json);
            }
            draft.carry_cost(Cost::FACTS);
        }
        // MLflow prices no span that has this key, and adds nothing for an empty object.
        Pricing::Covered => _ = draft.set(COST, Value::Str("{}")),
        _ => draft.retire(COST),
    }
    let is_other = match pricing {
        Pricing::Stated(cost) => Some(cost) != own,
        _ => own.is_some(),
    };
    if is_other && span.billing.counts() {
        draft.keep_own_cost();
    }

    draft.keep(MODEL);
    let has_usage = draft.value(ingest::COUNTS.within.unwrap_or_default()).is_some()
        || !span.facts.usage().is_empty()
        || span.role == CallRole::Copy && span.raw.attributes.has(OWN_USAGE);
    let used_none = span.is_call() && span.total.total() <= Some(0);
    let is_agent = draft.json(SPAN_TYPE).and_then(Json::as_str) == Some("AGENT");
    let is_call = span.facts.operation().is_some_and(|operation| operation.family().is_call());
    if pricing == Pricing::Free && has_usage && !used_none && !is_agent {
        // Without this key, MLflow would find a model among the span's other attributes or inputs.
        draft.set(MODEL, Value::Str(""));
    } else if is_call || matches!(pricing, Pricing::OwnTokens | Pricing::SubtreeTokens) {
        model(draft);
    }
    if is_call || matches!(pricing, Pricing::OwnTokens | Pricing::SubtreeTokens) {
        provider(draft, pricing);
    }
}

fn says(existing: Json<'_>, cost: Cost) -> bool {
    COST_KEYS.iter().all(|&(fact, key)| cost.get(fact).is_none_or(|amount| matches!(existing.get(key), number @ Json::Number(_) if number.as_f64() == Some(amount))))
}

pub(in crate::genai::backends) fn cost_json(cost: Cost, arena: &Arena) -> Json<'_> {
    let amounts =
        COST_KEYS.iter().filter_map(|&(fact, key)| Some((key, Json::real(arena, cost.get(fact)?))));
    Object::new(arena).with_all(amounts).build()
}

fn model(draft: &mut Draft<'_, '_>) {
    let facts = draft.facts;
    let fact =
        if facts.has(Fact::ResponseModel) { Fact::ResponseModel } else { Fact::RequestModel };
    let written = draft.fill_text(MODEL, facts.text(fact));
    draft.carry(fact, written);
    if facts.text(Fact::RequestModel) == facts.model() {
        draft.carry(Fact::RequestModel, false);
    }
}

fn provider(draft: &mut Draft<'_, '_>, pricing: Pricing) {
    let stated = draft.facts.text(Fact::Provider);
    // OpenAI's client also talks to other providers, and its instrumentations still name OpenAI.
    let is_open = stated.is_none_or(|provider| provider == "openai");
    let is_priced = matches!(pricing, Pricing::OwnTokens | Pricing::SubtreeTokens);
    let is_set = stated.is_some()
        && draft.value(PROVIDER).is_some()
        && draft.value(ASSUMED_PROVIDER).is_none();
    let maker = draft.facts.model().filter(|_| is_open && is_priced && !is_set).and_then(maker_of);
    let Some(provider) = maker.or(stated) else { return draft.keep(PROVIDER) };
    let listed = PROVIDERS.iter().find(|entry| entry.0.eq_ignore_ascii_case(provider));
    let listed = listed.map_or(provider, |entry| entry.1);
    let written = match draft.json(PROVIDER).and_then(Json::as_str) {
        Some(existing) if existing.eq_ignore_ascii_case(listed) => draft.fill_text(PROVIDER, None),
        _ => draft.set(PROVIDER, Value::Str(listed)),
    };
    if Some(provider) == stated {
        draft.carry(Fact::Provider, written);
    } else {
        draft.fill(ASSUMED_PROVIDER, |_| Some(Value::Bool(true)));
        if written {
            draft.derived.insert(Fact::Provider);
        }
    }
}
