//! What a conversion did, and what it could not do.

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde::Serialize;

use super::bill::BillReport;
use super::not_understood::NotUnderstood;
use super::orphans;
use super::privacy::PrivacyReport;
use crate::genai::backends::mlflow_trace;
use crate::genai::conventions::NO_CONVENTION;
use crate::genai::model::{CallRole, FactSet, KeyUse, Parent, TraceFacts};
use crate::otlp::{Span, SpanId, TraceId};
use crate::text::json::Arena;
use crate::text::numbers::HumanCount;
use crate::text::terminal::{counted, printable};

const MOST_EXAMPLES: usize = 3;
/// Keys can hold ids, so there may be any number of them. The rest are counted under one name.
const MOST_NAMES: usize = 1000;
const OTHER_NAMES: &str = "(others)";

#[derive(Debug, Default, Serialize)]
pub(crate) struct Report {
    pub spans: u64,
    pub traces: u64,
    conventions: BTreeMap<String, u64>,
    /// By fact: values that the span did not state, and that were derived from what it shows.
    derived: OccurrencesByName,
    /// By key: values that start as JSON but do not parse, and were carried as text.
    unparsed: OccurrencesByName,
    /// By key: attributes in a convention's namespace that nothing read.
    unread: OccurrencesByName,
    /// The feedback, tags and metadata that the output or the destination has no place for.
    not_carried: OccurrencesByName,
    /// Spans that record the same model call as another span.
    counted_once: Occurrences,
    orphans: Occurrences,
    /// The top span of each GenAI trace that is left without a root.
    rootless_traces: Occurrences,
    #[serde(skip)]
    has_several_tops: bool,
    /// The roots that `--orphans` made.
    roots_given: Occurrences,
    #[serde(flatten)]
    not_understood: NotUnderstood,
    /// Exact copies of a span, which are written once.
    repeated_spans: u64,
    pub unjoined_logs: u64,
    pub skipped_records: u64,
    pub filtered_out: u64,
    /// By `--only-genai`.
    pub dropped_spans: u64,
    #[serde(flatten)]
    pub(super) bill: BillReport,
    #[serde(flatten)]
    pub privacy: PrivacyReport,
}

#[derive(Debug, Default, Serialize)]
pub(super) struct Occurrences {
    pub count: u64,
    examples: Vec<Example>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
struct Example {
    trace_id: TraceId,
    span_id: SpanId,
}

impl Occurrences {
    pub(super) fn merge(&mut self, other: &Occurrences) {
        self.add(other.count, &other.examples);
    }

    pub(super) fn note(&mut self, span: &Span<'_>) {
        self.add(1, &[Example { trace_id: span.trace_id, span_id: span.id }]);
    }

    fn add(&mut self, count: u64, examples: &[Example]) {
        self.count += count;
        for example in examples {
            if self.examples.len() < MOST_EXAMPLES && !self.examples.contains(example) {
                self.examples.push(*example);
            }
        }
    }
}

#[derive(Debug, Default, Serialize)]
pub(super) struct OccurrencesByName(BTreeMap<String, Occurrences>);

impl OccurrencesByName {
    fn update(&mut self, name: &str, change: impl FnOnce(&mut Occurrences)) {
        if let Some(tally) = self.0.get_mut(name) {
            return change(tally);
        }
        let name = if self.0.len() < MOST_NAMES { name } else { OTHER_NAMES };
        change(self.0.entry(name.to_owned()).or_default());
    }

    pub(super) fn note(&mut self, name: &str, span: &Span<'_>) {
        self.update(name, |tally| tally.note(span));
    }

    /// Counts the keys of a flattened list under one name.
    pub(super) fn note_key(&mut self, key: &str, span: &Span<'_>) {
        self.note(&without_indexes(key), span);
    }

    /// Safe to print.
    pub(super) fn names(&self) -> impl Iterator<Item = Cow<'_, str>> {
        self.0.keys().map(|name| printable(name))
    }

