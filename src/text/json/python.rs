//! Reads a value as Python's `repr` prints it, which instrumentations fall back on where JSON fails.
//!
//! An object such as `ToolCall(name='add')` becomes its fields, with its class under `type`.

use super::{Arena, DEFAULT_MAX_DEPTH, Json, List};

/// Parses a text that holds one list, dict or object. It may end in `...` before the value does, and
/// a string that is so cut keeps those dots.
pub(crate) fn parse_repr<'a>(text: &'a str, arena: &'a Arena) -> Option<Json<'a>> {
    let mut parser = Parser { rest: text, arena, may_be_cut: text.ends_with("..."), is_cut: false };
    let value = parser.value(DEFAULT_MAX_DEPTH)?;
    let is_whole = parser.rest.trim().is_empty();
    (is_whole && matches!(value, Json::Array(_) | Json::Object(_))).then_some(value)
}

/// Parses the fields of a Pydantic model as `str` prints them, such as `name='add' id=3`.
pub(crate) fn parse_fields<'a>(text: &'a str, arena: &'a Arena) -> Option<Json<'a>> {
    let mut parser = Parser { rest: text, arena, may_be_cut: false, is_cut: false };
    let mut members = List::new_in(arena);
    while !parser.rest.is_empty() {
        let name = parser.word();
        parser.eat('=').then_some(())?;
        members.push((name, parser.value(DEFAULT_MAX_DEPTH)?));
        parser.rest = parser.rest.trim_start();
    }
    Some(Json::Object(members.into_bump_slice()))
}

struct Parser<'a> {
    rest: &'a str,
    arena: &'a Arena,
    may_be_cut: bool,
    is_cut: bool,
}

impl<'a> Parser<'a> {
    fn eat(&mut self, mark: char) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(mark).map(|rest| self.rest = rest).is_some()
    }

    /// Takes what is left as lost to the cut, if it can be.
    fn reaches_cut(&mut self) -> bool {
        if self.may_be_cut && self.rest.trim_start_matches(['.', ' ']).is_empty() {
            (self.rest, self.is_cut) = ("", true);
        }
        self.is_cut
    }

    fn word(&mut self) -> &'a str {
        let is_inside = |c: char| c.is_alphanumeric() || matches!(c, '_' | '.' | '-' | '+');
        let (word, rest) =
            self.rest.split_at(self.rest.find(|c| !is_inside(c)).unwrap_or(self.rest.len()));
        self.rest = rest;
        word
    }

    fn value(&mut self, depth_left: usize) -> Option<Json<'a>> {
        let depth_left = depth_left.checked_sub(1)?;
        if self.eat('[') {
            return self.items(']', depth_left);
        } else if self.eat('(') {
            return self.items(')', depth_left);
        } else if self.eat('{') {
            return self.dict(depth_left);
        } else if self.eat('<') {
            return self.angled();
        } else if self.rest.starts_with(['\'', '"']) {
            return self.string().map(Json::String);
        }
        let word = self.word();
        Some(match word {
            _ if self.reaches_cut() => Json::Null,
            "" => return None,
            "b" if self.rest.starts_with(['\'', '"']) => Json::String(self.string()?),
            "None" => Json::Null,
            "True" | "False" => Json::Bool(word == "True"),
            _ if self.eat('(') => self.object(word, depth_left)?,
            _ => match super::parse(word, self.arena) {
                Ok(number @ Json::Number(_)) => number,
                _ => Json::String(word),
            },
        })
    }

    /// Calls `item` for each item up to the closing mark.
    fn each(&mut self, close: char, mut item: impl FnMut(&mut Self) -> Option<()>) -> Option<()> {
        while !self.eat(close) && !self.reaches_cut() {
            item(self)?;
            if !self.eat(',') {
                return (self.eat(close) || self.reaches_cut()).then_some(());
            }
        }
        Some(())
    }

    fn items(&mut self, close: char, depth_left: usize) -> Option<Json<'a>> {
        let mut items = List::new_in(self.arena);
        self.each(close, |parser| parser.value(depth_left).map(|item| items.push(item)))?;
        Some(Json::Array(items.into_bump_slice()))
    }

    fn dict(&mut self, depth_left: usize) -> Option<Json<'a>> {
        let mut members = List::new_in(self.arena);
        self.each('}', |parser| {
            let key = parser.value(depth_left)?.to_text(parser.arena);
            if parser.eat(':') {
                members.push((key, parser.value(depth_left)?));
                return Some(());
            }
            parser.reaches_cut().then_some(())
        })?;
        Some(Json::Object(members.into_bump_slice()))
    }

    /// Arguments without a name are left out.
    fn object(&mut self, class: &'a str, depth_left: usize) -> Option<Json<'a>> {
        let mut members = List::new_in(self.arena);
        self.each(')', |parser| {
            let start = parser.rest;
            let name = parser.word();
            if parser.eat('=') {
                members.push((name, parser.value(depth_left)?));
                return Some(());
            }
            parser.rest = start;
            parser.value(depth_left).map(drop)
        })?;
        if members.iter().all(|member| member.0 != "type") {
            members.push(("type", Json::String(class)));
        }
        Some(Json::Object(members.into_bump_slice()))
    }

    /// The value of an enum's member, as in `<Role.USER: 'user'>`. Any other such text says nothing.
    fn angled(&mut self) -> Option<Json<'a>> {
        let Some((inside, rest)) = self.rest.split_once('>') else {
            self.rest = "";
            return self.reaches_cut().then_some(Json::Null);
        };
        self.rest = rest;
        Some(inside.split_once(": ").map(|(_, value)| value.trim_matches('\'')).into())
    }

    fn string(&mut self) -> Option<&'a str> {
        let mut chars = self.rest.chars();
        let quote = chars.next()?;
        let mut text = bumpalo::collections::String::new_in(self.arena);
        while let Some(next) = chars.next() {
            match next {
                '\\' => text.extend(escaped(&mut chars)),
                _ if next != quote => text.push(next),
                _ => {
                    self.rest = chars.as_str();
                    return Some(text.into_bump_str());
                }
            }
        }
        self.rest = "";
        self.reaches_cut().then(|| text.into_bump_str())
    }
}

