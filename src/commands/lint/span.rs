//! A span and a trace as the rules see them: what was emitted, and which profiles can read it.

use std::ops::Deref;

use super::profile::Profile::{self, Agent, Databricks, Genai, Mlflow, OpenInference};
use super::profile::Profiles;
use crate::genai::backends::EmittedSpan;
use crate::genai::backends::genai::semconv::{self, Spec};
use crate::genai::backends::mlflow::ingest;
use crate::genai::backends::openinference::ingest as phoenix;
use crate::genai::keys::{self, genai, mlflow, openinference};
use crate::genai::model::{Fact, Family, Operation, Source, SpanFacts, TraceFacts};
use crate::otlp::Attributes;
use crate::text::json::Arena;

pub(super) struct LintedSpan<'a> {
    emitted: EmittedSpan<'a>,
    pub is_root: bool,
    /// It is the result of `--converted`, and not the span in the file.
    pub is_converted: bool,
    /// The standard operation that it states or, if it states none, that its name starts with.
    pub spec: Option<&'static Spec>,
    /// The profiles that read this span's convention.
    pub native: Profiles,
    /// The profiles that know this kind of span, but do not read its convention.
    pub foreign: Profiles,
    /// All profiles but the foreign ones. They read their own attributes even on a plain span.
    pub read_by: Profiles,
}

impl<'a> Deref for LintedSpan<'a> {
    type Target = EmittedSpan<'a>;

    fn deref(&self) -> &EmittedSpan<'a> {
        &self.emitted
    }
}

impl<'a> LintedSpan<'a> {
    fn new(span: &'a SpanFacts<'a>, is_root: bool, profiles: Profiles, arena: &'a Arena) -> Self {
        let (native, foreign) = Default::default();
        let emitted = EmittedSpan::new(span, arena);
        let mut linted = LintedSpan {
            emitted,
            is_root,
            is_converted: false,
            spec: None,
            native,
            foreign,
            read_by: profiles,
        };
        if span.convention.is_some() {
            let first_word = || span.raw.name.split(' ').next();
            linted.spec = linted.text(genai::OPERATION).or_else(first_word).and_then(Spec::named);
            linted.native =
                profiles.iter().filter(|&profile| linted.is_native_to(profile)).collect();
            let others = profiles.without(linted.native).iter();
            linted.foreign = others.filter(|&profile| linted.has_name_in(profile)).collect();
            linted.read_by = profiles.without(linted.foreign);
        }
        linted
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
            // Databricks wants an operation even on a root that holds only the trace's messages.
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
                self.follows_openinference()
                    || self.follows_genai()
                    || phoenix::kind(self).is_some()
            }
        }
    }

    fn follows_openinference(&self) -> bool {
        use openinference::{INPUT, INPUT_TOKENS, MODEL, OUTPUT, SPAN_KIND};
        self.has(SPAN_KIND)
            || self.has_any(&[INPUT, OUTPUT, MODEL, INPUT_TOKENS]) && !self.is_plain()
    }

    /// Whether Phoenix reads it only by translating its `gen_ai.*` attributes.
    pub(super) fn is_translated_by_phoenix(&self) -> bool {
        self.native.has(OpenInference) && !self.follows_openinference()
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
            // Messages and totals alone do not count on the root, where they sum up the trace.
            Some("genai") => {
                self.span.facts.operation().is_some()
                    || self.has_any(&[genai::PROVIDER, genai::SYSTEM])
                    || !self.is_root && self.has_content()
            }
            // Guides tell agents to set these two conventions' keys beside the standard's.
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

    /// Whether it is a step of a GenAI app. A session or user id alone does not make it one.
    pub(super) fn is_genai(&self) -> bool {
        self.span.convention.is_some()
            && (self.operation().is_some() || !self.native.is_empty() || self.has_content())
    }

    /// The operation that it states, in any convention.
    pub(super) fn operation(&self) -> Option<Operation> {
        self.spec.map(|spec| spec.operation).or(self.span.facts.operation())
    }

    pub(super) fn family(&self) -> Option<Family> {
        self.operation().map(Operation::family)
    }

    pub(super) fn name(&self) -> &'a str {
        self.span.raw.name
    }

    /// The name under which the user finds it in the file.
    pub(super) fn source_name(&self) -> &'a str {
        if self.is_converted { self.span.name } else { self.name() }
    }

    /// The newest conventions give the spans of MCP requests names and kinds of their own.
    pub(super) fn is_mcp(&self) -> bool {
        self.has("mcp.method.name")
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
        let is_filled =
            |fact: &&Fact| self.span.facts.payload(**fact).is_none_or(|json| !json.is_empty());
        facts.iter().filter(is_filled).find_map(|&fact| match self.span.facts.source(fact)? {
            Source::Key(key) | Source::Inside(key) | Source::Event(key) => Some(key),
            Source::SpanName | Source::Derived | Source::Trace => None,
        })
    }
}

/// A whole trace.
pub(super) struct LintedTrace<'a> {
    pub trace: &'a TraceFacts<'a>,
    pub profiles: Profiles,
    /// One for each of the trace's spans, in the same order.
    pub spans: Vec<LintedSpan<'a>>,
}

impl<'a> LintedTrace<'a> {
    pub(super) fn new(trace: &'a TraceFacts<'a>, profiles: Profiles, arena: &'a Arena) -> Self {
        let linted =
            |(index, span)| LintedSpan::new(span, trace.root == Some(index), profiles, arena);
        LintedTrace { trace, profiles, spans: trace.spans.iter().enumerate().map(linted).collect() }
    }

    pub(super) fn genai_spans(&self) -> u64 {
        self.spans.iter().filter(|span| span.is_genai()).count() as u64
    }

    /// The span that stands for the trace: its root or, without one, its first.
    pub(super) fn top(&self) -> Option<&LintedSpan<'a>> {
        self.root().or(self.in_order().next())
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
