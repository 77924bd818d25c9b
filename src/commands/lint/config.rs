//! Reads the `[lint]` table of the config.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::Deserialize;
use serde::de::{self, Deserializer, SeqAccess, value::SeqAccessDeserializer};
use toml::Spanned;
use wildmatch::WildMatch;

use super::expectation::Expectation;
use super::finding::Severity;
use super::profile::Profile;
use super::required_fact::RequiredFact;
use super::requirement::Requirement;
use super::settings::{Exemption, FailOn, Selector, Settings};
use crate::commands::config::Config;
use crate::commands::coverage::SpanCategory;
use crate::commands::filter::Search;
use crate::genai::model::Operation;
use crate::genai::prices::Prices;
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
    converted: bool,
    baseline: Option<PathBuf>,
    prices: Vec<PathBuf>,
    severity: BTreeMap<Spanned<String>, Level>,
    ignore: Vec<Spanned<Ignore>>,
    require: Vec<Require>,
    facts: BTreeMap<Spanned<String>, FactsTable>,
    expect: Vec<Spanned<Expect>>,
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

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table with `every` or `some`")]
struct FactsTable {
    every: Vec<Spanned<String>>,
    some: Vec<Spanned<String>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[serde(expecting = "a table such as { max-model-calls = 5 }")]
struct Expect {
    name: Option<String>,
    filter: Option<Spanned<String>>,
    tools: Option<Names>,
    forbidden_tools: Option<Names>,
    tool_order: Option<Names>,
    max_model_calls: Option<u64>,
    max_tokens: Option<u64>,
    max_cost: Option<Spanned<f64>>,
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
    let price_files: Vec<_> = lint.prices.iter().map(|path| config.resolve(path)).collect();
    let bounds_cost = lint.expect.iter().any(|expect| expect.get_ref().max_cost.is_some());
    Ok(Settings {
        prices: bounds_cost.then(|| Prices::load(&price_files)).transpose()?,
        is_filtered: false,
        severities: severities.collect::<Result<_, _>>()?,
        profiles: lint.profiles.map_or(Profile::DEFAULT.to_vec(), Spanned::into_inner),
        select: lint.select.map(|names| selectors(file, &names)).transpose()?,
        ignore: Vec::new(),
        fail_on: lint.fail_on,
        max_warnings: lint.max_warnings,
        allow_empty: lint.allow_empty,
        converted: lint.converted,
        facts: required_facts(file, &lint.facts)?,
        expectations: (1..)
            .zip(lint.expect)
            .map(|(number, it)| expectation(file, number, it))
            .collect::<Result<_, _>>()?,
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
        return Err(no_such(file, "operation", unknown, names.span(), &known));
    }
    let operations = require.operation.map_or(Vec::new(), |names| names.into_inner().0);
    Ok(Requirement { operations, attributes: require.attributes.0 })
}

fn no_such(
    file: &SettingsFile,
    what: &str,
    name: &str,
    at: std::ops::Range<usize>,
    known: &[&str],
) -> SettingsError {
    let help = match nearest(name, known.iter().copied()) {
        Some(near) => format!("did you mean `{near}`?"),
        None => format!("use one of {}", known.join(", ")),
    };
    file.error(at, format!("there is no {what} `{name}`"), help)
}

fn required_facts(
    file: &SettingsFile,
    tables: &BTreeMap<Spanned<String>, FactsTable>,
) -> Result<Vec<RequiredFact>, SettingsError> {
    let position = |what: &str, name: &Spanned<String>, known: &[&str]| {
        let found = known.iter().position(|known| known == name.get_ref());
        found.ok_or_else(|| no_such(file, what, name.get_ref(), name.span(), known))
    };
    let mut required: Vec<RequiredFact> = Vec::new();
    for (kind, FactsTable { every, some }) in tables {
        let kinds = SpanCategory::ALL;
        let kind = kinds[position("kind of step", kind, &kinds.map(SpanCategory::name))?];
        let (topics, what) = (kind.topics(), format!("{} fact", kind.title()));
        let known: Vec<_> = topics.iter().map(|topic| topic.name()).collect();
        for (names, on_every) in [(every, true), (some, false)] {
            for name in names {
                let topic = topics[position(&what, name, &known)?];
                if !required.iter().any(|it| (it.kind, it.topic) == (kind, topic)) {
                    required.push(RequiredFact { kind, topic, on_every });
                }
            }
        }
    }
    Ok(required)
}

fn expectation(
    file: &SettingsFile,
    number: usize,
    expect: Spanned<Expect>,
) -> Result<Expectation, SettingsError> {
    let (at, expect) = (expect.span(), expect.into_inner());
    let lists = [expect.tools, expect.forbidden_tools, expect.tool_order];
    let counts = [expect.max_model_calls, expect.max_tokens];
    if lists.iter().all(Option::is_none) && counts == [None; 2] && expect.max_cost.is_none() {
        let help =
            "give it tools, forbidden-tools, tool-order, max-model-calls, max-tokens or max-cost";
        return Err(file.error(at, "this expects nothing", help));
    }
    if let Some(cost) =
        expect.max_cost.as_ref().filter(|it| !(0.0..f64::INFINITY).contains(it.get_ref()))
    {
        return Err(file.error(cost.span(), "this is no amount", "give US dollars, such as 0.05"));
    }
    let filter = expect.filter.map(|text| {
        Search::parse(text.get_ref()).map_err(|it| file.error(text.span(), it.to_string(), it.help))
    });
    let [tools, forbidden_tools, tool_order] =
        lists.map(|names| names.map_or(Vec::new(), |it| it.0));
    Ok(Expectation {
        name: expect.name.unwrap_or_else(|| format!("#{number}")),
        filter: filter.transpose()?,
        tools,
        forbidden_tools,
        tool_order,
        max_model_calls: expect.max_model_calls,
        max_tokens: expect.max_tokens,
        max_cost: expect.max_cost.map(Spanned::into_inner),
    })
}
