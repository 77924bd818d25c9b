//! What to check and when to fail, from the command line and `spanglish.toml` together.

use std::path::PathBuf;
use std::str::FromStr;

use wildmatch::WildMatch;

use super::expectation::Expectation;
use super::finding::Severity;
use super::profile::Profile;
use super::required_fact::RequiredFact;
use super::requirement::Requirement;
use super::rule::Rule;
use super::rule::Violation;
use super::rules::{OPT_IN, RULES, rule_names};
use crate::genai::prices::Prices;
use crate::text::terminal::{nearest, printable};

#[derive(Debug)]
pub(crate) struct Settings {
    pub profiles: Vec<Profile>,
    /// None means every rule that is on by default.
    pub select: Option<Vec<Selector>>,
    pub ignore: Vec<Selector>,
    pub fail_on: FailOn,
    pub max_warnings: Option<u64>,
    pub allow_empty: bool,
    /// Judge the spans as they would be after `convert`.
    pub converted: bool,
    /// Some traces of the input are left out, so the rest need not have all that is expected.
    pub is_filtered: bool,
    pub facts: Vec<RequiredFact>,
    pub baseline: Option<PathBuf>,
    /// None switches the rule off.
    pub(super) severities: Vec<(&'static Rule, Option<Severity>)>,
    pub(super) exemptions: Vec<Exemption>,
    pub(super) requirements: Vec<Requirement>,
    pub(super) expectations: Vec<Expectation>,
    /// Set if an expectation bounds the cost.
    pub(super) prices: Option<Prices>,
}

impl Default for Settings {
    fn default() -> Self {
        Settings {
            profiles: Profile::DEFAULT.to_vec(),
            select: None,
            ignore: Vec::new(),
            fail_on: FailOn::default(),
            max_warnings: None,
            allow_empty: false,
            converted: false,
            is_filtered: false,
            prices: None,
            facts: Vec::new(),
            expectations: Vec::new(),
            baseline: None,
            severities: Vec::new(),
            exemptions: Vec::new(),
            requirements: Vec::new(),
        }
    }
}

/// What the caller sets over the config's settings. An empty list sets nothing.
pub(crate) struct Overrides {
    pub profiles: Vec<Profile>,
    pub select: Vec<Selector>,
    pub ignore: Vec<Selector>,
    pub fail_on: Option<FailOn>,
    pub max_warnings: Option<u64>,
    pub allow_empty: bool,
    pub converted: bool,
    pub is_filtered: bool,
    pub baseline: Option<PathBuf>,
}

impl Settings {
    pub(crate) fn apply(&mut self, given: Overrides) {
        if !given.profiles.is_empty() {
            self.profiles = given.profiles;
        }
        if !given.select.is_empty() {
            self.select = Some(given.select);
        }
        if let Some(fail_on) = given.fail_on {
            // A limit from the file must not outweigh the flag.
            (self.fail_on, self.max_warnings) =
                (fail_on, self.max_warnings.filter(|_| fail_on == FailOn::Error));
        }
        self.ignore = given.ignore;
        self.max_warnings = given.max_warnings.or(self.max_warnings);
        self.allow_empty |= given.allow_empty;
        self.converted |= given.converted;
        self.is_filtered = given.is_filtered;
        self.baseline = given.baseline.or(self.baseline.take());
    }

    /// The rules to run, each with the severity that replaces its own.
    pub(super) fn rules(&self) -> impl Iterator<Item = (&'static Rule, Option<Severity>)> {
        RULES.iter().filter_map(|&rule| {
            let stated = self.severities.iter().find(|entry| entry.0 == rule).map(|entry| entry.1);
            let is_on = match &self.select {
                Some(selected) if selected.contains(&Selector(Some(rule))) => true,
                Some(selected) => selected.contains(&Selector(None)) && stated != Some(None),
                None => stated.map_or(!OPT_IN.contains(&rule), |severity| severity.is_some()),
            };
            let applies = rule.profiles.iter().any(|profile| self.profiles.contains(profile));
            let is_ignored = self.ignore.iter().any(|selector| selector.covers(rule));
            (is_on && applies && !is_ignored).then_some((rule, stated.flatten()))
        })
    }

    /// The rules that were selected by name, but that none of the profiles has.
    pub(crate) fn idle_rules(&self) -> impl Iterator<Item = (&'static str, Profile)> {
        let named = self.select.iter().flatten().filter_map(|selector| selector.0);
        named
            .filter(|rule| !rule.profiles.iter().any(|profile| self.profiles.contains(profile)))
            .map(|rule| (rule.name, rule.profiles[0]))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum FailOn {
    #[default]
    Error,
    Warning,
    Never,
}

/// One rule, or `all`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Selector(pub(super) Option<&'static Rule>);

impl Selector {
    const ALL: &str = "all";

    pub(crate) fn names() -> impl Iterator<Item = &'static str> {
        rule_names().chain([Self::ALL])
    }

    pub(super) fn covers(self, rule: &Rule) -> bool {
        self.0.is_none_or(|own| own == rule)
    }
}

#[derive(Debug, thiserror::Error)]
#[error("there is no rule `{}`", printable(.0))]
pub(crate) struct UnknownRule(String);

impl UnknownRule {
    pub(crate) fn help(&self) -> String {
        match nearest(&self.0, Selector::names()) {
            Some(near) => format!("did you mean `{near}`?"),
            None => format!("the rules are {}", Vec::from_iter(rule_names()).join(", ")),
        }
    }
}

impl FromStr for Selector {
    type Err = UnknownRule;

    fn from_str(name: &str) -> Result<Self, UnknownRule> {
        match RULES.iter().find(|rule| rule.name == name) {
            None if name != Self::ALL => Err(UnknownRule(name.to_owned())),
            rule => Ok(Selector(rule.copied())),
        }
    }
}

/// Findings to leave out: those that match every part that is given.
#[derive(Debug)]
pub(super) struct Exemption {
    pub rules: Vec<Selector>,
    pub span_names: Vec<WildMatch>,
    pub scopes: Vec<WildMatch>,
    pub services: Vec<WildMatch>,
    pub attributes: Vec<WildMatch>,
}

impl Exemption {
    pub(super) fn covers(&self, violation: &Violation<'_>) -> bool {
        let matches = |patterns: &[WildMatch], text: Option<&str>| {
            patterns.is_empty()
                || text.is_some_and(|text| patterns.iter().any(|pattern| pattern.matches(text)))
        };
        (self.rules.is_empty() || self.rules.iter().any(|selector| selector.covers(violation.rule)))
            && matches(&self.attributes, violation.at.key())
            && matches(&self.span_names, Some(violation.span.source_name()))
            && matches(&self.scopes, Some(violation.span.scope()))
            && matches(&self.services, Some(violation.span.service()))
    }
}
