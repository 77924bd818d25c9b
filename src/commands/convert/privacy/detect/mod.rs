//! Finds credentials, contact details and account numbers in plain text.
//!
//! Every string of a dump passes here, so there is one pass over the text, sixteen bytes at a time.
//! It stops only at the bytes that a find must have, and there asks the detector for that byte.

mod addresses;
mod credentials;
mod numbers;

use std::ops::Range;

pub(super) use credentials::named_by as credential_named_by;
use wide::u8x16;

use super::escapes::Unescaped;
use super::key_words::{self, Word};

#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    serde::Serialize,
    strum::Display,
    strum::VariantArray,
)]
#[strum(serialize_all = "snake_case")]
#[serde(rename_all = "snake_case")]
pub(super) enum SecretKind {
    PrivateKey,
    ApiKey,
    Password,
    Email,
    Iban,
    Card,
    IpAddress,
    Phone,
    /// A match of the user's own pattern.
    Pattern,
}

impl SecretKind {
    pub(super) fn placeholder(self) -> &'static str {
        match self {
            SecretKind::PrivateKey => "[PRIVATE_KEY]",
            SecretKind::ApiKey => "[API_KEY]",
            SecretKind::Password => "[PASSWORD]",
            SecretKind::Email => "[EMAIL]",
            SecretKind::Iban => "[IBAN]",
            SecretKind::Card => "[CARD]",
            SecretKind::IpAddress => "[IP_ADDRESS]",
            SecretKind::Phone => "[PHONE]",
            SecretKind::Pattern => "[REDACTED]",
        }
    }

    pub(super) fn is_credential(self) -> bool {
        matches!(self, SecretKind::PrivateKey | SecretKind::ApiKey | SecretKind::Password)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Hit {
    pub range: Range<usize>,
    pub kind: SecretKind,
}

/// What is sensitive in a text that stands under this name. The hits may overlap.
pub(super) fn find(name: &str, text: &str) -> Vec<Hit> {
    match credentials::whole_value(name, text) {
        Some(hit) => vec![hit],
        None => scan(Text { name, text, is_json: false }),
    }
}

/// Whether [`find`] may have a hit in any string of this JSON text.
pub(super) fn may_be_in_json(name: &str, text: &str) -> bool {
    credential_named_by(name).is_some() || !scan(Text { name, text, is_json: true }).is_empty()
}

/// What a number is, if the name that it stands under says that it is no mere number.
pub(super) fn number(name: &str, digits: &str) -> Option<SecretKind> {
    if digits.len() < credentials::SHORTEST_PASSWORD {
        return None;
    }
    let is_password = credential_named_by(name) == Some(SecretKind::Password);
    is_password.then_some(SecretKind::Password).or_else(|| numbers::named(name, digits))
}

/// Puts hits in order, and joins those that overlap under the kind of the first.
pub(super) fn merge(hits: &mut Vec<Hit>) {
    hits.sort_by_key(|hit| (hit.range.start, hit.kind));
    hits.dedup_by(|next, first| {
        let overlaps = next.range.start < first.range.end;
        if overlaps {
            first.range.end = first.range.end.max(next.range.end);
        }
        overlaps
    });
}

#[derive(Clone, Copy)]
struct Text<'t> {
    name: &'t str,
    text: &'t str,
    /// It is JSON whose strings get a closer look if there is any hit, so a doubt counts as one.
    is_json: bool,
}

impl<'t> Text<'t> {
    fn bytes(self) -> &'t [u8] {
        self.text.as_bytes()
    }

    /// The byte at an offset, or zero past the end.
    fn at(self, offset: usize) -> u8 {
        self.bytes().get(offset).copied().unwrap_or_default()
    }

    /// The byte that stands so far before an offset, or zero before the start.
    fn before(self, offset: usize, distance: usize) -> u8 {
        offset.checked_sub(distance).map_or(0, |offset| self.at(offset))
    }

    /// The end of the run of such bytes that starts at an offset.
    fn run_end(self, start: usize, belongs: impl Fn(u8) -> bool) -> usize {
        let rest = self.bytes().get(start..).unwrap_or_default();
        start + rest.iter().take_while(|&&byte| belongs(byte)).count()
    }

    /// The start of the run of at most so many such bytes that ends at an offset.
    fn run_start(self, end: usize, most: usize, belongs: impl Fn(u8) -> bool) -> usize {
        end - self.bytes()[..end].iter().rev().take(most).take_while(|&&b| belongs(b)).count()
    }

    /// The words just before an offset, the nearest first, and then those of the name.
    fn words_before(self, offset: usize) -> impl Iterator<Item = Word> {
        const REACH: usize = 64;
        let start = offset.saturating_sub(REACH);
        let name = if start == 0 { self.name } else { "" };
        key_words::from_last(&self.bytes()[start..offset])
            .chain(key_words::from_last(name.as_bytes()))
    }
}

