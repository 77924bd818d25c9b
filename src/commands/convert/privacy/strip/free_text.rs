//! Looks through the finished spans for free text that stripping could not judge, to name its keys.

use super::super::edit::{AttributeList, Edit, Holder, NamesKeys, TextField};
use super::classify::{Class, listed, own_key};
use super::shape::{FREE_NAME_WORDS, FREE_TEXT_WORDS, has_words, is_free_text};
use super::{Strip, is_description};
use crate::genai::conventions::Registry;
use crate::text::json::Arena;

pub(in super::super) struct FreeText<'r, 'a> {
    pub options: &'r Strip,
    pub registry: &'r Registry,
    pub arena: &'a Arena,
    pub keys: Vec<&'a str>,
}

impl<'a> NamesKeys<'a> for FreeText<'_, 'a> {
    fn take_keys(&mut self) -> Vec<&'a str> {
        std::mem::take(&mut self.keys)
    }
}

impl<'a> Edit<'a> for FreeText<'_, 'a> {
    fn attributes(&mut self, _: Holder, attributes: AttributeList<'a>) -> AttributeList<'a> {
        for attribute in attributes {
            let (key, value) = (own_key(attribute.key), attribute.value);
            let is_name = || listed(key, true, self.registry) == Class::Known;
            if is_free_text(value, FREE_TEXT_WORDS, self.arena)
                && !is_description(key)
                && !self.options.keeps(attribute.key)
                && (!is_name() || is_free_text(value, FREE_NAME_WORDS, self.arena))
            {
                self.keys.push(attribute.key);
            }
        }
        attributes
    }

    fn text(&mut self, field: TextField, text: &'a str) -> &'a str {
        let words =
            if field == TextField::StatusMessage { FREE_TEXT_WORDS } else { FREE_NAME_WORDS };
        if has_words(text, words) && !self.options.keeps(field.name()) {
            self.keys.push(field.name());
        }
        text
    }
}
