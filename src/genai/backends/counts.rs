//! The keys under which a backend reads token counts.

use super::emitted::EmittedSpan;
use crate::genai::model::{Fact, Usage};
use crate::text::json::Json;

/// The keys of one set of counts. In each list, the backend reads the first key that is set, and
/// the writer uses the first of all.
pub(crate) struct CountKeys {
    /// The attribute whose JSON object has these as members. Without one they are attributes.
    pub within: Option<&'static str>,
    pub input: &'static [&'static str],
    pub output: &'static [&'static str],
    pub total: &'static [&'static str],
    pub cache_read: &'static [&'static str],
    pub cache_write: &'static [&'static str],
    pub reasoning: &'static [&'static str],
}

impl CountKeys {
    /// The lists in the order of [`Usage::FACTS`].
    pub(crate) fn lists(&self) -> [&'static [&'static str]; 6] {
        [self.input, self.output, self.total, self.cache_read, self.cache_write, self.reasoning]
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &'static str> {
        self.lists().into_iter().flatten().copied()
    }

    /// Each count that the set has, with the key that a writer gives it.
    pub(crate) fn preferred(&self) -> impl Iterator<Item = (Fact, &'static str)> + Clone + use<> {
        let lists = Usage::FACTS.into_iter().zip(self.lists());
        lists.filter_map(|(fact, keys)| Some((fact, *keys.first()?)))
    }

    /// The key of the first count that the span sets, well-formed or not.
    pub(crate) fn first_set(&self, span: &EmittedSpan<'_>) -> Option<&'static str> {
        match self.within {
            Some(key) => span.has(key).then_some(key),
            None => {
                let keys = self.input.iter().chain(self.output).chain(self.total);
                keys.copied().find(|key| span.has(key))
            }
        }
    }

    /// The first of `names` that holds a whole number, with that number.
    pub(crate) fn count(
        &self,
        span: &EmittedSpan<'_>,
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
