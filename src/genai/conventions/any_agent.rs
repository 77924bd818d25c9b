//! Mozilla's any-agent: the GenAI conventions, with one key for any span's output.

use super::prelude::*;
use crate::text::json::Object;

const OUTPUT: &str = "gen_ai.output";
const CALL: &str = "call_llm";

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "any-agent",
    title: "any-agent",
    kind: ConventionKind::Dialect,
    checked: Some(Checked::PublishedFile),
    extends: Some(&super::genai::CONVENTION),
    markers: &[Marker::Key(OUTPUT), Marker::Value(keys::genai::OPERATION, CALL)],
    operations: &[(keys::genai::OPERATION, &[(CALL, Operation::Chat)])],
    keys: &[(OUTPUT, Is(Fact::Output))],
    read: Some(read),
    ..Convention::EMPTY
};

fn read(span: &mut Reading<'_>) {
    let arena = span.arena();
    match span.family() {
        Some(Family::Tool) => {
            const ARGUMENTS: &str = "gen_ai.tool.args";
            let arguments = span.payload(ARGUMENTS);
            span.offer(Fact::ToolArguments, arguments, Source::Key(ARGUMENTS));
        }
        Some(Family::ModelCall) => {
            // A model is named as `provider/model` or `provider:model`.
            let model = span
                .text(keys::genai::REQUEST_MODEL)
                .filter(|_| span.text(keys::genai::OPERATION) == Some(CALL));
            if let Some((provider, _)) = model.and_then(|model| model.split_once(['/', ':'])) {
                span.suggest_provider(provider);
            }
            let calls = span.payload(OUTPUT).items();
            if !calls.is_empty() && calls.iter().all(|call| call.has("tool.name")) {
                let calls = calls.iter().map(|call| {
                    Object::new(arena)
                        .with("name", call.get("tool.name"))
                        .with("args", call.get("tool.args"))
                        .build()
                });
                span.read(Field::AnswerToolCalls, Json::array(arena, calls), Source::Key(OUTPUT));
            } else if span.text(keys::genai::OPERATION) == Some(CALL) {
                // A structured answer is JSON of the user's own shape.
                span.read(Field::AnswerText, span.text(OUTPUT).into(), Source::Key(OUTPUT));
            }
        }
        _ => {}
    }
}
