//! The reference page of all built-in conventions.

use super::attribute::type_name;
use super::convention;
use crate::genai::conventions::{BUILT_IN, Checked};
use crate::genai::model::Field;
use crate::text::page::{Page, Table, Text};

/// The text of `docs/conventions.md`.
pub(crate) fn conventions_markdown() -> String {
    let mut page = Page::default();
    page.heading(1, "Conventions");
    page.paragraph(Text::prose(
        "`spanglish generate` writes this page from the tables that the readers use. \
         `spanglish explain NAME` prints one convention, attribute or fact, and \
         `spanglish diff --conventions NAME NAME` compares two conventions.",
    ));
    page.paragraph(Text::prose(
        "A span may follow several conventions. The first in this list that recognises it names it \
         and is read first; the others fill its gaps. The captures are in `testdata/captures`: real \
         SDKs, run against a mock model server.",
    ));
    let mut overview = Table::new(["Name", "Emitted by", "Checked against"]);
    for convention in BUILT_IN {
        let evidence = convention.checked.map_or("documents only", Checked::words);
        overview.row([Text::of_code(convention.name), convention.title.into(), evidence.into()]);
    }
    page.table(overview);

    page.heading(2, "Reading the tables");
    page.list(
        [
            "`prefix.N` is a list, flattened into `prefix.0.…`, `prefix.1.…` and so on.",
            "`key#path` is a member of the JSON value of `key`.",
            "`prefix*` is every key that starts so.",
            "Of two keys for one fact, the earlier wins. An operation's value may be in any case.",
            "Messages, settings, token counts and documents are also found inside a step's `input` \
             and `output`, by their shape.",
            "The GenAI conventions' span events and log records are read on any span.",
        ]
        .map(Text::prose),
    );

    page.heading(2, "Facts");
    let mut facts = Table::new(["Fact", "Type", "Meaning"]);
    let mut compounds = Table::new(["Name", "Meaning"]);
    for field in Field::all() {
        let (name, meaning) = (Text::of_code(field.name()), Text::from(field.meaning()));
        match field {
            Field::Is(fact) => facts.row([name, type_name(fact).into(), meaning]),
            _ => compounds.row([name, meaning]),
        }
    }
    page.table(facts);
    page.paragraph("A key may also hold more or less than one fact:");
    page.table(compounds);

    BUILT_IN.iter().for_each(|convention| convention::describe(&mut page, convention, 2));
    page.markdown()
}
