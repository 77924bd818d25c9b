//! Which traces to draw.

use std::str::FromStr;

use crate::genai::conventions::Registry;
use crate::genai::model::{Fact, SpanFacts, TraceFacts};
use crate::otlp::TraceId;
use crate::text::json::Arena;

pub(crate) struct Selection {
    /// A trace is selected if its id starts with any of these.
    pub traces: Vec<TracePrefix>,
    pub session: Option<String>,
    pub errors: bool,
}

impl Selection {
    pub(crate) fn includes<'a>(
        &self,
        trace: &TraceFacts<'a>,
        registry: &Registry,
        arena: &'a Arena,
    ) -> bool {
        let in_session =
            |wanted| stated(trace, Fact::Session, registry, arena).any(|id| id == wanted);
        (self.traces.is_empty() || self.traces.iter().any(|prefix| prefix.starts(trace.id)))
            && (!self.errors || trace.spans.iter().any(SpanFacts::failed))
            && self.session.as_deref().is_none_or(in_session)
    }
}

/// Each value of a text fact: the root's first, then the other spans', then the resources'.
pub(crate) fn stated<'a>(
    trace: &TraceFacts<'a>,
    fact: Fact,
    registry: &Registry,
    arena: &'a Arena,
) -> impl Iterator<Item = &'a str> {
    let spans = trace.root.iter().chain(&trace.order).map(|&index| &trace.spans[index]);
    let of_resource = move |span: &SpanFacts<'a>| {
        registry.general_text(span.raw.origin.resource.attributes, fact, arena)
    };
    spans.clone().filter_map(move |span| span.facts.text(fact)).chain(spans.filter_map(of_resource))
}

/// The first digits of a trace's id.
#[derive(Clone, Debug)]
pub(crate) struct TracePrefix(String);

impl TracePrefix {
    fn starts(&self, id: TraceId) -> bool {
        let digits = id.to_string();
        // Zipkin and Jaeger write a 64-bit id without the zeros that pad it.
        digits.starts_with(&self.0)
            || digits.strip_prefix("0000000000000000").is_some_and(|rest| rest.starts_with(&self.0))
    }
}

impl FromStr for TracePrefix {
    type Err = &'static str;

    /// Also takes MLflow's `tr-`, the `0x` of Python's console exporter, and a whole id in base64.
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let digits = text.strip_prefix("tr-").or(text.strip_prefix("0x")).unwrap_or(text);
        if (1..=32).contains(&digits.len()) && digits.bytes().all(|byte| byte.is_ascii_hexdigit()) {
            return Ok(TracePrefix(digits.to_ascii_lowercase()));
        }
        let whole = TraceId::parse(text).filter(|_| text.ends_with("=="));
        whole.map(|id| TracePrefix(id.to_string())).ok_or("give 1 to 32 hex digits")
    }
}
