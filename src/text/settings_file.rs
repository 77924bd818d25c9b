//! Reads a file that a person wrote, and points at the mistakes in it.

use std::ops::Range;
use std::path::Path;

use miette::{NamedSource, SourceSpan};
use serde::de::DeserializeOwned;

use crate::text::terminal::{nearest, printable};

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
pub(crate) enum SettingsError {
    #[error("cannot read {path}: {cause}")]
    #[diagnostic(help("check the path, and that the file is saved as UTF-8"))]
    Unreadable { path: String, cause: String },
    #[error("{0}")]
    #[diagnostic(transparent)]
    Mistake(Box<dyn miette::Diagnostic + Send + Sync>),
}

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
#[error("{}:{line}: {cause}", text.name())]
struct Mistake {
    cause: String,
    line: usize,
    #[source_code]
    text: NamedSource<String>,
    #[label("here")]
    span: SourceSpan,
    #[help]
    help: String,
}

pub(crate) struct SettingsFile {
    path: String,
    text: String,
}

impl SettingsFile {
    /// Takes UTF-8 and, with a byte-order mark, UTF-16, as Windows editors save it.
    pub(crate) fn read(path: &Path) -> Result<Self, SettingsError> {
        let shown = printable(&path.to_string_lossy()).into_owned();
        let unreadable = |cause: String| SettingsError::Unreadable { path: shown.clone(), cause };
        let bytes = std::fs::read(path).map_err(|error| unreadable(error.to_string()))?;
        let (text, _, malformed) = encoding_rs::UTF_8.decode(&bytes);
        if malformed {
            let before = text.split(char::REPLACEMENT_CHARACTER).next().unwrap_or_default();
            return Err(unreadable(format!(
                "line {} is not UTF-8",
                before.matches('\n').count() + 1
            )));
        }
        Ok(SettingsFile { text: text.replace("\r\n", "\n").replace('\r', "\n"), path: shown })
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    /// Parses the file as TOML. An unknown key gets a suggestion.
    pub(crate) fn parse<T: DeserializeOwned>(&self) -> Result<T, SettingsError> {
        toml::from_str(&self.text).map_err(|error| {
            // serde says "unknown field `x`, expected one of `a`, `b`".
            let mut quoted = error.message().split('`').skip(1).step_by(2);
            let unknown = quoted.next().filter(|_| error.message().starts_with("unknown"));
            let help = match unknown.and_then(|unknown| nearest(unknown, quoted)) {
                Some(near) => format!("did you mean `{near}`?"),
                None => "correct the file and run again".to_owned(),
            };
            self.error(error.span().unwrap_or_default(), error.message(), help)
        })
    }

    /// A mistake at these bytes of [`SettingsFile::text`].
    pub(crate) fn error(
        &self,
        span: Range<usize>,
        cause: impl AsRef<str>,
        help: impl Into<String>,
    ) -> SettingsError {
        let before = self.text.get(..span.start).unwrap_or_default();
        // Blanks of the same length keep the offsets, and keep control characters off the terminal.
        let shown = self.text.chars().fold(String::new(), |mut shown, character| {
            match character {
                '\n' | '\t' => shown.push(character),
                _ if character.is_control() => shown.push_str(&"?".repeat(character.len_utf8())),
                _ => shown.push(character),
            }
            shown
        });
        SettingsError::Mistake(Box::new(Mistake {
            cause: printable(cause.as_ref()).into_owned(),
            line: before.matches('\n').count() + 1,
            text: NamedSource::new(&self.path, shown),
            span: span.into(),
            help: help.into(),
        }))
    }
}
