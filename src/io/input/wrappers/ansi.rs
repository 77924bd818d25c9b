//! The escape codes with which a terminal is told to colour text or to move the cursor.

use std::borrow::Cow;

const ESCAPE: u8 = 0x1b;
const BELL: u8 = 0x07;

/// Borrows the line if it has no code.
pub(super) fn stripped(line: &[u8]) -> Cow<'_, [u8]> {
    let (mut plain, mut rest) = (Vec::new(), line);
    while let Some(start) = memchr::memchr(ESCAPE, rest) {
        plain.extend_from_slice(&rest[..start]);
        rest = after_code(&rest[start + 1..]);
    }
    if rest.len() == line.len() {
        return Cow::Borrowed(line);
    }
    plain.extend_from_slice(rest);
    // `docker compose up` erases the line and returns to its start before it prints a prefix.
    plain.drain(..plain.iter().take_while(|&&byte| byte == b'\r').count());
    Cow::Owned(plain)
}

/// Passes what follows an escape byte, by the grammar of ECMA-48.
fn after_code(code: &[u8]) -> &[u8] {
    let (parameters, last, rest) = match code {
        [b'[', rest @ ..] => (0x20..=0x3f, 0x40..=0x7e, rest),
        // A window's title or a link. It ends with a bell, or with a second code.
        [b']', rest @ ..] => {
            let end = memchr::memchr2(BELL, ESCAPE, rest);
            return end.map_or(rest, |end| &rest[end + usize::from(rest[end] == BELL)..]);
        }
        _ => (0x20..=0x2f, 0x30..=0x7e, code),
    };
    let length = rest.iter().take_while(|&byte| parameters.contains(byte)).count();
    match &rest[length..] {
        [byte, after @ ..] if last.contains(byte) => after,
        _ => code,
    }
}
