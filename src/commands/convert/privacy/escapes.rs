//! Reads the escapes in text that is not JSON itself, such as prose that quotes JSON or a `repr`.

use std::ops::Range;

/// A text with `\uXXXX` and `\/` decoded, however many backslashes they have.
pub(super) struct Unescaped {
    pub text: String,
    /// For the end of each escape, its offset here and in the original.
    ends: Vec<(usize, usize)>,
}

impl Unescaped {
    /// None if the text has no such escape.
    pub(super) fn new(original: &str) -> Option<Self> {
        let (mut text, mut ends, mut copied) = (String::new(), Vec::new(), 0);
        for at in memchr::memchr_iter(b'\\', original.as_bytes()) {
            let Some((character, length)) = escape(&original[at + 1..]) else { continue };
            text.push_str(original[copied..at].trim_end_matches('\\'));
            text.push(character);
            copied = at + 1 + length;
            ends.push((text.len(), copied));
        }
        (copied > 0).then(|| Unescaped { text: text + &original[copied..], ends })
    }

    /// Where a range of this text stands in the original.
    pub(super) fn original(&self, range: Range<usize>) -> Range<usize> {
        let offset = |at: usize| {
            let before = self.ends.partition_point(|&(end, _)| end <= at);
            let (here, there) = before.checked_sub(1).map_or((0, 0), |last| self.ends[last]);
            there + (at - here)
        };
        offset(range.start)..offset(range.end)
    }
}

/// The character that follows a backslash, and the length of its spelling.
fn escape(rest: &str) -> Option<(char, usize)> {
    match rest.as_bytes().first()? {
        b'/' => Some(('/', 1)),
        b'u' => {
            let digits = rest.get(1..5).filter(|hex| hex.bytes().all(|b| b.is_ascii_hexdigit()))?;
            let unit = u32::from_str_radix(digits, 16).ok()?;
            Some((char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER), 5))
        }
        _ => None,
    }
}

/// Whether the byte at this offset is the letter of `\n`, `\r` or `\t`, and so no part of a word.
pub(super) fn is_escape_letter(bytes: &[u8], at: usize) -> bool {
    at > 0 && matches!(bytes.get(at - 1..=at), Some([b'\\', b'n' | b'r' | b't']))
}

/// Whether no letter or digit stands right before this offset.
pub(super) fn starts_word(bytes: &[u8], at: usize) -> bool {
    at == 0 || !bytes[at - 1].is_ascii_alphanumeric() || is_escape_letter(bytes, at - 1)
}

/// Whether no letter or digit stands at this offset.
pub(super) fn ends_word(bytes: &[u8], at: usize) -> bool {
    !bytes.get(at).is_some_and(u8::is_ascii_alphanumeric)
}
