//! Retrieved documents. Few conventions give them a schema, so most are an application's own.

use super::stream::joined;
use super::{label, unwrapped};
use crate::genai::model::Document;
use crate::text::json::{Arena, Json, collect};

const LISTS: &[&str] =
    &["documents", "docs", "results", "nodes", "matches", "hits", "chunks", "data", "context"];
const CONTENT: &[&str] =
    &["page_content", "pageContent", "content", "text", "document", "chunk", "snippet"];
const ID: &[&str] = &["id", "id_", "doc_id", "document_id"];
const SCORE: &[&str] = &["score", "relevance_score", "similarity"];

/// The documents in a retriever's output, if every item of it is one.
pub(crate) fn documents<'a>(json: Json<'a>, arena: &'a Arena) -> Option<&'a [Document<'a>]> {
    let json = super::opened(json, arena);
    let Json::Array(items) = (if json.is_object() { json.any(LISTS) } else { json }) else {
        return None;
    };
    let found = collect(arena, items.iter().map_while(|item| document(*item, arena)));
    (found.len() == items.len()).then_some(found)
}

fn document<'a>(item: Json<'a>, arena: &'a Arena) -> Option<Document<'a>> {
    let (item, paired_score) = match item.decoded(arena) {
        Json::Array(&[document, score]) => (document, score.as_f64()),
        item => (item, None),
    };
    if let Json::String(text) = item {
        return Some(Document {
            id: None,
            content: Some(text),
            score: paired_score,
            metadata: Json::Null,
        });
    }
    let nested = Some(item.any(&["document", "node"])).filter(|nested| nested.is_object());
    let body = unwrapped(nested.unwrap_or(item), |shape| shape.unwrap_document, arena);
    let metadata = body.any(&["metadata", "meta"]).decoded(arena);
    let (id, content) = (label(body.any(ID)), body.any(CONTENT));
    // Some frameworks give a document the same parts as a message.
    let has_parts = matches!(content, Json::Array([_, ..]))
        && content.items().iter().all(|part| part.has("text"));
    let content = if has_parts { joined(content.items(), "text", arena) } else { content }.as_str();
    let stated_score = || [body, item, metadata].iter().find_map(|place| place.any(SCORE).as_f64());

    // Whatever else the document says of itself is kept as metadata.
    let is_extra = |&&(key, value): &&(&str, Json<'a>)| {
        let is_read = label(value).is_some_and(|text| Some(text) == id || Some(text) == content);
        let is_structure = key == "type"
            || key == "meta"
            || key == "metadata" && metadata.is_object()
            || has_parts && CONTENT.contains(&key);
        !(value.is_empty() || is_read || is_structure || SCORE.contains(&key))
    };
    let members = collect(
        arena,
        metadata.members().iter().chain(body.members().iter().filter(is_extra)).copied(),
    );
    let metadata = if members.is_empty() { Json::Null } else { Json::Object(members) };
    let score = paired_score.or_else(stated_score);
    (id.is_some() || content.is_some() || score.is_some()).then_some(Document {
        id,
        content,
        score,
        metadata,
    })
}
