//! The settings that change a trace, as a user gives them, and their check.

use std::path::PathBuf;
use std::sync::Arc;

use wildmatch::WildMatch;

use super::privacy::{PatternError, Privacy, PseudonymKey, SMALLEST_LIMIT, Strip, compile_pattern};
use super::{OnlyGenai, Options, Orphans};
use crate::genai::prices::Prices;
use crate::text::settings_file::SettingsError;

const KEY_VARIABLE: &str = "SPANGLISH_PSEUDONYM_KEY";

/// How traces are changed. Each field is named after a flag of `spanglish convert`, and the
/// default sets none of them.
#[derive(Clone, Default, serde::Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct TransformOptions {
    /// Leave span names as they are.
    pub keep_names: bool,
    /// Do not give the root the trace's input, output, session and user.
    pub no_lift: bool,
    /// What to do with a trace that has no root.
    pub orphans: Orphans,
    /// Drop HTTP and database spans, and traces with no GenAI span.
    pub only_genai: bool,
    /// Remove the source attributes that were translated in full.
    pub drop_source: bool,
    /// Remove the attributes whose keys match one of these globs.
    pub drop: Vec<String>,
    /// Leave out scores, labels and expectations.
    pub no_feedback: bool,
    /// Give each call that states no cost its list price.
    pub price: bool,
    /// Files of prices, which win over the built-in list. They imply `price`.
    pub prices: Vec<PathBuf>,
    /// Remove prompts, answers, tool payloads, documents and credentials.
    pub strip_content: bool,
    /// As `strip_content`, and also remove every key that is not known to hold no content.
    pub strip_unknown: bool,
    /// When stripping, take the keys that match one of these globs for harmless.
    pub keep: Vec<String>,
    /// Replace keys, passwords, addresses and account numbers with placeholders.
    pub redact: bool,
    /// Replace what these regular expressions match. They imply `redact`.
    pub redact_pattern: Vec<String>,
    /// Replace user and session ids with a keyed hash.
    pub pseudonymize: bool,
    /// The key for that. Without it, the variable `SPANGLISH_PSEUDONYM_KEY` is read.
    pub pseudonym_key: Option<String>,
    /// Shorten each value that is larger than this.
    pub max_value_bytes: Option<usize>,
}

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
pub(crate) enum TransformError {
    #[error("--keep is only for stripping")]
    #[diagnostic(help("add --strip-unknown or --strip-content"))]
    Keep,
    #[error(
        "--pseudonymize needs a key of at least {} bytes in {KEY_VARIABLE}",
        PseudonymKey::SHORTEST
    )]
    #[diagnostic(help(
        "set it to a secret such as `openssl rand -hex 32` prints; the same key gives the same pseudonyms"
    ))]
    Key,
    #[error("--max-value-bytes leaves no room to mark a cut")]
    #[diagnostic(help("give at least {SMALLEST_LIMIT}"))]
    Limit,
    #[error(transparent)]
    #[diagnostic(transparent)]
    Pattern(#[from] PatternError),
    #[error(transparent)]
    #[diagnostic(transparent)]
    Prices(#[from] SettingsError),
}

impl TransformOptions {
    /// Reads the price files and the key. The caller adds the targets and the format.
    pub(crate) fn checked(&self) -> Result<Options, TransformError> {
        let prices = (self.price || !self.prices.is_empty()).then(|| Prices::load(&self.prices));
        Ok(Options {
            prices: prices.transpose()?.map(Arc::new),
            keep_names: self.keep_names,
            no_lift: self.no_lift,
            orphans: self.orphans,
            only_genai: self.only_genai.then(OnlyGenai::default),
            drop_source: self.drop_source,
            privacy: self.privacy()?,
            ..Options::default()
        })
    }

    fn privacy(&self) -> Result<Privacy, TransformError> {
        let strips = self.strip_content || self.strip_unknown;
        if !strips && !self.keep.is_empty() {
            return Err(TransformError::Keep);
        }
        if self.max_value_bytes.is_some_and(|limit| limit < SMALLEST_LIMIT) {
            return Err(TransformError::Limit);
        }
        let patterns = self.redact_pattern.iter().map(|text| compile_pattern(text));
        Ok(Privacy {
            strip: strips.then(|| Strip { unknown: self.strip_unknown, keep: globs(&self.keep) }),
            drop: globs(&self.drop),
            no_feedback: self.no_feedback,
            pseudonym_key: self.pseudonymize.then(|| self.key()).transpose()?,
            redact: self.redact || !self.redact_pattern.is_empty(),
            redact_patterns: patterns.collect::<Result<_, _>>()?,
            max_value_bytes: self.max_value_bytes,
        })
    }

    fn key(&self) -> Result<PseudonymKey, TransformError> {
        let secret = self.pseudonym_key.clone().map(Into::into);
        let secret = secret.or_else(|| std::env::var_os(KEY_VARIABLE)).unwrap_or_default();
        PseudonymKey::new(secret.as_encoded_bytes()).ok_or(TransformError::Key)
    }
}

fn globs(texts: &[String]) -> Vec<WildMatch> {
    texts.iter().map(|glob| WildMatch::new(glob)).collect()
}
