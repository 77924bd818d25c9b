//! Card numbers, IBANs and phone numbers, and what tells them from ids, amounts and times.

use super::super::escapes::{ends_word, starts_word};
use super::super::key_words::{self, Word};
use super::{Hit, SecretKind, Text, addresses};

const CARD_WORDS: &[&str] = &[
    "card",
    "cards",
    "cc",
    "pan",
    "visa",
    "mastercard",
    "amex",
    "credit",
    "debit",
    "creditcard",
    "cardnumber",
];
#[rustfmt::skip]
const PHONE_WORDS: &[&str] = &[
    "phone", "phones", "telephone", "tel", "mobile", "cell", "cellphone", "fax", "whatsapp", "sms",
    "msisdn", "phonenumber", "telefon", "telefono", "handy",
];
/// These are common in other senses, so the number must also be written in groups.
const CALLING_WORDS: &[&str] = &["call", "dial", "reach", "ring", "contact"];
/// A number that follows one of these is something else.
#[rustfmt::skip]
const ID_WORDS: &[&str] = &[
    "id", "ids", "uuid", "order", "invoice", "tracking", "ticket", "serial", "sku", "isbn", "imei", "ref",
    "reference", "seed", "hash", "ts", "timestamp", "time", "nano", "ns", "count", "bytes", "part",
    "span", "trace",
];
/// A number that one of these follows is an amount.
const UNITS: [&[u8]; 5] = [b"ns", b"ms", b"nanoseconds", b"bytes", b"tokens"];
/// The word for a phone in scripts whose letters are not ASCII.
const OTHER_PHONE_WORDS: [&str; 7] = ["电话", "電話", "手机", "手機", "携帯", "전화", "елефон"];

/// `start` is the first of a run of digits.
#[inline]
pub(super) fn starting_at(text: Text<'_>, start: usize) -> Option<Hit> {
    if !starts_word(text.bytes(), start) {
        return iban(text, start.checked_sub(2)?);
    }
    // The rest of a decimal fraction or of a longer number.
    if matches!(text.before(start, 1), b'.' | b'-') && text.before(start, 2).is_ascii_digit() {
        return None;
    }
    // Most numbers are short and stand alone.
    let end = text.run_end(start, |byte| byte.is_ascii_digit());
    if end - start < SHORTEST_PHONE && separator_end(text, end).is_none() {
        return None;
    }
    let number = Number::read(text, start);
    if number.digits < 4 {
        return None;
    }
    let is_dotted = number.count >= 4 && number.groups[1].separator == b'.';
    is_dotted
        .then(|| addresses::ipv4(text, start))
        .flatten()
        .or_else(|| card(text, &number))
        .or_else(|| phone(text, &number))
}

/// What a JSON number or an integer attribute is, if its name says so.
pub(super) fn named(name: &str, digits: &str) -> Option<SecretKind> {
    if digits.len() < SHORTEST_PHONE {
        return None;
    }
    let mut words = key_words::from_last(name.as_bytes()).take(2);
    words.find(|word| word.is_in(CARD_WORDS) || word.is_in(PHONE_WORDS))?;
    starting_at(Text { name, text: digits, is_json: false }, 0).map(|hit| hit.kind)
}

const MOST_GROUPS: usize = 7;

/// Groups of digits with spaces, dashes, dots or brackets between them.
struct Number {
    start: usize,
    groups: [DigitGroup; MOST_GROUPS],
    count: usize,
    digits: usize,
}

#[derive(Clone, Copy, Default)]
struct DigitGroup {
    /// The first byte of what stands between it and the group before.
    separator: u8,
    length: usize,
    end: usize,
}

/// Where the next group starts, if one follows the digits that end here.
fn separator_end(text: Text<'_>, at: usize) -> Option<usize> {
    let length = match text.bytes().get(at..)? {
        [b' ', b'-' | b'/', b' ', ..] => 3,
        [b' ' | b'-', b'(', ..] | [b')', b' ' | b'-', ..] => 2,
        [b' ' | b'-' | b'.' | b'/' | b'(' | b')', ..] => 1,
        // Models write no-break spaces and hyphens, and dashes.
        [0xC2, 0xA0, ..] => 2,
        [0xE2, 0x80, 0x89 | 0x90..=0x93 | 0xAF, ..] => 3,
        _ => return None,
    };
    text.at(at + length).is_ascii_digit().then_some(at + length)
}

impl Number {
    fn read(text: Text<'_>, start: usize) -> Self {
        let mut number = Number { start, groups: Default::default(), count: 0, digits: 0 };
        let (mut at, mut separator) = (start, 0);
        while number.count < MOST_GROUPS {
            let end = text.run_end(at, |byte| byte.is_ascii_digit());
            let is_extension =
                text.at(end) == b'x' && text.at(end + 1).is_ascii_digit() && number.count > 1;
            let is_before_port = number.count == 3 && separator == b'.';
            let is_time = text.at(end) == b':'
                && text.at(end + 1).is_ascii_digit()
                && end - at <= 2
                && !is_before_port;
            if is_time || !ends_word(text.bytes(), end) && !is_extension {
                break;
            }
            number.groups[number.count] = DigitGroup { separator, length: end - at, end };
            number.count += 1;
            number.digits += end - at;
            let Some(next) = separator_end(text, end) else { break };
            (at, separator) = (next, text.at(end));
        }
        number
    }

