//! Knows which stored parts belong to which trace, and how far each has come.
//!
//! A part is first *open*. When its trace is due, the trace's open parts become a *release*, which
//! has a number. The releases in order are the queue, and each endpoint has a position in it. A
//! trace that every endpoint has got is remembered for its late spans, and then forgotten.
//!
//! On the disk all this is one mark for each part, so the index can be rebuilt from the store.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::ops::Range;
use std::time::{Duration, Instant};

use foldhash::HashMap;

use super::block::Part;
use crate::io::store::{Changes, footprint};
use crate::otlp::TraceId;

/// Any other mark is the number of the part's release.
const OPEN: u64 = 0;
const FORGOTTEN: u64 = u64::MAX;

/// The memory that one part takes here, at the most.
pub(super) const BYTES_PER_PART: usize = 384;

#[derive(Clone, Copy)]
pub(crate) struct Timing {
    /// After the last span of a trace that has its root.
    pub wait: Duration,
    /// After the first span of any trace.
    pub max_wait: Duration,
    pub remember: Duration,
}

#[derive(Clone)]
pub(super) struct StoredPart {
    pub block: u64,
    pub content: Range<u32>,
    pub spans: u32,
    pub release: u64,
    /// Its place among the block's parts.
    slot: u32,
}

#[derive(Default)]
struct StoredTrace {
    /// In the order of arrival, so the open ones are last.
    parts: Vec<StoredPart>,
    bytes: usize,
    has_root: bool,
    waiting: Option<Waiting>,
}

#[derive(Clone, Copy)]
struct Waiting {
    since: Instant,
    due: Instant,
    bytes: usize,
}

struct StoredBlock {
    marks: Vec<u64>,
    /// The parts that are not forgotten.
    live: usize,
    footprint: u64,
}

struct Release {
    trace: TraceId,
    spans: u64,
    number: u64,
    at: Instant,
}

/// A release, as an endpoint takes it from the queue.
pub(super) struct Job {
    pub trace: TraceId,
    pub release: u64,
    /// Those of the trace's earlier releases come first.
    pub parts: Vec<StoredPart>,
    /// The trace is too large to convert at once, so its earlier parts are left out.
    pub is_cut: bool,
}

pub(super) struct TraceIndex {
    timing: Timing,
    max_trace_bytes: usize,
    traces: HashMap<TraceId, StoredTrace>,
    blocks: HashMap<u64, StoredBlock>,
    due: BTreeSet<(Instant, TraceId)>,
    queue: VecDeque<Release>,
    last_release: u64,
    /// The last release that endpoints may take.
    published: u64,
    /// Each endpoint's name, and the last release that it is done with.
    positions: Vec<(String, u64)>,
    /// The blocks whose marks in the store are out of date, or which are to be removed.
    changed_blocks: BTreeSet<u64>,
    has_moved: bool,
    pub footprint: u64,
    pub part_count: usize,
}

impl TraceIndex {
    pub(super) fn new(timing: Timing, max_trace_bytes: usize) -> Self {
        TraceIndex {
            timing,
            max_trace_bytes,
            traces: HashMap::default(),
            blocks: HashMap::default(),
            due: BTreeSet::new(),
            queue: VecDeque::new(),
            last_release: 0,
            published: 0,
            positions: Vec::new(),
            changed_blocks: BTreeSet::new(),
            has_moved: false,
            footprint: 0,
            part_count: 0,
        }
    }

