//! One line for each span: kind, name, waterfall bar, duration, model and tokens.

use std::ops::Range;

use super::{View, describe};
use crate::genai::model::{Family, Parent, SpanFacts, TraceFacts, Usage};
use crate::otlp::{Feedback, Span};
use crate::text::json::Arena;
use crate::text::numbers::{HumanCount, duration};
use crate::text::page::Tone;
use crate::text::page::width::{clip, padding, width, wrap};
use crate::text::terminal::printable;

const DURATION_WIDTH: usize = 6;
/// The columns that are left for a span's name, however deep it is in the tree.
const SHORTEST_NAME: usize = 16;
const REMARK_LINES: usize = 3;

struct TreeRow<'s, 'a> {
    span: &'s SpanFacts<'a>,
    depth: usize,
    has_later_sibling: bool,
    has_children: bool,
    kind: (&'static str, Tone),
    name: String,
    detail: String,
    tokens: String,
}

/// The width of each column; zero leaves it out.
struct Columns {
    name: usize,
    bar: usize,
    detail: usize,
    tokens: usize,
}

pub(super) fn lines<'a>(trace: &TraceFacts<'a>, arena: &'a Arena, view: View) -> Vec<String> {
    let rows = rows(trace);
    let (columns, time) = (Columns::new(&rows, view.width()), trace.time());
    let paint = |tone: Tone, text: &str| tone.paint(text, view.terminal);
    let mut lines = Vec::with_capacity(rows.len());
    // For each level above a row, whether a line runs past it to a later sibling.
    let mut open = Vec::new();
    for row in &rows {
        open.truncate(row.depth.saturating_sub(1));
        open.extend((row.depth > 0).then_some(row.has_later_sibling));
        let levels = columns.name.saturating_sub(SHORTEST_NAME).max(4) / 2;
        let branch = match row.span.parent {
            Parent::Missing => "? ".to_owned(),
            _ => guides(&open, levels, if row.has_later_sibling { "├ " } else { "└ " }),
        };
        let (kind, kind_tone) = row.kind;
        let label =
            clip(&format!("{kind} {}", row.name), columns.name.saturating_sub(width(&branch)));
        let (kind, name) = label.split_once(' ').unwrap_or((&label, ""));
        let tone = if row.span.failed() { Tone::Bad } else { kind_tone };
        let span = &row.span.raw;
        let took = if span.start == 0 || span.end < span.start {
            "?".to_owned()
        } else {
            duration(span.end - span.start)
        };
        let detail = clip(&row.detail, columns.detail);
        let fill = padding(&format!("{branch}{kind} {name}"), columns.name);
        let cells = [
            (
                columns.name,
                format!("{}{} {name}{fill}", paint(Tone::Faint, &branch), paint(tone, kind)),
            ),
            (columns.bar, paint(tone, &bar(span, &time, columns.bar))),
            (DURATION_WIDTH, padding(&took, DURATION_WIDTH) + &took),
            (columns.detail, format!("{detail}{}", padding(&detail, columns.detail))),
            (columns.tokens, padding(&row.tokens, columns.tokens) + &row.tokens),
        ];
        let shown: Vec<_> =
            cells.into_iter().filter(|cell| cell.0 > 0).map(|cell| cell.1).collect();
        lines.push(shown.join(" "));

        let error = row.span.failed().then(|| ("✗ ", describe::error(row.span), Tone::Bad));
        let feedback = Feedback::of_span(span, arena).into_iter().map(|(_, it)| {
            let why = it.explanation.map(|why| format!(" · {why}")).unwrap_or_default();
            ("★ ", format!("{}: {}{why}", it.name, describe::verdict(&it)), Tone::Plain)
        });
        for (marker, text, tone) in error.into_iter().chain(feedback) {
            let own = guides(&open, levels, if row.has_later_sibling { "│ " } else { "  " });
            let under = own + if row.has_children { "│ " } else { "  " };
            let remark = remark(marker, &text, view.width().saturating_sub(width(&under)));
            lines.extend(remark.iter().map(|line| paint(Tone::Faint, &under) + &paint(tone, line)));
        }
    }
    lines
}

fn rows<'s, 'a>(trace: &'s TraceFacts<'a>) -> Vec<TreeRow<'s, 'a>> {
    let mut depths = vec![0; trace.spans.len()];
    let mut last_child = vec![None; trace.spans.len()];
    for &index in &trace.order {
        if let Some(parent) = trace.spans[index].parent.index() {
            (depths[index], last_child[parent]) = (depths[parent] + 1, Some(index));
        }
    }
    let row = |&index: &usize| {
        let span = &trace.spans[index];
        TreeRow {
            span,
            depth: depths[index],
            has_later_sibling: span
                .parent
                .index()
                .is_some_and(|parent| last_child[parent] != Some(index)),
            has_children: last_child[index].is_some(),
            kind: describe::kind(span),
            name: printable(span.raw.name).into_owned(),
            detail: printable(&describe::detail(span)).into_owned(),
            tokens: tokens(span),
        }
    };
    trace.order.iter().map(row).collect()
}

