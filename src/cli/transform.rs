//! The flags that change a trace, which are the same for every command that passes traces on.

use std::path::{Path, PathBuf};

use clap::builder::RangedU64ValueParser;
use miette::miette;
use toml::Spanned;

use super::filtering::FilterArgs;
use super::reading::refuse_to_overwrite;
use super::{Console, Outcome};
use crate::commands::config::{Config, TransformTable};
use crate::commands::convert::privacy::SMALLEST_LIMIT;
use crate::commands::convert::{Options, Orphans, Report, TransformOptions};
use crate::commands::send;
use crate::io::output::Destination;

#[derive(clap::Args)]
#[command(next_help_heading = "Transform options")]
pub(super) struct TransformArgs {
    /// Leave span names as they are
    #[arg(long)]
    keep_names: bool,

    /// Do not give the root the trace's input, output, session and user
    #[arg(long)]
    no_lift: bool,

    /// What to do with a trace that has no root [default: keep]
    #[arg(long, value_name = "MODE", value_enum, ignore_case = true)]
    orphans: Option<Orphans>,

    /// Drop HTTP and database spans and reattach their children; drop traces with no GenAI span
    #[arg(long)]
    only_genai: bool,

    /// Remove the source attributes that were translated in full
    #[arg(long)]
    drop_source: bool,

    /// Remove the attributes whose keys match, with `*` and `?`; may be repeated
    #[arg(long, value_name = "GLOB")]
    drop: Vec<String>,

    /// Leave out scores, labels and expectations, and make no call of a backend's own API
    #[arg(long)]
    no_feedback: bool,

    /// Give each call that states no cost its list price
    #[arg(long)]
    price: bool,

    /// Take prices from this file before the built-in list; implies --price, and may be repeated
    #[arg(long, value_name = "FILE")]
    prices: Vec<PathBuf>,

    #[command(flatten)]
    pub filter: FilterArgs,

    /// Write what was derived, removed and not translated to this file, as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,

    /// Exit 1 if anything was left untranslated or unpriced, or if stripping left free text
    #[arg(long)]
    pub strict: bool,

    #[command(flatten)]
    privacy: PrivacyArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Privacy options")]
struct PrivacyArgs {
    /// Remove prompts, answers, tool payloads, documents and credentials, and name the keys that
    /// still hold free text
    #[arg(long)]
    strip_content: bool,

    /// As --strip-content, and also remove every key that is not known to hold no content
    #[arg(long)]
    strip_unknown: bool,

    /// When stripping, take the keys that match for harmless; may be repeated
    #[arg(long, value_name = "GLOB")]
    keep: Vec<String>,

    /// Replace API keys, passwords, email and IP addresses, and phone, card and account numbers
    /// with placeholders
    #[arg(long)]
    redact: bool,

    /// Replace what this regular expression matches; implies --redact, and may be repeated
    #[arg(long, value_name = "REGEX", allow_hyphen_values = true)]
    redact_pattern: Vec<String>,

    /// Replace user and session ids with a hash, keyed by SPANGLISH_PSEUDONYM_KEY
    #[arg(long)]
    pseudonymize: bool,

    /// Shorten each value that is larger than this, keeping JSON valid
    #[arg(long, value_name = "N")]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(SMALLEST_LIMIT as u64..))]
    max_value_bytes: Option<usize>,
}

impl TransformArgs {
    /// Checks the flags, so call it before anything is read. `files` are the others that the run
    /// reads or writes. The caller adds the targets and the format.
    pub(super) fn options<'p>(
        &self,
        files: impl IntoIterator<Item = &'p PathBuf>,
    ) -> miette::Result<Options> {
        refuse_to_overwrite(self.report.as_deref(), files)?;
        self.filter.check()?;
        let privacy = &self.privacy;
        let options = TransformOptions {
            keep_names: self.keep_names,
            no_lift: self.no_lift,
            orphans: self.orphans.unwrap_or_default(),
            only_genai: self.only_genai,
            drop_source: self.drop_source,
            drop: self.drop.clone(),
            no_feedback: self.no_feedback,
            price: self.price,
            prices: self.prices.clone(),
            strip_content: privacy.strip_content,
            strip_unknown: privacy.strip_unknown,
            keep: privacy.keep.clone(),
            redact: privacy.redact,
            redact_pattern: privacy.redact_pattern.clone(),
            pseudonymize: privacy.pseudonymize,
            pseudonym_key: None,
            max_value_bytes: privacy.max_value_bytes,
        };
        Ok(options.checked()?)
    }

