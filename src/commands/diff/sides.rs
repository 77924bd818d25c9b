//! Two inputs side by side: first what a switch would cost.

use super::comparison::{Change, Comparison, FactRow, KindComparison, Row};
use super::inventory::{Coverage, Inventory, KeyCount, ParentKind};
use super::{PageLayout, values};
use crate::commands::coverage::{Carrier, SpanCategory};
use crate::text::numbers::HumanCount;
use crate::text::page::{Page, Table, Text, Tone};
use crate::text::terminal::counted;

/// How many keys or names are listed for each kind of span, and how many carriers for each fact.
const MOST_ROWS: usize = 6;
const MOST_CARRIERS: usize = 3;

/// `A` to `Z`, then `AA`, as in a spreadsheet.
pub(super) fn label(index: usize) -> String {
    let last = char::from(b'A' + (index % 26) as u8);
    if index < 26 { last.to_string() } else { format!("{}{last}", label(index / 26 - 1)) }
}

pub(super) fn legend(index: usize, input: &Inventory) -> Text {
    let name = Text::from(format!("{}: ", label(index))).code(&input.name);
    let others = input.conventions.keys().map(String::as_str).filter(|&name| name != "none");
    if input.is_table {
        let bases = others.filter(|&name| name != input.name);
        return bases.fold(name, |name, base| name.words(", with the keys of ").code(base));
    }
    let counts = [counted(input.traces, "trace"), counted(input.spans, "span")];
    let about: Vec<_> = counts.iter().map(String::as_str).chain(others).collect();
    name.words(format!(" ({})", about.join(", ")))
}

pub(super) fn write(page: &mut Page, comparison: &Comparison<'_>, layout: PageLayout) {
    let sides = SideBySide { comparison, layout, has_counts: !comparison.inputs[0].is_table };
    page.titled_table(3, "Facts that B lacks", sides.facts(Change::is_loss));
    lost_keys(page, comparison, layout);
    page.titled_table(3, "Facts that A lacks", sides.facts(Change::is_gain));
    if let Some(values) = &comparison.values {
        values::write(page, values, layout);
    }
    page.titled_table(3, "Facts in both", sides.facts(|change| change <= Change::Changed));

    let spans = |key: &KeyCount| count(&key.spans);
    let types = |key: &KeyCount| Text::from(key.types.names().join(", "));
    let code = |name: &&str| Text::of_code(name);
    page.titled_table(3, "Type changes", sides.rows("Key", |kind| &kind.type_changes, code, types));
    let unexplained = sides.rows("Key", |kind| &kind.unexplained_keys, code, spans);
    page.titled_table(3, "Keys that no convention explains", unexplained);
    sides.other_keys(page);
    page.titled_table(3, "Span names", sides.rows("Name", |kind| &kind.names, code, count));
    let shape = sides.rows("Step", |kind| &kind.parents, place, count);
    page.titled_table(3, "Shape of the tree", shape);
}

pub(super) fn lost_keys(page: &mut Page, comparison: &Comparison<'_>, layout: PageLayout) {
    const MOST_KEYS: usize = 20;
    let all = &comparison.lost_keys;
    let shown = if layout.in_full { all.len() } else { all.len().min(MOST_KEYS) };
    let mut table = Table::new(["Key", "In A, on", "Lacking"]);
    for lost in &all[..shown] {
        let kinds: Vec<_> = lost.kinds.iter().map(|kind| kind.title()).collect();
        let extent = if lost.is_partial { ", in part" } else { "" };
        let lacking = format!("in {}{extent}", label(lost.input));
        table.row([
            Text::of_code(lost.key).toned(Tone::Bad),
            kinds.join(", ").into(),
            lacking.into(),
        ]);
    }
    if shown < all.len() {
        table.row([more(all.len() - shown).toned(Tone::Faint)]);
    }
    page.titled_table(3, "Your own keys that are lost", table);
}

struct SideBySide<'c, 'p> {
    comparison: &'c Comparison<'p>,
    layout: PageLayout,
    has_counts: bool,
}

