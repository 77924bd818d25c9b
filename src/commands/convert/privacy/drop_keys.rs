//! `--drop`: removes attributes by name, wherever they stand.

use wildmatch::WildMatch;

use super::edit::{AttributeList, Edit, Holder};
use crate::genai::keys::spanglish::ORIGINAL_PREFIX;
use crate::text::json::{Arena, collect};

pub(super) struct DropKeys<'g, 'a> {
    pub globs: &'g [WildMatch],
    pub arena: &'a Arena,
}

impl<'a> Edit<'a> for DropKeys<'_, 'a> {
    fn attributes(&mut self, _: Holder, attributes: AttributeList<'a>) -> AttributeList<'a> {
        let is_dropped = |key: &str| {
            let original = key.strip_prefix(ORIGINAL_PREFIX).unwrap_or(key);
            self.globs.iter().any(|glob| glob.matches(key) || glob.matches(original))
        };
        collect(self.arena, attributes.iter().filter(|item| !is_dropped(item.key)).copied())
    }
}