    /// Adds the config's settings for a command that exports. Some settings act only in a
    /// conversion, and an endpoint with no target gets none.
    pub(super) fn add_config_for(
        &mut self,
        destinations: &[send::Recipient],
        config: Option<Config>,
        console: &Console,
    ) -> miette::Result<()> {
        const HELP: &str = "write --endpoint TARGET=URL, or add --to TARGET";
        let plain: Vec<_> = destinations.iter().filter(|it| it.targets.is_empty()).collect();
        if let Some(flags) = self.needing_target().filter(|_| plain.len() == destinations.len()) {
            return Err(miette!(help = HELP, "{flags} can do nothing without a target"));
        }
        // A config serves other runs too, so it is no mistake that it asks for more.
        self.add_config(config)?;
        for (destination, flags) in plain.iter().flat_map(|it| Some(it).zip(self.needing_target()))
        {
            let name = destination.name();
            console.warn(format_args!("{name} has no target, so it gets no {flags}; {HELP}"));
        }
        Ok(())
    }

    fn needing_target(&self) -> Option<String> {
        let flags = [
            ("--keep-names", self.keep_names),
            ("--no-lift", self.no_lift),
            ("--drop-source", self.drop_source),
            ("--price", self.price),
            ("--prices", !self.prices.is_empty()),
        ];
        let set: Vec<_> = flags.iter().filter(|flag| flag.1).map(|flag| flag.0).collect();
        (!set.is_empty()).then(|| set.join(" or "))
    }

    /// Adds the config's settings to the flags. Call it before all else.
    pub(super) fn add_config(&mut self, config: Option<Config>) -> miette::Result<()> {
        let Some(config) = config else { return Ok(()) };
        let table = TransformTable::of(&config)?;
        self.keep_names |= table.keep_names;
        self.no_lift |= table.no_lift;
        self.orphans = self.orphans.or(table.orphans);
        self.only_genai |= table.only_genai;
        self.drop_source |= table.drop_source;
        self.drop.extend(table.drop);
        self.no_feedback |= table.no_feedback;
        self.price |= table.price;
        self.prices.extend(table.prices);
        self.strict |= table.strict;
        let privacy = &mut self.privacy;
        privacy.strip_content |= table.strip_content;
        privacy.strip_unknown |= table.strip_unknown;
        // A project may list its harmless keys once, for the runs that strip.
        if privacy.strip_content || privacy.strip_unknown {
            privacy.keep.extend(table.keep);
        }
        privacy.redact |= table.redact;
        privacy.redact_pattern.extend(table.redact_patterns.into_iter().map(Spanned::into_inner));
        privacy.pseudonymize |= table.pseudonymize;
        privacy.max_value_bytes =
            privacy.max_value_bytes.or(table.max_value_bytes.map(Spanned::into_inner));
        Ok(())
    }

    /// Create it before the work starts, so that a bad path costs nothing.
    pub(super) fn report_file(&self) -> miette::Result<ReportFile> {
        let create = |path: &Path| Destination::create(Some(path));
        Ok(ReportFile(self.report.as_deref().map(create).transpose()?))
    }

    /// For a command that outlives a signal. A report file, once created, ends the process on one.
    pub(super) fn check_report_folder(&self) -> miette::Result<()> {
        let new = self.report.as_deref().filter(|&path| path != Path::new("-") && !path.exists());
        let Some(path) = new else { return Ok(()) };
        let probe = tempfile::tempfile_in(path.with_file_name("."));
        probe.map(drop).map_err(|cause| miette!("cannot write {}: {cause}", path.display()))
    }

    /// Names the free text that is left, and applies `--strict`.
    pub(super) fn outcome(&self, report: &Report, console: &Console) -> Outcome {
        let (free_text, untranslated) = (report.privacy.free_text_left(), report.untranslated());
        if !self.strict {
            free_text.inspect(|left| console.warn(format_args!("{left}; {FREE_TEXT_HELP}")));
            return Outcome::Fine;
        }
        if !untranslated.is_empty() {
            let help = "--report FILE names every key, with example spans";
            console.error(&miette!(
                help = help,
                "not everything was translated: {}",
                untranslated.join("; ")
            ));
        }
        if let Some(left) = &free_text {
            console.error(&miette!(help = FREE_TEXT_HELP, "{left}"));
        }
        if free_text.is_none() && untranslated.is_empty() {
            Outcome::Fine
        } else {
            Outcome::Findings
        }
    }
}

const FREE_TEXT_HELP: &str =
    "remove it with --drop GLOB or --strip-unknown, or accept it with --keep GLOB";

/// Where `--report` writes, if it was given.
pub(super) struct ReportFile(Option<Destination>);

impl ReportFile {
    pub(super) fn write(self, report: &Report) -> miette::Result<()> {
        if let Some(mut file) = self.0 {
            file.write(format!("{:#}\n", serde_json::json!(report)).as_bytes())?;
            file.commit()?;
        }
        Ok(())
    }
}
