//! OpenInference's instrumentation of LlamaIndex. It traces the framework's own methods, and records
//! their arguments and results as Python prints them.

use super::prelude::*;
use crate::genai::keys::openinference::{INPUT, OUTPUT};

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "openinference-llamaindex",
    title: "OpenInference's instrumentation of LlamaIndex",
    kind: ConventionKind::Dialect,
    checked: Some(Checked::Capture),
    extends: Some(&super::openinference::CONVENTION),
    markers: &[Marker::Scope("openinference.instrumentation.llama_index")],
    read: Some(read),
    ..Convention::EMPTY
};

fn read(span: &mut Reading<'_>) {
    // Each method of a model's class has the kind LLM, also one that only builds the request.
    if span.name().ends_with("._prepare_chat_with_tools") {
        return span.set_operation(Operation::Prompt);
    }
    // A workflow's input is the state of its engine, and its output an event, cut short.
    if span.payload(INPUT).has("init_state") {
        span.reject(INPUT, Fact::Input);
    }
    let output = span.text(OUTPUT).unwrap_or_default();
    if output.starts_with("StopEvent(") && output.ends_with("...") {
        span.reject(OUTPUT, Fact::Output);
    }
    // A model's answer is printed after its role.
    if let Some(answer) = output.strip_prefix("assistant: ") {
        span.offer(Fact::Output, answer.into(), Source::Inside(OUTPUT));
        span.pass_over(OUTPUT);
    }
}
