//! Draws a page within a terminal's width.

use comfy_table::{Attribute, Cell, Color, ContentArrangement};

use super::width::{width, wrap};
use super::{Page, PageBlock, PagePiece, Table, Text};
use crate::text::terminal::Terminal;

/// Paragraphs any wider are hard to read.
const WIDEST_PARAGRAPH: usize = 100;
const INDENT: &str = "  ";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Tone {
    #[default]
    Plain,
    Strong,
    Faint,
    Bad,
    Good,
    Notice,
    Accent,
}

impl Tone {
    pub(crate) fn paint(self, text: &str, terminal: Terminal) -> String {
        let code = match self {
            _ if !terminal.colour || text.is_empty() => return text.to_owned(),
            Tone::Plain => return text.to_owned(),
            Tone::Strong => 1,
            Tone::Faint => 2,
            Tone::Bad => 31,
            Tone::Good => 32,
            Tone::Notice => 33,
            Tone::Accent => 36,
        };
        format!("\x1b[{code}m{text}\x1b[0m")
    }

    fn cell(self, text: String) -> Cell {
        let cell = Cell::new_owned(text);
        match self {
            Tone::Plain => cell,
            Tone::Strong => cell.add_attribute(Attribute::Bold),
            Tone::Faint => cell.add_attribute(Attribute::Dim),
            Tone::Bad => cell.fg(Color::DarkRed),
            Tone::Good => cell.fg(Color::DarkGreen),
            Tone::Notice => cell.fg(Color::DarkYellow),
            Tone::Accent => cell.fg(Color::DarkCyan),
        }
    }
}

impl Page {
    pub(crate) fn for_terminal(&self, terminal: Terminal) -> String {
        let room = terminal.width.map_or(usize::MAX, |width| width.min(WIDEST_PARAGRAPH));
        let paragraph = |text: &Text, tone: Tone, hanging| -> String {
            let lines = wrapped(text, room, "", hanging);
            lines.iter().map(|line| tone.paint(line, terminal) + "\n").collect()
        };
        let mut drawn = String::new();
        let mut stands_apart = false;
        for block in &self.blocks {
            if stands_apart {
                drawn.push('\n');
            }
            stands_apart = !matches!(block, PageBlock::Heading(..));
            drawn += &match block {
                PageBlock::Heading(_, text) => paragraph(text, Tone::Strong, ""),
                PageBlock::Paragraph(text) => paragraph(text, text.tone, ""),
                PageBlock::List(items) => {
                    items.iter().map(|item| paragraph(item, item.tone, INDENT)).collect()
                }
                PageBlock::Table(table) => self::table(table, terminal),
            };
        }
        drawn
    }
}

fn lines(text: &Text) -> Vec<String> {
    fn as_str(piece: &PagePiece) -> &str {
        match piece {
            PagePiece::Words(text) | PagePiece::Code(text) => text,
            PagePiece::LineBreak => "",
        }
    }
    let lines = text.pieces.split(|piece| matches!(piece, PagePiece::LineBreak));
    lines.map(|pieces| pieces.iter().map(as_str).collect()).collect()
}

/// Every line starts with `indent`, and the rest of a broken one with `hanging` too.
fn wrapped(text: &Text, room: usize, indent: &str, hanging: &str) -> Vec<String> {
    let room = room.saturating_sub(indent.len());
    let mut shown = Vec::new();
    for line in lines(text) {
        let parts = wrap(&line, room, room.saturating_sub(hanging.len()));
        let starts = std::iter::once("").chain(std::iter::repeat(hanging));
        shown.extend(starts.zip(parts).map(|(start, part)| format!("{indent}{start}{part}")));
    }
    shown
}

/// Cells are wrapped here, because comfy-table would cut a key anywhere and not at a dot.
fn table(table: &Table, terminal: Terminal) -> String {
    let is_grouped = table.rows.iter().any(|row| row.opens_group);
    let body = table.rows.iter().map(|row| {
        (row.cells.as_slice(), if is_grouped && !row.opens_group { INDENT } else { "" })
    });
    let rows: Vec<_> = std::iter::once((table.header.as_slice(), "")).chain(body).collect();
    let indent = |column, of_row| if column == 0 { of_row } else { "" };
    let widest = |column: usize| {
        let widths = rows.iter().flat_map(|&(cells, of_row)| {
            let start = indent(column, of_row).len();
            lines(&cells[column]).into_iter().map(move |line| start + width(&line))
        });
        widths.max().unwrap_or_default()
    };
    let mut widths: Vec<_> = (0..table.header.len()).map(widest).collect();
    let borders = 3 * widths.len() + 1;
    narrow(&mut widths, terminal.width.map_or(usize::MAX, |width| width.saturating_sub(borders)));

    let mut rows = rows.iter().map(|&(cells, of_row)| -> Vec<_> {
        let cell = |(column, text): (usize, &Text)| {
            text.tone.cell(wrapped(text, widths[column], indent(column, of_row), INDENT).join("\n"))
        };
        cells.iter().enumerate().map(cell).collect()
    });
    let mut drawn = terminal.table([""]);
    drawn.set_content_arrangement(ContentArrangement::Disabled);
    drawn.set_header(rows.next().unwrap_or_default()).add_rows(rows);
    if terminal.colour {
        drawn.enforce_styling();
    }
    format!("{drawn}\n")
}

/// Narrows the widest columns until the table fits.
fn narrow(widths: &mut [usize], room: usize) {
    const NARROWEST: usize = 6;
    let total = |limit: usize| widths.iter().map(|&width| width.min(limit)).sum::<usize>();
    let widest = widths.iter().copied().max().unwrap_or_default();
    let limit = (NARROWEST..=widest.min(room)).rfind(|&limit| total(limit) <= room);
    widths.iter_mut().for_each(|width| *width = (*width).min(limit.unwrap_or(NARROWEST)));
}
