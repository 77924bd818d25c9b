//! The words for spans and traces that the terminal's tree and the page's waterfall share.

use crate::genai::keys;
use crate::genai::model::{CallRole, Fact, Family, Operation, SpanFacts, TraceFacts};
use crate::genai::tags::Tags;
use crate::otlp::{Attributes, Feedback};
use crate::text::json::Arena;
use crate::text::page::Tone;
use crate::text::terminal::counted;

pub(crate) fn kind(span: &SpanFacts<'_>) -> (&'static str, Tone) {
    match (span.role, span.operation()) {
        (CallRole::Copy, Some(_)) => ("copy", Tone::Faint),
        (_, None | Some(Operation::Unknown)) => ("span", Tone::Faint),
        (_, Some(operation)) => match operation.family() {
            Family::Agent => ("agent", Tone::Strong),
            Family::Workflow => ("chain", Tone::Plain),
            Family::ModelCall => ("llm", Tone::Accent),
            Family::Tool => ("tool", Tone::Notice),
            Family::Retriever => ("retriever", Tone::Good),
            Family::Embedding => ("embedding", Tone::Good),
            Family::Other => (operation.name(), Tone::Plain),
        },
    }
}

/// A call's model, or the name of a tool or an agent if the span's name does not contain it.
pub(crate) fn detail(span: &SpanFacts<'_>) -> String {
    let unsaid = |fact| span.facts.text(fact).filter(|name| !span.raw.name.contains(name));
    let text = match span.family() {
        Some(Family::ModelCall | Family::Embedding) => span.facts.model(),
        Some(Family::Tool) => unsaid(Fact::ToolName),
        Some(Family::Agent) => unsaid(Fact::AgentName),
        _ if span.facts.has(Fact::Documents) => {
            return counted(span.facts.documents(Fact::Documents).len() as u64, "document");
        }
        _ => None,
    };
    text.unwrap_or_default().to_owned()
}

/// The class and the message of a failed span's error.
pub(crate) fn error(span: &SpanFacts<'_>) -> String {
    let exception = span.raw.events.iter().rfind(|event| event.name == keys::EXCEPTION_EVENT);
    let message = Some(span.raw.status.message).filter(|message| !message.is_empty());
    let message = message.or_else(|| exception?.attributes.text(keys::EXCEPTION_MESSAGE));
    let class = span.facts.text(Fact::ErrorType).filter(|&class| class != keys::OTHER_ERROR);
    let class = class.filter(|class| message.is_none_or(|message| !message.starts_with(class)));
    let words: Vec<_> = class.into_iter().chain(message).collect();
    if words.is_empty() { "error".to_owned() } else { words.join(": ") }
}

/// The label and the score, or why there is neither, and then who says so.
pub(crate) fn verdict(feedback: &Feedback<'_>) -> String {
    let error =
        feedback.error_message.or(feedback.error_type).map(|it| format!("not judged: {it}"));
    let results =
        [feedback.label.map(str::to_owned), feedback.score.map(|it| it.to_string()), error];
    let remarks = [
        feedback.is_expectation.then_some("expected"),
        feedback.is_overridden.then_some("overridden"),
        feedback.source.map(<&str>::from),
        feedback.author,
    ];
    let results = results.into_iter().flatten().collect::<Vec<_>>().join(", ");
    match &remarks.into_iter().flatten().collect::<Vec<_>>()[..] {
        [] => results,
        remarks => format!("{results} ({})", remarks.join(", ")),
    }
}

/// The tags of a trace, each as `key` or `key=value`.
pub(crate) fn tags<'a>(trace: &TraceFacts<'a>, arena: &'a Arena) -> Vec<String> {
    let top = trace.root.or(trace.order.first().copied());
    let tags = top.map(|top| Tags::of(trace.spans[top].raw.attributes, arena)).unwrap_or_default();
    let shown = |(key, value): (&str, &str)| {
        if value.is_empty() { key.to_owned() } else { format!("{key}={value}") }
    };
    tags.tags.into_iter().map(shown).collect()
}
