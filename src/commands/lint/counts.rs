//! Token counts just as they were written, before the readers mend them.

use super::subject::LintedSpan;
use crate::genai::keys::{genai, mlflow, openinference};
use crate::text::json::Json;

/// The keys of one set of counts. In each list, the first that is set counts.
pub(super) struct CountKeys {
    /// The attribute whose JSON object has these as members. Without one they are attributes.
    pub within: Option<&'static str>,
    pub input: &'static [&'static str],
    pub output: &'static [&'static str],
    pub total: &'static [&'static str],
    pub cache_read: &'static [&'static str],
    pub cache_write: &'static [&'static str],
    pub reasoning: &'static [&'static str],
}

pub(super) static GENAI: CountKeys = CountKeys {
    within: None,
    input: &[genai::INPUT_TOKENS, genai::PROMPT_TOKENS],
    output: &[genai::OUTPUT_TOKENS, genai::COMPLETION_TOKENS],
    total: &[genai::TOTAL_TOKENS, genai::LEGACY_TOTAL_TOKENS],
    cache_read: &[genai::CACHE_READ_TOKENS],
    cache_write: &[genai::CACHE_WRITE_TOKENS, genai::NEXT_CACHE_WRITE_TOKENS],
    reasoning: &[genai::REASONING_TOKENS],
};

pub(super) static OPENINFERENCE: CountKeys = CountKeys {
    within: None,
    input: &[openinference::INPUT_TOKENS],
    output: &[openinference::OUTPUT_TOKENS],
    total: &[openinference::TOTAL_TOKENS],
    cache_read: &[openinference::CACHE_READ_TOKENS],
    cache_write: &[openinference::CACHE_WRITE_TOKENS],
    reasoning: &[openinference::REASONING_TOKENS],
};

pub(super) static MLFLOW: CountKeys = mlflow_object(mlflow::TOKEN_USAGE);
pub(super) static CHAT_USAGE: CountKeys = mlflow_object(mlflow::CHAT_USAGE);

const fn mlflow_object(key: &'static str) -> CountKeys {
    CountKeys {
        within: Some(key),
        input: &["input_tokens"],
        output: &["output_tokens"],
        total: &["total_tokens"],
        cache_read: &["cache_read_input_tokens"],
        cache_write: &["cache_creation_input_tokens"],
        reasoning: &[],
    }
}

impl CountKeys {
    pub(super) fn names(&self) -> impl Iterator<Item = &'static str> {
        [self.input, self.output, self.total, self.cache_read, self.cache_write, self.reasoning]
            .into_iter()
            .flatten()
            .copied()
    }

    /// The key of the first count that the span sets, well-formed or not.
    pub(super) fn first_set(&self, span: &LintedSpan<'_>) -> Option<&'static str> {
        match self.within {
            Some(key) => span.has(key).then_some(key),
            None => {
                let keys = self.input.iter().chain(self.output).chain(self.total);
                keys.copied().find(|key| span.has(key))
            }
        }
    }

    /// The first of `names` that holds a whole number, with that number.
    pub(super) fn count(
        &self,
        span: &LintedSpan<'_>,
        names: &[&'static str],
    ) -> Option<(&'static str, i64)> {
        names.iter().find_map(|&name| {
            let json = match self.within {
                Some(key) => span.json(key)?.get(name),
                None => span.json(name)?,
            };
            Some((name, Json::as_i64(json)?))
        })
    }
}
