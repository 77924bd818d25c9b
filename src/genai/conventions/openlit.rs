//! OpenLIT: the GenAI conventions, with further keys in their namespace.

use super::prelude::*;
use crate::genai::payloads;

const ARGUMENTS: &str = "function.kwargs";
const TOOL_ARGUMENTS: &str = "gen_ai.tool.args";

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "openlit",
    title: "OpenLIT",
    kind: ConventionKind::Dialect,
    checked: Some(Checked::Capture),
    extends: Some(&super::genai::CONVENTION),
    markers: &[
        Marker::Value("telemetry.sdk.name", "openlit"),
        Marker::Prefix("openlit."),
        Marker::Scope("openlit"),
    ],
    operations: &[(
        keys::genai::OPERATION,
        &[("execute_task", Operation::Task), ("retrieve", Operation::Retrieval)],
    )],
    keys: &[
        ("gen_ai.request.user", Is(Fact::User)),
        ("gen_ai.request.is_stream", Is(Fact::Stream)),
        ("gen_ai.client.token.usage", Is(Fact::TotalTokens)),
        ("gen_ai.retrieval.query", Is(Fact::RetrievalQuery)),
        (ARGUMENTS, Is(Fact::Input)),
        (TOOL_ARGUMENTS, Content),
        ("function.args", Content),
        ("gen_ai.application_name", Note),
        ("gen_ai.environment", Note),
        ("gen_ai.sdk.version", Note),
    ],
    guess_operation: Some(|span| span.has(ARGUMENTS).then_some(Operation::Task)),
    read: Some(read),
    ..Convention::EMPTY
};

fn read(span: &mut Reading<'_>) {
    span.zero_cost_is_unknown();
    // A decorated function's arguments are as Python prints them.
    let arguments = payloads::opened(span.payload(ARGUMENTS), span.arena());
    if arguments == Json::Object(&[]) {
        span.pass_over(ARGUMENTS);
    } else {
        span.offer(Fact::Input, arguments, Source::Key(ARGUMENTS));
    }
    // On a call's span, the same key lists the arguments that the model asked for.
    if span.family() == Some(Family::Tool) {
        let arguments = span.payload(TOOL_ARGUMENTS);
        span.offer(Fact::ToolArguments, arguments, Source::Key(TOOL_ARGUMENTS));
    }
}