    pub(super) fn add(&mut self, other: OccurrencesByName) {
        for (name, more) in other.0 {
            self.update(&name, |tally| tally.merge(&more));
        }
    }

    pub(super) fn count(&self) -> u64 {
        self.0.values().map(|tally| tally.count).sum()
    }

    /// The most frequent names, for one line.
    pub(super) fn named(&self) -> String {
        format!(" ({})", self.most_frequent(2))
    }

    pub(super) fn most_frequent(&self, shown: usize) -> String {
        let mut entries: Vec<_> = self.0.iter().collect();
        entries.sort_by_key(|(_, tally)| std::cmp::Reverse(tally.count));
        let names = entries.iter().take(shown).map(|(name, _)| printable(name));
        names.chain((entries.len() > shown).then_some("…".into())).collect::<Vec<_>>().join(", ")
    }
}

impl Report {
    pub(super) fn read<'a>(&mut self, trace: &TraceFacts<'a>, arena: &'a Arena) {
        self.not_understood.read(trace, arena);
        self.traces += 1;
        self.spans += trace.spans.len() as u64;
        self.repeated_spans += trace.repeats.len() as u64;
        self.unjoined_logs += trace.unjoined_logs;
        self.bill.read(trace);
        for span in &trace.spans {
            let convention = span.convention.unwrap_or(NO_CONVENTION);
            match self.conventions.get_mut(convention) {
                Some(spans) => *spans += 1,
                None => _ = self.conventions.insert(convention.to_owned(), 1),
            }
            if span.parent == Parent::Missing {
                self.orphans.note(&span.raw);
            }
            if span.role != CallRole::Own && span.convention.is_some() {
                self.counted_once.note(&span.raw);
            }
            for (attribute, key) in span.raw.attributes.iter().zip(span.keys) {
                if key.malformed {
                    self.unparsed.note(attribute.key, &span.raw);
                } else if key.key_use == KeyUse::Unread {
                    self.unread.note_key(attribute.key, &span.raw);
                }
            }
        }
    }

    /// Call it once `--orphans` has been applied.
    pub(super) fn roots(&mut self, trace: &TraceFacts<'_>, was_given: bool) {
        match trace.root {
            Some(root) if was_given => self.roots_given.note(&trace.spans[root].raw),
            None if trace.is_genai() => {
                let mut tops = orphans::tops(trace);
                tops.next().inspect(|&top| self.rootless_traces.note(&trace.spans[top].raw));
                self.has_several_tops |= tops.next().is_some();
            }
            _ => {}
        }
    }

    /// For a trace that goes out in its own terms, so that nothing counts as untranslated.
    pub(super) fn passed_on(&mut self, trace: &TraceFacts<'_>) {
        self.traces += 1;
        self.spans += trace.spans.len() as u64;
    }

    pub(super) fn derived(&mut self, facts: FactSet, span: &Span<'_>) {
        facts.iter().for_each(|fact| self.derived.note(fact.name(), span));
    }

    pub(super) fn written_as_otlp(&mut self, trace: &TraceFacts<'_>) {
        if let (Some(info), Some(span)) = (trace.info, trace.spans.get(trace.root.unwrap_or(0))) {
            mlflow_trace::lost_in_otlp(info).for_each(|name| self.no_place_for(name, &span.raw));
        }
    }

    pub(crate) fn no_place_for(&mut self, name: &str, span: &Span<'_>) {
        self.not_carried.note(name, span);
    }

    /// For what turns out to have no place when its spans are gone.
    pub(crate) fn no_place_for_many(&mut self, name: &str, count: u64) {
        if count > 0 {
            self.not_carried.update(name, |tally| tally.add(count, &[]));
        }
    }

    pub(crate) fn add(&mut self, other: Report) {
        self.spans += other.spans;
        self.traces += other.traces;
        other
            .conventions
            .into_iter()
            .for_each(|(name, spans)| *self.conventions.entry(name).or_default() += spans);
        self.derived.add(other.derived);
        self.unparsed.add(other.unparsed);
        self.unread.add(other.unread);
        self.not_carried.add(other.not_carried);
        self.counted_once.merge(&other.counted_once);
        self.orphans.merge(&other.orphans);
        self.rootless_traces.merge(&other.rootless_traces);
        self.has_several_tops |= other.has_several_tops;
        self.roots_given.merge(&other.roots_given);
        self.not_understood.add(other.not_understood);
        self.bill.add(other.bill);
        self.repeated_spans += other.repeated_spans;
        self.unjoined_logs += other.unjoined_logs;
        self.skipped_records += other.skipped_records;
        self.filtered_out += other.filtered_out;
        self.dropped_spans += other.dropped_spans;
        self.privacy.add(other.privacy);
    }

    /// What is not in the output in the target's terms, one phrase for each kind.
    pub(crate) fn untranslated(&self) -> Vec<String> {
        self.not_understood
            .untranslated_spans()
            .into_iter()
            .chain(self.untranslated_parts())
            .collect()
    }

    fn untranslated_parts(&self) -> Vec<String> {
        let unread = phrases([
            (self.unparsed.count(), "payload", format!(" did not parse{}", self.unparsed.named())),
            (self.unread.count(), "attribute", format!(" unread{}", self.unread.named())),
            (self.unjoined_logs, "log record", " found no span".to_owned()),
            (
                self.not_carried.count(),
                "item",
                format!(" with no place at the destination{}", self.not_carried.named()),
            ),
            (self.skipped_records, "record", " skipped".to_owned()),
        ]);
        [unread, self.not_understood.untranslated_records(), self.bill.doubts()].concat()
    }

    /// The closing line of a run. Spans that were not understood are named in lines before it.
    pub(crate) fn summary(&self) -> String {
        let mut conventions: Vec<_> = self.conventions.iter().collect();
        conventions.sort_by_key(|(_, spans)| std::cmp::Reverse(**spans));
        let conventions: Vec<_> = conventions
            .iter()
            .map(|(name, spans)| format!("{} {}", printable(name), HumanCount(**spans)))
            .collect();
        let by_convention = if conventions.is_empty() {
            String::new()
        } else {
            format!(" ({})", conventions.join(", "))
        };
        let head = format!(
            "{} {} in {}{by_convention}",
            if conventions.is_empty() && self.spans > 0 { "passed on" } else { "converted" },
            counted(self.spans, "span"),
            counted(self.traces, "trace")
        );
        let remedy = if self.has_several_tops { "adopt" } else { "promote" };
        let done = phrases([
            (self.filtered_out, "trace", " filtered out".to_owned()),
            (self.dropped_spans, "span", " dropped by --only-genai".to_owned()),
            (self.derived.count(), "value", " derived".to_owned()),
            (self.counted_once.count, "repeated call span", " counted once".to_owned()),
            (self.repeated_spans, "duplicate span", " written once".to_owned()),
            (self.orphans.count, "orphan", String::new()),
            (self.roots_given.count, "trace", " given a root".to_owned()),
            (
                self.rootless_traces.count,
                "trace",
                format!(" without a root (--orphans {remedy} gives one)"),
            ),
        ]);
        let (by_shape, left) = (self.not_understood.read_by_shape(), self.untranslated_parts());
        let line = [vec![head], by_shape, done, self.bill.phrases(), self.privacy.phrases(), left];
        self.not_understood.warning() + &line.concat().join("; ")
    }
}

pub(super) fn phrases<const N: usize>(counts: [(u64, &str, String); N]) -> Vec<String> {
    counts
        .into_iter()
        .filter(|entry| entry.0 > 0)
        .map(|(count, noun, rest)| counted(count, noun) + &rest)
        .collect()
}

/// `llm.parts.7.kind` as `llm.parts.N.kind`.
fn without_indexes(key: &str) -> Cow<'_, str> {
    if !key.bytes().any(|byte| byte.is_ascii_digit()) {
        return key.into();
    }
    let steps = key.split('.').map(|step| if step.parse::<u64>().is_ok() { "N" } else { step });
    steps.collect::<Vec<_>>().join(".").into()
}
