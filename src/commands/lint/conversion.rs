//! For `--converted`: gives the rules what a backend would get after `convert`.

use super::profile::Profile;
use super::settings::Settings;
use crate::commands::convert::{Conflict, Converter, Options, Report};
use crate::genai::backends::Target;
use crate::genai::conventions::Registry;
use crate::genai::model::TraceFacts;
use crate::genai::resolve;
use crate::otlp::Trace;
use crate::text::json::Arena;

/// The conversion to the profiles' targets, if the settings ask for one.
pub(super) struct Conversion(Option<Converter>);

impl Conversion {
    /// The settings must have passed [`Settings::check_conversion`].
    pub(super) fn of(settings: &Settings) -> Self {
        Conversion(settings.converted.then(|| converter(&settings.profiles).ok()).flatten())
    }

    /// The converted spans are read anew and without log records, as a backend would read them. They
    /// keep their places in the source file.
    pub(super) fn apply<'a>(
        &self,
        trace: &TraceFacts<'a>,
        registry: &Registry,
        arena: &'a Arena,
    ) -> Option<TraceFacts<'a>> {
        let spans =
            self.0.as_ref()?.convert(trace.clone(), registry, arena, &mut Report::default());
        Some(resolve::read_trace(
            &Trace { id: trace.id, spans, ..Trace::default() },
            registry,
            arena,
        ))
    }
}

impl Settings {
    /// Fails if no one conversion can serve all the profiles.
    pub(crate) fn check_conversion(&self) -> Result<(), Conflict> {
        if self.converted { converter(&self.profiles).map(drop) } else { Ok(()) }
    }
}

fn converter(profiles: &[Profile]) -> Result<Converter, Conflict> {
    let targets = profiles.iter().flat_map(|profile| match profile {
        Profile::Genai => &[Target::Genai][..],
        Profile::Mlflow => &[Target::Mlflow],
        Profile::Databricks => &[Target::Databricks],
        Profile::OpenInference => &[Target::OpenInference],
        Profile::Agent => &[Target::Genai, Target::Mlflow, Target::OpenInference],
    });
    Converter::new(Options { targets: targets.copied().collect(), ..Options::default() })
}