/// The character that the text after a backslash stands for.
fn escaped(chars: &mut std::str::Chars<'_>) -> Option<char> {
    let digits = match chars.next()? {
        'n' => return Some('\n'),
        'r' => return Some('\r'),
        't' => return Some('\t'),
        'x' => 2,
        'u' => 4,
        'U' => 8,
        other => return Some(other),
    };
    let (code, rest) = chars.as_str().split_at_checked(digits)?;
    let code = u32::from_str_radix(code, 16).ok()?;
    *chars = rest.chars();
    Some(char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parsed(text: &str) -> Option<String> {
        parse_repr(text, &Arena::new()).map(|value| value.to_string())
    }

    #[test]
    fn literals_objects_and_enums_become_json() {
        let text = r#"Call(role=<Role.USER: 'user'>, args={'a': (1, 5.7e-05), "it's": None}, ok=True, text='\xe9\n\'')"#;
        let json = r#"{"role":"user","args":{"a":[1,5.7e-05],"it's":null},"ok":true,"text":"é\n'","type":"Call"}"#;
        assert_eq!(parsed(text), Some(json.to_owned()));
    }

    #[test]
    fn a_text_that_was_cut_anywhere_gives_what_came_before() {
        let whole = "Out(a=<R.X: 'x'>, blocks=[Text(text='héllo')], more={'k': 12, 'l': None})";
        for (end, _) in whole.char_indices().skip(4) {
            let cut = parsed(&format!("{}...", &whole[..end]));
            assert!(cut.is_some_and(|json| json.contains("Out")), "{end}");
        }
        let json = r#"{"text":"hé...","type":"Out"}"#;
        assert_eq!(parsed("Out(text='hé..."), Some(json.to_owned()));
    }

    #[test]
    fn prose_and_endless_nesting_are_no_values() {
        for text in ["Well...", "print(x) is how", "{'a': 1", "'text'", &"[".repeat(100_000)] {
            assert_eq!(parsed(text), None);
        }
    }
}
