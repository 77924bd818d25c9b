//! What a terminal can show, and how to make text from a trace safe to print there.

use std::borrow::Cow;
use std::io::IsTerminal;

use comfy_table::{ContentArrangement, Table, presets};
use miette::{GraphicalReportHandler, GraphicalTheme};

use super::numbers::HumanCount;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Terminal {
    pub colour: bool,
    /// In columns. A file or a pipe has none, unless `COLUMNS` gives one.
    pub width: Option<usize>,
}

impl Terminal {
    pub(crate) fn of_stdout() -> Self {
        Terminal::of(std::io::stdout().is_terminal(), Table::new())
    }

    pub(crate) fn of_stderr() -> Self {
        let mut probe = Table::new();
        probe.use_stderr();
        Terminal::of(std::io::stderr().is_terminal(), probe)
    }

    fn of(is_terminal: bool, probe: Table) -> Self {
        let variable = |name| std::env::var(name).ok().filter(|value| !value.is_empty());
        let stated = variable("COLUMNS").and_then(|columns| columns.parse::<u16>().ok());
        Terminal {
            colour: is_terminal
                && variable("NO_COLOR").is_none()
                && variable("TERM").as_deref() != Some("dumb"),
            width: stated.or_else(|| probe.width()).filter(|&width| width > 0).map(usize::from),
        }
    }

    /// An empty table that fits the terminal.
    pub(crate) fn table(self, header: impl IntoIterator<Item = impl ToString>) -> Table {
        let mut table = Table::new();
        table.load_style(presets::UTF8_FULL_CONDENSED).force_no_tty();
        table.set_header(header.into_iter().map(|title| title.to_string()));
        if let Some(width) = self.width.and_then(|width| u16::try_from(width).ok()) {
            table.set_content_arrangement(ContentArrangement::Dynamic).set_width(width);
        }
        table
    }

    /// Draws diagnostics. In a log they are not wrapped, so that a path or a flag can be searched for.
    pub(crate) fn diagnostics(self) -> GraphicalReportHandler {
        let theme =
            if self.colour { GraphicalTheme::unicode() } else { GraphicalTheme::unicode_nocolor() };
        let handler =
            GraphicalReportHandler::new_themed(theme).with_links(false).with_break_words(false);
        match self.width {
            Some(width) => handler.with_width(width),
            None => handler.with_wrap_lines(false),
        }
    }
}

/// Spells out control characters, line breaks too, so that text cannot steer the terminal.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(steers) {
        return Cow::Borrowed(text);
    }
    let mut shown = String::with_capacity(text.len() + 8);
    for character in text.chars() {
        if steers(character) {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    Cow::Owned(shown)
}

fn steers(character: char) -> bool {
    // These separate lines, or reverse the text that follows them.
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// `1 span`, `2 spans`, `1,200 spans`.
pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", HumanCount(count), if count == 1 { "" } else { "s" })
}

/// The candidate that `word` most likely misspells.
pub(crate) fn nearest<'c>(
    word: &str,
    candidates: impl IntoIterator<Item = &'c str>,
) -> Option<&'c str> {
    const LONGEST_NAME: usize = 200;
    let word = Some(word).filter(|word| word.len() <= LONGEST_NAME)?.to_lowercase();
    let distance = |candidate: &str| strsim::osa_distance(&word, &candidate.to_lowercase());
    let (most, length) = ((word.len() / 3).clamp(1, 4), word.chars().count());
    let alike = candidates
        .into_iter()
        .filter(|candidate| candidate.chars().count().abs_diff(length) <= most);
    let best = alike.map(|candidate| (distance(candidate), candidate)).min_by_key(|entry| entry.0);
    best.filter(|entry| entry.0 <= most).map(|entry| entry.1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escape_sequences_are_shown_as_text() {
        assert_eq!(printable("a\u{1b}[2J\n\u{202e}ü"), "a\\u{1b}[2J\\n\\u{202e}ü");
    }

    #[test]
    fn only_a_close_word_is_suggested() {
        assert_eq!(nearest("mlfow", ["genai", "mlflow"]), Some("mlflow"));
        assert_eq!(nearest("jaeger", ["genai", "mlflow"]), None);
    }
}
