//! A trace's tags and metadata, which every backend keeps under other attributes of the root.
//!
//! MLflow's tags have a key and a value. Those of Phoenix and Langfuse are single words, and are
//! read as keys whose value is empty.

use foldhash::HashSet;

use super::keys::{langfuse, mlflow, openinference};
use crate::otlp::Attribute;
use crate::otlp::keys::TRACE_METADATA_PREFIX;
use crate::text::json::{Arena, Json};

pub(crate) type Pair<'a> = (&'a str, &'a str);

#[derive(Default)]
pub(crate) struct Tags<'a> {
    /// Without those that MLflow sets for itself.
    pub tags: Vec<Pair<'a>>,
    pub metadata: Vec<Pair<'a>>,
}

impl<'a> Tags<'a> {
    pub(crate) fn of(root: &[Attribute<'a>], arena: &'a Arena) -> Self {
        let (mut tags, mut metadata) = (Vec::new(), Vec::new());
        // The SDKs of MLflow and Langfuse write a string as JSON text.
        let pair = |(key, value): (&'a str, Json<'a>)| {
            (key, value.decoded(arena).as_str().unwrap_or_else(|| value.to_text(arena)))
        };
        for &Attribute { key, value, .. } in root {
            let json = || value.to_json(arena);
            let in_langfuse = || key.strip_prefix(langfuse::TRACE_METADATA)?.strip_prefix('.');
            if let Some(name) = key.strip_prefix(mlflow::TAG_PREFIX) {
                tags.extend((!is_mlflows(name)).then(|| pair((name, json()))));
            } else if key == openinference::TAGS || key == langfuse::TRACE_TAGS {
                let words = json().decoded(arena).items().iter();
                tags.extend(words.map(|word| (word.to_text(arena), "")));
            } else if key == langfuse::TRACE_METADATA {
                metadata.extend(json().decoded(arena).members().iter().copied().map(pair));
            } else if let Some(name) = key.strip_prefix(TRACE_METADATA_PREFIX).or_else(in_langfuse)
            {
                metadata.push(pair((name, json())));
            }
        }
        if tags.is_empty() && metadata.is_empty() {
            return Tags::default();
        }
        // A tag with a value is written as metadata where tags have none. It is still a tag.
        metadata.retain(|pair| !tags.contains(pair));
        Tags { tags: first_of_each(tags), metadata: first_of_each(metadata) }
    }

    /// The tags that have no value.
    pub(super) fn words(&self) -> impl Iterator<Item = &'a str> {
        self.tags.iter().filter(|(_, value)| value.is_empty()).map(|(word, _)| *word)
    }

    /// The metadata for a backend whose tags have no values.
    pub(super) fn pairs(&self) -> Vec<Pair<'a>> {
        let tags = self.tags.iter().filter(|(_, value)| !value.is_empty());
        let metadata = self.metadata.iter().filter(|(key, _)| !is_mlflows(key));
        first_of_each(tags.chain(metadata).copied().collect())
    }
}

fn is_mlflows(key: &str) -> bool {
    key.starts_with("mlflow.")
}

fn first_of_each(mut pairs: Vec<Pair<'_>>) -> Vec<Pair<'_>> {
    let mut seen = HashSet::default();
    pairs.retain(|(key, _)| !key.is_empty() && seen.insert(*key));
    pairs
}
