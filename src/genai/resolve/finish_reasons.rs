//! Gives a finish reason to each call whose answer came from another span.

use crate::genai::model::{Fact, FactValue, Family, Source, SpanFacts};
use crate::text::json::{Arena, collect};

pub(super) fn derive<'a>(spans: &mut [SpanFacts<'a>], arena: &'a Arena) {
    for span in spans.iter_mut().filter(|span| !span.facts.has(Fact::FinishReasons)) {
        let answers = span.facts.messages(Fact::OutputMessages);
        if span.family() == Some(Family::ModelCall) && !answers.is_empty() {
            let failed = span.raw.failed();
            let reasons = answers.iter().map(|answer| answer.finish_reason_or_evident(failed));
            span.facts.set(
                Fact::FinishReasons,
                FactValue::Texts(collect(arena, reasons)),
                Source::Derived,
            );
        }
    }
}
