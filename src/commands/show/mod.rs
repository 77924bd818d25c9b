//! Draws traces as trees, the same for every convention.

mod conversation;
pub(crate) mod describe;
mod heading;
mod selection;
mod tree;

pub(crate) use selection::{Selection, TracePrefix, stated};

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::commands::CommandError;
use crate::commands::reader::{Reader, TraceBatch};
use crate::genai::conventions::Registry;
use crate::genai::model::TraceFacts;
use crate::genai::resolve;
use crate::io::output::Sink;
use crate::text::json::Arena;
use crate::text::terminal::Terminal;

/// The width of output that goes to a file or a pipe.
const DEFAULT_WIDTH: usize = 120;
const NARROWEST: usize = 30;

#[derive(Clone, Copy)]
pub(crate) struct View {
    pub terminal: Terminal,
    pub messages: bool,
    /// The most traces to draw.
    pub limit: usize,
}

/// How many traces there were.
#[derive(Clone, Copy, Default)]
pub(crate) struct TraceCounts {
    pub read: u64,
    pub chosen: u64,
    pub drawn: u64,
}

/// Draws the first chosen traces as they are read, and counts the rest.
pub(crate) fn show_all(
    reader: &Reader,
    selection: &Selection,
    view: View,
    sink: &mut dyn Sink,
) -> Result<TraceCounts, CommandError> {
    let is_full = AtomicBool::new(view.limit == 0);
    let work = |mut batch: TraceBatch<'_>| {
        let (arena, registry) = (batch.arena, &reader.registry);
        let (mut counts, mut drawings) = (TraceCounts::default(), Vec::new());
        for trace in batch.by_ref() {
            counts.read += 1;
            if selection.includes(&trace, registry, arena) {
                counts.chosen += 1;
                if drawings.len() < view.limit && !is_full.load(Ordering::Relaxed) {
                    drawings.push(view.draw(trace, registry, arena));
                }
            }
        }
        counts.read += batch.left_out;
        (counts, drawings)
    };
    let mut whole = TraceCounts::default();
    reader.process(work, |(counts, drawings)| {
        whole.read += counts.read;
        whole.chosen += counts.chosen;
        let mut text = String::new();
        for drawing in drawings.iter().take(view.limit - whole.drawn as usize) {
            text.extend([if whole.drawn == 0 { "" } else { "\n" }, drawing]);
            whole.drawn += 1;
        }
        is_full.store(whole.drawn as usize == view.limit, Ordering::Relaxed);
        if !text.is_empty() {
            sink.write(text.as_bytes())?;
        }
        Ok::<_, CommandError>(ControlFlow::Continue(()))
    })?;
    Ok(whole)
}

impl View {
    fn width(self) -> usize {
        self.terminal.width.unwrap_or(DEFAULT_WIDTH).max(NARROWEST)
    }

    fn draw<'a>(self, mut trace: TraceFacts<'a>, registry: &Registry, arena: &'a Arena) -> String {
        resolve::lift(&mut trace, registry, arena);
        let mut lines = heading::lines(&trace, registry, arena, self);
        lines.extend(tree::lines(&trace, arena, self));
        if self.messages {
            lines.push(String::new());
            lines.extend(conversation::lines(&trace, arena, self));
        }
        lines.iter().flat_map(|line| [line.trim_end(), "\n"]).collect()
    }
}
