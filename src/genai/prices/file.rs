//! Reads a file of prices: the user's own in TOML, or a newer list of `genai-prices` in JSON.

use std::path::Path;

use genai_prices::Calculator;
use serde::Deserialize;
use toml::Spanned;
use wildmatch::WildMatch;

use super::Call;
use crate::genai::conventions::provider_name;
use crate::genai::model::Cost;
use crate::text::settings_file::{SettingsError, SettingsFile};

const VERSION: u32 = 1;

pub(super) enum PriceFile {
    Own(Vec<ModelPrice>),
    List(Calculator),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Written {
    version: Option<Spanned<u32>>,
    model: Vec<Spanned<WrittenModel>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenModel {
    name: String,
    provider: Option<String>,
    input: f64,
    output: f64,
    cache_read: Option<f64>,
    cache_write: Option<f64>,
    cache_write_1h: Option<f64>,
}

/// Dollars for a million tokens.
#[derive(Debug)]
pub(super) struct ModelPrice {
    name: WildMatch,
    provider: Option<String>,
    input: f64,
    output: f64,
    cache_read: f64,
    cache_write: f64,
    cache_write_hour: f64,
}

impl PriceFile {
    pub(super) fn read(path: &Path) -> Result<Self, SettingsError> {
        let file = SettingsFile::read(path)?;
        if file.text().trim_start_matches(|c: char| c == '[' || c.is_whitespace()).starts_with('{')
        {
            let help =
                "a price file in JSON must have the format of the genai-prices project's data";
            let list = Calculator::from_json(file.text());
            return list
                .map(PriceFile::List)
                .map_err(|error| file.error(0..0, error.to_string(), help));
        }
        let Written { version, model } = file.parse()?;
        if let Some(version) = version.filter(|version| *version.get_ref() != VERSION) {
            let cause = format!("version {} of this format is not known", version.get_ref());
            return Err(file.error(
                version.span(),
                cause,
                format!("upgrade spanglish, or write version = {VERSION}"),
            ));
        }
        let checked = model.into_iter().map(|model| {
            let (place, help) = (model.span(), "write the US dollars that a million tokens cost");
            ModelPrice::new(model.into_inner())
                .ok_or_else(|| file.error(place, "a price must be zero or more", help))
        });
        Ok(PriceFile::Own(checked.collect::<Result<_, _>>()?))
    }
}

impl ModelPrice {
    fn new(written: WrittenModel) -> Option<Self> {
        let valid = |price: f64| (price.is_finite() && price >= 0.0).then_some(price);
        let cache_write = written.cache_write.unwrap_or(written.input);
        Some(ModelPrice {
            name: WildMatch::new_case_insensitive(&written.name),
            provider: written.provider.map(|name| provider_name(&name).to_owned()),
            input: valid(written.input)?,
            output: valid(written.output)?,
            cache_read: valid(written.cache_read.unwrap_or(written.input))?,
            cache_write: valid(cache_write)?,
            cache_write_hour: valid(written.cache_write_1h.unwrap_or(cache_write))?,
        })
    }

    pub(super) fn is_for(&self, call: Call<'_>) -> bool {
        let serves =
            |own: &String| call.provider.is_some_and(|provider| provider.eq_ignore_ascii_case(own));
        call.requested_model.into_iter().chain([call.model]).any(|model| self.name.matches(model))
            && self.provider.as_ref().is_none_or(serves)
    }

    pub(super) fn cost(&self, call: Call<'_>) -> Cost {
        let millions = |count: Option<i64>| count.unwrap_or(0).max(0) as f64 / 1e6;
        let (tokens, for_an_hour) = (call.tokens, millions(Some(call.cache_write_hour)));
        let input = millions(tokens.uncached_input()) * self.input
            + millions(tokens.cache_read) * self.cache_read
            + (millions(tokens.cache_write) - for_an_hour) * self.cache_write
            + for_an_hour * self.cache_write_hour;
        let output = millions(tokens.output) * self.output;
        Cost { total: input + output, input: Some(input), output: Some(output) }
    }
}
