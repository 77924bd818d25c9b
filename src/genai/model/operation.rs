//! The kinds of operation.

use strum::VariantArray;

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, strum::IntoStaticStr, VariantArray,
)]
#[strum(serialize_all = "snake_case", const_into_str)]
pub(crate) enum Operation {
    Chat,
    GenerateContent,
    TextCompletion,
    /// A model call whose convention does not say of which kind.
    Llm,
    Embeddings,
    Retrieval,
    Rerank,
    ExecuteTool,
    InvokeAgent,
    CreateAgent,
    #[strum(serialize = "invoke_workflow")]
    Workflow,
    Chain,
    Task,
    Plan,
    /// Gets a response that an earlier call made. It uses no tokens.
    FetchResponse,
    Prompt,
    Parser,
    /// A use of memory whose convention does not say of which kind.
    Memory,
    SearchMemory,
    CreateMemory,
    UpdateMemory,
    UpsertMemory,
    DeleteMemory,
    CreateMemoryStore,
    DeleteMemoryStore,
    Guardrail,
    Evaluator,
    /// The span says that it is a span, but not which.
    Unknown,
}

/// Operations that hold the same facts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Family {
    Agent,
    Workflow,
    ModelCall,
    Tool,
    Retriever,
    Embedding,
    Other,
}

impl Operation {
    /// Each operation with its name in mapping files and reports.
    pub(crate) const NAMED: [(&str, Operation); Self::VARIANTS.len()] = {
        let mut named = [("", Self::Unknown); Self::VARIANTS.len()];
        let mut index = 0;
        while index < named.len() {
            named[index] = (Self::VARIANTS[index].name(), Self::VARIANTS[index]);
            index += 1;
        }
        named
    };

    pub(crate) const fn name(self) -> &'static str {
        self.into_str()
    }

    /// Whether the two differ no more than conventions' words for one thing do.
    pub(crate) fn is_like(self, other: Operation) -> bool {
        let has_synonyms = matches!(self.family(), Family::ModelCall | Family::Workflow);
        self == other || has_synonyms && self.family() == other.family()
    }

    pub(crate) fn is_memory(self) -> bool {
        (Self::Memory..=Self::DeleteMemoryStore).contains(&self)
    }

    pub(crate) fn family(self) -> Family {
        match self {
            Self::Chat | Self::GenerateContent | Self::TextCompletion | Self::Llm => {
                Family::ModelCall
            }
            Self::Embeddings => Family::Embedding,
            Self::Retrieval => Family::Retriever,
            Self::ExecuteTool => Family::Tool,
            Self::InvokeAgent | Self::CreateAgent => Family::Agent,
            Self::Workflow | Self::Chain | Self::Task => Family::Workflow,
            Self::Rerank
            | Self::Prompt
            | Self::Parser
            | Self::Plan
            | Self::FetchResponse
            | Self::Memory
            | Self::SearchMemory
            | Self::CreateMemory
            | Self::UpdateMemory
            | Self::UpsertMemory
            | Self::DeleteMemory
            | Self::CreateMemoryStore
            | Self::DeleteMemoryStore
            | Self::Guardrail
            | Self::Evaluator
            | Self::Unknown => Family::Other,
        }
    }
}

impl Family {
    /// Whether such a span is one request to a model, with its own tokens.
    pub(crate) fn is_call(self) -> bool {
        matches!(self, Family::ModelCall | Family::Embedding)
    }

    /// Whether such a span is made of others, with an input and output of any shape.
    pub(crate) fn encloses(self) -> bool {
        matches!(self, Family::Agent | Family::Workflow | Family::Other)
    }
}
