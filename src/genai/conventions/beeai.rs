//! OpenInference's instrumentation of BeeAI. Its older versions make a span of each event of the framework,
//! so one call is the three spans `….start-7`, `….success-7` and `….finish-7`.

use foldhash::HashMap;

use super::prelude::*;
use crate::genai::model::SpanFacts;
use crate::text::json::Arena;

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "beeai",
    title: "BeeAI",
    kind: ConventionKind::Dialect,
    checked: Some(Checked::Capture),
    extends: Some(&super::openinference::CONVENTION),
    markers: &[
        Marker::Key("beeai.version"),
        Marker::Scope("openinference.instrumentation.beeai"),
        Marker::Scope("@arizeai/openinference-instrumentation-beeai"),
    ],
    keys: &[("history", Content), ("thought", Content)],
    read: Some(read),
    complete_trace: Some(join_events),
    ..Convention::EMPTY
};

/// The emitter, the event, and the number that the events of one run share.
fn event(span_name: &str) -> Option<(&str, &str, u64)> {
    let (path, number) = span_name.rsplit_once('-')?;
    let (emitter, event) = path.rsplit_once('.')?;
    Some((emitter, event, number.parse().ok()?))
}

/// The span of the start stands for the call, or for the tool's run.
fn read(span: &mut Reading<'_>) {
    let Some((emitter, event, _)) = event(span.name()) else { return };
    match span.family() {
        Some(Family::Tool) if event == "start" => {
            span.offer(Fact::ToolName, emitter.rsplit('.').next().into(), Source::SpanName);
            let arguments = span.payload(keys::openinference::TOOL_PARAMETERS);
            span.offer(
                Fact::ToolArguments,
                arguments,
                Source::Key(keys::openinference::TOOL_PARAMETERS),
            );
        }
        // A span that has the provider's counts stays a call, so that they are priced.
        Some(Family::ModelCall) if span.has_prefix("llm.token_count.") => {}
        Some(Family::ModelCall | Family::Tool) if event != "start" => {
            span.set_operation(Operation::Chain)
        }
        _ => {}
    }
}

fn join_events<'a>(spans: &mut [SpanFacts<'a>], order: &[usize], _: &'a Arena) {
    let run = |span: &SpanFacts<'a>, wanted: &str| {
        let (emitter, event, number) = event(span.name)?;
        (event == wanted).then_some((emitter, number))
    };
    let successes: HashMap<_, _> =
        order.iter().filter_map(|&index| Some((run(&spans[index], "success")?, index))).collect();
    for &index in order {
        let Some(&success) = run(&spans[index], "start").and_then(|run| successes.get(&run)) else {
            continue;
        };
        let (from, to) = match spans[index].family() {
            Some(Family::ModelCall) => (Fact::OutputMessages, Fact::OutputMessages),
            Some(Family::Tool) => (Fact::Output, Fact::ToolResult),
            _ => continue,
        };
        if let Some(value) = spans[success].facts.get(from) {
            spans[index].facts.fill(to, value, Source::Trace);
        }
    }
}
