//! Adds up the calls, tokens, cost and time of a source, in total and by group.
//!
//! Each span has a [`Share`] of its trace's totals, and belongs to one group. Only the groups' running
//! sums are kept, so memory does not follow the size of the input.

mod csv;
mod groups;
mod key;
mod measures;
mod order;
mod percentiles;
mod share;
mod table;
mod tally;
mod timeline;

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use serde::Serialize;
use serde::ser::{SerializeMap, Serializer};

pub use measures::Measures;
pub(crate) use share::{Share, shares};
pub(crate) use tally::Tally;
pub(crate) use timeline::{Period, Timeline};

use self::groups::{BatchGroups, Groups};
use self::key::{Column, Key};
use self::order::Order;
use crate::commands::CommandError;
use crate::commands::convert::NotUnderstood;
use crate::commands::reader::{Reader, TraceBatch};
use crate::genai::model::{Billing, TraceFacts};
use crate::genai::prices::{LIST_DATE, Prices};
use crate::genai::resolve::{CallsInTwoTraces, MOST_COMPARED};
use crate::text::terminal::{counted, nearest, printable};

/// Model names can hold ids, so there may be any number of them. The rest are counted under one name.
const MOST_UNPRICED_MODELS: usize = 100;

/// What to add up, and how to list it.
#[derive(Debug)]
pub(crate) struct Query {
    columns: Vec<Column>,
    order: Order,
    top: Option<usize>,
    prices: Prices,
    pub with_timeline: bool,
}

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
pub(crate) enum QueryError {
    #[error("cannot group by an empty key")]
    #[diagnostic(help("give an attribute, or one of {}", key::names().join(", ")))]
    EmptyKey,
    #[error("cannot sort by `{}`", printable(name))]
    Sort {
        name: String,
        #[help]
        help: String,
    },
}

impl Query {
    pub(crate) fn new(
        by: &[impl AsRef<str>],
        sort: Option<&str>,
        top: Option<usize>,
        prices: Prices,
    ) -> Result<Self, QueryError> {
        let columns = key::columns(by)?;
        let order = Order::new(sort, &columns)?;
        Ok(Query { columns, order, top, prices, with_timeline: false })
    }

    fn has(&self, key: &Key) -> bool {
        self.columns.iter().any(|column| column.key == *key)
    }
}

/// The calls, tokens, cost and time of some traces. It serialises to what `spanglish stats --format json`
/// prints.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Stats {
    /// The names of the groups' keys.
    pub by: Vec<String>,
    /// The day on which the built-in list of prices was published.
    pub price_list_date: &'static str,
    /// All the traces together, whichever groups are listed.
    pub total: Measures,
    /// In the order that was asked for.
    pub groups: Vec<Group>,
    /// How many groups were beyond the number that was asked for.
    pub groups_left_out: u64,
    /// By model: the calls that have no price.
    pub unpriced_models: BTreeMap<String, u64>,
    /// Each reason why the figures may be short or too high, as a sentence.
    pub warnings: Vec<String>,
}

/// The spans that have the same values for all the keys.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Group {
    /// Each key's name and value. A group whose spans lack a key has no value for it.
    #[serde(flatten, serialize_with = "as_map")]
    pub keys: Vec<(String, Option<String>)>,
    /// What its spans add up to.
    #[serde(flatten)]
    pub measures: Measures,
}

fn as_map<S: Serializer>(keys: &[(String, Option<String>)], to: S) -> Result<S::Ok, S::Error> {
    let mut map = to.serialize_map(Some(keys.len()))?;
    keys.iter().try_for_each(|(name, value)| map.serialize_entry(name, value))?;
    map.end()
}

/// What is added up over all groups.
#[derive(Default)]
struct Whole {
    total: Tally,
    timeline: Timeline,
    unpriced_models: BTreeMap<String, u64>,
    not_understood: NotUnderstood,
    uncompared_calls: u64,
    calls_in_two_traces: CallsInTwoTraces,
    unjoined_logs: u64,
}

/// The timeline is empty unless the query asks for it.
pub(crate) fn gather(reader: &Reader, query: &Query) -> Result<(Stats, Timeline), CommandError> {
    let (mut whole, mut groups) = (Whole::default(), Groups::new(query));
    reader.process(
        |batch| gather_batch(batch, reader, query),
        |(part, rows)| {
            whole.add(part);
            groups.add(rows);
            Ok::<_, CommandError>(ControlFlow::Continue(()))
        },
    )?;
    let mut warnings = whole.warnings(reader);
    warnings.extend(groups.absent_attributes().map(absent_attribute));
    let (groups, groups_left_out) = groups.finish();
    let stats = Stats {
        by: query.columns.iter().map(|column| column.name.clone()).collect(),
        price_list_date: LIST_DATE,
        total: whole.total.measures(),
        groups,
        groups_left_out,
        unpriced_models: whole.unpriced_models,
        warnings,
    };
    Ok((stats, whole.timeline))
}

