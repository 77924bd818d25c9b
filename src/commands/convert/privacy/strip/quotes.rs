//! Remembers a trace's content, to find where other values repeat or quote it.
//!
//! Texts are compared by their words, without case, punctuation or escapes, since a quotation is
//! often cut short, wrapped in a `repr` or put in a URL. Only hashes of up to three words are kept.

use std::hash::{BuildHasher, Hasher};
use std::ops::Range;

use foldhash::HashMap;
use foldhash::quality::FixedState;

use super::super::escapes::Unescaped;
use super::vocabulary::is_keyword;

/// Where a text of the trace's content comes from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum QuoteOrigin {
    /// A message, a document, or a tool's arguments or result.
    Conversation,
    /// Any other payload, which has ids and settings in it too.
    Payload,
    /// Metadata and tool definitions, of which only sentences count.
    Background,
}

/// How readily a text is taken for a quotation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Caution {
    /// Any three words in a row count.
    Value,
    /// As `Value`, but a single word does not: ids and names are in payloads too.
    Label,
    /// Common runs such as "is not a" must not cost an error its text.
    Error,
    /// As `Error`, and a name of one word always stays.
    Name,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum QuotedRun {
    /// Three words from within a text.
    Inner,
    /// A whole text, or its first three words.
    Start,
}

/// A single word shorter than this occurs by chance.
const DISTINCTIVE_BYTES: usize = 8;

#[derive(Default)]
pub(super) struct Quotes {
    runs: HashMap<u64, QuotedRun>,
    /// The history comes again with each call, and is read once.
    learnt: foldhash::HashSet<u64>,
    words: Vec<Word>,
}

impl Quotes {
    pub(super) fn learn(&mut self, text: &str, origin: QuoteOrigin) {
        const SHORTEST: usize = 3;
        const SHORTEST_NUMBER: usize = 6;
        let is_small_number = text.len() < SHORTEST_NUMBER && text.parse::<f64>().is_ok();
        if text.len() < SHORTEST
            || is_small_number
            || is_keyword(text)
            || !self.learnt.insert(HASH.hash_one((text, origin)))
        {
            return;
        }
        split(text, &mut self.words);
        let words = &self.words[..];
        let is_phrase = text.contains(char::is_whitespace) || !text.is_ascii();
        let counts_whole = match origin {
            QuoteOrigin::Conversation => true,
            QuoteOrigin::Payload => text.len() >= DISTINCTIVE_BYTES,
            QuoteOrigin::Background => false,
        };
        if counts_whole && !words.is_empty() {
            self.runs.insert(joined(words), QuotedRun::Start);
        }
        if is_phrase || origin == QuoteOrigin::Conversation {
            for (at, run) in words.windows(3).enumerate() {
                let known = self.runs.entry(joined(run)).or_insert(QuotedRun::Inner);
                if at == 0 {
                    *known = QuotedRun::Start;
                }
            }
        }
    }

    /// For the name of a model, a tool or an agent, which prompts mention and which is no content.
    pub(super) fn forget(&mut self, name: &str) {
        split(name, &mut self.words);
        for run in self.words.windows(3).chain([&self.words[..]]) {
            self.runs.remove(&joined(run));
        }
    }

    /// Whether a text such as `where-is-my-order` quotes the content. Names have such a form too, so
    /// it takes four words in a row.
    pub(super) fn is_in_slug(&mut self, text: &str) -> bool {
        const JOINTS: [char; 2] = ['-', '_'];
        if self.runs.is_empty() || text.matches(JOINTS).nth(2).is_none() {
            return false;
        }
        split(&text.replace(JOINTS, " "), &mut self.words);
        self.words
            .windows(4)
            .any(|four| four.windows(3).all(|run| self.runs.contains_key(&joined(run))))
    }

