//! Monocle. A span lists the entities that took part in it, and its events hold the data.

use super::prelude::*;
use crate::genai::model::{FactValue, Role};
use crate::genai::payloads;
use crate::text::json::{Arena, Object};

const INPUT: &str = "data.input";
const OUTPUT: &str = "data.output";

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "monocle",
    title: "Monocle",
    checked: Some(Checked::PublishedFile),
    markers: &[
        Marker::Prefix("monocle_apptrace."),
        Marker::Prefix("monocle-typescript."),
        Marker::Key("entity.1.type"),
    ],
    operations: &[(
        "span.type",
        &[
            ("inference", Operation::Chat),
            ("inference.framework", Operation::Chat),
            // The client's request beneath a framework's call, which has the data.
            ("inference.modelapi", Operation::Unknown),
            ("embedding", Operation::Embeddings),
            ("embedding.modelapi", Operation::Unknown),
            ("retrieval", Operation::Retrieval),
            ("agentic.tool.invocation", Operation::ExecuteTool),
            ("agentic.mcp.invocation", Operation::ExecuteTool),
            ("agentic.invocation", Operation::InvokeAgent),
            ("agent", Operation::InvokeAgent),
            ("agentic.request", Operation::Chain),
            ("agentic.turn", Operation::Chain),
            ("agentic.delegation", Operation::Unknown),
            ("workflow", Operation::Workflow),
            ("generic", Operation::Unknown),
        ],
    )],
    keys: &[
        ("entity.1.inference_endpoint", Field::Host),
        ("workflow.name", Is(Fact::TraceName)),
        ("scope.agentic.session", Is(Fact::Session)),
        ("scope.session_id", Is(Fact::Session)),
        ("scope.user_id", Is(Fact::User)),
        ("monocle_apptrace.*", Note),
    ],
    records: &[
        (INPUT, &[("input", Is(Fact::Input)), ("query", Is(Fact::Input))]),
        (OUTPUT, &[("response", Is(Fact::Output))]),
        (
            "metadata",
            &[
                ("*", Field::Usage),
                ("finish_reason", Is(Fact::FinishReasons)),
                ("temperature", Is(Fact::Temperature)),
            ],
        ),
    ],
    read: Some(read),
    ..Convention::EMPTY
};

fn read(span: &mut Reading<'_>) {
    let family = span.family();
    let source = Source::Key("entity.N");
    // Beside the numbered entities there may be `entity.count`, which makes an object of the list.
    let entities = span.nested("entity.");
    for entity in
        entities.members().iter().map(|member| member.1).chain(entities.items().iter().copied())
    {
        let kind = entity.get("type").as_str().unwrap_or_default();
        let (class, detail) = kind.split_once('.').unwrap_or((kind, ""));
        let (name, description) = match (class, family) {
            ("model", Some(Family::ModelCall | Family::Embedding)) => (Fact::RequestModel, None),
            ("tool", Some(Family::Tool)) => (Fact::ToolName, Some(Fact::ToolDescription)),
            ("agent", Some(Family::Agent)) => (Fact::AgentName, Some(Fact::AgentDescription)),
            ("workflow", Some(Family::Workflow)) => (Fact::WorkflowName, None),
            ("vectorstore", Some(Family::Retriever)) => (Fact::DataSource, None),
            ("inference", _) if !detail.is_empty() && detail != "generic" => {
                span.suggest_provider(detail);
                continue;
            }
            _ => continue,
        };
        span.offer(name, entity.get("name"), source);
        if let Some(fact) = description {
            span.offer(fact, entity.get("description"), source);
        }
    }
    let arena = span.arena();
    for (event, key, fact, messages, role) in [
        (INPUT, "input", Fact::Input, Fact::InputMessages, Role::User),
        (OUTPUT, "response", Fact::Output, Fact::OutputMessages, Role::Assistant),
    ] {
        let Some(data) =
            span.record(event).map(|record| payloads::opened(record.get(key, arena), arena))
        else {
            continue;
        };
        if family == Some(Family::Tool) {
            span.offer(fact, data, Source::Event(event));
        } else if let Some(calls) = tool_calls(data, arena).filter(|_| role == Role::Assistant) {
            span.read(Field::AnswerToolCalls, calls, Source::Event(event));
        } else if let Some(found) = payloads::sniff_messages(with_roles(data, arena), role, arena) {
            span.facts.fill(messages, FactValue::Messages(found), Source::Event(event));
        }
    }
}

/// A message is an object with one member, named after its role.
fn with_roles<'a>(data: Json<'a>, arena: &'a Arena) -> Json<'a> {
    let message = |&item: &Json<'a>| match *payloads::opened(item, arena).members() {
        [(role, content)] if payloads::is_role(role) => {
            Object::new(arena).with("role", role).with("content", content).build()
        }
        _ => item,
    };
    let items = if data.is_object() { arena.alloc([data]) } else { data.items() };
    Json::array(arena, items.iter().map(message))
}

/// An answer that only calls tools.
fn tool_calls<'a>(data: Json<'a>, arena: &'a Arena) -> Option<Json<'a>> {
    let [("tools", Json::Array(calls))] = *data.members() else { return None };
    let call = |call: &Json<'a>| {
        let fields = [("id", "tool_id"), ("name", "tool_name"), ("arguments", "tool_arguments")];
        Object::new(arena).with_all(fields.map(|(name, own)| (name, call.get(own)))).build()
    };
    Some(Json::array(arena, calls.iter().map(call)))
}
