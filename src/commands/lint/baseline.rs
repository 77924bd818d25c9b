//! The kinds of finding that a team has accepted for now.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::rule::Violation;
use crate::text::settings_file::{SettingsError, SettingsFile};

const VERSION: u32 = 1;

/// What one instrumentation bug has in common over all its traces. Span names and values are left
/// out: they hold ids, and change with the model.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Kind {
    rule: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    attribute: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    operation: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    scope: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    service: String,
}

impl Kind {
    pub(super) fn of(violation: &Violation<'_>) -> Self {
        Self::with_parts(violation, |parts| {
            let [rule, attribute, operation, scope, service] = parts.map(str::to_owned);
            Kind { rule, attribute, operation, scope, service }
        })
    }

    fn with_parts<T>(violation: &Violation<'_>, take: impl FnOnce([&str; 5]) -> T) -> T {
        let operation = violation.span.operation().map_or("", |operation| operation.name());
        take([
            violation.rule.name,
            &violation.attribute_pattern(),
            operation,
            violation.span.scope(),
            violation.span.service(),
        ])
    }

    fn parts(&self) -> [&str; 5] {
        [&self.rule, &self.attribute, &self.operation, &self.scope, &self.service]
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    version: u32,
    findings: BTreeSet<Kind>,
}

#[derive(Debug, Default)]
pub(crate) struct Baseline {
    /// Sorted, each with whether this run has met it.
    kinds: Vec<(Kind, AtomicBool)>,
}

impl Baseline {
    pub(super) fn new(kinds: BTreeSet<Kind>) -> Self {
        Baseline { kinds: kinds.into_iter().map(|kind| (kind, AtomicBool::new(false))).collect() }
    }

    pub(crate) fn read(path: &Path) -> Result<Self, SettingsError> {
        #[derive(Deserialize)]
        #[serde(expecting = "a baseline")]
        struct Versioned {
            version: u32,
        }
        let file = SettingsFile::read(path)?;
        let Versioned { version } = parse(&file)?;
        if version != VERSION {
            let at = file.text().find("\"version\"").unwrap_or_default();
            let cause =
                format!("the baseline has version {version}, and this spanglish reads {VERSION}");
            return Err(file.error(
                at..at,
                cause,
                "upgrade spanglish, or write it anew with --write-baseline",
            ));
        }
        Ok(Baseline::new(parse::<Stored>(&file)?.findings))
    }

    pub(crate) fn to_json(&self) -> String {
        let findings = self.kinds.iter().map(|(kind, _)| kind.clone()).collect();
        format!("{:#}\n", serde_json::json!(Stored { version: VERSION, findings }))
    }

    pub(super) fn accepts(&self, violation: &Violation<'_>) -> bool {
        if self.kinds.is_empty() {
            return false;
        }
        let found = Kind::with_parts(violation, |parts| {
            self.kinds.binary_search_by(|it| it.0.parts().cmp(&parts))
        });
        found.inspect(|&at| self.kinds[at].1.store(true, Ordering::Relaxed)).is_ok()
    }

    pub(crate) fn size(&self) -> u64 {
        self.kinds.len() as u64
    }

    /// How many of its kinds this run has not met.
    pub(crate) fn unused(&self) -> u64 {
        self.kinds.iter().filter(|(_, met)| !met.load(Ordering::Relaxed)).count() as u64
    }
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
