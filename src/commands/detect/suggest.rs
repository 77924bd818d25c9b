//! Writes a mapping file to start from, for the spans and keys that no table reads.
//!
//! The file holds key names, and the values of keys that name a kind of step, but no content.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::ops::ControlFlow;

use crate::commands::reader::Reader;
use crate::genai::conventions::{
    BY_SHAPE, Registry, is_transport, namespace, shaped_keys, unread_spans,
};
use crate::genai::model::{Fact, Field, KeyUse, Operation, SpanFacts, TraceFacts};
use crate::genai::payloads;
use crate::io::input::InputError;
use crate::otlp::{Attribute, Value};
use crate::text::json::Arena;
use crate::text::terminal::counted;

/// Keys can hold ids, so there may be any number of them. The file says when it leaves some out.
const MOST_KEYS: usize = 500;
/// A key with more values than this does not name the kind of step.
const MOST_KINDS: usize = 30;

/// What is printed when nothing is left to map. It loads, and matches no span.
const TEMPLATE: &str = r#"# No key of the input is left to map, so this is only a template.
version = 1
name = "custom"

[detect]
keys = ["my.step"]

[keys]
# "my.model" = "request_model"
"#;

#[derive(Default)]
pub(crate) struct Suggestion {
    spans: u64,
    /// By key pattern.
    keys: BTreeMap<String, KeySummary>,
    has_more_keys: bool,
}

#[derive(Default)]
struct KeySummary {
    field: Option<Field>,
    /// Its values, if it may name the kind of step.
    kinds: BTreeSet<String>,
    /// It is in the namespace of a known convention, so its prefix must not be a marker.
    is_in_known_namespace: bool,
}

impl Suggestion {
    /// Where nothing at all looks like GenAI, any span but an HTTP or database span may be meant.
    pub(crate) fn read(reader: &Reader) -> Result<Self, InputError> {
        let (mut likely, mut plain, mut has_genai) = (Self::default(), Self::default(), false);
        reader.process(
            |batch| {
                let (mut likely, mut plain, arena) =
                    (Self::default(), Self::default(), batch.arena);
                let mut has_genai = false;
                for trace in batch {
                    has_genai |= trace.is_genai();
                    likely.add_trace(&trace, arena);
                    for span in
                        trace.spans.iter().filter(|span| !has_genai && !is_transport(&span.raw))
                    {
                        plain.spans += 1;
                        span.raw
                            .attributes
                            .iter()
                            .for_each(|item| plain.add_attribute(item, false));
                    }
                }
                (likely, plain, has_genai)
            },
            |part| {
                likely.add(part.0);
                plain.add(part.1);
                has_genai |= part.2;
                Ok::<_, InputError>(ControlFlow::Continue(()))
            },
        )?;
        Ok(if has_genai || likely.spans > 0 { likely } else { plain })
    }

    fn add(&mut self, other: Suggestion) {
        self.spans += other.spans;
        self.has_more_keys |= other.has_more_keys;
        other.keys.into_iter().for_each(|(key, summary)| self.add_key(&key, summary));
    }