impl<'p> SideBySide<'_, 'p> {
    fn title(&self, kind: &KindComparison<'_>) -> Vec<Text> {
        let noun = if kind.kind == SpanCategory::Trace { "trace" } else { "span" };
        let spans = kind.sides.iter().map(|side| match (side.spans.all, side.spans.failed) {
            (0, _) => Text::from("none"),
            _ if !self.has_counts => Text::default(),
            (all, 0) => counted(all, noun).into(),
            (all, failed) => {
                format!("{}, {} failed", counted(all, noun), HumanCount(failed)).into()
            }
        });
        [kind.kind.title().into()].into_iter().chain(spans).collect()
    }

    fn facts(&self, wanted: fn(Change) -> bool) -> Table {
        let mut table = Table::new(["Fact", "A", "B"]);
        for kind in &self.comparison.kinds {
            let rows = kind.facts.iter().filter(|row| wanted(row.change()));
            table.group(self.title(kind), rows.map(|row| self.fact(kind, row)));
        }
        table
    }

    fn fact(&self, kind: &KindComparison<'_>, row: &FactRow<'_>) -> Vec<Text> {
        let tone = match row.change() {
            change if change.is_loss() => Tone::Bad,
            change if change.is_gain() => Tone::Good,
            _ => Tone::Plain,
        };
        let [a, mut b] =
            [0, 1].map(|side| self.carriers(row.cells[side], kind.sides[side].spans.all));
        if row.change() == Change::Same {
            b = Text::from("the same").toned(Tone::Faint);
        }
        vec![Text::of_code(row.topic.name()).toned(tone), a, b]
    }

    fn carriers(&self, coverage: &Coverage, of: u64) -> Text {
        let mut carriers: Vec<_> = coverage.carriers.iter().collect();
        if carriers.is_empty() {
            let words = if coverage.derivable > 0 { "– (convert derives it)" } else { "–" };
            return Text::from(words).toned(Tone::Faint);
        }
        carriers.sort_by_key(|&(_, &spans)| std::cmp::Reverse(spans));
        let share = |spans| match spans == of {
            true => String::new(),
            false => format!(" ({} of {})", HumanCount(spans), HumanCount(of)),
        };
        let (shown, rest) = self.cut(&carriers, MOST_CARRIERS);
        let lines = shown.iter().map(|&((via, name), &spans)| {
            let place = match via {
                Carrier::Attribute => "",
                Carrier::Inside => "in ",
                Carrier::Event => "event ",
                Carrier::Resource => "resource ",
                Carrier::SpanName => "the span's name",
                Carrier::Implied => "implied",
            };
            Text::from(place).code(name).words(share(spans))
        });
        Text::lines(lines.chain((!rest.is_empty()).then(|| more(rest.len()))))
    }

    /// These keys are mostly bookkeeping or other spellings of a fact, so each side gets one line.
    fn other_keys(&self, page: &mut Page) {
        let only_in = |side: usize| {
            let rows = self.comparison.kinds.iter().flat_map(|kind| {
                let own = kind.other_keys.iter().filter(move |row| row.cells[side].spans > 0);
                own.map(|row| (row.name, kind.kind))
            });
            let mut rows: Vec<_> = rows.collect();
            rows.sort_unstable();
            let keys: Vec<_> = rows.chunk_by(|a, b| a.0 == b.0).collect();
            let (shown, rest) = self.cut(&keys, MOST_ROWS);
            let named = shown.iter().map(|rows| {
                let kinds: Vec<_> = rows.iter().map(|row| row.1.title()).collect();
                Text::of_code(rows[0].0).words(format!(" ({})", kinds.join(", ")))
            });
            let named =
                Text::with_commas(named.chain((!rest.is_empty()).then(|| more(rest.len()))));
            (!keys.is_empty()).then(|| Text::from(format!("{}: ", label(side))).then(named))
        };
        let lines: Vec<_> = [0, 1].into_iter().filter_map(only_in).collect();
        if !lines.is_empty() {
            page.heading(3, "Other keys that only one side has");
            page.list(lines);
        }
    }

    /// For each kind, the rows that differ and then the others.
    fn rows<N, C>(
        &self,
        heading: &str,
        of_kind: for<'k> fn(&'k KindComparison<'p>) -> &'k Vec<Row<N, C>>,
        name: impl Fn(&N) -> Text,
        cell: impl Fn(&C) -> Text,
    ) -> Table {
        let mut table = Table::new([heading, "A", "B"]);
        for kind in &self.comparison.kinds {
            let mut rows: Vec<_> = of_kind(kind).iter().collect();
            rows.sort_by_key(|row| !row.differs);
            let (shown, rest) = self.cut(&rows, MOST_ROWS);
            let shown = shown.iter().map(|row| {
                let name =
                    name(&row.name).toned(if row.differs { Tone::Notice } else { Tone::Plain });
                [name].into_iter().chain(row.cells.iter().map(&cell)).collect()
            });
            let more = (!rest.is_empty()).then(|| vec![more(rest.len()).toned(Tone::Faint)]);
            table.group([kind.kind.title().into()], shown.chain(more));
        }
        table
    }

    /// Splits a list into what is shown and what is only counted. A single item is never hidden,
    /// since the line "1 more" would take as much room.
    fn cut<'i, T>(&self, items: &'i [T], most: usize) -> (&'i [T], &'i [T]) {
        items.split_at(if self.layout.in_full || items.len() <= most + 1 {
            items.len()
        } else {
            most
        })
    }
}

fn more(count: usize) -> Text {
    Text::prose(&format!("{} more (`--all`)", HumanCount(count as u64)))
}

fn count(&spans: &u64) -> Text {
    if spans == 0 {
        Text::from("–").toned(Tone::Faint)
    } else {
        HumanCount(spans).to_string().into()
    }
}

fn place(parent_kind: &ParentKind) -> Text {
    match parent_kind {
        ParentKind::None => "at the root".into(),
        ParentKind::Missing => "under a missing span".into(),
        ParentKind::Span(kind) => format!("under {}", kind.title()).into(),
    }
}
