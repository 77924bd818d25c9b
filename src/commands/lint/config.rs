//! Reads the `[lint]` table of the config.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::Deserialize;
use serde::de::{self, Deserializer, SeqAccess, value::SeqAccessDeserializer};
use toml::Spanned;
use wildmatch::WildMatch;

use super::finding::Severity;
use super::profile::Profile;
use super::requirement::Requirement;
use super::settings::{Exemption, FailOn, Selector, Settings};
use crate::commands::config::Config;
use crate::genai::model::Operation;
use crate::text::settings_file::{SettingsError, SettingsFile};
use crate::text::terminal::nearest;

#[derive(Deserialize)]
struct Tables {
    #[serde(default)]
    lint: Lint,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
struct Lint {
    profiles: Option<Spanned<Vec<Profile>>>,
    select: Option<Spanned<Names>>,
    fail_on: FailOn,
    max_warnings: Option<u64>,
    allow_empty: bool,
    baseline: Option<PathBuf>,
    severity: BTreeMap<Spanned<String>, Level>,
    ignore: Vec<Spanned<Ignore>>,
    require: Vec<Require>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Level {
    Off,
    Note,
    Warning,
    Error,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table such as { rule = \"span-name\" }")]
struct Ignore {
    rule: Option<Spanned<Names>>,
    span: Option<Names>,
    scope: Option<Names>,
    service: Option<Names>,
    attribute: Option<Names>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table with `operation` and `attributes`")]
struct Require {
    operation: Option<Spanned<Names>>,
    attributes: Names,
}

/// One string, or a list of at least one: an empty list would match nothing, or everything.
struct Names(Vec<String>);

impl<'de> Deserialize<'de> for Names {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Visitor;
        impl<'de> de::Visitor<'de> for Visitor {
            type Value = Names;

            fn expecting(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                formatter.write_str("a string, or a list of at least one")
            }

            fn visit_str<E>(self, name: &str) -> Result<Names, E> {
                Ok(Names(vec![name.to_owned()]))
            }

            fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Names, A::Error> {
                let names = Vec::deserialize(SeqAccessDeserializer::new(items))?;
                if names.is_empty() {
                    Err(de::Error::invalid_length(0, &self))
                } else {
                    Ok(Names(names))
                }
            }
        }
        deserializer.deserialize_any(Visitor)
    }
}

pub(crate) fn settings_of(config: &Config) -> Result<Settings, SettingsError> {
    let (file, Tables { lint }) = (&config.file, config.parse()?);
    if let Some(none) = lint.profiles.as_ref().filter(|profiles| profiles.get_ref().is_empty()) {
        return Err(file.error(none.span(), "there is no profile", "name one, or remove the key"));
    }
    let severities = lint.severity.iter().map(|(name, level)| {
        let severity = [None, Some(Severity::Note), Some(Severity::Warning), Some(Severity::Error)];
        match selector(file, name.get_ref(), name.span())? {
            Selector(Some(rule)) => Ok((rule, severity[*level as usize])),
            Selector(None) => {
                Err(file.error(name.span(), "a severity is for one rule", "name each rule"))
            }
        }
    });
    Ok(Settings {
        severities: severities.collect::<Result<_, _>>()?,
        profiles: lint.profiles.map_or(Profile::DEFAULT.to_vec(), Spanned::into_inner),
        select: lint.select.map(|names| selectors(file, &names)).transpose()?,
        ignore: Vec::new(),
        fail_on: lint.fail_on,
        max_warnings: lint.max_warnings,
        allow_empty: lint.allow_empty,
        baseline: lint.baseline.map(|baseline| config.resolve(&baseline)),
        exemptions: lint
            .ignore
            .into_iter()
            .map(|it| exemption(file, it))
            .collect::<Result<_, _>>()?,
        requirements: lint
            .require
            .into_iter()
            .map(|it| requirement(file, it))
            .collect::<Result<_, _>>()?,
    })
}

fn selector(
    file: &SettingsFile,
    name: &str,
    at: std::ops::Range<usize>,
) -> Result<Selector, SettingsError> {
    name.parse::<Selector>().map_err(|unknown| file.error(at, unknown.to_string(), unknown.help()))
}

fn selectors(file: &SettingsFile, names: &Spanned<Names>) -> Result<Vec<Selector>, SettingsError> {
    names.get_ref().0.iter().map(|name| selector(file, name, names.span())).collect()
}

fn exemption(file: &SettingsFile, ignore: Spanned<Ignore>) -> Result<Exemption, SettingsError> {
    let at = ignore.span();
    let Ignore { rule, span, scope, service, attribute } = ignore.into_inner();
    let parts = [span, scope, service, attribute];
    if rule.is_none() && parts.iter().all(Option::is_none) {
        let help = "give it a rule, span, scope, service or attribute";
        return Err(file.error(at, "this would ignore every finding", help));
    }
    let [span_names, scopes, services, attributes] = parts.map(|names| {
        names.iter().flat_map(|names| &names.0).map(|it| WildMatch::new(it)).collect()
    });
    let rules = rule.map(|names| selectors(file, &names)).transpose()?.unwrap_or_default();
    Ok(Exemption { rules, span_names, scopes, services, attributes })
}

fn requirement(file: &SettingsFile, require: Require) -> Result<Requirement, SettingsError> {
    let known = Operation::NAMED.map(|(name, _)| name);
    if let Some(names) = &require.operation
        && let Some(unknown) = names.get_ref().0.iter().find(|name| !known.contains(&name.as_str()))
    {
        let help = match nearest(unknown, known) {
            Some(near) => format!("did you mean `{near}`?"),
            None => format!("the operations are {}", known.join(", ")),
        };
        return Err(file.error(names.span(), format!("there is no operation `{unknown}`"), help));
    }
    let operations = require.operation.map_or(Vec::new(), |names| names.into_inner().0);
    Ok(Requirement { operations, attributes: require.attributes.0 })
}