    fn add_trace<'a>(&mut self, trace: &TraceFacts<'a>, arena: &'a Arena) {
        let is_by_shape = |span: &&SpanFacts<'a>| span.convention == Some(BY_SHAPE.name);
        let strangers = unread_spans(trace, arena).chain(trace.spans.iter().filter(is_by_shape));
        for span in strangers {
            self.spans += 1;
            let shaped = shaped_keys(&span.raw, arena).into_iter();
            // A mapping reads neither events nor a group of counts: each count gets its own row.
            for (pattern, field) in shaped.filter(|row| !row.0.contains([' ', '*'])) {
                self.add_key(pattern, KeySummary { field: Some(field), ..KeySummary::default() });
            }
            span.raw.attributes.iter().for_each(|attribute| self.add_attribute(attribute, false));
        }
        for span in trace.spans.iter().filter(|span| span.convention.is_some()) {
            let keys = span.raw.attributes.iter().zip(span.keys);
            let unread = keys.filter(|(_, key)| key.key_use == KeyUse::Unread);
            let count = unread.map(|(attribute, _)| self.add_attribute(attribute, true)).count();
            self.spans += u64::from(count > 0);
        }
    }

    fn add_attribute(&mut self, attribute: &Attribute<'_>, is_in_known_namespace: bool) {
        let steps = attribute.key.split('.');
        let before_index = steps.take_while(|step| step.parse::<u64>().is_err());
        let length: usize = before_index.map(|step| step.len() + 1).sum();
        let mut summary = KeySummary { is_in_known_namespace, ..KeySummary::default() };
        if let Some(list) = attribute.key.get(..length).filter(|list| !list.is_empty()) {
            return self.add_key(&format!("{list}N"), summary);
        }
        let name = attribute.key.to_ascii_lowercase().replace(['.', '_', '-'], "");
        summary.field = guess_field(attribute, &name);
        let names_kind = ["type", "kind", "operation", "op", "operationname", "category"]
            .iter()
            .any(|word| name.ends_with(word));
        let is_word = |text: &&str| (1..=40).contains(&text.len()) && !text.contains(' ');
        let kind = attribute.value.as_str().filter(|_| names_kind).filter(is_word);
        summary.kinds.extend(kind.map(str::to_owned));
        self.add_key(attribute.key, summary);
    }

    fn add_key(&mut self, key: &str, more: KeySummary) {
        // A mapping file cannot hold such a key.
        if key.is_empty() || key.contains(char::is_control) || key.ends_with('*') {
            return;
        }
        if self.keys.len() >= MOST_KEYS && !self.keys.contains_key(key) {
            self.has_more_keys = true;
            return;
        }
        let summary = self.keys.entry(key.to_owned()).or_default();
        summary.field = summary.field.or(more.field);
        summary.is_in_known_namespace |= more.is_in_known_namespace;
        let room = (MOST_KINDS + 1).saturating_sub(summary.kinds.len());
        let kinds = more.kinds.into_iter().filter(|kind| !kind.contains(char::is_control));
        summary.kinds.extend(kinds.take(room));
    }

    pub(crate) fn toml(&self, registry: &Registry) -> String {
        let (prefixes, keys) = self.markers();
        let Some(first) = prefixes.first().or(keys.first()) else { return TEMPLATE.to_owned() };
        let name = Some(first.trim_end_matches('.')).filter(|_| !prefixes.is_empty());
        let name = name.filter(|name| !name.is_empty() && registry.named(name).is_none());
        let mut out = format!(
            "# A starting point, made from {}. Each line is a guess from a key's name or the\n\
             # shape of its value: check them all, and complete the lines that are commented out.\n\
             version = 1\nname = {}\n\n[detect]\n",
            counted(self.spans, "span"),
            quoted(name.filter(|&name| name != "none").unwrap_or("custom")),
        );
        for (kind, markers) in [("prefixes", prefixes), ("keys", keys)] {
            if !markers.is_empty() {
                let markers: Vec<_> = markers.into_iter().map(quoted).collect();
                let _ = writeln!(out, "{kind} = [{}]", markers.join(", "));
            }
        }
        for (key, summary) in self.keys.iter().filter(|(_, summary)| summary.names_operation()) {
            let _ = writeln!(out, "\n[operations.{}]", quoted(key));
            for kind in &summary.kinds {
                row(&mut out, kind, guess_operation(kind).map(Operation::name));
            }
        }
        out.push_str("\n[keys]\n");
        for (key, summary) in self.keys.iter().filter(|(_, summary)| !summary.names_operation()) {
            row(&mut out, key, summary.field.map(Field::name));
        }
        if self.has_more_keys {
            let _ = writeln!(out, "# Only the first {MOST_KEYS} keys are listed.");
        }
        out
    }

    /// The prefixes and the keys to recognise the spans by. A prefix that general conventions use
    /// would also mark HTTP and database spans, so there the key itself is taken.
    fn markers(&self) -> (Vec<&str>, Vec<&str>) {
        const GENERAL: [&str; 14] = [
            "app.",
            "client.",
            "code.",
            "db.",
            "error.",
            "http.",
            "messaging.",
            "net.",
            "network.",
            "rpc.",
            "server.",
            "session.",
            "url.",
            "user.",
        ];
        let is_guessed = |summary: &KeySummary| match summary.field {
            Some(Field::Is(Fact::Session | Fact::User)) => false,
            field => field.is_some() || summary.names_operation(),
        };
        let any_guessed = self.keys.values().any(is_guessed);
        let (mut prefixes, mut keys) = (BTreeSet::new(), BTreeSet::new());
        for (pattern, summary) in &self.keys {
            if is_guessed(summary) || summary.is_in_known_namespace || !any_guessed {
                let key = pattern.split('#').next().unwrap_or(pattern);
                let own = namespace(key).filter(|prefix| !GENERAL.contains(prefix));
                let list = key.strip_suffix('N').filter(|list| list.ends_with('.'));
                match own.filter(|_| !summary.is_in_known_namespace).or(list) {
                    Some(prefix) => prefixes.insert(prefix),
                    None => !key.is_empty() && keys.insert(key),
                };
            }
        }
        (Vec::from_iter(prefixes), Vec::from_iter(keys))
    }
}