/// Running sums that can be merged with those of other traces, and the warnings. A group may have
/// several. With no key, there is one for the total.
pub(crate) fn tallies(
    reader: &Reader,
    query: &Query,
) -> Result<(Vec<groups::Row>, Vec<String>), CommandError> {
    let (mut whole, mut all) = (Whole::default(), Vec::new());
    reader.process(
        |batch| gather_batch(batch, reader, query),
        |(part, rows)| {
            whole.add(part);
            all.extend(rows);
            Ok::<_, CommandError>(ControlFlow::Continue(()))
        },
    )?;
    let warnings = whole.warnings(reader);
    Ok((if query.columns.is_empty() { vec![(Vec::new(), whole.total)] } else { all }, warnings))
}

/// What one trace adds up to.
pub(crate) fn measures_of(trace: &TraceFacts<'_>, shares: &[Share<'_>]) -> Measures {
    let mut tally = Tally::default();
    tally.add_trace(trace);
    shares.iter().for_each(|share| tally.add_span(share));
    tally.measures()
}

fn gather_batch(
    mut batch: TraceBatch<'_>,
    reader: &Reader,
    query: &Query,
) -> (Whole, Vec<groups::Row>) {
    let arena = batch.arena;
    let (mut whole, mut groups) = (Whole::default(), BatchGroups::new(query, &reader.registry));
    for mut trace in batch.by_ref() {
        query.prices.fill(&mut trace);
        let shares = shares(&trace);
        whole.not_understood.read(&trace, arena);
        whole.read(&trace, &shares);
        if query.with_timeline {
            whole.timeline.read(&trace, &shares);
        }
        groups.read(&trace, &shares, arena);
    }
    whole.unjoined_logs += batch.stray_logs;
    (whole, groups.into_rows())
}

impl Whole {
    fn read(&mut self, trace: &TraceFacts<'_>, shares: &[Share<'_>]) {
        self.total.add_trace(trace);
        self.uncompared_calls += trace.uncompared_calls;
        self.calls_in_two_traces.read(trace);
        self.unjoined_logs += trace.unjoined_logs;
        for (span, share) in trace.spans.iter().zip(shares) {
            self.total.add_span(share);
            if share.is_unpriced {
                let model = share.model.unwrap_or("no model");
                match span.billing {
                    Billing::Unmeasured => self.unpriced(&format!("{model} (no token counts)"), 1),
                    _ => self.unpriced(model, 1),
                }
            }
        }
    }

    fn unpriced(&mut self, model: &str, calls: u64) {
        let models = &mut self.unpriced_models;
        if let Some(count) = models.get_mut(model) {
            *count += calls;
        } else {
            let name = if models.len() < MOST_UNPRICED_MODELS { model } else { "(others)" };
            *models.entry(name.to_owned()).or_default() += calls;
        }
    }

    fn add(&mut self, other: Whole) {
        self.total.add(other.total);
        self.timeline.add(other.timeline);
        other.unpriced_models.iter().for_each(|(model, &calls)| self.unpriced(model, calls));
        self.not_understood.add(other.not_understood);
        self.uncompared_calls += other.uncompared_calls;
        self.calls_in_two_traces.add(other.calls_in_two_traces);
        self.unjoined_logs += other.unjoined_logs;
    }

    fn warnings(&self, reader: &Reader) -> Vec<String> {
        let unpriced = format!(
            "could not be priced, so the cost is too low ({}); --prices FILE gives a model a price",
            self.most_unpriced()
        );
        let uncompared = format!(
            "had over {MOST_COMPARED} look-alikes at the same time, so a copy may count twice"
        );
        let counts = [
            (self.unpriced_models.values().sum(), "call", unpriced.as_str()),
            (self.uncompared_calls, "call", &uncompared),
            (
                self.calls_in_two_traces.count(),
                "call",
                "appeared in two traces, so the totals are too high",
            ),
            (self.unjoined_logs, "GenAI log record", "found no span"),
            (reader.source.skipped().len() as u64, "broken record", "had to be skipped"),
        ];
        let counts = counts.into_iter().filter(|entry| entry.0 > 0);
        let counts = counts.map(|(count, noun, rest)| format!("{} {rest}", counted(count, noun)));
        self.not_understood.uncounted().into_iter().chain(counts).collect()
    }

    fn most_unpriced(&self) -> String {
        const SHOWN: usize = 3;
        let mut models: Vec<_> = self.unpriced_models.iter().collect();
        models.sort_by_key(|(_, calls)| std::cmp::Reverse(**calls));
        let names = models.iter().take(SHOWN).map(|(model, _)| printable(model));
        names.chain((models.len() > SHOWN).then_some("…".into())).collect::<Vec<_>>().join(", ")
    }
}

fn absent_attribute(key: &str) -> String {
    let hint = nearest(key, key::names()).map(|name| format!("; did you mean `{name}`?"));
    format!("no span has the attribute `{}`{}", printable(key), hint.unwrap_or_default())
}
