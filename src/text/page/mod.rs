//! Headings, paragraphs and tables, written once for both a terminal and Markdown.

mod markdown;
mod terminal;
pub(crate) mod width;

pub(crate) use terminal::Tone;

use crate::text::terminal::printable;

#[derive(Debug, Default)]
pub(crate) struct Page {
    blocks: Vec<PageBlock>,
}

#[derive(Debug)]
enum PageBlock {
    /// Level 1 is a document's title.
    Heading(usize, Text),
    Paragraph(Text),
    List(Vec<Text>),
    Table(Table),
}

impl Page {
    pub(crate) fn heading(&mut self, level: usize, text: impl Into<Text>) {
        self.blocks.push(PageBlock::Heading(level, text.into()));
    }

    pub(crate) fn paragraph(&mut self, text: impl Into<Text>) {
        self.blocks.push(PageBlock::Paragraph(text.into()));
    }

    pub(crate) fn list(&mut self, items: impl IntoIterator<Item = Text>) {
        self.blocks.push(PageBlock::List(items.into_iter().collect()));
    }

    /// A table with no rows is left out.
    pub(crate) fn table(&mut self, table: Table) {
        if !table.is_empty() {
            self.blocks.push(PageBlock::Table(table));
        }
    }

    /// Adds a heading and a table under it. If the table has no rows, both are left out.
    pub(crate) fn titled_table(&mut self, level: usize, title: impl Into<Text>, table: Table) {
        if !table.is_empty() {
            self.heading(level, title);
            self.table(table);
        }
    }
}

#[derive(Debug)]
pub(crate) struct Table {
    header: Vec<Text>,
    rows: Vec<Row>,
}

#[derive(Debug)]
struct Row {
    cells: Vec<Text>,
    /// Set for a row that is the heading of the rows after it.
    opens_group: bool,
}

impl Table {
    pub(crate) fn new(header: impl IntoIterator<Item = impl Into<Text>>) -> Self {
        Table { header: header.into_iter().map(Into::into).collect(), rows: Vec::new() }
    }

    pub(crate) fn row(&mut self, cells: impl IntoIterator<Item = Text>) {
        self.push(cells, false);
    }

    /// Adds a heading row and the rows under it. If there are none, the heading is left out too.
    pub(crate) fn group(
        &mut self,
        title: impl IntoIterator<Item = Text>,
        rows: impl IntoIterator<Item = Vec<Text>>,
    ) {
        let mut rows = rows.into_iter().peekable();
        if rows.peek().is_some() {
            self.push(title.into_iter().map(|cell| cell.toned(Tone::Strong)), true);
            rows.for_each(|cells| self.row(cells));
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    fn push(&mut self, cells: impl IntoIterator<Item = Text>, opens_group: bool) {
        let padded = cells.into_iter().chain(std::iter::repeat_with(Text::default));
        self.rows.push(Row { cells: padded.take(self.header.len()).collect(), opens_group });
    }
}

/// A run of text. Whatever goes in comes out as text, never as markup or an escape sequence.
#[derive(Clone, Debug, Default)]
pub(crate) struct Text {
    pieces: Vec<PagePiece>,
    tone: Tone,
}

#[derive(Clone, Debug)]
enum PagePiece {
    Words(String),
    Code(String),
    LineBreak,
}

impl Text {
    /// A name or a value, set as code in Markdown.
    pub(crate) fn of_code(code: impl AsRef<str>) -> Self {
        Text::default().code(code)
    }

    /// Our own sentences, with code between backticks.
    pub(crate) fn prose(prose: &str) -> Self {
        prose.split('`').enumerate().fold(Text::default(), |text, (index, piece)| {
            if index % 2 == 0 { text.words(piece) } else { text.code(piece) }
        })
    }

    pub(crate) fn lines(lines: impl IntoIterator<Item = Text>) -> Self {
        Text::joined(lines, &PagePiece::LineBreak)
    }

    pub(crate) fn with_commas(items: impl IntoIterator<Item = Text>) -> Self {
        Text::joined(items, &PagePiece::Words(", ".to_owned()))
    }

    fn joined(items: impl IntoIterator<Item = Text>, joint: &PagePiece) -> Self {
        let with_joint = |mut text: Text, item| {
            text.pieces.push(joint.clone());
            text.then(item)
        };
        items.into_iter().reduce(with_joint).unwrap_or_default()
    }

    pub(crate) fn words(mut self, words: impl AsRef<str>) -> Self {
        self.pieces.push(PagePiece::Words(printable(words.as_ref()).into_owned()));
        self
    }

    pub(crate) fn code(mut self, code: impl AsRef<str>) -> Self {
        self.pieces.push(PagePiece::Code(printable(code.as_ref()).into_owned()));
        self
    }

    pub(crate) fn then(mut self, more: Text) -> Self {
        self.pieces.extend(more.pieces);
        self
    }

    pub(crate) fn toned(self, tone: Tone) -> Self {
        Text { tone, ..self }
    }
}

impl<T: AsRef<str>> From<T> for Text {
    fn from(words: T) -> Self {
        Text::default().words(words)
    }
}
