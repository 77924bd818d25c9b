//! Looks a fact up in a convention's table.

use crate::conventions::{Convention, KeyPattern};
use crate::model::{Fact, Family, Field};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Holder {
    /// As the table writes it.
    pub key: &'static str,
    /// The fact is one part of this key's payload, if the emitter put it there.
    pub is_inside: bool,
}

/// The keys that hold a fact on a step of this family or, failing that, those that may have it inside.
pub(crate) fn holders(convention: &Convention, fact: Fact, family: Option<Family>) -> Vec<Holder> {
    let rows = |wanted: &dyn Fn(Field) -> bool, is_inside| -> Vec<_> {
        let found = convention.rows().filter(|row| wanted(row.1));
        found.map(|(key, _)| Holder { key, is_inside }).collect()
    };
    let whole = rows(&|field| is_whole(field, fact, family), false);
    let is_member =
        |holder: &Holder| matches!(KeyPattern::parse(holder.key), KeyPattern::Member(..));
    if whole.iter().all(is_member) {
        [whole, rows(&|field| contains(field, fact, family), true)].concat()
    } else {
        whole
    }
}

/// The facts that are the whole of a field's value, on one kind of step or another.
pub(super) fn facts_of(field: Field) -> Vec<Fact> {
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
pub(super) fn facts_inside(field: Field) -> Vec<Fact> {
    match field {
        Field::Usage => crate::model::Usage::FACTS.to_vec(),
        Field::Conversation => vec![Fact::InputMessages, Fact::OutputMessages],
        Field::Embeddings => vec![Fact::EmbeddingTexts, Fact::EmbeddingVectors],
        Field::Settings => {
            [&[Fact::RequestModel, Fact::ToolDefinitions], &Fact::SETTINGS[..]].concat()
        }
        _ => Vec::new(),
    }
}

fn is_whole(field: Field, fact: Fact, family: Option<Family>) -> bool {
    let stands_for = match (fact, family) {
        (Fact::ToolArguments, None | Some(Family::Tool)) => Fact::Input,
        (Fact::ToolResult, None | Some(Family::Tool)) => Fact::Output,
        _ => fact,
    };
    facts_of(field).contains(&fact) || field == Field::Is(stands_for)
}

fn contains(field: Field, fact: Fact, family: Option<Family>) -> bool {
    use Fact::{
        Documents, EmbeddingTexts, EmbeddingVectors, FinishReasons, InputMessages, OutputMessages,
        ResponseId, ResponseModel, RetrievalQuery, SystemInstructions,
    };
    let is_call = family.is_none_or(Family::is_call);
    match field {
        Field::Is(Fact::Input) | Field::Request => {
            matches!(fact, InputMessages | SystemInstructions | RetrievalQuery | EmbeddingTexts)
                || is_call && facts_inside(Field::Settings).contains(&fact)
        }
        Field::Is(Fact::Output) | Field::Response => {
            matches!(fact, OutputMessages | Documents | EmbeddingVectors)
                || is_call
                    && (matches!(fact, ResponseId | ResponseModel | FinishReasons)
                        || fact.is_usage())
        }
        Field::Is(InputMessages) => fact == SystemInstructions,
        Field::Is(OutputMessages) => fact == FinishReasons,
        _ => facts_inside(field).contains(&fact),
    }
}
