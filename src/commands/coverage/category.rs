//! The kinds of step that are told apart, and the facts that belong to each.

use crate::genai::model::{Fact, Family, SpanFacts, Usage};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub(crate) enum SpanCategory {
    /// Not a span: what holds for a whole trace, on whichever span a convention puts it.
    Trace,
    Agent,
    ModelCall,
    Tool,
    Retriever,
    Embedding,
    /// Chains, wrappers and plain spans, which frameworks cut up each in their own way.
    Other,
}

impl SpanCategory {
    pub(crate) const ALL: [SpanCategory; 7] = [
        SpanCategory::Trace,
        SpanCategory::Agent,
        SpanCategory::ModelCall,
        SpanCategory::Tool,
        SpanCategory::Retriever,
        SpanCategory::Embedding,
        SpanCategory::Other,
    ];

    pub(crate) fn of(span: &SpanFacts<'_>) -> Self {
        let family = span.family();
        SpanCategory::ALL
            .into_iter()
            .rfind(|kind| family.is_some() && kind.family() == family)
            .unwrap_or(SpanCategory::Other)
    }

    pub(crate) fn family(self) -> Option<Family> {
        match self {
            SpanCategory::Agent => Some(Family::Agent),
            SpanCategory::ModelCall => Some(Family::ModelCall),
            SpanCategory::Tool => Some(Family::Tool),
            SpanCategory::Retriever => Some(Family::Retriever),
            SpanCategory::Embedding => Some(Family::Embedding),
            SpanCategory::Trace | SpanCategory::Other => None,
        }
    }

    /// Its name in the JSON report.
    pub(crate) fn name(self) -> &'static str {
        self.into()
    }

    pub(crate) fn title(self) -> &'static str {
        match self {
            SpanCategory::ModelCall => "model call",
            SpanCategory::Other => "other step",
            _ => self.name(),
        }
    }

    /// The facts that are compared on this kind of span. Each is compared only where it belongs:
    /// an agent that repeats the model of its calls adds no information.
    pub(crate) fn topics(self) -> Vec<Topic> {
        use Fact::*;
        let (facts, parts): (&[&[Fact]], &[Topic]) = match self {
            SpanCategory::Trace => {
                (&[&[Input, Output, InputTokens, OutputTokens, TraceName, Session, User]], &[])
            }
            SpanCategory::Agent => (
                &[&[Operation, Input, Output, AgentName, AgentId, AgentDescription, ErrorType]],
                &[],
            ),
            SpanCategory::ModelCall => (
                &[
                    &[
                        Operation,
                        InputMessages,
                        OutputMessages,
                        SystemInstructions,
                        ToolDefinitions,
                    ],
                    &[RequestModel, ResponseModel, Provider, FinishReasons, ResponseId, ErrorType],
                    &Fact::SETTINGS,
                    &Usage::FACTS,
                    &[Cost],
                ],
                &[
                    Topic::AnswerText,
                    Topic::ToolCalls,
                    Topic::ToolResults,
                    Topic::Reasoning,
                    Topic::Media,
                ],
            ),
            SpanCategory::Tool => (
                &[
                    &[Operation, ToolName, ToolCallId, ToolDescription, ToolType, ToolParameters],
                    &[ToolArguments, ToolResult, ErrorType],
                ],
                &[],
            ),
            SpanCategory::Retriever => (
                &[&[Operation, RetrievalQuery, Documents, DataSource, TopK, ErrorType]],
                &[Topic::DocumentScores],
            ),
            SpanCategory::Embedding => (
                &[
                    &[
                        Operation,
                        EmbeddingTexts,
                        EmbeddingVectors,
                        EmbeddingDimensions,
                        RequestModel,
                    ],
                    &[ResponseModel, Provider, InputTokens, ErrorType],
                ],
                &[],
            ),
            SpanCategory::Other => (&[&[Input, Output, RetrievalQuery, Documents, ErrorType]], &[]),
        };
        facts.concat().into_iter().map(Topic::Fact).chain(parts.iter().copied()).collect()
    }
}

/// A fact, or a part of one that an SDK can drop by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Topic {
    Fact(Fact),
    AnswerText,
    ToolCalls,
    ToolResults,
    Reasoning,
    Media,
    DocumentScores,
}

impl Topic {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Topic::Fact(fact) => fact.name(),
            Topic::AnswerText => "answer_text",
            Topic::ToolCalls => "tool_calls",
            Topic::ToolResults => "tool_results",
            Topic::Reasoning => "reasoning",
            Topic::Media => "media",
            Topic::DocumentScores => "document_scores",
        }
    }

    /// Whether a span has it depends on what happened in that span, so a gap proves nothing.
    pub(crate) fn is_occasional(self) -> bool {
        use Fact::{CacheReadTokens, CacheWriteTokens, ErrorType, ReasoningTokens};
        match self {
            Topic::Fact(fact) => {
                matches!(fact, CacheReadTokens | CacheWriteTokens | ReasoningTokens | ErrorType)
            }
            _ => true,
        }
    }
}
