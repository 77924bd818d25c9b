//! Tables. Each row becomes a JSON object with a member for each column, and is then read like any
//! other record: a form needs no code of its own for CSV or Parquet.

mod csv;
mod parquet;

use std::cell::OnceCell;

use super::{Form, Found, read_record};
use crate::io::input::Wrapper;
use crate::io::input::bytes::Window;
use crate::io::input::error::{Cause, Fault};
use crate::io::input::scan::{self, Context, Segment, Start};
use crate::io::input::sniff::{self, Content};
use crate::io::input::wrappers::{Text, windows_1252};
use crate::text::json::{Arena, Json};

/// Gives nothing if the file is no table, or if no row of it is of a known form.
pub(in crate::io::input) fn scan(
    text: &mut Text<'_>,
    context: &Context<'_>,
) -> Result<Option<Segment>, Cause> {
    let is_parquet = sniff::is_parquet(&text.head);
    if !is_parquet && sniff::content(&text.head) != Content::Text {
        return Ok(None);
    }
    let mut window = Window::new(text.store.reader()?, text.store.len());
    let mut rows = Rows {
        segment: Segment::default(),
        context,
        arena: Arena::new(),
        is_parquet,
        is_fenced: false,
    };
    let is_windows_1252 = OnceCell::new();
    let ask = || {
        *is_windows_1252.get_or_init(|| windows_1252::is_encoding_of(&text.store).unwrap_or(false))
    };
    let outcome = match is_parquet {
        true => parquet::read(&mut window, &mut rows),
        false => csv::read(&mut window, &mut rows, &ask),
    };
    if rows.segment.form.is_some() && rows.is_fenced {
        Wrapper::CodeFence.add_to(&mut text.wrappers);
    }
    if rows.segment.form.is_some() && is_windows_1252.get() == Some(&true) {
        Wrapper::Windows1252.add_to(&mut text.wrappers);
    }
    let mut segment = rows.segment.finished(outcome, context);
    segment.form = segment
        .form
        .map(|form| form.renamed(if is_parquet { form.in_parquet } else { form.in_csv }));
    let is_broken = is_parquet && !segment.faults.is_empty();
    Ok((segment.form.is_some() || is_broken).then_some(segment))
}

struct Rows<'c> {
    segment: Segment,
    context: &'c Context<'c>,
    arena: Arena,
    is_parquet: bool,
    /// The line that closes a Markdown code fence stood among the rows.
    is_fenced: bool,
}

impl Rows<'_> {
    fn add(
        &mut self,
        start: Start,
        build: impl for<'a> FnOnce(&'a Arena) -> Json<'a>,
    ) -> Result<(), Fault> {
        self.arena.reset();
        let mut found = Found::new(&[], &self.arena, self.context.options.time_zone);
        found.is_untyped = !self.is_parquet;
        let outcome = read_record(build(&self.arena), &mut found);
        self.segment.records.push(start.offset);
        match scan::keep(&found, outcome, start, &mut self.segment, self.context) {
            Ok(true) => {}
            Ok(false) if self.segment.form.is_some_and(Form::allows_text) => {}
            Ok(false) => self.segment.strays.push(start.offset),
            Err(fault) => self.segment.skip(fault, self.context)?,
        }
        Ok(())
    }

    /// Notes a row that cannot be split into its columns. The rows after it are still read, since
    /// they may be the first to show that this is a table of spans.
    fn add_broken(&mut self, start: Start, cause: Cause) {
        self.segment.records.push(start.offset);
        self.segment.faults.push(Fault { offset: start.offset, cause });
    }
}
