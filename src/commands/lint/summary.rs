//! The counts of a run, and whether it passes.

use std::collections::BTreeMap;

use super::finding::Severity;
use super::settings::{FailOn, Settings};
use crate::text::terminal::counted;

#[derive(Debug, Default)]
pub(crate) struct Summary {
    pub traces: u64,
    pub spans: u64,
    pub genai_spans: u64,
    /// The findings that the baseline accepts, which no other count includes.
    pub baselined: u64,
    /// For each rule that fired, its findings by `Severity`.
    pub(super) by_rule: BTreeMap<&'static str, [u64; 3]>,
}

impl Summary {
    pub(super) fn merge(&mut self, other: Summary) {
        self.traces += other.traces;
        self.spans += other.spans;
        self.genai_spans += other.genai_spans;
        self.baselined += other.baselined;
        for (rule, counts) in other.by_rule {
            let sums = self.by_rule.entry(rule).or_default();
            sums.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
        }
    }

    pub(super) fn count(&self, severity: Severity) -> u64 {
        self.by_rule.values().map(|counts| counts[severity as usize]).sum()
    }

    /// The failure of an input with nothing to check: a broken exporter must not pass.
    pub(crate) fn emptiness(&self, settings: &Settings) -> Option<String> {
        (self.genai_spans == 0 && !settings.allow_empty).then(|| {
            let found = match self.spans {
                0 => "no spans, and so no GenAI span".to_owned(),
                spans => format!("no GenAI span among the {} checked", counted(spans, "span")),
            };
            format!("{found}; look at the exporter, or pass --allow-empty")
        })
    }

    pub(super) fn warnings_fail(&self, settings: &Settings) -> bool {
        let most = if settings.fail_on == FailOn::Warning { Some(0) } else { None };
        settings.max_warnings.or(most).is_some_and(|most| self.count(Severity::Warning) > most)
    }

    /// Why the run fails, if it does.
    pub(crate) fn failure(&self, settings: &Settings) -> Option<String> {
        let errors = self.count(Severity::Error);
        self.emptiness(settings).or_else(|| {
            if errors > 0 && settings.fail_on != FailOn::Never {
                return Some(counted(errors, "error"));
            }
            let warnings = counted(self.count(Severity::Warning), "warning");
            self.warnings_fail(settings).then(|| match settings.max_warnings {
                Some(most) => format!("{warnings}, and at most {most} may pass"),
                None => warnings,
            })
        })
    }

    /// `2 errors, 1 warning and 0 notes in 4 GenAI spans of 1 trace (genai, mlflow)`
    pub(crate) fn line(&self, settings: &Settings) -> String {
        let [errors, warnings, notes] = [Severity::Error, Severity::Warning, Severity::Note]
            .map(|severity| counted(self.count(severity), severity.name()));
        let profiles: Vec<_> = settings.profiles.iter().map(|profile| profile.name()).collect();
        let accepted = match self.baselined {
            0 => String::new(),
            count => format!("; the baseline accepts {}", counted(count, "finding")),
        };
        format!(
            "{errors}, {warnings} and {notes} in {} of {} ({}{}){accepted}",
            counted(self.genai_spans, "GenAI span"),
            counted(self.traces, "trace"),
            profiles.join(", "),
            if settings.converted { "; converted" } else { "" }
        )
    }
}
