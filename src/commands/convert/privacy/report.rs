//! What the privacy flags did. It has keys and counts, and never a value.

use std::collections::BTreeMap;

use serde::Serialize;

use super::super::report::OccurrencesByName;
use super::detect::SecretKind;
use crate::text::numbers::HumanCount;
use crate::text::terminal::counted;

#[derive(Debug, Default, Serialize)]
pub(crate) struct PrivacyReport {
    /// Attributes and texts that stripping removed or cut.
    pub(super) stripped: u64,
    /// By key: free text that is left after stripping.
    pub(super) free_text: OccurrencesByName,
    pub(super) redacted: BTreeMap<SecretKind, u64>,
    pub(super) pseudonymized: u64,
    /// By key.
    pub(super) shortened: OccurrencesByName,
}

impl PrivacyReport {
    pub(in super::super) fn add(&mut self, other: PrivacyReport) {
        self.stripped += other.stripped;
        self.free_text.add(other.free_text);
        other
            .redacted
            .into_iter()
            .for_each(|(kind, count)| *self.redacted.entry(kind).or_default() += count);
        self.pseudonymized += other.pseudonymized;
        self.shortened.add(other.shortened);
    }

    /// For the closing line of a run.
    pub(in super::super) fn phrases(&self) -> Vec<String> {
        let kinds =
            self.redacted.iter().map(|(kind, &count)| format!("{kind} {}", HumanCount(count)));
        let kinds = kinds.collect::<Vec<_>>().join(", ");
        super::super::report::phrases([
            (self.stripped, "value", " stripped".to_owned()),
            (self.pseudonymized, "id", " pseudonymized".to_owned()),
            (self.redacted.values().sum(), "value", format!(" redacted ({kinds})")),
            (self.shortened.count(), "value", format!(" shortened{}", self.shortened.named())),
        ])
    }

    /// A sentence that names each key whose free text survived stripping, if there is one.
    pub(crate) fn free_text_left(&self) -> Option<String> {
        let keys: Vec<_> = self.free_text.names().collect();
        let count = counted(keys.len() as u64, "key");
        (!keys.is_empty()).then(|| format!("free text is left under {count}: {}", keys.join(", ")))
    }
}
