//! Sets up a lint gate that passes on today's traces, and fails when they lose something.

mod config_text;

use std::path::PathBuf;

use crate::commands::CommandError;
use crate::commands::coverage::{SpanCategory, Topic};
use crate::commands::lint::{self, Baseline, Profile, Settings};
use crate::commands::reader::Reader;
use crate::genai::model::Fact;

pub(crate) const BASELINE_NAME: &str = "spanglish-baseline.json";

/// What is to be written down.
pub(crate) struct Gate {
    pub settings: Settings,
    /// Today's findings. It is not written if there are none.
    pub baseline: Baseline,
    pub traces: u64,
}

impl Gate {
    /// `chosen` has what the user asked for. None if the input has no GenAI span.
    pub(crate) fn fit(reader: &Reader, mut chosen: Settings) -> Result<Option<Self>, CommandError> {
        if chosen.profiles.is_empty() {
            let best = lint::best_profile(reader)?;
            // Spans that no profile reads are judged by what a conversion can make of them.
            chosen.converted |= best.is_none();
            chosen.profiles = best.map_or(Profile::DEFAULT.to_vec(), |profile| vec![profile]);
        }
        chosen.facts = lint::facts_of(reader, &chosen.profiles)?;
        let (baseline, summary) = lint::baseline_of(reader, &chosen)?;
        let gate = Gate { settings: chosen, baseline, traces: summary.traces };
        Ok(Some(gate).filter(|_| summary.genai_spans > 0))
    }

    /// The text of `spanglish.toml`. `mappings` are relative to its folder.
    pub(crate) fn config(&self, mappings: &[PathBuf]) -> String {
        config_text::write(self, mappings)
    }

    /// What most teams count on, but these traces lack, so that the gate cannot guard it.
    pub(crate) fn unguarded(&self) -> Vec<&'static str> {
        use Fact::{InputTokens, Output, OutputTokens, RequestModel, ResponseModel, Session};
        let wanted: [(&str, &[Fact]); 4] = [
            ("token counts", &[InputTokens, OutputTokens]),
            ("model", &[RequestModel, ResponseModel]),
            ("answer", &[Output]),
            ("session", &[Session]),
        ];
        let is_listed = |fact: &Fact| {
            let mut required =
                self.settings.facts.iter().filter(|it| it.kind != SpanCategory::Other);
            required.any(|it| it.topic == Topic::Fact(*fact))
        };
        wanted
            .into_iter()
            .filter(|(_, facts)| !facts.iter().any(is_listed))
            .map(|it| it.0)
            .collect()
    }
}
