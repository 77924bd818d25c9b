//! Puts a streamed response back together, where an instrumentation kept the list of its chunks.

use std::collections::BTreeMap;

use super::SHAPES;
use crate::text::json::{Arena, Json};

/// The response that a provider's chunks add up to.
pub(crate) fn assembled<'a>(output: Json<'a>, arena: &'a Arena) -> Option<Json<'a>> {
    let chunks = output.items();
    let first = chunks.iter().find(|chunk| chunk.get("choices") != Json::Array(&[]))?;
    SHAPES.iter().find_map(|shape| shape.stream?(*first, chunks, arena))
}

/// The last value at a path that is not null.
pub(super) fn last<'a>(pieces: &[Json<'a>], path: &str) -> Json<'a> {
    pieces
        .iter()
        .rev()
        .find_map(|piece| piece.at(path).non_null().filter(|value| !value.is_empty()))
        .unwrap_or_default()
}

/// The texts at a path, joined. Null if there are none.
pub(super) fn joined<'a>(pieces: &[Json<'a>], path: &str, arena: &'a Arena) -> Json<'a> {
    let text: String = pieces.iter().filter_map(|piece| piece.at(path).as_str()).collect();
    (!text.is_empty()).then(|| &*arena.alloc_str(&text)).into()
}

/// Pieces in groups, by their `index`.
pub(super) fn by_index<'a>(
    pieces: impl Iterator<Item = &'a Json<'a>>,
) -> impl Iterator<Item = Vec<Json<'a>>> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    pieces.for_each(|&piece| groups.entry(piece.get("index").as_i64()).or_default().push(piece));
    groups.into_values()
}
