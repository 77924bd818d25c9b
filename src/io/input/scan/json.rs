//! Steps through JSON text of any size. What it skips is checked when it is decoded.

use super::brackets::{BLOCK, BlockClassifier};
use super::{Result, extent};
use crate::io::input::ReadOptions;
use crate::io::input::bytes::{Extent, Window};
use crate::io::input::error::Fault;
use crate::text::json::{self, Arena, SyntaxError};

const OPEN_STRING: &str = "the line ends inside a string";

/// A key or an id. A longer string than any of those reads as empty.
#[derive(Clone, Copy)]
pub(in crate::io::input) struct Word {
    bytes: [u8; Word::LONGEST],
    length: usize,
}

impl Word {
    const LONGEST: usize = 48;

    fn new(text: &[u8]) -> Self {
        let mut word = Word { bytes: [0; Word::LONGEST], length: 0 };
        if let Some(room) = word.bytes.get_mut(..text.len()) {
            room.copy_from_slice(text);
            word.length = text.len();
        }
        word
    }

    pub(in crate::io::input) fn as_bytes(&self) -> &[u8] {
        &self.bytes[..self.length]
    }
}

pub(in crate::io::input) struct JsonScanner<'s> {
    pub window: Window<'s>,
    pub options: &'s ReadOptions,
    /// The line feeds passed.
    pub lines: u64,
    /// A skipped value had a line that starts as no pretty-printer's does, which may be a log line.
    pub has_odd_line: bool,
}

impl<'s> JsonScanner<'s> {
    pub(in crate::io::input) fn new(window: Window<'s>, options: &'s ReadOptions) -> Self {
        JsonScanner { window, options, lines: 0, has_odd_line: false }
    }

    pub(in crate::io::input) fn offset(&self) -> u64 {
        self.window.offset()
    }

    #[cold]
    pub(in crate::io::input) fn fault(&self, cause: &'static str) -> Fault {
        let ended = self.offset() >= self.window.len();
        Fault::invalid(self.offset(), if ended { SyntaxError::CUT_OFF } else { cause })
    }

    /// The next byte that is not white space.
    #[inline]
    pub(in crate::io::input) fn peek(&mut self) -> Result<Option<u8>> {
        loop {
            match self.window.ahead(1)?.first() {
                Some(b' ' | b'\t' | b'\r') => {}
                Some(b'\n') => self.lines += 1,
                other => return Ok(other.copied()),
            }
            self.window.advance(1);
        }
    }

    /// Passes `byte` if it comes next.
    #[inline]
    pub(in crate::io::input) fn eat(&mut self, byte: u8) -> Result<bool> {
        let found = self.peek()? == Some(byte);
        self.window.advance(found.into());
        Ok(found)
    }

    pub(in crate::io::input) fn expect(&mut self, byte: u8, cause: &'static str) -> Result<()> {
        if self.eat(byte)? { Ok(()) } else { Err(self.fault(cause)) }
    }

    pub(in crate::io::input) fn eat_null(&mut self) -> Result<bool> {
        let found = self.peek()? == Some(b'n') && self.window.ahead(4)?.starts_with(b"null");
        self.window.advance(if found { 4 } else { 0 });
        Ok(found)
    }

    /// Calls `member` with each key of an object, to pass its value. Null counts as empty.
    pub(in crate::io::input) fn object(
        &mut self,
        mut member: impl FnMut(&mut Self, &[u8]) -> Result<()>,
    ) -> Result<()> {
        if self.eat_null()? {
            return Ok(());
        }
        self.expect(b'{', "expected an object")?;
        let mut more = !self.eat(b'}')?;
        while more {
            let key = self.key()?;
            member(self, key.as_bytes())?;
            more = self.more_members()?;
        }
        Ok(())
    }

    pub(in crate::io::input) fn key(&mut self) -> Result<Word> {
        let key = self.word()?;
        self.expect(b':', "expected `:`")?;
        Ok(key)
    }

    /// Passes the comma or the brace after a member, and tells whether it was a comma.
    pub(in crate::io::input) fn more_members(&mut self) -> Result<bool> {
        Ok(self.eat(b',')? || self.expect(b'}', "expected `,` or `}`").map(|()| false)?)
    }

    /// Calls `item` to pass each item of an array. Null counts as empty.
    pub(in crate::io::input) fn array(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Result<()>,
    ) -> Result<()> {
        if self.eat_null()? {
            return Ok(());
        }
        self.expect(b'[', "expected an array")?;
        let mut more = !self.eat(b']')?;
        while more {
            item(self)?;
            more = self.eat(b',')? || self.expect(b']', "expected `,` or `]`").map(|()| false)?;
        }
        Ok(())
    }

