//! The page of `show`: each chosen trace as it is read, and then the list of them all.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};

use super::frame::{self, Assets};
use super::trace::Embedded;
use crate::commands::CommandError;
use crate::commands::convert::NotUnderstood;
use crate::commands::lint::Settings;
use crate::commands::reader::{Reader, TraceBatch};
use crate::commands::show::{Selection, TraceCounts};
use crate::genai::prices::{LIST_DATE, Prices};
use crate::io::output::Sink;
use crate::text::numbers::HumanBytes;
use crate::text::terminal::counted;

/// How many traces a page has unless the user says.
const MOST_TRACES: usize = 1000;
/// Past this size a page takes no further trace, unless the user has said how many.
const MOST_BYTES: usize = 64 << 20;

const ASSETS: Assets = Assets {
    kind: "Traces",
    body: include_str!("assets/traces.html"),
    style: include_str!("assets/traces.css"),
    scripts: &[
        include_str!("assets/rows.js"),
        include_str!("assets/chat.js"),
        include_str!("assets/span.js"),
        include_str!("assets/waterfall.js"),
        include_str!("assets/traces.js"),
    ],
};

pub(crate) struct TracePage<'p> {
    pub reader: &'p Reader,
    pub selection: &'p Selection,
    pub prices: &'p Prices,
    pub lint: &'p Settings,
    /// The most traces to write, whatever their size.
    pub limit: Option<usize>,
}

/// What one batch adds to the page.
#[derive(Default)]
struct PagePart {
    counts: TraceCounts,
    traces: Vec<Embedded>,
    not_understood: NotUnderstood,
}

impl TracePage<'_> {
    pub(crate) fn write(&self, sink: &mut dyn Sink) -> Result<TraceCounts, CommandError> {
        let (most_traces, most_bytes) =
            self.limit.map_or((MOST_TRACES, MOST_BYTES), |limit| (limit, usize::MAX));
        let (before, after) = frame::around_data(&ASSETS, self.reader);
        sink.write(before.as_bytes())?;
        let (mut counts, mut not_understood) = (TraceCounts::default(), NotUnderstood::default());
        let (mut list, mut bytes, is_full) = (Vec::new(), 0, AtomicBool::new(most_traces == 0));
        self.reader.process(
            |batch| self.part(batch, is_full.load(Ordering::Relaxed)),
            |part| {
                counts.read += part.counts.read;
                counts.chosen += part.counts.chosen;
                not_understood.add(part.not_understood);
                for trace in
                    part.traces.into_iter().take_while(|_| !is_full.load(Ordering::Relaxed))
                {
                    sink.write(&trace.element)?;
                    bytes += trace.element.len();
                    list.push(trace.summary);
                    is_full
                        .store(list.len() >= most_traces || bytes >= most_bytes, Ordering::Relaxed);
                }
                Ok::<_, CommandError>(ControlFlow::Continue(()))
            },
        )?;
        counts.drawn = list.len() as u64;
        let mut notes = Vec::from_iter(left_out(counts, bytes >= most_bytes));
        notes.extend(not_understood.uncounted());
        let skipped = self.reader.source.skipped().len() as u64;
        notes.extend(
            (skipped > 0)
                .then(|| format!("{} had to be skipped", counted(skipped, "broken record"))),
        );
        let about = serde_json::json!({"notes": notes, "price_list_date": LIST_DATE});
        let mut end = Vec::new();
        frame::embed("list", format!("[{}]", list.join(",")).as_bytes(), &mut end);
        frame::embed("about", about.to_string().as_bytes(), &mut end);
        end.extend(after.bytes());
        sink.write(&end)?;
        Ok(counts)
    }

    fn part(&self, mut batch: TraceBatch<'_>, only_counts: bool) -> PagePart {
        let (arena, mut part) = (batch.arena, PagePart::default());
        for trace in batch.by_ref() {
            part.counts.read += 1;
            if self.selection.includes(&trace, &self.reader.registry, arena) {
                part.counts.chosen += 1;
                part.not_understood.read(&trace, arena);
                if !only_counts {
                    part.traces.push(Embedded::new(
                        trace,
                        self.reader,
                        self.prices,
                        self.lint,
                        arena,
                    ));
                }
            }
        }
        part.counts.read += batch.left_out;
        part
    }
}

fn left_out(counts: TraceCounts, is_for_size: bool) -> Option<String> {
    let more = counted(Some(counts.chosen - counts.drawn).filter(|&more| more > 0)?, "more trace");
    let cause = if is_for_size {
        format!(", as it has reached {}", HumanBytes(MOST_BYTES as u64))
    } else {
        String::new()
    };
    Some(format!(
        "This page leaves out {more}{cause}. Choose with --trace, --session, --errors or --filter, \
         or make it larger with --limit N or --all"
    ))
}