impl KeySummary {
    fn names_operation(&self) -> bool {
        self.kinds.len() <= MOST_KINDS
            && self.kinds.iter().any(|kind| guess_operation(kind).is_some())
    }
}

fn row(out: &mut String, key: &str, guess: Option<&str>) {
    let comment = if guess.is_some() { "" } else { "# " };
    let _ = writeln!(out, "{comment}{} = \"{}\"", quoted(key), guess.unwrap_or_default());
}

/// A JSON string is also a TOML string, and stays on one line, as a comment must.
fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

fn guess_operation(value: &str) -> Option<Operation> {
    const WORDS: [(&[&str], Operation); 8] = [
        (&["embed"], Operation::Embeddings),
        (&["rerank"], Operation::Rerank),
        (&["retriev", "search"], Operation::Retrieval),
        (&["tool", "function"], Operation::ExecuteTool),
        (&["agent"], Operation::InvokeAgent),
        (&["guard"], Operation::Guardrail),
        (&["workflow", "chain", "pipeline", "flow"], Operation::Workflow),
        (&["llm", "chat", "generation", "completion", "inference", "model"], Operation::Chat),
    ];
    let value = value.to_ascii_lowercase();
    WORDS.iter().find(|(words, _)| words.iter().any(|word| value.contains(word))).map(|row| row.1)
}

/// `name` is the key in lower case, without its separators.
fn guess_field(attribute: &Attribute<'_>, name: &str) -> Option<Field> {
    const ENDINGS: [(&[&str], Field); 12] = [
        (&["toolname"], Field::Is(Fact::ToolName)),
        (&["callid"], Field::Is(Fact::ToolCallId)),
        (&["agentname"], Field::Is(Fact::AgentName)),
        (&["model", "modelname", "modelid"], Field::Model),
        (&["provider", "vendor"], Field::Is(Fact::Provider)),
        (&["finishreason", "stopreason"], Field::Is(Fact::FinishReasons)),
        (&["sessionid", "conversationid", "threadid"], Field::Is(Fact::Session)),
        (&["userid"], Field::Is(Fact::User)),
        (&["systemprompt", "instructions"], Field::Is(Fact::SystemInstructions)),
        (&["documents"], Field::Is(Fact::Documents)),
        (&["input", "inputs", "prompt", "arguments", "args", "question"], Field::Is(Fact::Input)),
        (&["output", "outputs", "completion", "result", "answer"], Field::Is(Fact::Output)),
    ];
    let has = |words: &[&str]| words.iter().any(|word| name.contains(word));
    let is_count = match attribute.value {
        Value::Str(text) => text.parse::<u64>().is_ok(),
        value => matches!(value, Value::Int(_)),
    };
    if is_count && name.contains("token") && !has(&["max", "limit", "cost", "audio", "image"]) {
        return Some(Field::Is(match () {
            () if has(&["cache"]) && has(&["write", "creat"]) => Fact::CacheWriteTokens,
            () if has(&["cache"]) => Fact::CacheReadTokens,
            () if has(&["reason", "think"]) => Fact::ReasoningTokens,
            () if has(&["output", "completion"]) || name.ends_with("out") => Fact::OutputTokens,
            () if has(&["input", "prompt"]) || name.ends_with("in") => Fact::InputTokens,
            () if has(&["total"]) => Fact::TotalTokens,
            () => return None,
        }));
    }
    let setting = attribute.key.rsplit('.').next().and_then(payloads::request_fact);
    let by_ending = ENDINGS.iter().find(|(ends, _)| ends.iter().any(|end| name.ends_with(end)));
    let setting = setting.filter(|fact| Fact::SETTINGS.contains(fact)).map(Field::Is);
    by_ending.map(|row| row.1).filter(|_| !is_count).or(setting)
}
