//! Mastra: the GenAI conventions, with the input and output of its own steps beside them.

use super::prelude::*;
use crate::genai::model::{FactValue, Message, Part, SpanFacts};
use crate::otlp::Attributes;
use crate::text::json::{Arena, collect};

const SPAN_TYPE: &str = "mastra.span.type";

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "mastra",
    title: "Mastra",
    kind: ConventionKind::Dialect,
    checked: Some(Checked::Capture),
    extends: Some(&super::genai::CONVENTION),
    markers: &[Marker::Prefix("mastra.")],
    operations: &[(
        SPAN_TYPE,
        &[
            ("workflow_run", Operation::Workflow),
            ("workflow_step", Operation::Task),
            ("mcp_tool_call", Operation::ExecuteTool),
        ],
    )],
    keys: &[
        ("mastra.metadata.sessionId", Is(Fact::Session)),
        ("mastra.metadata.threadId", Is(Fact::Session)),
        ("mastra.metadata.userId", Is(Fact::User)),
        ("mastra.agent_run.input", Is(Fact::Input)),
        ("mastra.agent_run.output", Is(Fact::Output)),
        ("mastra.agent_run.output#text", Field::AnswerText),
        ("mastra.model_generation.input", Is(Fact::Input)),
        ("mastra.model_generation.output", Is(Fact::Output)),
        ("mastra.model_generation.output#text", Field::AnswerText),
        ("mastra.model_step.input", Is(Fact::Input)),
        ("mastra.model_step.output", Is(Fact::Output)),
        ("mastra.processor_run.input", Is(Fact::Input)),
        ("mastra.workflow_run.input", Is(Fact::Input)),
        ("mastra.workflow_run.output", Is(Fact::Output)),
        ("mastra.workflow_step.input", Is(Fact::Input)),
        ("mastra.workflow_step.output", Is(Fact::Output)),
        ("mastra.*", Content),
    ],
    complete_trace: Some(complete_calls),
    ..Convention::EMPTY
};

/// A call's span has no answer, and only a sketch of the tool calls and results in its prompt. The step
/// around it has the answer, and the processors that ran before it in that step have the prompt.
fn complete_calls<'a>(spans: &mut [SpanFacts<'a>], order: &[usize], arena: &'a Arena) {
    let mut prompts: Vec<&[Message<'a>]> = vec![&[]; spans.len()];
    for &index in order {
        let Some(step) = spans[index].parent.index() else { continue };
        let answers = spans[step].facts.messages(Fact::OutputMessages);
        let span = &mut spans[index];
        let sent = span.facts.messages(Fact::InputMessages);
        match span.raw.attributes.text(SPAN_TYPE) {
            Some("processor_run") if !sent.is_empty() => prompts[step] = sent,
            Some("model_inference") => {
                if has_sketches(sent)
                    && prompts[step].len() >= sent.len()
                    && !has_sketches(prompts[step])
                {
                    span.facts.correct(
                        Fact::InputMessages,
                        FactValue::Messages(prompts[step]),
                        Source::Trace,
                    );
                }
                if !answers.is_empty() && !span.failed() {
                    let finish_reason = span.facts.texts(Fact::FinishReasons).first().copied();
                    let answers = collect(
                        arena,
                        answers.iter().map(|&answer| Message { finish_reason, ..answer }),
                    );
                    span.facts.fill(
                        Fact::OutputMessages,
                        FactValue::Messages(answers),
                        Source::Trace,
                    );
                }
            }
            _ => {}
        }
    }
}

fn has_sketches(messages: &[Message<'_>]) -> bool {
    messages.iter().flat_map(|message| message.parts).any(|part| match *part {
        Part::Text(text) | Part::ToolResult { result: Json::String(text), .. } => {
            text.contains("[tool: ") || text.contains("[tool-result: ")
        }
        _ => false,
    })
}
