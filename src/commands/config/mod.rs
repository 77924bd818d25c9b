//! Finds and opens a project's config: `spanglish.toml`, or `[tool.spanglish]` in `pyproject.toml`.
//!
//! This module checks the top level only. Each command reads its own table with [`Config::parse`].

mod transform;

use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};
use toml::Spanned;
pub(crate) use transform::TransformTable;

use crate::text::settings_file::{SettingsError, SettingsFile};

pub(crate) const FILE_NAME: &str = "spanglish.toml";
const PYPROJECT: &str = "pyproject.toml";
pub(crate) const VERSION: u32 = 1;

/// Every key that may stand at the top. A command's table is listed here so that a misspelt one is
/// an error in every command.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct TopLevel {
    version: Option<Spanned<u32>>,
    #[serde(default)]
    mappings: Vec<PathBuf>,
    #[serde(rename = "lint")]
    _lint: Option<IgnoredAny>,
    #[serde(rename = "transform")]
    _transform: Option<IgnoredAny>,
}

#[derive(Deserialize)]
struct Pyproject<T> {
    tool: Tools<T>,
}

#[derive(Deserialize)]
struct Tools<T> {
    spanglish: T,
}

pub(crate) struct Config {
    pub path: PathBuf,
    /// The file's text, for errors that point into it.
    pub file: SettingsFile,
    /// The mapping files that it names.
    pub mappings: Vec<PathBuf>,
}

impl Config {
    /// The nearest config in this folder or above it. In one folder, `spanglish.toml` comes first.
    pub(crate) fn find(folder: &Path) -> Option<PathBuf> {
        folder.ancestors().find_map(|folder| {
            let own = Some(folder.join(FILE_NAME)).filter(|path| path.is_file());
            own.or_else(|| Some(folder.join(PYPROJECT)).filter(|path| has_our_table(path)))
        })
    }

    pub(crate) fn load(path: &Path) -> Result<Self, SettingsError> {
        let file = SettingsFile::read(path)?;
        if is_pyproject(path) && !has_our_table(path) {
            let help = format!("add that table, or name a {FILE_NAME}");
            return Err(file.error(0..0, "there is no [tool.spanglish]", help));
        }
        let mut config = Config { path: path.to_owned(), file, mappings: Vec::new() };
        let TopLevel { version, mappings, .. } = config.parse()?;
        if let Some(version) = version.filter(|version| *version.get_ref() != VERSION) {
            let cause = format!("version {} of this format is not known", version.get_ref());
            let help = format!("upgrade spanglish, or write version = {VERSION}");
            return Err(config.file.error(version.span(), cause, help));
        }
        config.mappings = mappings.iter().map(|mapping| config.resolve(mapping)).collect();
        Ok(config)
    }

    /// Reads the top level as a `T`, which names the tables that it wants and ignores the others.
    pub(crate) fn parse<T: DeserializeOwned>(&self) -> Result<T, SettingsError> {
        if is_pyproject(&self.path) {
            Ok(self.file.parse::<Pyproject<T>>()?.tool.spanglish)
        } else {
            self.file.parse()
        }
    }

    /// A path in a config is relative to the config's own folder.
    pub(crate) fn resolve(&self, path: &Path) -> PathBuf {
        self.path.parent().unwrap_or(Path::new("")).join(path)
    }
}

fn is_pyproject(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name == PYPROJECT)
}

/// A `pyproject.toml` that does not parse counts only if it was meant for us, so that its mistake is
/// reported and our settings are not skipped in silence.
fn has_our_table(path: &Path) -> bool {
    const TABLE: &str = "tool.spanglish";
    match SettingsFile::read(path).and_then(|file| file.parse::<toml::Table>()) {
        Ok(table) => table.get("tool").is_some_and(|tool| tool.get("spanglish").is_some()),
        Err(_) => std::fs::read(path).is_ok_and(|it| String::from_utf8_lossy(&it).contains(TABLE)),
    }
}
