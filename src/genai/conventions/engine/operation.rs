//! Decides what kind of operation a span is.

use super::convention::Convention;
use super::index::Hit;
use super::reading::Reading;
use super::set::ConventionSet;
use crate::genai::keys::spanglish;
use crate::genai::model::{Fact, Family, Field, Operation, Source};
use crate::text::json::Json;

/// The operation that a key names, or else the one that a hook or the span's facts show.
pub(super) fn of_span<'a>(
    conventions: &[&Convention<'_>],
    reading: &Reading<'a>,
    hits: &[Hit<'_>],
    marked: &ConventionSet<'_>,
) -> Option<(Operation, Source<'a>)> {
    let mut found: Option<(Operation, Source<'a>)> = None;
    let mut names_one = false;
    for &(row, position) in hits.iter().filter(|(row, _)| row.field == Field::Is(Fact::Operation)) {
        let Some(value) = reading.text_at(position) else { continue };
        names_one = true;
        if row.written == spanglish::OPERATION {
            let own = conventions[row.convention].operation(row.written, value);
            return own.map(|own| (own, Source::Key(reading.span.attributes[position].key)));
        }
        let Some(operation) = conventions[row.convention].operation(row.written, value) else {
            continue;
        };
        // "Unknown" and "chain" are what SDKs say by default, so a later key may know better.
        let is_better = match found {
            None | Some((Operation::Unknown, _)) => true,
            Some((Operation::Chain, _)) => {
                operation.family().is_call() || operation.family() == Family::Tool
            }
            Some(_) => false,
        };
        if is_better {
            found = Some((operation, Source::Key(reading.span.attributes[position].key)));
        }
    }
    found.or_else(|| {
        let guessed =
            marked.iter().find_map(|position| conventions[position].guess_operation?(reading));
        let shown = || {
            if names_one {
                Some(Operation::Unknown)
            } else {
                shown_operation(hits, marked, reading)
            }
        };
        Some((guessed.or_else(shown)?, Source::Derived))
    })
}

/// The operation of a span that names none, from the facts that it has.
fn shown_operation(
    hits: &[Hit<'_>],
    marked: &ConventionSet<'_>,
    reading: &Reading<'_>,
) -> Option<Operation> {
    let stated = |position: usize| {
        let value = reading.span.attributes[position].value.to_json(reading.arena());
        !matches!(value, Json::String("" | "{}"))
    };
    let holds = |fields: &[Field]| {
        let mut own =
            hits.iter().filter(|(row, _)| row.everywhere || marked.contains(row.convention));
        own.any(|&(row, position)| fields.contains(&row.field) && stated(position))
    };
    let has_model =
        || holds(&[Field::Is(Fact::RequestModel), Field::Is(Fact::ResponseModel), Field::Model]);
    if holds(&[Fact::ToolName, Fact::ToolArguments, Fact::ToolResult].map(Field::Is)) {
        Some(Operation::ExecuteTool)
    } else if holds(&[Fact::RetrievalQuery, Fact::Documents].map(Field::Is)) {
        Some(Operation::Retrieval)
    } else if holds(&[Field::Embeddings])
        || holds(&[Fact::EmbeddingTexts, Fact::EmbeddingDimensions].map(Field::Is))
    {
        Some(Operation::Embeddings)
    } else {
        (has_model() || holds(&[Field::Request, Field::Settings, Field::Response]))
            .then_some(Operation::Llm)
    }
}
