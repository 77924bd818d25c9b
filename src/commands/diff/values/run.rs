//! The values of one run, as texts that read the same whichever SDK recorded them.

use crate::commands::coverage::SpanCategory;
use crate::genai::model::{Fact, FactValue, Role, SpanFacts, TraceFacts, Usage};
use crate::genai::transcript::{self, Act, Line, document_text, payload_text};
use crate::otlp::TraceId;
use crate::text::json::Arena;

/// For each kind, the fact that says what a span was asked to do.
pub(super) const REQUEST_FACTS: [Fact; SpanCategory::ALL.len()] = [
    Fact::Input,
    Fact::Input,
    Fact::InputMessages,
    Fact::ToolArguments,
    Fact::RetrievalQuery,
    Fact::EmbeddingTexts,
    Fact::Input,
];

#[derive(Default)]
pub(crate) struct RunValues {
    traces: Vec<TraceValues>,
}

pub(super) struct TraceValues {
    pub id: TraceId,
    start: u64,
    pub name: String,
    /// What the user last said before the first model call.
    pub question: Option<String>,
    /// An entry for the trace's totals, and then the spans in the order of their start.
    pub spans: Vec<SpanValues>,
}

#[derive(PartialEq, Eq, Hash)]
pub(super) struct SpanValues {
    pub kind: SpanCategory,
    /// The name of the span's tool or model.
    pub name: String,
    /// A list, such as of messages, has one text for each item.
    pub values: Vec<(Fact, Vec<String>)>,
}

impl SpanValues {
    pub(super) fn get(&self, fact: Fact) -> Option<&[String]> {
        self.values.iter().find(|value| value.0 == fact).map(|value| value.1.as_slice())
    }

    /// Whether this span gives as its requested model the one that answered in `other`. Some
    /// conventions have a single key for the model, and put either of the two in it.
    pub(super) fn requests_response_model_of(&self, other: &SpanValues) -> bool {
        self.get(Fact::ResponseModel).is_none()
            && self.get(Fact::RequestModel) == other.get(Fact::ResponseModel)
    }
}

impl RunValues {
    pub(in crate::commands::diff) fn add<'a>(&mut self, trace: &TraceFacts<'a>, arena: &'a Arena) {
        let mut spans: Vec<_> = trace.order.iter().map(|&index| &trace.spans[index]).collect();
        let name = spans.first().map_or("", |span| span.name).to_owned();
        spans.retain(|span| span.family().is_some_and(|family| !family.encloses()));
        if spans.is_empty() && trace.total.is_empty() {
            return;
        }
        spans.sort_by_key(|span| span.raw.start);
        let question = spans.iter().find_map(|span| {
            let asked = span
                .facts
                .messages(Fact::InputMessages)
                .iter()
                .filter(|message| message.role == Role::User);
            asked.flat_map(|message| message.texts()).next_back().map(str::to_owned)
        });
        let count = |fact| Some((fact, vec![trace.total.get(fact)?.to_string()]));
        let values =
            [Fact::InputTokens, Fact::OutputTokens].into_iter().filter_map(count).collect();
        let totals = SpanValues { kind: SpanCategory::Trace, name: String::new(), values };
        let spans =
            [totals].into_iter().chain(spans.iter().map(|span| span_values(span, arena))).collect();
        self.traces.push(TraceValues {
            id: trace.id,
            start: trace.time().start,
            name,
            question,
            spans,
        });
    }

    pub(in crate::commands::diff) fn append(&mut self, mut other: RunValues) {
        self.traces.append(&mut other.traces);
    }

    pub(super) fn by_time(&self) -> Vec<&TraceValues> {
        let mut traces: Vec<_> = self.traces.iter().collect();
        traces.sort_by_key(|trace| (trace.start, trace.id));
        traces
    }
}

fn span_values<'a>(span: &SpanFacts<'a>, arena: &'a Arena) -> SpanValues {
    use Fact::{Documents, EmbeddingTexts, InputTokens, Provider, RequestModel, ResponseModel};
    use Fact::{ErrorType, RetrievalQuery, ToolArguments, ToolDefinitions, ToolName, ToolResult};
    let (kind, facts) = (SpanCategory::of(span), &span.facts);
    let compared: &[&[Fact]] = match kind {
        SpanCategory::ModelCall => &[
            &[RequestModel, ResponseModel, Provider, ToolDefinitions],
            &Fact::SETTINGS,
            &Usage::FACTS,
        ],
        SpanCategory::Tool => &[&[ToolName, ToolArguments, ToolResult]],
        SpanCategory::Retriever => &[&[RetrievalQuery, Documents]],
        _ => &[&[RequestModel, ResponseModel, EmbeddingTexts, InputTokens]],
    };
    let is_stated = |fact: &Fact| facts.source(*fact) != Some(crate::genai::model::Source::Derived);
    let stated = compared.concat().into_iter().filter(is_stated);
    let mut values: Vec<_> =
        stated.filter_map(|fact| Some((fact, texts(facts.get(fact)?, arena)))).collect();
    if kind == SpanCategory::ModelCall {
        let (system, sent): (Vec<_>, Vec<_>) =
            transcript::sent(facts, arena).into_iter().partition(|line| line.role == Role::System);
        let lists = [
            (
                Fact::SystemInstructions,
                system.into_iter().map(|line| line.text.into_owned()).collect(),
            ),
            (Fact::InputMessages, sent.iter().map(line_text).collect()),
            (
                Fact::OutputMessages,
                transcript::received(facts, arena).iter().map(line_text).collect::<Vec<_>>(),
            ),
        ];
        values.extend(lists.into_iter().filter(|list| !list.1.is_empty()));
    }
    values.push((ErrorType, Vec::from_iter(facts.text(ErrorType).map(str::to_owned))));
    let name = facts.text(if kind == SpanCategory::Tool { ToolName } else { RequestModel });
    SpanValues { kind, name: name.unwrap_or(span.name).to_owned(), values }
}

fn texts<'a>(value: FactValue<'a>, arena: &'a Arena) -> Vec<String> {
    match value {
        FactValue::Text(text) => vec![text.to_owned()],
        FactValue::Texts(texts) => texts.iter().map(|&text| text.to_owned()).collect(),
        FactValue::Integer(number) => vec![number.to_string()],
        // Some SDKs store a setting as a 32-bit float, which changes its last digits.
        FactValue::Real(number) => vec![(number as f32).to_string()],
        FactValue::Flag(flag) => vec![flag.to_string()],
        FactValue::Payload(json) => vec![payload_text(json, arena).to_owned()],
        FactValue::Tools(tools) => {
            let mut names: Vec<_> = tools.iter().map(|tool| tool.name.to_owned()).collect();
            names.sort();
            names
        }
        FactValue::Documents(documents) => {
            documents.iter().map(|found| document_text(found).to_owned()).collect()
        }
        FactValue::Operation(_) | FactValue::Messages(_) | FactValue::Parts(_) => Vec::new(),
    }
}

fn line_text(line: &Line<'_>) -> String {
    let act = match line.act {
        Act::Says | Act::Returns => "",
        Act::Thinks => " thinks",
        Act::Calls => " calls",
        Act::Fails => " fails",
    };
    format!("{}{act}: {}", line.role.name(), line.text)
}
