//! Compares what dumps, or conventions' tables, say of each kind of span.

mod bounded;
mod comparison;
mod counter;
mod from_tables;
mod inventory;
mod json;
mod matrix;
mod own_keys;
mod sides;
mod values;
mod verdict;

pub(crate) use comparison::Comparison;
pub(crate) use inventory::Inventory;
pub(crate) use values::RunValues;

use std::ops::ControlFlow;

use crate::commands::lint::Profile;
use crate::commands::reader::{Reader, TraceBatch};
use crate::io::input::InputError;
use crate::text::page::Page;
use counter::BatchCounter;

/// Reads a dump once. With a profile, only what that backend would show is counted. Its values
/// are kept only if there is a `run` to keep them in.
pub(crate) fn read(
    name: String,
    reader: &Reader,
    profile: Option<Profile>,
    mut run: Option<&mut RunValues>,
) -> Result<Inventory, InputError> {
    let keeps_values = run.is_some();
    let work = |batch: TraceBatch<'_>| {
        let arena = batch.arena;
        let (mut counter, mut values) = (BatchCounter::new(profile, arena), RunValues::default());
        for trace in batch {
            counter.add(&trace, &reader.registry);
            if keeps_values {
                values.add(&trace, arena);
            }
        }
        (counter.into_inventory(), values)
    };
    let mut whole = Inventory { name, ..Inventory::default() };
    reader.process(work, |(inventory, values)| {
        whole.merge(inventory);
        if let Some(run) = &mut run {
            run.append(values);
        }
        Ok::<_, InputError>(ControlFlow::Continue(()))
    })?;
    Ok(whole)
}

/// How to lay a comparison out.
#[derive(Clone, Copy)]
pub(crate) struct PageLayout {
    /// Long lists are not cut short.
    pub in_full: bool,
    /// Only the losses are shown.
    pub only_losses: bool,
    /// The columns that a table may take.
    pub width: Option<usize>,
}

impl Comparison<'_> {
    pub(crate) fn page(&self, layout: PageLayout) -> Page {
        let mut page = Page::default();
        page.list(self.inputs.iter().enumerate().map(|(index, input)| sides::legend(index, input)));
        match self.inputs {
            [_, _] => sides::write(&mut page, self, layout),
            _ => {
                matrix::write(&mut page, self, layout);
                sides::lost_keys(&mut page, self, layout);
            }
        }
        verdict::write(&mut page, self, layout);
        page
    }
}