    /// Takes in a block that is in the store. A new one has no marks yet.
    pub(super) fn add(&mut self, block: u64, length: usize, parts: &[Part], mut marks: Vec<u64>) {
        let now = Instant::now();
        marks.resize(parts.len(), OPEN);
        let mut live = 0;
        for ((part, &release), slot) in parts.iter().zip(&marks).zip(0..) {
            if release == FORGOTTEN {
                continue;
            }
            live += 1;
            let trace = self.traces.entry(part.trace).or_default();
            // Most traces have one part, and a `Vec` would begin with room for four.
            trace.parts.reserve_exact(usize::from(trace.parts.is_empty()));
            let (content, spans) = (part.content.clone(), part.spans);
            trace.parts.push(StoredPart { block, content, spans, release, slot });
            trace.bytes += part.content.len();
            trace.has_root |= part.has_root;
            if release != OPEN {
                continue;
            }
            let earlier = trace.waiting.inspect(|it| _ = self.due.remove(&(it.due, part.trace)));
            let since = earlier.map_or(now, |it| it.since);
            let bytes = earlier.map_or(0, |it| it.bytes) + part.content.len();
            let Timing { wait, max_wait, .. } = self.timing;
            let due = match trace.has_root {
                _ if bytes > self.max_trace_bytes => now,
                true => (now + wait).min(since + max_wait.max(wait)),
                false => since + max_wait,
            };
            trace.waiting = Some(Waiting { since, due, bytes });
            self.due.insert((due, part.trace));
        }
        self.part_count += live;
        self.footprint += footprint(length);
        self.blocks.insert(block, StoredBlock { marks, live, footprint: footprint(length) });
    }

    /// Rebuilds the queue, once every block of the store has been added.
    pub(super) fn resume(&mut self, positions: Vec<(String, u64)>) {
        let (mut releases, at) = (BTreeMap::new(), Instant::now());
        for (&trace, stored) in &self.traces {
            for part in stored.parts.iter().filter(|part| part.release != OPEN) {
                let release = Release { trace, spans: 0, number: part.release, at };
                releases.entry(part.release).or_insert(release).spans += u64::from(part.spans);
            }
        }
        let numbers = releases.keys().chain(positions.iter().map(|(_, position)| position));
        self.last_release = numbers.copied().max().unwrap_or(0);
        (self.published, self.queue) = (self.last_release, releases.into_values().collect());
        (self.positions, self.has_moved) = (positions, true);
    }

    /// Releases the traces that are due by then, or all open traces.
    pub(super) fn release(&mut self, by: Option<Instant>) {
        let at = Instant::now();
        while let Some(&(due, id)) = self.due.first()
            && by.is_none_or(|by| due <= by)
        {
            self.due.pop_first();
            let Some(trace) = self.traces.get_mut(&id) else { continue };
            trace.waiting = None;
            self.last_release += 1;
            let mut spans = 0;
            for part in trace.parts.iter_mut().rev().take_while(|part| part.release == OPEN) {
                part.release = self.last_release;
                spans += u64::from(part.spans);
                if let Some(block) = self.blocks.get_mut(&part.block) {
                    block.marks[part.slot as usize] = part.release;
                }
                self.changed_blocks.insert(part.block);
            }
            self.queue.push_back(Release { trace: id, spans, number: self.last_release, at });
        }
    }

    /// Lets the endpoints take all releases. True if there are new ones.
    pub(super) fn publish(&mut self) -> bool {
        std::mem::replace(&mut self.published, self.last_release) < self.last_release
    }

    pub(super) fn forget_expired(&mut self) {
        let (now, remember) = (Instant::now(), self.timing.remember);
        while self.queue.front().is_some_and(|oldest| oldest.at + remember <= now)
            && self.forget_oldest(false)
        {}
    }

    /// Drops the oldest release, if every endpoint is done with it. A trace that has gone on since
    /// keeps its parts while it is in a queue, and after that unless room is needed or it has grown
    /// too large for them to be of use.
    pub(super) fn forget_oldest(&mut self, needs_room: bool) -> bool {
        let delivered = self.positions.iter().map(|it| it.1).min().unwrap_or(0);
        let Some(release) = self.queue.pop_front_if(|oldest| oldest.number <= delivered) else {
            return false;
        };
        let Some(trace) = self.traces.get_mut(&release.trace) else { return true };
        let has_gone_on = trace.parts.last().is_some_and(|last| last.release != release.number);
        let is_queued = trace.parts.iter().rev().any(|part| part.release > delivered);
        if is_queued || has_gone_on && !needs_room && trace.bytes <= self.max_trace_bytes {
            return true;
        }
        let count = trace.parts.partition_point(|part| (1..=delivered).contains(&part.release));
        for part in trace.parts.drain(..count) {
            trace.bytes -= part.content.len();
            self.part_count -= 1;
            self.changed_blocks.insert(part.block);
            let Some(block) = self.blocks.get_mut(&part.block) else { continue };
            block.marks[part.slot as usize] = FORGOTTEN;
            block.live -= 1;
            if block.live == 0 {
                self.footprint -= block.footprint;
                self.blocks.remove(&part.block);
            }
        }
        if trace.parts.is_empty() {
            self.traces.remove(&release.trace);
        }
        true
    }

