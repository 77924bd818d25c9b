//! Parses texts that repeat each other, as the prompts of an agent do: each holds the conversation
//! so far. A message is parsed once, and every later text shares the result.

use std::cell::Cell;

use super::{Arena, Cursor, DEFAULT_MAX_DEPTH, Json, SyntaxError};

/// A shorter text has too little to share.
const SHORTEST: usize = 8 << 10;
/// How many arrays and objects may stand around a shared item.
const LEVELS: usize = 3;
/// How many different continuations of one list are tried, the newest first.
const BRANCHES: usize = 16;
const RECENT: usize = 32;

/// The lists of objects that were parsed so far, as a tree in which lists that start alike share a
/// path. Each node is the place after an item.
#[derive(Default)]
struct Lists<'a> {
    newest: Cell<Option<&'a ParsedItem<'a>>>,
}

struct ParsedItem<'a> {
    text: &'a str,
    value: Json<'a>,
    /// Another item that was seen in the same place.
    older: Option<&'a ParsedItem<'a>>,
    after: Lists<'a>,
}

/// What has been parsed in one trace.
#[derive(Default)]
pub(crate) struct History<'a> {
    lists: Lists<'a>,
    /// Whole texts, such as the tools of each call, in the place that their length gives them.
    recent: [Cell<Option<&'a (&'a str, Json<'a>)>>; RECENT],
}

impl<'a> History<'a> {
    /// What [`super::parse`] gives.
    pub(crate) fn parse(&'a self, text: &'a str, arena: &'a Arena) -> Option<Json<'a>> {
        let recent = &self.recent[text.len() % RECENT];
        if let Some(&(_, value)) = recent.get().filter(|known| known.0 == text) {
            return Some(value);
        }
        let mut cursor = Cursor::new(text, arena, DEFAULT_MAX_DEPTH);
        let levels = if text.len() < SHORTEST { 0 } else { LEVELS };
        let value = self.lists.value(text, &mut cursor, levels).ok()?;
        cursor.finish().ok()?;
        recent.set(Some(arena.alloc((text, value))));
        Some(value)
    }
}

impl<'a> Lists<'a> {
    fn value(
        &'a self,
        text: &'a str,
        cursor: &mut Cursor<'a>,
        levels: usize,
    ) -> Result<Json<'a>, SyntaxError> {
        match cursor.peek() {
            Some(b'{') if levels > 0 => {
                let mut members = Vec::new();
                cursor.object(|cursor, key| {
                    members.push((key, self.value(text, cursor, levels - 1)?));
                    Ok(())
                })?;
                Ok(Json::Object(cursor.arena().alloc_slice_copy(&members)))
            }
            Some(b'[') if levels > 0 => {
                let (mut items, mut place) = (Vec::new(), self);
                cursor.array(|cursor| {
                    if cursor.peek() == Some(b'{') {
                        let item = place.item(text, cursor)?;
                        items.push(item.value);
                        place = &item.after;
                    } else {
                        items.push(self.value(text, cursor, levels - 1)?);
                    }
                    Ok(())
                })?;
                Ok(Json::Array(cursor.arena().alloc_slice_copy(&items)))
            }
            _ => cursor.value(),
        }
    }

    /// The object at the cursor. An object ends with its own brace, so equal text is an equal value.
    fn item(
        &self,
        text: &'a str,
        cursor: &mut Cursor<'a>,
    ) -> Result<&'a ParsedItem<'a>, SyntaxError> {
        let known = std::iter::successors(self.newest.get(), |item| item.older);
        if let Some(item) = known.take(BRANCHES).find(|item| cursor.eat(item.text)) {
            return Ok(item);
        }
        let (start, value) = (cursor.offset(), cursor.value()?);
        let (text, older) = (&text[start..cursor.offset()], self.newest.get());
        let item = cursor.arena().alloc(ParsedItem { text, value, older, after: Lists::default() });
        self.newest.set(Some(item));
        Ok(item)
    }
}

#[cfg(test)]
mod tests {
    use super::super::parse;
    use super::*;

    #[test]
    fn a_repeated_message_is_shared_and_a_changed_one_is_not() {
        let long = format!(r#"{{"content": "a\n{}"}}"#, "b".repeat(SHORTEST));
        let texts = [
            format!(r#"[{long}, {{"n": 1}}]"#),
            format!(r#"{{"model": "m", "messages": [{long},{{"n": 12}}, 3, [{{}}]]}}"#),
            format!(r#"[[{long}, {{"n": 1}}, {long}]]"#),
        ];
        let cut = &texts[0][..texts[0].len() - 1];
        let (arena, history) = (Arena::new(), History::default());
        let [first, second, third] = texts.each_ref().map(|text| {
            let value = history.parse(text, &arena).unwrap();
            assert_eq!(Ok(value), parse(text, &arena));
            value
        });
        for repeated in [second.at("messages.0"), third.at("0.0")] {
            assert!(std::ptr::eq(repeated.members(), first.at("0").members()));
        }
        assert_eq!(history.parse(cut, &arena), None);
    }
}
