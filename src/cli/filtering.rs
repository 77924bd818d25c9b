//! The `--filter` option of `show`, `convert` and `lint`.

use crate::commands::filter::{Filter, Search};
use crate::commands::reader::Reader;

#[derive(clap::Args)]
pub(super) struct FilterArgs {
    /// Keep only the traces that match, such as "span.attributes.gen_ai.usage.input_tokens > 1000"
    ///
    /// A clause is a field, then =, !=, <, <=, >, >=, LIKE or ILIKE, then a number or a text in
    /// quotes; AND joins clauses. The fields are span.attributes.KEY, span.name, span.type,
    /// span.status, trace.status and trace.execution_time_ms. A GenAI key also matches its fact in
    /// any other convention. One span must meet all the clauses, but any span may give the session
    /// and the user.
    #[arg(long, value_name = "SEARCH")]
    filter: Option<String>,
}

impl FilterArgs {
    /// Reports a syntax error. Call it before any file is read.
    pub(super) fn check(&self) -> miette::Result<()> {
        self.search().map(drop)
    }

    pub(super) fn apply(&self, reader: &mut Reader) -> miette::Result<()> {
        if let Some(search) = self.search()? {
            let filter = Filter::new(&search, &reader.registry);
            reader.keep_only(filter);
        }
        Ok(())
    }

    pub(super) fn is_set(&self) -> bool {
        self.filter.is_some()
    }

    pub(super) fn search(&self) -> miette::Result<Option<Search>> {
        Ok(self.filter.as_deref().map(Search::parse).transpose()?)
    }
}
