//! Finds the keys under which a convention keeps a fact, for `explain` and `diff --conventions`.

use super::engine::{Convention, KeyPattern};
use crate::genai::keys;
use crate::genai::model::{Cost, Fact, Family, Field, Usage};

/// A key that holds a fact.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FactKey<'t> {
    /// As the table writes it.
    pub key: &'t str,
    pub field: Field,
    /// The fact is one part of this key's payload, if the emitter put it there.
    pub is_inside: bool,
    /// The convention whose table has the key: the one asked about, or the one that it builds on.
    pub table: &'t str,
    fit: Fit,
}

/// How surely a key has a fact. The surest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    /// The key is for that fact.
    Own,
    /// The key is for several facts, such as all the token counts.
    Shared,
    /// The key is a span's input or output, in any shape.
    General,
}

/// The keys that most surely hold a fact, on a span of this family or on any, in the tables' order.
pub(crate) fn keys_for<'t>(
    convention: &Convention<'t>,
    fact: Fact,
    family: Option<Family>,
) -> Vec<FactKey<'t>> {
    let base = convention.extends.map(|base| in_table(base, fact, family)).unwrap_or_default();
    let mut own = in_table(convention, fact, family);
    own.retain(|candidate| base.iter().all(|inherited| inherited.key != candidate.key));
    let best = |candidates: &[FactKey<'_>]| candidates.iter().map(|candidate| candidate.fit).min();
    if best(&base) == Some(Fit::Own) && best(&own) == Some(Fit::General) {
        own.clear();
    }
    let is_base_as_good = best(&own).is_none() || best(&base) <= best(&own);
    own.extend(base.into_iter().filter(|_| is_base_as_good));
    own
}

fn in_table<'t>(
    convention: &Convention<'t>,
    fact: Fact,
    family: Option<Family>,
) -> Vec<FactKey<'t>> {
    let has_bodies = convention.records_bodies;
    let candidate = |(key, field): (&'t str, Field)| {
        let (fit, is_inside) = fit(field, fact, family, has_bodies)?;
        let is_member = matches!(KeyPattern::parse(key), KeyPattern::Member(..));
        let fit = if is_member { fit.max(Fit::Shared) } else { fit };
        Some(FactKey { key, field, is_inside, table: convention.name, fit })
    };
    let rows = convention.rows().filter(|row| !row.0.starts_with(keys::spanglish::PREFIX));
    let mut found: Vec<_> = rows.filter(|row| suits(row.0, family)).filter_map(candidate).collect();
    let best = found.iter().map(|candidate| candidate.fit).min();
    found.retain(|candidate| Some(candidate.fit) == best);
    found.sort_by_key(|candidate| {
        family == Some(Family::Embedding) && !candidate.key.contains("embed")
    });
    found
}

/// A table does not say which kinds of operation a key is for, but some keys' names do.
fn suits(key: &str, family: Option<Family>) -> bool {
    family.is_none_or(|family| {
        !key.contains("rerank") && (family == Family::Embedding || !key.contains("embed"))
    })
}

/// Also says whether the fact is only a part of the value.
fn fit(field: Field, fact: Fact, family: Option<Family>, has_bodies: bool) -> Option<(Fit, bool)> {
    use Fact::{
        Documents, EmbeddingTexts, EmbeddingVectors, FinishReasons, Input, InputMessages, Output,
        OutputMessages, ResponseId, ResponseModel, RetrievalQuery, SystemInstructions,
    };
    if facts_of(field).contains(&fact) {
        return Some((Fit::Own, false));
    }
    let is_body = family.is_none_or(Family::is_call)
        && (has_bodies || matches!(field, Field::Request | Field::Response));
    let is_in_request = is_body && facts_inside(Field::Settings).contains(&fact);
    let is_in_response =
        is_body && (fact.is_usage() || matches!(fact, ResponseId | ResponseModel | FinishReasons));
    let whole = facts_of(field).first().copied();
    match (whole, fact) {
        _ if facts_inside(field).contains(&fact) => Some((Fit::Shared, true)),
        (Some(Input), _) if is_in_request && has_bodies => Some((Fit::Shared, true)),
        (Some(Input), InputMessages) | (Some(Output), OutputMessages) if has_bodies => {
            Some((Fit::Shared, true))
        }
        (Some(InputMessages), SystemInstructions) => Some((Fit::Shared, true)),
        (Some(Input), Fact::ToolArguments) | (Some(Output), Fact::ToolResult) => {
            Some((Fit::General, false))
        }
        (Some(InputMessages), Input) | (Some(OutputMessages), Output) => {
            Some((Fit::Own, false)).filter(|_| family.is_some())
        }
        (Some(Input), InputMessages | SystemInstructions | RetrievalQuery | EmbeddingTexts)
        | (Some(Output), OutputMessages | Documents | EmbeddingVectors) => {
            Some((Fit::General, true))
        }
        (Some(Input), _) if is_in_request => Some((Fit::General, true)),
        (Some(Output), _) if is_in_response => Some((Fit::General, true)),
        _ => None,
    }
}

/// The facts that are the whole of a field's value, on one kind of span or another.
pub(crate) fn facts_of(field: Field) -> Vec<Fact> {
    match field {
        Field::Is(fact) => vec![fact],
        Field::Name => vec![Fact::ToolName, Fact::AgentName, Fact::WorkflowName],
        Field::Model => vec![Fact::RequestModel, Fact::ResponseModel],
        Field::AnswerText | Field::AnswerReasoning | Field::AnswerToolCalls => {
            vec![Fact::OutputMessages]
        }
        Field::Request => vec![Fact::Input],
        Field::Response => vec![Fact::Output],
        _ => Vec::new(),
    }
}

/// The facts that are parts of a field's value.
pub(crate) fn facts_inside(field: Field) -> Vec<Fact> {
    match field {
        Field::Usage | Field::InclusiveUsage => Usage::FACTS.to_vec(),
        Field::Costs => Cost::FACTS.to_vec(),
        Field::Conversation => vec![Fact::InputMessages, Fact::OutputMessages],
        Field::Embeddings => vec![Fact::EmbeddingTexts, Fact::EmbeddingVectors],
        Field::Settings => {
            [&[Fact::RequestModel, Fact::ToolDefinitions], &Fact::SETTINGS[..]].concat()
        }
        _ => Vec::new(),
    }
}
