//! The `[transform]` table of a config, which sets the flags that change a trace.

use std::path::PathBuf;

use serde::Deserialize;
use toml::Spanned;

use super::Config;
use crate::commands::convert::Orphans;
use crate::commands::convert::privacy::{PatternError, SMALLEST_LIMIT, compile_pattern};
use crate::text::settings_file::SettingsError;

#[derive(Deserialize)]
struct Tables {
    #[serde(default)]
    transform: TransformTable,
}

/// Each key is named after its flag.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct TransformTable {
    pub keep_names: bool,
    pub no_lift: bool,
    pub orphans: Option<Orphans>,
    pub only_genai: bool,
    pub drop_source: bool,
    pub drop: Vec<String>,
    pub no_feedback: bool,
    pub price: bool,
    pub prices: Vec<PathBuf>,
    pub strict: bool,
    pub strip_content: bool,
    pub strip_unknown: bool,
    pub keep: Vec<String>,
    pub redact: bool,
    #[serde(alias = "redact-pattern")]
    pub redact_patterns: Vec<Spanned<String>>,
    pub pseudonymize: bool,
    pub max_value_bytes: Option<Spanned<usize>>,
}

impl TransformTable {
    /// Checks the values too, so that an error can point at its line.
    pub(crate) fn of(config: &Config) -> Result<Self, SettingsError> {
        let (file, Tables { transform: mut table }) = (&config.file, config.parse()?);
        for pattern in &table.redact_patterns {
            compile_pattern(pattern.get_ref()).map_err(|error| {
                file.error(pattern.span(), error.to_string(), PatternError::HELP)
            })?;
        }
        if let Some(limit) =
            table.max_value_bytes.as_ref().filter(|it| *it.get_ref() < SMALLEST_LIMIT)
        {
            let help = format!("write at least {SMALLEST_LIMIT}");
            return Err(file.error(limit.span(), "this leaves no room to mark a cut", help));
        }
        table.prices.iter_mut().for_each(|path| *path = config.resolve(path));
        Ok(table)
    }
}
