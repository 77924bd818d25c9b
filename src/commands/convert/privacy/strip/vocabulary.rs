//! What the words of a key suggest about its value, for keys that no convention's table has.

use super::super::key_words::{self, Word};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sense {
    /// What people, models and tools say.
    Content,
    /// Content too, but also the word for an error's text.
    Message,
    /// Numbers that stand for a text, which can be worked back to it.
    Vector,
    /// An id, a name, a type or a setting.
    Label,
    Error,
    Headers,
    Usage,
    /// It leaves the meaning to the word before it, as in `input.value`.
    Filler,
    Unknown,
}

#[rustfmt::skip]
fn sense(word: Word) -> Sense {
    match word.as_str() {
        "input" | "inputs" | "output" | "outputs" | "prompt" | "prompts" | "completion" | "completions"
        | "content" | "contents" | "text" | "texts" | "transcript" | "transcripts" | "transcription"
        | "utterance" | "question" | "questions" | "answer" | "answers" | "query" | "queries" | "reply"
        | "replies" | "request" | "response" | "responses" | "result" | "results" | "return" | "returns"
        | "args" | "kwargs" | "argument" | "arguments" | "document" | "documents" | "doc" | "docs"
        | "passage" | "passages" | "snippet" | "snippets" | "chunk" | "chunks" | "delta" | "instruction"
        | "instructions" | "preamble" | "backstory" | "history" | "body" | "payload" | "reasoning"
        | "thought" | "thoughts" | "thinking" | "explanation" | "rationale" | "choices" | "candidates"
        | "generations" | "parts" | "messages" | "msgs" | "memories" | "refusal" | "hits" | "schema"
            => Sense::Content,
        "message" | "msg" => Sense::Message,
        "embedding" | "embeddings" | "vector" | "vectors" => Sense::Vector,
        "id" | "ids" | "uuid" | "name" | "names" | "type" | "types" | "subtype" | "kind" | "role" | "model"
        | "provider" | "version" | "status" | "state" | "outcome" | "reason" | "reasons" | "tier" | "effort"
        | "mode" | "format" | "formats" | "encoding" | "method" | "operation" | "level" | "choice"
        | "verbosity" | "truncation" | "modalities" | "fingerprint" | "time" | "timestamp" | "language"
        | "tenant" | "environment" | "env" | "region" | "object" | "unit" | "currency"
            => Sense::Label,
        "error" | "errors" | "err" | "exception" | "stack" | "stacktrace" | "traceback" | "failure"
            => Sense::Error,
        "header" | "headers" | "cookies" => Sense::Headers,
        "usage" | "tokens" | "count" | "cost" => Sense::Usage,
        "value" | "values" | "data" | "json" | "raw" | "str" | "string" | "original" | "current"
        | "preview" | "summary" | "full" | "list" => Sense::Filler,
        _ => Sense::Unknown,
    }
}

/// The senses of a key's words.
#[derive(Clone, Copy)]
pub(super) struct Senses {
    /// That of its last word that has a meaning of its own.
    pub last: Sense,
    all: u16,
}

impl Senses {
    pub(super) fn of(key: &str) -> Self {
        let (mut last, mut all) = (Sense::Filler, 0);
        for word in key_words::from_last(key.as_bytes()) {
            // `status.message` and `status_description` hold the text of an error.
            let is_of_status = all != 0 && word.is_in(&["status"]);
            let sense = if is_of_status { Sense::Error } else { sense(word) };
            all |= 1 << sense as u16;
            if last == Sense::Filler {
                last = sense;
            }
        }
        Senses { last, all }
    }

    pub(super) fn has(self, sense: Sense) -> bool {
        self.all & 1 << sense as u16 != 0
    }

    pub(super) fn ends_in_content(self) -> bool {
        self.last == Sense::Content || self.last == Sense::Message && !self.has(Sense::Error)
    }
}

/// A value that says how something went or was set, as in `cache.result = "hit"`.
#[rustfmt::skip]
pub(super) fn is_keyword(text: &str) -> bool {
    const KEYWORDS: &[&str] = &[
        "", "true", "false", "none", "null", "ok", "success", "succeeded", "error", "failed", "failure",
        "pass", "passed", "fail", "hit", "miss", "completed", "unknown", "default", "auto", "enabled",
        "disabled", "low", "medium", "high", "text", "json", "object", "string", "stop", "function",
    ];
    is_role(text) || KEYWORDS.iter().any(|keyword| keyword.eq_ignore_ascii_case(text))
}

pub(super) fn is_role(text: &str) -> bool {
    const ROLES: [&str; 8] =
        ["user", "assistant", "system", "tool", "developer", "model", "human", "ai"];
    ROLES.iter().any(|role| role.eq_ignore_ascii_case(text))
}
