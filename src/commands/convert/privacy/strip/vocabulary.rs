//! What the words of a key suggest about its value, for keys that no convention's table has.

use super::super::key_words::{self, Word};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sense {
    /// What people, models and tools say.
    Content,
    /// Content too, but also the word for an error's text.
    Message,
    /// Content if the value is a sentence, as in `llm.system`, and a label if not, as in `db.system`.
    Prose,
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
        | "metadatas" | "utterances" | "scratchpad" | "stdout" | "stderr"
            => Sense::Content,
        "message" | "msg" => Sense::Message,
        "system" | "task" | "goal" | "plan" | "context" | "observation" | "observations" | "memory"
        | "persona" | "speech" | "caption" | "said" | "says" | "ask" | "asked" | "turn" | "turns" | "chat"
        | "conversation" | "dialog" | "dialogue" | "template" | "generation"
            => Sense::Prose,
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
        let mut is_described = false;
        for word in key_words::from_last(key.as_bytes()) {
            // `status.message` and `status_description` hold the text of an error.
            let is_of_status = all != 0 && word.is_in(&["status"]);
            let sense = if is_of_status { Sense::Error } else { sense(word) };
            // Models read these descriptions, so they are part of the prompt.
            if is_described && word.is_in(&["tool", "tools", "function", "agent", "task", "entity"])
            {
                last = Sense::Prose;
            }
            is_described = all == 0 && word.is_in(&["description"]);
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

/// Whether a key holds a tool's arguments or one of them, as `tool.args.city` does. The tool's author
/// chose the last word, so it says nothing about the value.
pub(super) fn is_argument(key: &str) -> bool {
    const ARGUMENTS: [&str; 5] = ["arg", "args", "kwargs", "argument", "arguments"];
    const OF_A_TOOL: [&str; 5] = ["param", "params", "parameters", "input", "inputs"];
    let words = || key_words::from_last(key.as_bytes());
    let is_size = words()
        .next()
        .is_some_and(|last| last.is_in(&["count", "length", "size", "bytes", "tokens"]));
    let is_of_tool = |(word, before): (Word, Word)| {
        word.is_in(&OF_A_TOOL) && before.is_in(&["tool", "function"])
    };
    !is_size
        && (key.split('.').any(|part| ARGUMENTS.contains(&part))
            || words().zip(words().skip(1)).any(is_of_tool))
}

/// Whether a key is one member of a payload that was flattened, as `step.input.city` is.
pub(super) fn is_in_payload(key: &str) -> bool {
    key.rsplit('.').skip(1).any(|part| matches!(part, "input" | "inputs" | "output" | "outputs"))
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
