//! One file for each report format. JSON streams every finding; the others group repeats.

mod excerpt;
mod github;
mod groups;
mod human;
mod json;
mod junit;
mod markdown;
mod sarif;

use groups::{FindingGroups, most_important_first};

use super::rule::Violation;
use super::settings::Settings;
use super::summary::Summary;
use crate::io::output::{OutputError, Sink};
use crate::text::terminal::Terminal;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    /// Diagnostics with repeats grouped, then a summary table
    Human,
    /// Every finding, and a summary
    Json,
    /// SARIF 2.1.0, for code scanning
    Sarif,
    /// JUnit XML, for a CI system's test report
    Junit,
    /// Annotations for GitHub Actions
    Github,
    /// A summary for a CI job or a pull request
    Markdown,
}

/// What a report's end needs to know.
pub(super) struct ReportContext<'c> {
    pub settings: &'c Settings,
    pub summary: &'c Summary,
    pub terminal: Terminal,
}

/// The report on one batch, or on all the batches so far.
pub(super) struct Report {
    format: Format,
    groups: FindingGroups,
    /// A batch's items of the streamed list, each after a comma.
    items: Vec<u8>,
    list_is_open: bool,
}

impl Report {
    pub(super) fn new(format: Format) -> Self {
        let groups = FindingGroups::new(!matches!(format, Format::Human | Format::Markdown));
        Report { format, groups, items: Vec::new(), list_is_open: false }
    }

    pub(super) fn add(&mut self, violation: Violation<'_>, files: &[String]) {
        if self.format != Format::Json {
            return self.groups.add(violation, files);
        }
        self.items.extend_from_slice(b",\n");
        json::item(&violation.to_finding(files), &mut self.items);
    }

    /// Takes in the next batch, and writes as much as can be written yet.
    pub(super) fn merge(&mut self, batch: Report, sink: &mut dyn Sink) -> Result<(), OutputError> {
        self.groups.merge(batch.groups);
        match batch.items.split_first() {
            None => Ok(()),
            Some((_comma, items)) if !self.list_is_open => {
                self.list_is_open = true;
                sink.write(self.opening().as_bytes())?;
                sink.write(items)
            }
            Some(_) => sink.write(&batch.items),
        }
    }

    fn opening(&self) -> &'static str {
        if self.format == Format::Json { json::OPENING } else { "" }
    }

    /// All that is not written yet.
    pub(super) fn finish(self, context: &ReportContext<'_>) -> String {
        let opening = if self.list_is_open { "" } else { self.opening() };
        let groups = self.groups.worst_first();
        let rest = match self.format {
            Format::Human => human::report(&groups, context),
            Format::Json => json::closing(context),
            Format::Sarif => sarif::report(&most_important_first(groups), context),
            Format::Markdown => markdown::report(&most_important_first(groups), context),
            Format::Junit => junit::report(&groups, context),
            Format::Github => github::report(&most_important_first(groups), context),
        };
        [opening, &rest].concat()
    }
}