    /// The end of its first groups, if they have these lengths and no more of the number follows.
    fn end_of(&self, lengths: &[usize]) -> Option<usize> {
        let (groups, rest) = self.groups[..self.count].split_at_checked(lengths.len())?;
        let fits = groups.iter().map(|group| group.length).eq(lengths.iter().copied());
        let goes_on = rest.first().is_some_and(|next| matches!(next.separator, b'-' | b'.'));
        (fits && !goes_on).then_some(groups.last()?.end)
    }
}

/// Whether one of the few words before a number is among these.
fn follows(text: Text<'_>, start: usize, words: &[&str]) -> bool {
    // In JSON, the letters of escapes count as words too.
    text.words_before(start).take(if text.is_json { 8 } else { 4 }).any(|word| word.is_in(words))
}

fn follows_other_phone_word(text: Text<'_>, start: usize) -> bool {
    const REACH: usize = 32;
    let near = &text.text[text.text.floor_char_boundary(start.saturating_sub(REACH))..start];
    !near.is_ascii() && OTHER_PHONE_WORDS.iter().any(|word| near.contains(word))
}

/// Whether the number has a unit, is labelled as an id, or is a part of one such as `run_…` or `…-a1`.
fn is_id(text: Text<'_>, start: usize, end: usize) -> bool {
    let is_joint =
        |joint: u8, beyond: u8| matches!(joint, b'-' | b'_') && beyond.is_ascii_alphanumeric();
    let is_filler = |word: &Word| word.is_in(&["number", "no", "nr", "is", "was"]);
    let label = || text.words_before(start).find(|word| !is_filler(word));
    let next_word =
        || &text.bytes()[end + 1..text.run_end(end + 1, |byte| byte.is_ascii_alphabetic())];
    is_joint(text.before(start, 1), text.before(start, 2)) && starts_label(text, start)
        || text.at(end) == b' ' && UNITS.contains(&next_word())
        || is_joint(text.at(end), text.at(end + 1))
        || !text.is_json && label().is_some_and(|word| word.is_in(ID_WORDS))
}

/// False for a dash after `\n`, which starts a line and joins nothing.
fn starts_label(text: Text<'_>, start: usize) -> bool {
    !starts_word(text.bytes(), start - 1)
}

fn card(text: Text<'_>, number: &Number) -> Option<Hit> {
    const GROUPINGS: [&[usize]; 5] =
        [&[4, 4, 4, 4], &[4, 4, 4, 4, 3], &[4, 6, 5], &[4, 6, 4], &[4, 4, 4, 3]];
    let (start, first) = (number.start, number.groups[0].length);
    if number.digits < 13 {
        return None;
    }
    let whole = (13..=19).contains(&first).then(|| number.end_of(&[first])).flatten();
    let mut ends = GROUPINGS.iter().filter_map(|lengths| number.end_of(lengths)).chain(whole);
    let end = ends.find(|&end| {
        let digits: Vec<u8> =
            text.bytes()[start..end].iter().copied().filter(u8::is_ascii_digit).collect();
        let is_named = || digits[0] > b'1' && follows(text, start, CARD_WORDS);
        passes_luhn(&digits) && (is_issued(&digits) || is_named()) && !is_id(text, start, end)
    })?;
    Some(Hit { range: start..end, kind: SecretKind::Card })
}

fn passes_luhn(digits: &[u8]) -> bool {
    let values = digits.iter().rev().map(|digit| u32::from(digit - b'0')).enumerate();
    let sum: u32 = values
        .map(|(at, value)| if at % 2 == 1 { value * 2 % 10 + value / 5 } else { value })
        .sum();
    sum.is_multiple_of(10)
}

/// Whether a card network issues numbers of this length that start so. No Unix time does.
fn is_issued(digits: &[u8]) -> bool {
    let prefix = digits[..4].iter().fold(0, |number, digit| number * 10 + u32::from(digit - b'0'));
    matches!(
        (digits.len(), prefix),
        // Visa, Mastercard, Mir, JCB, Discover, RuPay, UnionPay and Maestro
        (16, 4000..=5899 | 2200..=2204 | 2221..=2720 | 3528..=3589 | 6000..=6799)
            // American Express
            | (15, 3400..=3499 | 3700..=3799)
            // Diners Club
            | (14, 3000..=3059 | 3600..=3699 | 3800..=3899)
    )
}

const SHORTEST_PHONE: usize = 7;
const LONGEST_PHONE: usize = 15;

