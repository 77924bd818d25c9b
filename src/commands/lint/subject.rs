//! A span and a trace as the rules see them: what was emitted, and which profiles it answers to.

use super::ingest;
use super::profile::Profile::{self, Agent, Databricks, Genai, Mlflow, OpenInference};
use super::profile::Profiles;
use super::semconv::{self, Spec};
use crate::genai::keys::{self, genai, mlflow, openinference};
use crate::genai::model::{Fact, Family, Operation, Source, SpanFacts, TraceFacts};
use crate::otlp::{Attributes, Value};
use crate::text::json::{Arena, Json};

pub(super) struct LintedSpan<'a> {
    pub span: &'a SpanFacts<'a>,
    pub arena: &'a Arena,
    pub is_root: bool,
    /// The standard operation that it states or, if it states none, that its name starts with.
    pub spec: Option<&'static Spec>,
    /// The profiles for which it is a span of a GenAI app, in a convention that they read.
    pub native: Profiles,
    /// The profiles for which it is a span in a convention that they do not read.
    pub foreign: Profiles,
    /// The profiles that read whatever it has of their attributes: all but the foreign ones.
    pub read_by: Profiles,
    keys: KeyFilter,
}

impl<'a> LintedSpan<'a> {
    fn new(span: &'a SpanFacts<'a>, is_root: bool, profiles: Profiles, arena: &'a Arena) -> Self {
        let (native, foreign) = Default::default();
        let keys = KeyFilter::new(span);
        let mut raw = LintedSpan {
            span,
            arena,
            is_root,
            spec: None,
            native,
            foreign,
            read_by: profiles,
            keys,
        };
        if span.convention.is_some() {
            let first_word = || span.raw.name.split(' ').next();
            raw.spec = raw.text(genai::OPERATION).or_else(first_word).and_then(Spec::named);
            raw.native = profiles.iter().filter(|&profile| raw.is_native_to(profile)).collect();
            let others = profiles.without(raw.native).iter();
            raw.foreign = others.filter(|&profile| raw.has_name_in(profile)).collect();
            raw.read_by = profiles.without(raw.foreign);
        }
        raw
    }

    /// Whether the profile has a name for its kind of span. The standard has none for a guardrail.
    pub(super) fn has_name_in(&self, profile: Profile) -> bool {
        use Operation::{Chain, Retrieval, Task, Unknown};
        match (profile, self.operation()) {
            (_, None | Some(Unknown)) | (Databricks, Some(Chain | Task | Retrieval)) => false,
            (Mlflow | OpenInference, _) => true,
            (Genai | Databricks | Agent, Some(operation)) => Spec::of(operation).is_some(),
        }
    }

    fn is_native_to(&self, profile: Profile) -> bool {
        match profile {
            Genai | Agent => self.follows_genai(),
            // It wants a type even on a root that has only been given the trace's messages.
            Databricks => {
                self.follows_genai()
                    || self.span.convention == Some("genai")
                        && self.has_content()
                        && !self.is_plain()
            }
            Mlflow => {
                ingest::span_type(self).is_some()
                    || self.follows_genai()
                    || self.has(openinference::SPAN_KIND)
                    || self.span.convention == Some("mlflow")
                        && self.has_any(&[mlflow::INPUTS, mlflow::OUTPUTS, mlflow::TOKEN_USAGE])
                        && !self.is_plain()
            }
            OpenInference => {
                use openinference::{INPUT, INPUT_TOKENS, MODEL, OUTPUT, SPAN_KIND};
                self.has(SPAN_KIND)
                    || self.has_any(&[INPUT, OUTPUT, MODEL, INPUT_TOKENS]) && !self.is_plain()
            }
        }
    }

    /// Whether it is a span in the GenAI conventions, even if it fails to name its operation.
    fn follows_genai(&self) -> bool {
        if self.value(genai::OPERATION).is_some() {
            return true;
        }
        if self.spec.is_some() && self.has_prefix(semconv::NAMESPACE) {
            return true;
        }
        match self.span.convention {
            Some("genai") if self.is_plain() => false,
            // The root may only have been given the trace's messages and totals.
            Some("genai") => {
                self.span.facts.operation().is_some()
                    || self.has_any(&[genai::PROVIDER, genai::SYSTEM])
                    || !self.is_root && self.has_content()
            }
            // Agents are told to set these two conventions' keys beside the standard's.
            Some("mlflow" | "openinference") => self.has(genai::PROVIDER),
            _ => false,
        }
    }

    /// An HTTP, RPC or database span, which may have been handed a session id or messages.
    pub(super) fn is_plain(&self) -> bool {
        self.span.facts.operation().is_none()
            && ["http.", "url.", "db.", "rpc.", "messaging."]
                .iter()
                .any(|&key| self.has_prefix(key))
    }

    fn has_content(&self) -> bool {
        let content = [Fact::Input, Fact::Output, Fact::InputMessages, Fact::OutputMessages];
        self.span.facts.has_any(&content) || !self.span.facts.usage().is_empty()
    }

    /// Whether it says more of a GenAI app than whose session it is in.
    pub(super) fn is_genai(&self) -> bool {
        self.span.convention.is_some()
            && (self.operation().is_some() || !self.native.is_empty() || self.has_content())
    }

    /// What it claims to be, in any convention.
    pub(super) fn operation(&self) -> Option<Operation> {
        self.spec.map(|spec| spec.operation).or(self.span.facts.operation())
    }

