//! Email addresses and IP addresses.

use std::net::{Ipv4Addr, Ipv6Addr};
use std::ops::Range;

use super::super::escapes::{ends_word, is_escape_letter, starts_word};
use super::{Hit, SecretKind, Text};

/// Letters of the scripts that put spaces between words. Others would take the sentence along.
fn is_letter_or_digit(character: char) -> bool {
    character < '\u{530}' && character.is_alphanumeric()
}

/// `sign` is the `@`, or its spelling in a URL.
pub(super) fn email(text: Text<'_>, sign: Range<usize>) -> Option<Hit> {
    const LONGEST_NAME: usize = 64;
    const LONGEST_DOMAIN: usize = 255;
    /// As in `logo@2x.png` and `getty@tty1.service`.
    const FILE_TYPES: [&str; 12] =
        ["png", "jpg", "jpeg", "gif", "svg", "webp", "js", "css", "json", "ts", "txt", "service"];

    let is_in_name =
        |c: &char| is_letter_or_digit(*c) || matches!(c, '.' | '_' | '%' | '+' | '-' | '\'');
    let name = text.text[..sign.start].chars().rev().take(LONGEST_NAME).take_while(is_in_name);
    let mut start = sign.start - name.map(char::len_utf8).sum::<usize>();
    start += usize::from(is_escape_letter(text.bytes(), start));
    // An apostrophe belongs to a name such as O'Brien, and is otherwise a quotation mark.
    let name = text.text.get(start..sign.start)?;
    let name = match name.split_once('\'') {
        Some((first, rest)) if !matches!(first.rsplit('.').next(), Some("o" | "O" | "d" | "D")) => {
            rest
        }
        _ => name,
    };
    let name = name.trim_start_matches(['.', '-', '+', '\'']);

    let rest = &text.text[sign.end..];
    let is_in_domain = |c: &char| is_letter_or_digit(*c) || matches!(c, '.' | '-');
    let length =
        rest.chars().take(LONGEST_DOMAIN).take_while(is_in_domain).map(char::len_utf8).sum();
    let domain = rest[..length].split("..").next()?.trim_end_matches(['.', '-']);
    let (host, top_level) = domain.rsplit_once('.')?;
    let is_top_level = top_level.chars().count() >= 2
        && (top_level.chars().all(char::is_alphabetic) || top_level.starts_with("xn--"))
        && !FILE_TYPES.contains(&top_level);
    let is_address = is_top_level && !host.is_empty() && !matches!(name, "" | "git");
    is_address.then(|| Hit {
        range: sign.start - name.len()..sign.end + domain.len(),
        kind: SecretKind::Email,
    })
}

/// Loopback and the like are the same everywhere, so they tell nothing about anyone.
fn identifies(address: Ipv4Addr) -> bool {
    !matches!(address.octets()[0], 0 | 127 | 255)
}

/// `start` is the first digit of a number.
pub(super) fn ipv4(text: Text<'_>, start: usize) -> Option<Hit> {
    const NUMBERED: &[&str] = &[
        "version", "ver", "v", "release", "build", "firmware", "section", "chapter", "clause",
        "oid",
    ];
    let run =
        text.bytes()[start..].iter().take(17).take_while(|b| b.is_ascii_digit() || **b == b'.');
    let written = text.text[start..start + run.count()].trim_end_matches('.');
    let end = start + written.len();
    written.parse().ok().filter(|&address| identifies(address) && ends_word(text.bytes(), end))?;
    // Versions have four parts too: `Chrome/120.0.0.0`, `opencv==4.9.0.80`, `version 1.2.3.4`.
    let product = text.run_start(start.saturating_sub(1), 32, |byte| byte.is_ascii_alphabetic());
    let is_version = || {
        text.before(start, 1) == b'/'
            && text.at(product).is_ascii_uppercase()
            && text.before(product, 1) != b'/'
            || text.before(start, 1) == b'=' && b"=><~".contains(&text.before(start, 2))
            || text
                .words_before(start)
                .find(|word| !word.is_in(&["is", "to"]))
                .is_some_and(|word| word.is_in(NUMBERED))
    };
    (text.is_json || !is_version())
        .then_some(Hit { range: start..end, kind: SecretKind::IpAddress })
}

/// `at` is what may be the first colon. An address in use starts with four digits, the first of
/// them 2, 3 or f, which tells it from a time, a fingerprint and a slice such as `[1::2]`.
#[inline]
pub(super) fn ipv6(text: Text<'_>, at: usize) -> Option<Hit> {
    const LONGEST: usize = 45;
    let (bytes, start) = (text.bytes(), at.checked_sub(4)?);
    let is_first_group = bytes[start..at].iter().all(u8::is_ascii_hexdigit)
        && matches!(bytes[start], b'2' | b'3' | b'f' | b'F')
        && starts_word(bytes, start);
    if !is_first_group {
        return None;
    }
    let run = bytes[start..]
        .iter()
        .take(LONGEST)
        .take_while(|b| b.is_ascii_hexdigit() || b":.".contains(b));
    let run = text.text[start..start + run.count()].trim_end_matches('.');
    let is_address = |written: &&str| {
        written.parse::<Ipv6Addr>().is_ok()
            && written.bytes().any(|byte| byte.is_ascii_digit())
            && ends_word(bytes, start + written.len())
    };
    // A colon or a port may follow it.
    let written = [Some(run), run.rsplit_once(':').map(|split| split.0)]
        .into_iter()
        .flatten()
        .find(is_address)?;
    Some(Hit { range: start..start + written.len(), kind: SecretKind::IpAddress })
}
