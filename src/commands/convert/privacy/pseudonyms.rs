//! `--pseudonymize`: replaces user and session ids with a keyed hash, wherever a trace has them.

use std::collections::BTreeSet;
use std::fmt::Write;

use aho_corasick::{AhoCorasick, AhoCorasickKind, MatchKind};
use ring::hmac;

use super::edit::Editor;
use super::escapes::{ends_word, starts_word};
use super::key_words;
use super::rewrite::{RewriteRule, Rewriter, replaced};
use crate::genai::conventions::Registry;
use crate::genai::keys::spanglish;
use crate::genai::model::{Fact, TraceFacts};
use crate::otlp::Span;
use crate::otlp::keys::TRACE_METADATA_PREFIX;
use crate::text::json::Arena;

const PREFIX: &str = "anon-";
/// How much of the HMAC a pseudonym shows.
const HASH_BYTES: usize = 16;

/// The secret that pseudonyms are made with. Its `Debug` does not show it.
#[derive(Clone, Debug)]
pub(crate) struct PseudonymKey(hmac::Key);

impl PseudonymKey {
    /// Ids are easy to guess, so a short key could be found by trying.
    pub(crate) const SHORTEST: usize = 16;

    /// None if the secret is too short.
    pub(crate) fn new(secret: &[u8]) -> Option<Self> {
        (secret.len() >= Self::SHORTEST).then(|| Self(hmac::Key::new(hmac::HMAC_SHA256, secret)))
    }

    fn pseudonym(&self, id: &str) -> String {
        let hash = hmac::sign(&self.0, id.as_bytes());
        hash.as_ref()[..HASH_BYTES].iter().fold(PREFIX.to_owned(), |mut text, byte| {
            // Writing to a string cannot fail.
            let _ = write!(text, "{byte:02x}");
            text
        })
    }
}

/// The ids of one trace.
pub(super) struct Ids {
    all: BTreeSet<String>,
    /// Finds those that cannot be taken for a word or a count, inside any text.
    distinctive: Option<AhoCorasick>,
}

impl Ids {
    pub(super) fn of<'a>(
        trace: &TraceFacts<'a>,
        spans: &[Span<'a>],
        registry: &Registry,
        arena: &'a Arena,
    ) -> Self {
        let mut finder = Rewriter::new(Finder { registry, ids: BTreeSet::new() }, arena);
        let mut editor = Editor::new(arena);
        for mut span in spans.iter().copied() {
            editor.span(&mut span, &mut finder);
        }
        trace.info.map(|info| finder.json("", info));
        let mut all = finder.rule.ids;
        let facts = trace
            .spans
            .iter()
            .flat_map(|span| [Fact::User, Fact::Session].map(|fact| span.facts.text(fact)));
        all.extend(facts.flatten().filter(|id| is_id(id)).map(str::to_owned));
        let mut builder = AhoCorasick::builder();
        builder
            .match_kind(MatchKind::LeftmostLongest)
            .kind(Some(AhoCorasickKind::NoncontiguousNFA));
        // Building fails only for gigabytes of ids, which are still replaced under their keys.
        let distinctive = builder.build(all.iter().filter(|id| is_distinctive(id))).ok();
        Ids { all, distinctive }
    }
}

fn is_id(text: &str) -> bool {
    let is_pseudonym = text.strip_prefix(PREFIX).is_some_and(|hash| {
        hash.len() == 2 * HASH_BYTES && hash.bytes().all(|byte| byte.is_ascii_hexdigit())
    });
    !is_pseudonym && !matches!(text, "" | "null" | "None")
}

fn is_distinctive(id: &str) -> bool {
    let is_number = id.bytes().all(|byte| byte.is_ascii_digit());
    let is_word = id.chars().all(char::is_alphabetic);
    id.len()
        >= if is_word {
            12
        } else if is_number {
            6
        } else {
            4
        }
}

const OWNERS: &[&str] = &["user", "enduser", "session", "conversation", "thread"];

/// Whether a key or a JSON member of this name holds the id of a user or a session.
fn holds_id(name: &str, registry: &Registry) -> bool {
    let (last, before) = key_words::last_two(name.as_bytes());
    let is_named = match last.as_str() {
        // With a dot, it is the operating system's thread.
        "id" | "ids" | "uuid" => before.is_in(OWNERS) && !name.ends_with("thread.id"),
        "userid" | "sessionid" => true,
        "identifier" => before.is_in(&["safety"]),
        _ => false,
    };
    let prefixes = [spanglish::ORIGINAL_PREFIX, TRACE_METADATA_PREFIX];
    let name = prefixes.iter().find_map(|prefix| name.strip_prefix(prefix)).unwrap_or(name);
    is_named || matches!(registry.general_fact(name), Some(Fact::User | Fact::Session))
}

/// Gathers the ids and changes nothing.
struct Finder<'r> {
    registry: &'r Registry,
    ids: BTreeSet<String>,
}

impl RewriteRule for Finder<'_> {
    fn text(&mut self, name: &str, text: &str) -> Option<String> {
        // OpenAI's requests name the end user in `user`, where a chat log has what they said.
        let is_request_user =
            name == "user" && is_distinctive(text) && text.is_ascii() && !text.contains(' ');
        if (is_request_user || holds_id(name, self.registry))
            && is_id(text)
            && !self.ids.contains(text)
        {
            self.ids.insert(text.to_owned());
        }
        None
    }

    fn number(&mut self, name: &str, digits: &str) -> Option<String> {
        self.text(name, digits)
    }
}

pub(super) struct Pseudonyms<'p> {
    pub key: &'p PseudonymKey,
    pub ids: &'p Ids,
    pub registry: &'p Registry,
    pub count: &'p mut u64,
}

impl Pseudonyms<'_> {
    fn pseudonym(&mut self, id: &str) -> String {
        *self.count += 1;
        self.key.pseudonym(id)
    }
}

impl RewriteRule for Pseudonyms<'_> {
    fn may_change(&mut self, _: &str, _: &str) -> bool {
        !self.ids.all.is_empty()
    }

    fn text(&mut self, name: &str, text: &str) -> Option<String> {
        let is_about_owner = || {
            key_words::from_last(name.as_bytes())
                .any(|word| word.is_in(OWNERS) || word.is_in(&["username"]))
        };
        if self.ids.all.contains(text) && (is_about_owner() || holds_id(name, self.registry)) {
            return Some(self.pseudonym(text));
        }
        let bytes = text.as_bytes();
        let found = self.ids.distinctive.as_ref()?.find_iter(text).map(|found| found.range());
        let whole =
            found.filter(|range| starts_word(bytes, range.start) && ends_word(bytes, range.end));
        replaced(text, whole.map(|range| (range.clone(), self.pseudonym(&text[range]))))
    }

    fn number(&mut self, name: &str, digits: &str) -> Option<String> {
        let is_known =
            self.ids.all.contains(digits) && (name == "user" || holds_id(name, self.registry));
        is_known.then(|| self.pseudonym(digits))
    }
}