impl Columns {
    /// The name comes first, then the tokens and the model; the bar takes what is left.
    fn new(rows: &[TreeRow<'_, '_>], room: usize) -> Self {
        let widest =
            |of: fn(&TreeRow<'_, '_>) -> usize| rows.iter().map(of).max().unwrap_or_default();
        let with_gap = |column: usize| column + usize::from(column > 0);
        let name = widest(|row| {
            let orphan = usize::from(row.span.parent == Parent::Missing);
            2 * (row.depth + orphan) + row.kind.0.len() + 1 + width(&row.name)
        });
        let tokens = Some(widest(|row| width(&row.tokens))).filter(|&tokens| tokens <= room / 3);
        let tokens = tokens.unwrap_or_default();
        let room = room - with_gap(DURATION_WIDTH) - with_gap(tokens);
        let (detail, least_bar) = match room {
            0..36 => (0, 0),
            36..52 => (room / 3, 0),
            _ => (room.saturating_sub(name + 10).max(room / 4).min(40), room / 8),
        };
        let detail = detail.min(widest(|row| width(&row.detail)));
        let room = room - with_gap(detail);
        let name = name.min(room - with_gap(least_bar));
        let bar = Some((room - name).saturating_sub(1).min(60)).filter(|&bar| bar >= 6);
        Columns { name, bar: bar.unwrap_or_default(), detail, tokens }
    }
}

/// Draws the tree lines to the left of a row. A deep row shows its depth and only the last levels.
fn guides(open: &[bool], most_levels: usize, last: &str) -> String {
    let Some((_, above)) = open.split_last() else { return String::new() };
    let (mut drawn, mut hidden) = (String::new(), 0);
    if open.len() > most_levels {
        drawn = format!("{:<3} ", open.len());
        hidden = (open.len() + 2 - most_levels).min(above.len());
    }
    drawn.extend(above[hidden..].iter().map(|&is_open| if is_open { "│ " } else { "  " }));
    drawn + last
}

/// Only tokens that no other line shows, so that the column adds up to the heading.
fn tokens(span: &SpanFacts<'_>) -> String {
    let own = Usage::from_fn(|fact| {
        let more = span.total.get(fact)?.saturating_sub(span.beneath.get(fact).unwrap_or(0));
        Some(more).filter(|&more| more > 0 || span.is_call() && span.facts.has(fact))
    });
    let number = |count: Option<i64>| {
        count.map_or("?".to_owned(), |n| HumanCount(n.unsigned_abs()).to_string())
    };
    match (own.input, own.output) {
        (None, None) if span.total.input.is_some() => String::new(),
        (None, None) => own.total().map_or(String::new(), |total| number(Some(total))),
        (input, None) if span.family() == Some(Family::Embedding) => number(input),
        (input, output) => format!("{}→{}", number(input), number(output)),
    }
}

fn bar(span: &Span<'_>, trace: &Range<u64>, columns: usize) -> String {
    if span.start == 0 || columns == 0 {
        return " ".repeat(columns);
    }
    let column = |time: u64| {
        let share =
            time.saturating_sub(trace.start) as f64 / (trace.end - trace.start).max(1) as f64;
        (share * columns as f64).round() as usize
    };
    let start = column(span.start).min(columns - 1);
    let end = column(span.end).clamp(start + 1, columns);
    " ".repeat(start) + &"━".repeat(end - start) + &" ".repeat(columns - end)
}

/// A text after a marker, on at most a few lines.
fn remark(marker: &str, text: &str, room: usize) -> Vec<String> {
    let text = printable(&text.split_whitespace().collect::<Vec<_>>().join(" ")).into_owned();
    let room = room.saturating_sub(2).max(2);
    let mut lines: Vec<_> = wrap(&text, room, room).into_iter().map(str::to_owned).collect();
    if lines.len() > REMARK_LINES {
        let rest = lines.split_off(REMARK_LINES - 1).join(" ");
        lines.push(clip(&rest, room));
    }
    let markers = std::iter::once(marker).chain(std::iter::repeat("  "));
    markers.zip(lines).map(|(marker, line)| format!("{marker}{line}")).collect()
}
