//! A pull parser over JSON text. Beyond the standard it takes `NaN`, `Infinity` and lone surrogates.

use std::cell::Cell;

use smallvec::SmallVec;

use super::{Arena, Json, Member, scan};

pub(crate) const DEFAULT_MAX_DEPTH: usize = 128;

/// What is wrong with a text, and at which byte of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SyntaxError {
    pub offset: usize,
    pub cause: &'static str,
}

impl SyntaxError {
    pub(crate) const CUT_OFF: &'static str = "the JSON is cut off";
    pub(crate) const TOO_DEEP: &'static str = "the nesting is too deep";
}

type Result<T> = std::result::Result<T, SyntaxError>;

/// Parses a text that holds exactly one JSON value.
pub(crate) fn parse<'a>(text: &'a str, arena: &'a Arena) -> Result<Json<'a>> {
    let mut cursor = Cursor::new(text, arena, DEFAULT_MAX_DEPTH);
    let value = cursor.value()?;
    cursor.finish()?;
    Ok(value)
}

#[derive(Clone)]
pub(crate) struct Cursor<'a> {
    text: &'a str,
    at: usize,
    arena: &'a Arena,
    depth_left: usize,
    /// Counts the escapes read that `write_string` would spell another way.
    odd_escapes: usize,
    /// The items and members of every open array and object, so that each is allocated once.
    items: SmallVec<[Json<'a>; 16]>,
    members: SmallVec<[Member<'a>; 32]>,
}

impl<'a> Cursor<'a> {
    pub(crate) fn new(text: &'a str, arena: &'a Arena, max_depth: usize) -> Self {
        Cursor {
            text,
            at: 0,
            arena,
            depth_left: max_depth,
            odd_escapes: 0,
            items: SmallVec::new(),
            members: SmallVec::new(),
        }
    }

    pub(crate) fn arena(&self) -> &'a Arena {
        self.arena
    }

    pub(crate) fn offset(&self) -> usize {
        self.at
    }

    /// Runs `read` with a higher depth limit, for levels that an encoding adds around the user's data.
    #[inline(always)]
    pub(crate) fn deeper<T>(&mut self, levels: usize, read: impl FnOnce(&mut Self) -> T) -> T {
        let depth_left = self.depth_left;
        self.depth_left = depth_left.saturating_add(levels);
        let result = read(self);
        self.depth_left = depth_left;
        result
    }

    /// An error at the current place.
    #[cold]
    pub(crate) fn error(&self, cause: &'static str) -> SyntaxError {
        let offset = self.at.min(self.text.len());
        let ended = offset == self.text.len();
        let cause = if ended { SyntaxError::CUT_OFF } else { cause };
        SyntaxError { offset, cause }
    }

    /// Fails unless only white space is left.
    pub(crate) fn finish(&mut self) -> Result<()> {
        match self.peek() {
            None => Ok(()),
            Some(_) => Err(self.error("text follows the JSON value")),
        }
    }

    /// The next byte that is not white space.
    #[inline(always)]
    pub(crate) fn peek(&mut self) -> Option<u8> {
        loop {
            match self.text.as_bytes().get(self.at) {
                Some(b' ' | b'\n' | b'\r' | b'\t') => self.at += 1,
                other => return other.copied(),
            }
        }
    }

    /// Passes `literal` if exactly that comes next.
    #[inline(always)]
    pub(crate) fn eat(&mut self, literal: &str) -> bool {
        let rest = self.text.as_bytes().get(self.at..).unwrap_or_default();
        let found = rest.starts_with(literal.as_bytes());
        if found {
            self.at += literal.len();
        }
        found
    }

    /// Runs `read`, and goes back if it gives nothing. With its result comes the text that it
    /// passed, if all strings in that text are spelled as this crate writes them.
    #[inline(always)]
    pub(crate) fn attempt<T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<(T, Option<&'a str>)> {
        let (start, odd_escapes) = (self.at, self.odd_escapes);
        let Some(value) = read(self) else {
            self.at = start;
            return None;
        };
        let text = self.text.get(start..self.at);
        Some((value, text.filter(|_| self.odd_escapes == odd_escapes)))
    }

    /// Calls `member` with each key of an object, to read its value. Null counts as empty.
    #[inline(always)]
    pub(crate) fn object(
        &mut self,
        mut member: impl FnMut(&mut Self, &'a str) -> Result<()>,
    ) -> Result<()> {
        let mut more = self.open(b'{', b'}', "expected an object")?;
        while more {
            let key = self.string()?;
            if self.peek() != Some(b':') {
                return Err(self.error("expected `:`"));
            }
            self.at += 1;
            member(self, key)?;
            more = self.separator(b'}', "expected `,` or `}`")?;
        }
        Ok(())
    }

    /// Calls `item` to read each item of an array. Null counts as empty.
    #[inline(always)]
    pub(crate) fn array(&mut self, mut item: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        let mut more = self.open(b'[', b']', "expected an array")?;
        while more {
            item(self)?;
            more = self.separator(b']', "expected `,` or `]`")?;
        }
        Ok(())
    }

    /// Enters an array or object, and tells whether there is anything in it.
    #[inline(always)]
    fn open(&mut self, open: u8, close: u8, cause: &'static str) -> Result<bool> {
        if self.peek() != Some(open) {
            return self.eat("null").then_some(false).ok_or_else(|| self.error(cause));
        }
        if self.depth_left == 0 {
            return Err(self.error(SyntaxError::TOO_DEEP));
        }
        self.at += 1;
        if self.peek() == Some(close) {
            self.at += 1;
            return Ok(false);
        }
        self.depth_left -= 1;
        Ok(true)
    }

    /// Passes a comma or the closing bracket, and tells whether more follows.
    #[inline(always)]
    fn separator(&mut self, close: u8, cause: &'static str) -> Result<bool> {
        let more = match self.peek() {
            Some(b',') => true,
            Some(byte) if byte == close => false,
            _ => return Err(self.error(cause)),
        };
        self.depth_left += usize::from(!more);
        self.at += 1;
        Ok(more)
    }

    pub(crate) fn value(&mut self) -> Result<Json<'a>> {
        match self.peek() {
            Some(b'"') => self.string().map(Json::String),
            Some(b'{') => {
                let start = self.members.len();
                self.object(|cursor, key| {
                    let value = cursor.value()?;
                    cursor.members.push((key, value));
                    Ok(())
                })?;
                let members = self.arena.alloc_slice_copy(&self.members[start..]);
                self.members.truncate(start);
                Ok(Json::Object(members))
            }
            Some(b'[') => {
                let start = self.items.len();
                self.array(|cursor| {
                    let value = cursor.value()?;
                    cursor.items.push(value);
                    Ok(())
                })?;
                let items = self.arena.alloc_slice_copy(&self.items[start..]);
                self.items.truncate(start);
                Ok(Json::Array(items))
            }
            _ if self.eat("null") => Ok(Json::Null),
            _ if self.eat("true") => Ok(Json::Bool(true)),
            _ if self.eat("false") => Ok(Json::Bool(false)),
            // Python writes these bare. As strings they stay valid JSON when they are written back.
            _ if self.eat("NaN") => Ok(Json::String("NaN")),
            _ if self.eat("Infinity") => Ok(Json::String("Infinity")),
            _ if self.eat("-Infinity") => Ok(Json::String("-Infinity")),
            _ => self.number().map(Json::Number),
        }
    }

    fn number(&mut self) -> Result<&'a str> {
        let start = self.at;
        self.eat("-");
        let mut valid = self.eat("0") || self.digits();
        if valid && self.eat(".") {
            valid = self.digits();
        }
        if valid && (self.eat("e") || self.eat("E")) {
            let _sign = self.eat("+") || self.eat("-");
            valid = self.digits();
        }
        let digits = self.text.get(start..self.at).filter(|_| valid);
        digits.ok_or_else(|| self.error("expected a JSON value"))
    }

    fn digits(&mut self) -> bool {
        let start = self.at;
        while self.text.as_bytes().get(self.at).is_some_and(u8::is_ascii_digit) {
            self.at += 1;
        }
        self.at > start
    }

    #[inline(always)]
    pub(crate) fn string(&mut self) -> Result<&'a str> {
        if self.peek() != Some(b'"') {
            return Err(self.error("expected a string"));
        }
        self.at += 1;
        self.rest_of_string()
    }

    /// Reads a string whose opening quote has been passed.
    #[inline(always)]
    pub(crate) fn rest_of_string(&mut self) -> Result<&'a str> {
        let end = scan::skip_plain(self.text.as_bytes(), self.at);
        match (self.text.as_bytes().get(end), self.text.get(self.at..end)) {
            (Some(b'"'), Some(text)) => {
                self.at = end + 1;
                Ok(text)
            }
            _ => self.escaped_string(),
        }
    }

    fn escaped_string(&mut self) -> Result<&'a str> {
        thread_local!(static BUFFER: Cell<Vec<u8>> = const { Cell::new(Vec::new()) });
        let mut buffer = BUFFER.take();
        buffer.clear();
        let text = self.unescape(&mut buffer).map(|()| {
            let text = simdutf8::basic::from_utf8(&buffer).unwrap_or_default();
            &*self.arena.alloc_str(text)
        });
        BUFFER.set(buffer);
        text
    }

    fn unescape(&mut self, out: &mut Vec<u8>) -> Result<()> {
        let bytes = self.text.as_bytes();
        let mut at = self.at;
        loop {
            at = scan::copy_plain(bytes, at, out);
            match bytes.get(at..).unwrap_or_default() {
                [b'\\', byte @ (b'"' | b'\\'), ..] => out.push(*byte),
                [b'\\', b'n', ..] => out.push(b'\n'),
                [b'\\', b'r', ..] => out.push(b'\r'),
                [b'\\', b't', ..] => out.push(b'\t'),
                [b'"', ..] => {
                    self.at = at + 1;
                    return Ok(());
                }
                _ => {
                    self.at = at;
                    let character = self.odd_escape()?;
                    out.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
                    at = self.at;
                    continue;
                }
            }
            at += 2;
        }
    }

    fn odd_escape(&mut self) -> Result<char> {
        self.odd_escapes += 1;
        if !self.eat("\\") {
            return Err(self.error("a string is not closed, or holds a control character"));
        }
        for (letter, character) in [("/", '/'), ("b", '\u{8}'), ("f", '\u{c}')] {
            if self.eat(letter) {
                return Ok(character);
            }
        }
        let first = self.code_unit().ok_or_else(|| self.error("an escape is not valid"))?;
        if let Some(character) = char::from_u32(first.into()) {
            return Ok(character);
        }
        let pair = self.attempt(|cursor| {
            let second = cursor.eat("\\").then(|| cursor.code_unit())??;
            char::decode_utf16([first, second]).next()?.ok()
        });
        // JavaScript leaves half a pair behind when it cuts a string inside an emoji.
        Ok(pair.map_or(char::REPLACEMENT_CHARACTER, |(character, _)| character))
    }

    fn code_unit(&mut self) -> Option<u16> {
        let digits = self.text.get(self.at..self.at + 5)?.strip_prefix('u')?;
        let unit = u16::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))?;
        self.at += 5;
        Some(unit)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rewritten(text: &str) -> Result<String> {
        parse(text, &Arena::new()).map(|value| value.to_string())
    }

    #[test]
    fn numbers_keep_every_digit() {
        let text = r#"[18446744073709551615123,-0.10,1E+400]"#;
        assert_eq!(rewritten(text).unwrap(), text);
    }

    #[test]
    fn escapes_are_decoded_and_lone_surrogates_replaced() {
        let text = r#" ["\u00fc\ud83c\udf26\/\b", "a\ud83c", "\ud83c\u0041\udf26"] "#;
        assert_eq!(
            rewritten(text).unwrap(),
            "[\"ü🌦/\\u0008\",\"a\u{fffd}\",\"\u{fffd}A\u{fffd}\"]"
        );
    }

    #[test]
    fn bare_non_finite_numbers_become_strings() {
        assert_eq!(rewritten("[NaN,-Infinity]").unwrap(), r#"["NaN","-Infinity"]"#);
    }

    #[test]
    fn errors_give_the_offset_and_the_cause() {
        let error = |text: &str| rewritten(text).map_err(|e| (e.offset, e.cause)).unwrap_err();
        assert_eq!(error(r#"{"a":"b"#), (7, SyntaxError::CUT_OFF));
        assert_eq!(error("[1,]"), (3, "expected a JSON value"));
        assert_eq!(error("[01]"), (2, "expected `,` or `]`"));
        assert_eq!(error(&"[".repeat(1000)), (128, SyntaxError::TOO_DEEP));
    }
}
