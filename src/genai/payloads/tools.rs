//! Tool definitions, in every provider's shape.

use crate::genai::model::ToolDefinition;
use crate::text::json::{Arena, Json, List, collect};

const FUNCTION: &str = ToolDefinition::FUNCTION;

pub(crate) fn tool_definitions<'a>(json: Json<'a>, arena: &'a Arena) -> &'a [ToolDefinition<'a>] {
    let mut tools = List::new_in(arena);
    let items = if json.is_object() { arena.alloc([json]) } else { json.items() };
    for item in items {
        // OpenInference holds each one as JSON text, under `tool.json_schema`.
        let item = item.at("tool.json_schema").non_null().unwrap_or(*item).decoded(arena);
        match item.any(&["functionDeclarations", "function_declarations"]) {
            Json::Array(functions) => {
                tools.extend(functions.iter().filter_map(|&f| definition(f, arena)))
            }
            _ => tools.extend(definition(item, arena)),
        }
    }
    tools.into_bump_slice()
}

/// Langfuse's LangChain callback appends each tool to the messages, as if a tool had said it.
pub(super) fn is_definition_message(message: Json<'_>) -> bool {
    let tool = message.get("content");
    message.members().len() == 2
        && message.get("role") == Json::String("tool")
        && (tool.at("function.name").as_str().is_some()
            || tool.has("name") && tool.has("input_schema"))
}

/// The tools that stand at the end of a list of messages.
pub(crate) fn tools_among<'a>(messages: Json<'a>, arena: &'a Arena) -> Json<'a> {
    let count =
        messages.items().iter().rev().take_while(|&&item| is_definition_message(item)).count();
    let appended = &messages.items()[messages.items().len() - count..];
    Json::array(arena, appended.iter().map(|message| message.get("content")))
}

fn definition<'a>(item: Json<'a>, arena: &'a Arena) -> Option<ToolDefinition<'a>> {
    let body = item.any(&[FUNCTION, "toolSpec", "custom"]).non_null().unwrap_or(item);
    let kind = item.get("type").as_str();
    let named =
        item.as_str().filter(|name| !name.starts_with(['{', '['])).or(body.get("name").as_str());
    let Some(name) = named else {
        // A tool that the provider runs itself: `{"type": "web_search"}` or `{"google_search": {}}`.
        let by_key =
            || item.members().iter().find(|(_, value)| value.is_object()).map(|member| member.0);
        let kind = kind.or_else(by_key).filter(|&kind| kind != FUNCTION && kind != "cachePoint")?;
        return Some(ToolDefinition {
            kind,
            name: kind,
            description: None,
            parameters: Json::Null,
        });
    };
    let schema = body
        .any(&[
            "parameters",
            "input_schema",
            "inputSchema",
            "parameters_json_schema",
            "parametersJsonSchema",
        ])
        .decoded(arena);
    let schema = schema.get("json").non_null().unwrap_or(schema);
    Some(ToolDefinition {
        kind: kind.unwrap_or(FUNCTION),
        name,
        description: body.get("description").as_str(),
        parameters: if schema.get("type") == Json::String("OBJECT") {
            from_gemini(schema, arena)
        } else {
            schema
        },
    })
}

/// Gemini's schemas have upper-case types and, from Python, a null for every unset keyword.
fn from_gemini<'a>(schema: Json<'a>, arena: &'a Arena) -> Json<'a> {
    match schema {
        Json::Array(items) => {
            Json::array(arena, items.iter().map(|&item| from_gemini(item, arena)))
        }
        Json::Object(members) => {
            let set = members.iter().filter(|(_, value)| !value.is_null());
            Json::Object(collect(
                arena,
                set.map(|&member| match member {
                    ("type", Json::String(name)) => {
                        ("type", Json::String(arena.alloc_str(&name.to_lowercase())))
                    }
                    (key, value) => (key, from_gemini(value, arena)),
                }),
            ))
        }
        other => other,
    }
}