    /// The releases that follow `after`: at least one if there is any, and then as many as fit.
    pub(super) fn jobs(&self, after: u64, most_spans: u64, most_bytes: usize) -> Vec<Job> {
        let (mut jobs, mut spans, mut bytes) = (Vec::new(), 0, 0);
        for release in self.after(after).take_while(|release| release.number <= self.published) {
            let all = self.traces.get(&release.trace).map_or(&[][..], |trace| &trace.parts);
            let before = |number| all.partition_point(|it| (1..number).contains(&it.release));
            let (start, end) = (before(release.number), before(release.number + 1));
            let size =
                |parts: &[StoredPart]| parts.iter().map(|it| it.content.len()).sum::<usize>();
            let is_cut = start > 0 && size(&all[..end]) > self.max_trace_bytes;
            let parts = &all[if is_cut { start } else { 0 }..end];
            (spans, bytes) = (spans + release.spans, bytes + size(parts));
            if !jobs.is_empty() && (spans > most_spans || bytes > most_bytes) {
                break;
            }
            let (trace, release) = (release.trace, release.number);
            jobs.push(Job { trace, release, parts: parts.to_vec(), is_cut });
        }
        jobs
    }

    fn after(&self, position: u64) -> impl Iterator<Item = &Release> {
        self.queue.range(self.queue.partition_point(|release| release.number <= position)..)
    }

    pub(super) fn position(&self, endpoint: usize) -> u64 {
        self.positions[endpoint].1
    }

    pub(super) fn advance(&mut self, endpoint: usize, release: u64) {
        (self.positions[endpoint].1, self.has_moved) = (release, true);
    }

    /// The spans in the queue of an endpoint at this position.
    pub(super) fn queued_spans(&self, position: u64) -> u64 {
        self.after(position).map(|release| release.spans).sum()
    }

    pub(super) fn open_traces(&self) -> usize {
        self.due.len()
    }

    pub(super) fn open_spans(&self) -> u64 {
        let parts = self.traces.values().flat_map(|trace| &trace.parts);
        parts.filter(|part| part.release == OPEN).map(|part| u64::from(part.spans)).sum()
    }

    pub(super) fn is_drained(&self) -> bool {
        self.due.is_empty() && self.positions.iter().all(|it| it.1 >= self.last_release)
    }

    /// What the store must be told. If that fails, call [`TraceIndex::put_back`].
    pub(super) fn take_changes<'c>(&mut self) -> Changes<'c> {
        let positions = std::mem::take(&mut self.has_moved).then(|| self.positions.clone());
        let mut changes = Changes { positions, ..Changes::default() };
        for number in std::mem::take(&mut self.changed_blocks) {
            match self.blocks.get(&number) {
                Some(block) => changes.marked.push((number, block.marks.clone())),
                None => changes.removed.push(number),
            }
        }
        changes
    }

    /// A commit that failed may still have added its blocks, so these are to be removed.
    pub(super) fn put_back(&mut self, changes: &Changes<'_>) {
        self.changed_blocks.extend(changes.added.iter().map(|block| block.0));
        self.changed_blocks.extend(changes.marked.iter().map(|block| block.0));
        self.changed_blocks.extend(&changes.removed);
        self.has_moved = true;
    }
}
