//! Gathers the repeats of one instrumentation bug into one entry with a count.

use std::cmp::Reverse;
use std::hash::BuildHasher;

use foldhash::HashMap;
use foldhash::quality::FixedState;

use super::excerpt::Excerpt;
use crate::commands::lint::finding::Finding;
use crate::commands::lint::rule::Violation;
use crate::commands::lint::rules::is_about_loss;
use crate::otlp::TraceId;
use crate::text::terminal::counted;

/// Past this many, the further bugs of a rule share one group, so that memory stays bounded.
const MOST_GROUPS: usize = 20_000;
const MOST_NAMES: usize = 4;

pub(super) struct FindingGroup {
    pub first: Finding,
    pub excerpt: Excerpt,
    pub count: u64,
    pub traces: u64,
    /// The first few distinct names of its spans.
    pub span_names: Vec<String>,
    /// What the bug's findings have in common, whatever their file. It holds no id or time.
    pub bug: String,
    last_trace: TraceId,
    key: u64,
}

impl FindingGroup {
    /// `12 spans in 3 traces`, unless there is only one.
    pub(super) fn extent(&self) -> Option<String> {
        (self.count > 1).then(|| {
            format!("{} in {}", counted(self.count, "span"), counted(self.traces, "trace"))
        })
    }

    /// The first finding's message, with how often it was found.
    pub(super) fn message(&self) -> String {
        let extent = self.extent().map_or(String::new(), |extent| format!(" Found on {extent}."));
        self.first.message() + &extent
    }

    fn note_name(&mut self, name: &str) {
        if self.span_names.len() < MOST_NAMES && !self.span_names.iter().any(|known| known == name)
        {
            self.span_names.push(name.to_owned());
        }
    }
}

pub(super) struct FindingGroups {
    by_file: bool,
    list: Vec<FindingGroup>,
    positions: HashMap<u64, usize>,
}

impl FindingGroups {
    pub(super) fn new(by_file: bool) -> Self {
        FindingGroups { by_file, list: Vec::new(), positions: HashMap::default() }
    }

    pub(super) fn add(&mut self, violation: Violation<'_>, files: &[String]) {
        let span = &violation.span.span.raw;
        let file = self.by_file.then_some(span.place.file);
        let source = (violation.span.scope(), violation.span.service(), file);
        let bug = (
            violation.rule.name,
            violation.severity,
            violation.attribute_pattern(),
            violation.cause,
        );
        let key = FixedState::default().hash_one((bug, source));
        let position = *self.positions.entry(key).or_insert(self.list.len());
        if position == self.list.len() {
            self.list.push(FindingGroup {
                first: violation.to_finding(files),
                excerpt: Excerpt::of(&violation),
                count: 0,
                traces: 1,
                span_names: Vec::new(),
                bug: [
                    violation.rule.name,
                    violation.severity.name(),
                    &violation.attribute_pattern(),
                    violation.cause,
                    source.0,
                    source.1,
                ]
                .join("\n"),
                last_trace: span.trace_id,
                key,
            });
        }
        let group = &mut self.list[position];
        group.count += 1;
        group.traces += u64::from(group.last_trace != span.trace_id);
        group.last_trace = span.trace_id;
        group.note_name(violation.span.source_name());
    }

    pub(super) fn merge(&mut self, later: FindingGroups) {
        for mut group in later.list {
            if self.list.len() >= MOST_GROUPS && !self.positions.contains_key(&group.key) {
                group.key =
                    FixedState::default().hash_one((group.first.rule, group.first.severity));
            }
            let position = *self.positions.entry(group.key).or_insert(self.list.len());
            let Some(known) = self.list.get_mut(position) else {
                self.list.push(group);
                continue;
            };
            known.count += group.count;
            known.traces += group.traces;
            group.span_names.iter().for_each(|name| known.note_name(name));
        }
    }

    pub(super) fn worst_first(mut self) -> Vec<FindingGroup> {
        self.list
            .sort_by_key(|group| Reverse((group.first.severity, is_about_loss(group.first.rule))));
        self.list
    }
}

/// For readers that show only the first few. Within a severity, each bug comes once before any comes
/// again for another file; then come losses, then the bugs that were found most often.
pub(super) fn most_important_first(groups: Vec<FindingGroup>) -> Vec<FindingGroup> {
    let mut bugs: HashMap<String, (usize, u64)> = HashMap::default();
    let mut numbered = Vec::with_capacity(groups.len());
    for group in groups {
        let (files, count) = bugs.entry(group.bug.clone()).or_default();
        *count += group.count;
        *files += 1;
        numbered.push((*files, group));
    }
    numbered.sort_by_cached_key(|(file_number, FindingGroup { first, bug, .. })| {
        (Reverse(first.severity), *file_number, Reverse((is_about_loss(first.rule), bugs[bug].1)))
    });
    numbered.into_iter().map(|(_, group)| group).collect()
}