    /// From the first to the last word of a text that is quoted from the content.
    pub(super) fn find(&mut self, text: &str, caution: Caution) -> Option<Range<usize>> {
        const LONG_RUN_BYTES: usize = 18;
        if self.runs.is_empty() {
            return None;
        }
        let is_one_token = text.is_ascii() && !text.contains(char::is_whitespace);
        if is_one_token && matches!(caution, Caution::Name | Caution::Label) {
            return None;
        }
        split(text, &mut self.words);
        let words = &self.words[..];
        let run =
            |at: usize, length: usize| self.runs.get(&joined(words.get(at..at + length)?)).copied();
        if !words.is_empty() && run(0, words.len()) == Some(QuotedRun::Start) {
            return Some(0..text.len());
        }
        let quoted = (0..words.len()).filter_map(|at| {
            let range = |length: usize| words[at].range.start..words[at + length - 1].range.end;
            let is_three = match (run(at, 3), caution) {
                (None, _) => false,
                (Some(QuotedRun::Start), _) | (_, Caution::Value | Caution::Label) => true,
                _ => {
                    run(at + 1, 3).is_some()
                        || caution == Caution::Error && range(3).len() >= LONG_RUN_BYTES
                }
            };
            let is_distinctive = || {
                let word = &text[range(1)];
                word.len() >= DISTINCTIVE_BYTES
                    || caution != Caution::Name
                        && !word.bytes().all(|byte| byte.is_ascii_lowercase())
            };
            let is_one = || caution != Caution::Label && run(at, 1).is_some() && is_distinctive();
            let length = if is_three {
                3
            } else if run(at, 2).is_some() {
                2
            } else {
                usize::from(is_one())
            };
            (length > 0).then(|| range(length))
        });
        quoted.reduce(|first, later| first.start..later.end.max(first.end))
    }
}

/// Fixed, so that the output never depends on chance.
const HASH: FixedState = FixedState::with_seed(0);

struct Word {
    hash: u64,
    range: Range<usize>,
}

fn joined(words: &[Word]) -> u64 {
    let mut hasher = HASH.build_hasher();
    words.iter().for_each(|word| hasher.write_u64(word.hash));
    hasher.finish()
}

/// Thai, Lao, Khmer, Japanese and Chinese, where each character is taken for a word.
pub(super) fn has_no_spaces(character: char) -> bool {
    matches!(character, '\u{e00}'..='\u{eff}' | '\u{1780}'..='\u{17ff}' | '\u{3040}'..='\u{9fff}')
}

fn split(text: &str, words: &mut Vec<Word>) {
    words.clear();
    let Some(unescaped) = Unescaped::new(text) else { return split_plain(text, words) };
    split_plain(&unescaped.text, words);
    words.iter_mut().for_each(|word| word.range = unescaped.original(word.range.clone()));
}

/// A word is letters and digits, with `-`, `_`, `.` or `@` between them.
fn split_plain(text: &str, words: &mut Vec<Word>) {
    const PRIME: u64 = 0x0100_0000_01b3;
    let mut word: Option<Word> = None;
    let mut characters = text.char_indices();
    while let Some((at, character)) = characters.next() {
        let end = at + character.len_utf8();
        let rest = &text.as_bytes()[end..];
        if character.is_alphanumeric() {
            let stands_alone = has_no_spaces(character);
            words.extend(word.take_if(|_| stands_alone));
            let open = word.get_or_insert(Word { hash: PRIME, range: at..at });
            let lower = if character.is_ascii() {
                character.to_ascii_lowercase()
            } else {
                character.to_lowercase().next().unwrap_or(character)
            };
            open.hash = (open.hash ^ u64::from(lower)).wrapping_mul(PRIME);
            open.range.end = end;
            words.extend(word.take_if(|_| stands_alone));
            continue;
        }
        match (character, rest) {
            ('-' | '_' | '.' | '@', [next, ..]) if next.is_ascii_alphanumeric() => continue,
            ('\\', [b'n' | b'r' | b't', ..]) => _ = characters.next(),
            ('%', [high, low, ..]) if high.is_ascii_hexdigit() && low.is_ascii_hexdigit() => {
                _ = characters.nth(1)
            }
            _ => {}
        }
        words.extend(word.take());
    }
    words.extend(word);
}
