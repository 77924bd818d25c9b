//! Tool definitions, in every provider's shape.

use crate::genai::model::ToolDefinition;
use crate::text::json::{Arena, Json, List, collect};

const FUNCTION: &str = ToolDefinition::FUNCTION;

pub(crate) fn tool_definitions<'a>(json: Json<'a>, arena: &'a Arena) -> &'a [ToolDefinition<'a>] {
    let mut tools = List::new_in(arena);
    let unwrapped = |item| super::unwrapped(item, |shape| shape.unwrap_tool, arena).decoded(arena);
    let json = super::opened(json, arena);
    let items = if json.is_object() { arena.alloc([json]) } else { json.items() };
    for item in items {
        let item = unwrapped(*item);
        match item
            .any(&["functionDeclarations", "function_declarations"])
            .non_null()
            .unwrap_or(item)
        {
            Json::Array(set) => {
                tools.extend(set.iter().filter_map(|&tool| definition(unwrapped(tool), arena)))
            }
            _ => tools.extend(definition(item, arena)),
        }
    }
    tools.into_bump_slice()
}

fn definition<'a>(item: Json<'a>, arena: &'a Arena) -> Option<ToolDefinition<'a>> {
    let body = Some(item.any(&[FUNCTION, "toolSpec", "custom"]))
        .filter(|body| body.is_object())
        .unwrap_or(item);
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
            lower_case_types(schema, arena)
        } else {
            schema
        },
    })
}

/// Makes JSON Schema of an OpenAPI schema with upper-case types and a null for each unset keyword.
fn lower_case_types<'a>(schema: Json<'a>, arena: &'a Arena) -> Json<'a> {
    match schema {
        Json::Array(items) => {
            Json::array(arena, items.iter().map(|&item| lower_case_types(item, arena)))
        }
        Json::Object(members) => {
            let set = members.iter().filter(|(_, value)| !value.is_null());
            Json::Object(collect(
                arena,
                set.map(|&member| match member {
                    ("type", Json::String(name)) => {
                        ("type", Json::String(arena.alloc_str(&name.to_lowercase())))
                    }
                    (key, value) => (key, lower_case_types(value, arena)),
                }),
            ))
        }
        other => other,
    }
}
