//! The kinds of operation that are compared, and the facts that belong to each.

use crate::genai::model::{Fact, Family, SpanFacts, Usage};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Kind {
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

impl Kind {
    pub(super) const ALL: [Kind; 7] = [
        Kind::Trace,
        Kind::Agent,
        Kind::ModelCall,
        Kind::Tool,
        Kind::Retriever,
        Kind::Embedding,
        Kind::Other,
    ];

    pub(super) fn of(span: &SpanFacts<'_>) -> Self {
        let family = span.family();
        Kind::ALL
            .into_iter()
            .rfind(|kind| family.is_some() && kind.family() == family)
            .unwrap_or(Kind::Other)
    }

    pub(super) fn family(self) -> Option<Family> {
        match self {
            Kind::Agent => Some(Family::Agent),
            Kind::ModelCall => Some(Family::ModelCall),
            Kind::Tool => Some(Family::Tool),
            Kind::Retriever => Some(Family::Retriever),
            Kind::Embedding => Some(Family::Embedding),
            Kind::Trace | Kind::Other => None,
        }
    }

    /// As JSON has it.
    pub(super) fn name(self) -> &'static str {
        ["trace", "agent", "model_call", "tool", "retriever", "embedding", "other"][self as usize]
    }

    pub(super) fn title(self) -> &'static str {
        match self {
            Kind::ModelCall => "model call",
            Kind::Other => "other step",
            _ => self.name(),
        }
    }

    /// A fact is judged where it belongs: that an agent repeats its calls' model is no fact more.
    pub(super) fn topics(self) -> Vec<Topic> {
        use Fact::*;
        let (facts, parts): (&[&[Fact]], &[Topic]) = match self {
            Kind::Trace => {
                (&[&[Input, Output, InputTokens, OutputTokens, TraceName, Session, User]], &[])
            }
            Kind::Agent => (
                &[&[Operation, Input, Output, AgentName, AgentId, AgentDescription, ErrorType]],
                &[],
            ),
            Kind::ModelCall => (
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
                ],
                &[Topic::ToolCalls, Topic::ToolResults, Topic::Reasoning, Topic::Media],
            ),
            Kind::Tool => (
                &[
                    &[Operation, ToolName, ToolCallId, ToolDescription, ToolType, ToolParameters],
                    &[ToolArguments, ToolResult, ErrorType],
                ],
                &[],
            ),
            Kind::Retriever => (
                &[&[Operation, RetrievalQuery, Documents, DataSource, TopK, ErrorType]],
                &[Topic::DocumentScores],
            ),
            Kind::Embedding => (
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
            Kind::Other => (&[&[Input, Output, RetrievalQuery, Documents, ErrorType]], &[]),
        };
        facts.concat().into_iter().map(Topic::Fact).chain(parts.iter().copied()).collect()
    }
}

/// A fact, or a part of one that an SDK can drop by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Topic {
    Fact(Fact),
    ToolCalls,
    ToolResults,
    Reasoning,
    Media,
    DocumentScores,
}

impl Topic {
    pub(super) fn name(self) -> &'static str {
        match self {
            Topic::Fact(fact) => fact.name(),
            Topic::ToolCalls => "tool_calls",
            Topic::ToolResults => "tool_results",
            Topic::Reasoning => "reasoning",
            Topic::Media => "media",
            Topic::DocumentScores => "document_scores",
        }
    }

    /// Whether a span has it depends on what happened in that span, so a gap proves nothing.
    pub(super) fn is_occasional(self) -> bool {
        use Fact::{CacheReadTokens, CacheWriteTokens, ErrorType, ReasoningTokens};
        match self {
            Topic::Fact(fact) => {
                matches!(fact, CacheReadTokens | CacheWriteTokens | ReasoningTokens | ErrorType)
            }
            _ => true,
        }
    }
}
