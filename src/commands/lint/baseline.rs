//! The kinds of finding that a team has accepted for now.

use std::collections::BTreeSet;
use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::project::Seen;
use super::rule::{NO_VALUE, Violation, WRONG_KEY};
use super::rules::{OTHER_CONVENTION, UNTRANSLATED_ATTRIBUTE};
use crate::genai::keys;
use crate::text::settings_file::{SettingsError, SettingsFile};

const VERSION: u32 = 2;
/// This format has no causes, so each of its kinds accepts a finding of any cause.
const FIRST_VERSION: u32 = 1;

/// What one instrumentation bug has in common over all its traces. Span names and values are left
/// out: they hold ids, and change with the model.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Kind {
    rule: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    attribute: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    cause: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    operation: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    scope: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    service: String,
}

impl Kind {
    pub(super) fn of(violation: &Violation<'_>) -> Self {
        let attribute = violation.attribute_pattern();
        let parts = parts([violation.rule.name, &attribute, violation.cause], violation);
        let [rule, attribute, cause, operation, scope, service] = parts.map(str::to_owned);
        Kind { rule, attribute, cause, operation, scope, service }
    }

    fn parts(&self) -> [&str; 6] {
        [&self.rule, &self.attribute, &self.cause, &self.operation, &self.scope, &self.service]
    }
}

/// The parts of a kind: these three, then those that tell where the finding's span comes from.
fn parts<'p>([rule, attribute, cause]: [&'p str; 3], violation: &Violation<'p>) -> [&'p str; 6] {
    let span = violation.span;
    let operation = span.operation().map_or("", |operation| operation.name());
    [rule, attribute, cause, operation, span.scope(), span.service()]
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    #[serde(rename = "version")]
    _version: u32,
    findings: BTreeSet<Kind>,
}

#[derive(Debug, Default)]
pub(crate) struct Baseline {
    /// Sorted, each with whether this run has met it.
    kinds: Vec<(Kind, Seen)>,
    is_first_version: bool,
}

impl Baseline {
    pub(super) fn new(kinds: BTreeSet<Kind>) -> Self {
        let kinds = kinds.into_iter().map(|kind| (kind, Seen::default())).collect();
        Baseline { kinds, is_first_version: false }
    }

    pub(crate) fn read(path: &Path) -> Result<Self, SettingsError> {
        #[derive(Deserialize)]
        #[serde(expecting = "a baseline")]
        struct Versioned {
            version: u32,
        }
        let file = SettingsFile::read(path)?;
        let Versioned { version } = parse(&file)?;
        if !(FIRST_VERSION..=VERSION).contains(&version) {
            let at = file.text().find("\"version\"").unwrap_or_default();
            let cause = format!(
                "the baseline has version {version}, and this spanglish reads up to {VERSION}"
            );
            return Err(file.error(
                at..at,
                cause,
                "upgrade spanglish, or write it anew with --write-baseline",
            ));
        }
        let is_first_version = version == FIRST_VERSION;
        Ok(Baseline { is_first_version, ..Baseline::new(parse::<Stored>(&file)?.findings) })
    }

    /// One kind on each line, so that a review shows which were added.
    pub(crate) fn to_json(&self) -> String {
        let lines = self.kinds.iter().map(|(kind, _)| format!("\n    {}", serde_json::json!(kind)));
        let findings = lines.collect::<Vec<_>>().join(",");
        format!("{{\n  \"version\": {VERSION},\n  \"findings\": [{findings}\n  ]\n}}\n")
    }

    fn find(&self, wanted: [&str; 3], violation: &Violation<'_>) -> Option<&Seen> {
        let wanted = parts(wanted, violation);
        let at = self.kinds.binary_search_by(|(kind, _)| kind.parts().cmp(&wanted)).ok()?;
        Some(&self.kinds[at].1)
    }

    pub(super) fn accepts(&self, violation: &Violation<'_>) -> bool {
        if self.kinds.is_empty() {
            return false;
        }
        let attribute = violation.attribute_pattern();
        let cause = if self.is_first_version { "" } else { violation.cause };
        let found = self.find([violation.rule.name, &attribute, cause], violation).or_else(|| {
            // When the first format was written, `other-convention` was all that the Phoenix profile
            // said of a span in the GenAI conventions, and it silenced the notes on that span.
            let was_covered = self.is_first_version
                && violation.span.is_translated_by_phoenix()
                && (is_read_by_phoenix(&attribute) || *violation.rule == UNTRANSLATED_ATTRIBUTE);
            self.find([OTHER_CONVENTION.name, "", ""], violation).filter(|_| was_covered)
        });
        found.inspect(|seen| seen.set()).is_some()
    }

    /// Whether a value is gone that was only under the wrong key when the baseline was written.
    pub(super) fn shows_loss(&self, violation: &Violation<'_>) -> bool {
        violation.cause == NO_VALUE && !self.kinds.is_empty() && {
            let attribute = violation.attribute_pattern();
            self.find([violation.rule.name, &attribute, WRONG_KEY], violation).is_some()
        }
    }

    pub(crate) fn size(&self) -> u64 {
        self.kinds.len() as u64
    }

    /// How many of its kinds this run has not met.
    pub(crate) fn unused(&self) -> u64 {
        self.kinds.iter().filter(|(_, met)| !met.get()).count() as u64
    }
}

fn is_read_by_phoenix(key: &str) -> bool {
    const NAMESPACES: [&str; 5] = ["openinference.", "input.", "output.", "llm.", "retrieval."];
    key == keys::SESSION_ID || NAMESPACES.iter().any(|namespace| key.starts_with(namespace))
}

fn parse<T: DeserializeOwned>(file: &SettingsFile) -> Result<T, SettingsError> {
    serde_json::from_str(file.text()).map_err(|error| {
        let lines_before = file.text().split_inclusive('\n').take(error.line().saturating_sub(1));
        let offset = lines_before.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
        let at = file.text().floor_char_boundary(offset);
        file.error(
            at..at,
            format!("this is not a baseline: {error}"),
            "write one with --write-baseline",
        )
    })
}