    pub(super) fn family(&self) -> Option<Family> {
        self.operation().map(Operation::family)
    }

    pub(super) fn name(&self) -> &'a str {
        self.span.raw.name
    }

    pub(super) fn scope(&self) -> &'a str {
        self.span.raw.origin.scope.name
    }

    pub(super) fn service(&self) -> &'a str {
        self.span.raw.origin.resource.attributes.text(keys::SERVICE_NAME).unwrap_or_default()
    }

    /// Whether it ended in an error, and so may lack an output and token counts.
    pub(super) fn failed(&self) -> bool {
        self.span.raw.failed() || self.span.facts.has(Fact::ErrorType)
    }

    /// Where the span itself states one of these facts: an attribute, or an event's name.
    pub(super) fn states(&self, facts: &[Fact]) -> Option<&'a str> {
        let is_said =
            |fact: &&Fact| self.span.facts.payload(**fact).is_none_or(|json| !json.is_empty());
        facts.iter().filter(is_said).find_map(|&fact| match self.span.facts.source(fact)? {
            Source::Key(key) | Source::Inside(key) | Source::Event(key) => Some(key),
            Source::SpanName | Source::Derived | Source::Trace => None,
        })
    }

    #[inline]
    fn position(&self, key: &str) -> Option<usize> {
        let mut attributes = self.span.raw.attributes.iter();
        self.keys.may_have(key).then(|| attributes.position(|attribute| attribute.key == key))?
    }

    #[inline]
    pub(super) fn value(&self, key: &str) -> Option<Value<'a>> {
        self.position(key).map(|position| self.span.raw.attributes[position].value)
    }

    /// Whether the attribute is there and not empty.
    #[inline]
    pub(super) fn has(&self, key: &str) -> bool {
        !matches!(self.value(key), None | Some(Value::Empty | Value::Str("")))
    }

    #[inline]
    pub(super) fn has_any(&self, keys: &[&str]) -> bool {
        keys.iter().any(|key| self.has(key))
    }

    pub(super) fn has_prefix(&self, prefix: &str) -> bool {
        self.span.raw.attributes.iter().any(|attribute| attribute.key.starts_with(prefix))
    }

    /// A string that is not empty, without the quotes that MLflow's SDK puts around it.
    #[inline]
    pub(super) fn text(&self, key: &str) -> Option<&'a str> {
        let text = self.value(key)?.as_str()?;
        let unquoted =
            text.starts_with('"').then(|| Json::String(text).decoded(self.arena).as_str());
        Some(unquoted.flatten().unwrap_or(text)).filter(|text| !text.is_empty())
    }

    /// An attribute as JSON. Text that does not parse stays a string.
    pub(super) fn json(&self, key: &str) -> Option<Json<'a>> {
        let position = self.position(key)?;
        let value = self.span.raw.attributes[position].value;
        let parsed = self.span.keys[position].json.filter(|_| value.as_str().is_some());
        Some(parsed.unwrap_or_else(|| value.to_json(self.arena).decoded(self.arena)))
    }

    /// The text of an attribute that opens like an array or an object, but does not parse.
    pub(super) fn broken_json(&self, key: &str) -> Option<&'a str> {
        let text = self.value(key)?.as_str()?;
        let opens = text.trim_start().starts_with(['[', '{']);
        (opens && self.json(key)?.as_str().is_some()).then_some(text)
    }
}

/// Rules ask for many attributes that a span lacks. This answers most of those without a search.
struct KeyFilter([u64; 4]);

impl KeyFilter {
    fn new(span: &SpanFacts<'_>) -> Self {
        let mut words = [0; 4];
        for attribute in span.raw.attributes {
            let (word, bit) = Self::slot(attribute.key);
            words[word] |= bit;
        }
        KeyFilter(words)
    }

    #[inline]
    fn slot(key: &str) -> (usize, u64) {
        let byte = |at: usize| usize::from(key.as_bytes().get(at).copied().unwrap_or(0));
        let hash = key.len() * 37 + byte(key.len() / 2) * 11 + byte(key.len().wrapping_sub(1));
        (hash / 64 % 4, 1 << (hash % 64))
    }

    #[inline]
    fn may_have(&self, key: &str) -> bool {
        let (word, bit) = Self::slot(key);
        self.0[word] & bit != 0
    }
}

/// A whole trace.
pub(super) struct LintedTrace<'a> {
    pub trace: &'a TraceFacts<'a>,
    pub profiles: Profiles,
    /// One for each of the story's spans.
    pub spans: Vec<LintedSpan<'a>>,
}

impl<'a> LintedTrace<'a> {
    pub(super) fn new(trace: &'a TraceFacts<'a>, profiles: Profiles, arena: &'a Arena) -> Self {
        let subject =
            |(index, span)| LintedSpan::new(span, trace.root == Some(index), profiles, arena);
        LintedTrace {
            trace,
            profiles,
            spans: trace.spans.iter().enumerate().map(subject).collect(),
        }
    }

    pub(super) fn root(&self) -> Option<&LintedSpan<'a>> {
        self.trace.root.map(|index| &self.spans[index])
    }

    /// Parents before children, and siblings by time.
    pub(super) fn in_order(&self) -> impl Iterator<Item = &LintedSpan<'a>> + Clone {
        self.trace.order.iter().map(|&index| &self.spans[index])
    }

    pub(super) fn any_span_has(&self, keys: &[&str]) -> bool {
        self.spans.iter().any(|span| span.has_any(keys))
    }
}
