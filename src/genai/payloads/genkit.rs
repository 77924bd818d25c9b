//! Genkit's parts, which name their kind by their one member.

use super::shape::Shape;
use super::{label, media, tool_call};
use crate::genai::model::Part;
use crate::text::json::{Arena, Json};

pub(super) const SHAPE: Shape = Shape { part: Some(part), ..Shape::EMPTY };

fn part<'a>(kind: &'a str, part: Json<'a>, arena: &'a Arena) -> Option<Part<'a>> {
    part.members().iter().filter(|_| kind.is_empty()).find_map(|&(key, body)| match key {
        "toolRequest" => tool_call(body.get("ref"), body.get("name"), body.get("input"), arena),
        "toolResponse" if body.is_object() => Some(Part::ToolResult {
            id: label(body.get("ref")),
            name: label(body.get("name")),
            result: body.get("output"),
            failed: false,
        }),
        "reasoning" => body.as_str().map(Part::Reasoning),
        "media" => Some(media::from_text(
            None,
            body.get("contentType").as_str(),
            body.get("url").as_str()?,
        )),
        _ => None,
    })
}
