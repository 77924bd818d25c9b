//! Writes a page as GitHub's Markdown.

use super::{Page, PageBlock, PagePiece, Table, Text, Tone};

impl Page {
    pub(crate) fn markdown(&self) -> String {
        let block = |block: &PageBlock| match block {
            PageBlock::Heading(level, text) => format!("{} {}\n", "#".repeat(*level), inline(text)),
            PageBlock::Paragraph(text) => format!("{}\n", inline(text)),
            PageBlock::List(items) => {
                items.iter().map(|item| format!("- {}\n", inline(item))).collect()
            }
            PageBlock::Table(table) => self::table(table),
        };
        self.blocks.iter().map(block).collect::<Vec<_>>().join("\n")
    }
}

fn table(table: &Table) -> String {
    let line = |cells: &[Text]| {
        format!("| {} |\n", cells.iter().map(inline).collect::<Vec<_>>().join(" | "))
    };
    let rows: String = table.rows.iter().map(|row| line(&row.cells)).collect();
    format!("{}|{}\n{rows}", line(&table.header), "---|".repeat(table.header.len()))
}

fn inline(text: &Text) -> String {
    let piece = |piece: &PagePiece| match piece {
        PagePiece::Words(words) => {
            escaped(words, |character| r"\`*_[]<>|&~#@$".contains(character))
        }
        PagePiece::Code(code) if code.is_empty() => String::new(),
        // Markdown renderers disagree on how to show these characters as code in a table.
        PagePiece::Code(code) if code.contains(['`', '|']) => {
            format!("<code>{}</code>", escaped(code, |character| character.is_ascii_punctuation()))
        }
        PagePiece::Code(code) => format!("`{code}`"),
        PagePiece::LineBreak => "<br>".to_owned(),
    };
    let written: String = text.pieces.iter().map(piece).collect();
    if text.tone == Tone::Strong && !written.is_empty() {
        format!("**{written}**")
    } else {
        written
    }
}

fn escaped(text: &str, is_markup: impl Fn(char) -> bool) -> String {
    let entity = |character: char| format!("&#{};", u32::from(character));
    text.chars().map(|c| if is_markup(c) { entity(c) } else { c.to_string() }).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_text_leaves_its_cell() {
        assert_eq!(inline(&Text::from("<b>|\n")), "&#60;b&#62;&#124;&#92;n");
        assert_eq!(inline(&Text::of_code("<b>*")), "`<b>*`");
        assert_eq!(inline(&Text::of_code("`|<b>")), "<code>&#96;&#124;&#60;b&#62;</code>");
    }
}
