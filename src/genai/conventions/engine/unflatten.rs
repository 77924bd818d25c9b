//! Rebuilds the list that indexed attributes such as `prompt.0.role` were flattened from.

use crate::text::json::{Arena, Json, List};

/// Keys nested deeper than any convention does stay joined, which bounds the recursion.
const MAX_DEPTH: usize = 16;

/// Takes each attribute's key, without the list's prefix, and its value.
///
/// Indexes only give the order, so gaps and huge numbers cost nothing.
pub(super) fn unflatten<'a>(entries: &mut [(&'a str, Json<'a>)], arena: &'a Arena) -> Json<'a> {
    nest(entries, MAX_DEPTH, arena)
}

fn nest<'a>(entries: &mut [(&'a str, Json<'a>)], depth_left: usize, arena: &'a Arena) -> Json<'a> {
    if let Some(&(_, value)) = entries.iter().find(|(path, _)| path.is_empty()) {
        return value;
    }
    if depth_left == 0 {
        return Json::Object(arena.alloc_slice_copy(entries));
    }
    let is_index = |step: &str| step.bytes().all(|byte| byte.is_ascii_digit());
    let is_list = entries.iter().all(|(path, _)| is_index(split(path).0));
    // Shorter first sorts numbers as numbers, however many digits they have.
    entries.sort_by_key(|(path, _)| (split(path).0.len(), split(path).0));

    let mut members = List::new_in(arena);
    for group in entries.chunk_by_mut(|a, b| split(a.0).0 == split(b.0).0) {
        let name = split(group[0].0).0;
        group.iter_mut().for_each(|entry| entry.0 = split(entry.0).1);
        members.push((name, nest(group, depth_left - 1, arena)));
    }
    if is_list {
        Json::array(arena, members.iter().map(|member| member.1))
    } else {
        Json::Object(members.into_bump_slice())
    }
}

/// The first step of a path, and the rest. Steps are short, so a plain loop is fastest.
fn split(path: &str) -> (&str, &str) {
    match path.bytes().position(|byte| byte == b'.') {
        Some(dot) => (&path[..dot], &path[dot + 1..]),
        None => (path, ""),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn indexes_sort_as_numbers_and_may_have_gaps() {
        let paths = ["4000000000.a", "10.a", "2.b.0", "2.a", "99999999999999999999999.a"];
        let mut entries = paths.map(|path| (path, Json::String(path)));
        assert_eq!(
            unflatten(&mut entries, &Arena::new()).to_string(),
            r#"[{"a":"2.a","b":["2.b.0"]},{"a":"10.a"},{"a":"4000000000.a"},{"a":"99999999999999999999999.a"}]"#
        );
    }
}