fn phone(text: Text<'_>, number: &Number) -> Option<Hit> {
    let (bytes, first_digit) = (text.bytes(), number.start);
    let mut digits = 0;
    let fitting = number.groups[..number.count].iter().take_while(|group| {
        digits += group.length;
        digits <= LONGEST_PHONE
    });
    let groups = &number.groups[..fitting.count()];
    let digits: usize = groups.iter().map(|group| group.length).sum();
    let is_cut =
        number.groups[..number.count].get(groups.len()).is_some_and(|next| next.separator != b' ');
    let is_decimal = matches!(groups, [_, DigitGroup { separator: b'.', .. }, rest @ ..]
        if rest.first().is_none_or(|third| third.separator != b'.'));
    if digits < SHORTEST_PHONE || is_cut || is_decimal {
        return None;
    }
    let has_plus = text.before(first_digit, 1) == b'+' && starts_word(bytes, first_digit - 1);
    let mut start = first_digit - usize::from(has_plus);
    let is_bracketed = text.before(start, 1) == b'(' && text.at(groups[0].end) == b')';
    start -= usize::from(is_bracketed);
    let hit = |end| {
        (!is_id(text, start, end)).then_some(Hit { range: start..end, kind: SecretKind::Phone })
    };
    let (lead, end) = (text.at(first_digit), groups.last()?.end);

    if has_plus && lead != b'0' && digits >= if groups.len() > 1 { 9 } else { 10 } {
        return Some(Hit { range: start..end, kind: SecretKind::Phone });
    }
    let north_american = match lead {
        b'1' => number.end_of(&[1, 3, 3, 4]),
        b'2'..=b'9' => number.end_of(&[3, 3, 4]),
        _ => None,
    };
    if let Some(end) = north_american {
        return hit(end);
    }
    let is_date = matches!(
        groups,
        [
            DigitGroup { length: 4, .. },
            DigitGroup { length: 2, separator: b'-' | b'/' | b'.', .. },
            DigitGroup { length: 2, .. },
            ..
        ] | [
            DigitGroup { length: 1..=2, .. },
            DigitGroup { length: 1..=2, .. },
            DigitGroup { length: 4, .. },
            ..
        ]
    );
    // A card or an account whose checksum failed is written in fours.
    let continues_fours = groups[0].length == 4
        && text.before(start, 1) == b' '
        && start - text.run_start(start - 1, 5, |byte| byte.is_ascii_digit()) == 5;
    // Most other countries dial a 0 before the area code.
    let is_national = lead == b'0'
        && !continues_fours
        && (text.at(first_digit + 1) != b'0' || digits > 11)
        && (10..=14).contains(&digits)
        && groups.len() > 1
        && (2..=5).contains(&groups[0].length)
        && groups.iter().all(|group| group.length > 1)
        && (groups.len() <= 5 && digits <= 12 || text.at(first_digit + 1) == b'0');
    let is_named = || {
        follows(text, start, PHONE_WORDS)
            || follows_other_phone_word(text, start)
            || groups.len() > 1 && follows(text, start, CALLING_WORDS)
    };
    if !is_date && (is_national || is_named()) { hit(end) } else { None }
}

/// Each country's code, followed by the length of its IBANs.
const IBAN_LENGTHS: &str = "\
    AD24AE23AL28AT20AZ28BA20BE16BG22BH22BI27BR29BY28CH21CR22CY28CZ24DE22DJ27DK18DO28EE20EG29ES24FI18\
    FK18FO18FR27GB22GE22GI23GL18GR27GT28HN28HR21HU28IE22IL23IQ23IS26IT27JO30KW30KZ20LB28LC32LI21LT20\
    LU20LV21LY25MC27MD24ME22MK19MN20MR27MT31MU30NI28NL18NO15OM23PK24PL28PS29PT25QA29RO24RS22RU33SA24\
    SC31SD18SE24SI19SK24SM27SO23ST25SV28TL23TN24TR26UA29VA22VG24XK20YE30";

/// `start` is two bytes before a run of digits.
fn iban(text: Text<'_>, start: usize) -> Option<Hit> {
    let bytes = text.bytes();
    let country = [bytes[start], bytes[start + 1]].map(|byte| byte.to_ascii_uppercase());
    if !country.iter().all(u8::is_ascii_uppercase)
        || !text.at(start + 3).is_ascii_digit()
        || !starts_word(bytes, start)
    {
        return None;
    }
    let entry =
        IBAN_LENGTHS.as_bytes().as_chunks::<4>().0.iter().find(|entry| entry[..2] == country)?;
    let length = usize::from((entry[2] - b'0') * 10 + entry[3] - b'0');
    let (mut characters, mut end) = (Vec::with_capacity(length), start);
    while characters.len() < length {
        end += match bytes.get(end..)? {
            [b' ' | b'-', ..] => 1,
            [0xC2, 0xA0, ..] => 2,
            [0xE2, 0x80, 0xAF, ..] => 3,
            _ => 0,
        };
        characters.push(char::from(text.at(end)).to_digit(36)?);
        end += 1;
    }
    characters.rotate_left(4);
    let remainder = characters
        .iter()
        .fold(0, |rest, &value| (rest * if value > 9 { 100 } else { 10 } + value) % 97);
    (remainder == 1 && ends_word(bytes, end))
        .then_some(Hit { range: start..end, kind: SecretKind::Iban })
}
