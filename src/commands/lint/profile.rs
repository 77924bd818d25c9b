//! The sets of requirements that spans can be held to.

/// A set of requirements that spans can be held to.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, serde::Deserialize, strum::IntoStaticStr,
)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Profile {
    /// The OpenTelemetry GenAI conventions, v1.41.1
    Genai,
    /// What open-source MLflow needs, after its own translation
    Mlflow,
    /// What MLflow on Databricks needs
    Databricks,
    /// What Phoenix needs (alias: phoenix)
    #[value(name = "openinference", alias = "phoenix")]
    #[serde(alias = "phoenix")]
    OpenInference,
    /// An invoke_agent root that GenAI tools, MLflow and Phoenix can all read
    Agent,
}

impl Profile {
    pub(crate) const ALL: &[Profile] =
        &[Self::Genai, Self::Mlflow, Self::Databricks, Self::OpenInference, Self::Agent];
    pub(crate) const DEFAULT: &[Profile] = &[Self::Genai, Self::Mlflow];

    pub(crate) fn name(self) -> &'static str {
        self.into()
    }

    /// What `convert --to` takes to satisfy it.
    pub(super) fn targets(self) -> &'static str {
        if self == Self::Agent { "genai,mlflow,openinference" } else { self.name() }
    }

    /// Who reads the spans, as the subject of a sentence.
    pub(super) fn reader(self) -> &'static str {
        match self {
            Self::Genai | Self::Agent => "A GenAI backend",
            Self::Mlflow => "MLflow",
            Self::Databricks => "Databricks",
            Self::OpenInference => "Phoenix",
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Profiles(u8);

impl Profiles {
    #[inline]
    pub(crate) fn of(profiles: &[Profile]) -> Self {
        profiles.iter().copied().collect()
    }

    #[inline]
    pub(super) fn has(self, profile: Profile) -> bool {
        self.0 & 1 << profile as u8 != 0
    }

    #[inline]
    pub(super) fn has_any(self, profiles: &[Profile]) -> bool {
        self.0 & Self::of(profiles).0 != 0
    }

    /// The first of these that the set has.
    pub(super) fn first_of(self, profiles: &[Profile]) -> Option<Profile> {
        profiles.iter().copied().find(|&profile| self.has(profile))
    }

    pub(super) fn without(self, other: Profiles) -> Self {
        Profiles(self.0 & !other.0)
    }

    pub(super) fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub(super) fn iter(self) -> impl Iterator<Item = Profile> {
        Profile::ALL.iter().copied().filter(move |&profile| self.has(profile))
    }
}

impl FromIterator<Profile> for Profiles {
    #[inline]
    fn from_iter<I: IntoIterator<Item = Profile>>(profiles: I) -> Self {
        Profiles(profiles.into_iter().fold(0, |set, profile| set | 1 << profile as u8))
    }
}