    /// Reads a short string.
    pub(in crate::io::input) fn word(&mut self) -> Result<Word> {
        self.expect(b'"', "expected a string")?;
        let start = self.offset() - 1;
        let bytes = self.window.ahead(Word::LONGEST)?;
        let stop = bytes.iter().take(Word::LONGEST).position(|byte| b"\"\\\n".contains(byte));
        if let Some(length) = stop.filter(|&stop| bytes[stop] == b'"') {
            let word = Word::new(&bytes[..length]);
            self.window.advance(length + 1);
            return Ok(word);
        }
        self.finish_string()?;
        let length = (self.offset() - start).min(8 * Word::LONGEST as u64) as u32;
        let (bytes, arena) = (self.window.bytes(Extent { offset: start, length })?, Arena::new());
        let text = str::from_utf8(&bytes).ok().and_then(|text| json::parse(text, &arena).ok());
        Ok(Word::new(text.and_then(|text| text.as_str()).unwrap_or_default().as_bytes()))
    }

    /// Passes a value that is to be decoded later, and tells where it stands.
    pub(in crate::io::input) fn value(&mut self) -> Result<Extent> {
        self.peek()?;
        let start = self.offset();
        self.skip()?;
        extent(start, self.offset(), self.options)
    }

    pub(in crate::io::input) fn skip(&mut self) -> Result<()> {
        if self.eat(b'"')? {
            self.finish_string()
        } else if self.eat(b'{')? {
            self.finish(b'{', b'}')
        } else if self.eat(b'[')? {
            self.finish(b'[', b']')
        } else {
            let start = self.offset();
            let in_scalar = |byte: &u8| byte.is_ascii_alphanumeric() || b"+-.".contains(byte);
            while self.window.ahead(1)?.first().is_some_and(in_scalar) {
                self.window.advance(1);
            }
            if self.offset() > start { Ok(()) } else { Err(self.fault("expected a JSON value")) }
        }
    }

    fn finish_string(&mut self) -> Result<()> {
        loop {
            let bytes = self.window.ahead(2)?;
            let (passed, closed) = match bytes {
                [] | [b'\n', ..] => return Err(self.fault(OPEN_STRING)),
                [b'"', ..] => (1, true),
                [b'\\', b'"' | b'\\', ..] => (2, false),
                [_, rest @ ..] => {
                    (1 + memchr::memchr3(b'"', b'\\', b'\n', rest).unwrap_or(rest.len()), false)
                }
            };
            self.window.advance(passed);
            if closed {
                return Ok(());
            }
        }
    }

    /// Passes the rest of an object or array that has been entered.
    pub(in crate::io::input) fn finish(&mut self, opening: u8, closing: u8) -> Result<()> {
        let (mut classifier, mut depth) = (BlockClassifier::new(opening, closing), 1u64);
        let (mut padded, mut starts_line) = ([b' '; BLOCK], false);
        loop {
            let bytes = self.window.ahead(BLOCK)?;
            self.has_odd_line |= starts_line && is_odd_line(bytes);
            let (blocks, passed) = match bytes.as_chunks::<BLOCK>() {
                ([], []) => return Err(self.fault(SyntaxError::CUT_OFF)),
                ([], tail) => {
                    padded[..tail.len()].copy_from_slice(tail);
                    (std::slice::from_ref(&padded), tail.len())
                }
                (blocks, tail) => (blocks, bytes.len() - tail.len()),
            };
            for (index, block) in blocks.iter().enumerate() {
                let masks = classifier.masks(block);
                let mut left = masks.opening | masks.closing | masks.line_feeds;
                while left != 0 {
                    let bit = left & left.wrapping_neg();
                    let at = index * BLOCK + left.trailing_zeros() as usize;
                    left ^= bit;
                    if bit & masks.line_feeds != 0 {
                        let in_string = bit & masks.in_string != 0;
                        if in_string || starts_record(bytes, at) {
                            self.window.advance(at);
                            let cause = if in_string { OPEN_STRING } else { SyntaxError::CUT_OFF };
                            return Err(self.fault(cause));
                        }
                        self.lines += 1;
                        self.has_odd_line |= is_odd_line(&bytes[at + 1..]);
                        continue;
                    }
                    depth = depth + 2 * u64::from(bit & masks.opening != 0) - 1;
                    if depth == 0 {
                        self.window.advance(at + 1);
                        return Ok(());
                    }
                }
            }
            starts_line = bytes[passed - 1] == b'\n';
            self.window.advance(passed);
        }
    }
}

fn is_odd_line(line: &[u8]) -> bool {
    !matches!(line, [] | [b' ' | b'\t' | b'\r' | b'\n' | b'}' | b']', ..])
}

/// Whether the line after this line feed opens an object where JSON allows none. Stopping there
/// keeps a cut-off line from swallowing the rest of the file.
fn starts_record(bytes: &[u8], line_feed: usize) -> bool {
    bytes.get(line_feed + 1) == Some(&b'{')
        && bytes[..line_feed].trim_ascii_end().last().is_some_and(|last| !b"[,:".contains(last))
}