fn scan(text: Text<'_>) -> Vec<Hit> {
    /// `1.1.1.1`
    const SHORTEST_HIT: usize = 6;
    if text.text.len() < SHORTEST_HIT {
        return Vec::new();
    }
    let (hits, has_escapes) = scan_as_written(text);
    let Some(unescaped) = has_escapes.then(|| Unescaped::new(text.text)).flatten() else {
        return hits;
    };
    let (mut hits, has_escapes) = scan_as_written(Text { text: &unescaped.text, ..text });
    hits.iter_mut().for_each(|hit| hit.range = unescaped.original(hit.range.clone()));
    // An escaped backslash has uncovered another escape, which only decoding the JSON can read.
    if has_escapes && text.is_json {
        hits.push(Hit { range: 0..0, kind: SecretKind::Pattern });
    }
    hits
}

const BLOCK: usize = 16;

/// Also tells whether the text has `\u` or `\/`.
fn scan_as_written(text: Text<'_>) -> (Vec<Hit>, bool) {
    let mut hits: Vec<Hit> = Vec::new();
    let (blocks, rest) = text.bytes().as_chunks::<BLOCK>();
    let mut last = [0; BLOCK];
    last[..rest.len()].copy_from_slice(rest);
    let (mut previous, mut escapes) = (Classes::default(), 0);
    // The length of the run of token bytes that ends where the block starts.
    let mut token_length = 0;
    // Nothing before this offset needs another look.
    let mut done = 0;
    for (index, block) in blocks.iter().chain([&last]).enumerate() {
        let (base, classes) = (index * BLOCK, Classes::of(block));
        let follows = |now: u32, before: u32| now << 1 | before >> (BLOCK - 1);
        escapes |= follows(classes.backslashes, previous.backslashes) & classes.escape_letters;

        let continued = classes.token.trailing_ones() as usize;
        if continued < BLOCK {
            if token_length + continued >= credentials::SHORTEST_TOKEN {
                hits.extend(credentials::token(text, base - token_length..base + continued));
            }
            token_length = (classes.token as u16).leading_ones() as usize;
        } else {
            token_length += BLOCK;
        }

        let mut stops = classes.marks | classes.digits & !follows(classes.digits, previous.digits);
        while stops != 0 {
            let at = base + stops.trailing_zeros() as usize;
            stops &= stops - 1;
            if let Some(hit) = (at >= done).then(|| detect_at(text, at)).flatten() {
                done = hit.range.end;
                hits.push(hit);
            }
        }
        previous = classes;
    }
    (hits, escapes != 0)
}

#[inline]
fn detect_at(text: Text<'_>, at: usize) -> Option<Hit> {
    match text.at(at) {
        b'@' => credentials::url_password(text, at).or_else(|| addresses::email(text, at..at + 1)),
        b':' => credentials::assigned(text, at)
            .or_else(|| addresses::ipv6(text, at))
            .or_else(|| credentials::login_flag(text, at)),
        b'=' => credentials::assigned(text, at),
        b'V' => credentials::private_key(text, at),
        b'4' if text.before(at, 1) == b'%' && text.at(at + 1) == b'0' => {
            addresses::email(text, at - 1..at + 2)
        }
        _ => numbers::starting_at(text, at),
    }
}

/// One bit for each byte of a block.
#[derive(Clone, Copy, Default)]
struct Classes {
    digits: u32,
    /// Letters, digits, `-` and `_`.
    token: u32,
    /// The other bytes that [`detect_at`] knows. `V` is the rarest letter of `PRIVATE KEY`.
    marks: u32,
    backslashes: u32,
    escape_letters: u32,
}

impl Classes {
    #[inline(always)]
    fn of(block: &[u8; BLOCK]) -> Self {
        let bytes = u8x16::from_array(*block);
        let is = |byte| bytes.simd_eq(u8x16::splat(byte));
        let within = |bytes: u8x16, first: u8, last: u8| {
            let offset = bytes - u8x16::splat(first);
            offset.min(u8x16::splat(last - first)).simd_eq(offset)
        };
        let digits = within(bytes, b'0', b'9');
        let letters = within(bytes | u8x16::splat(0x20), b'a', b'z');
        Classes {
            digits: digits.to_bitmask(),
            token: (digits | letters | is(b'-') | is(b'_')).to_bitmask(),
            marks: (is(b'@') | is(b':') | is(b'=') | is(b'V')).to_bitmask(),
            backslashes: is(b'\\').to_bitmask(),
            escape_letters: (is(b'u') | is(b'/')).to_bitmask(),
        }
    }
}
