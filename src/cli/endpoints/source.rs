//! The flags that name a backend to read from. It gets its credentials as an endpoint of `send` does.

use std::num::NonZeroUsize;
use std::time::Duration;

use miette::miette;

use super::flags::{EndpointFlag, EndpointFlags};
use super::{
    BackendPreset, Console, EXPERIMENT_ID, ExportArgs, PROJECT, Protocol, Recipient, Target,
    seconds,
};
use crate::io::api;
use crate::text::terminal::printable;

#[derive(clap::Args)]
pub(in crate::cli) struct SourceArgs {
    /// mlflow, phoenix or langfuse, and the URL of its home page. With no URL, the backend's own
    /// variable names the server
    #[arg(value_name = "BACKEND=URL")]
    source: String,

    /// The MLflow experiment to read [default: MLFLOW_EXPERIMENT_ID]
    #[arg(long, value_name = "ID")]
    experiment_id: Option<String>,

    /// The Phoenix project to read [default: PHOENIX_PROJECT_NAME, or else `default`]
    #[arg(long, value_name = "NAME")]
    project: Option<String>,

    /// A header for every request; may be repeated
    #[arg(short = 'H', long, value_name = "K=V")]
    header: Vec<String>,

    /// How long each attempt at a request may take [default: 30]
    #[arg(long, value_name = "SECONDS", value_parser = seconds::above_zero)]
    timeout: Option<Duration>,
}

const HELP: &str =
    "write mlflow=URL, phoenix=URL or langfuse=URL, such as phoenix=http://localhost:6006";

impl SourceArgs {
    /// The server, and the experiment or project to read there.
    pub(in crate::cli) fn checked(
        self,
        console: &Console,
    ) -> miette::Result<(Recipient, api::Backend, String)> {
        let (name, url) = self.source.split_once('=').unwrap_or((&self.source, ""));
        let (target, backend) = match name.to_ascii_lowercase().as_str() {
            "mlflow" => (Target::Mlflow, api::Backend::Mlflow),
            "phoenix" | "openinference" => (Target::OpenInference, api::Backend::Phoenix),
            "langfuse" => (Target::Langfuse, api::Backend::Langfuse),
            // It may be a URL, with a credential in it.
            _ if !name.chars().all(char::is_alphabetic) => {
                return Err(miette!(help = HELP, "the URL names no backend"));
            }
            _ => return Err(miette!(help = HELP, "cannot pull from `{}`", printable(name))),
        };
        for (flag, value, owner) in [
            ("--experiment-id", &self.experiment_id, api::Backend::Mlflow),
            ("--project", &self.project, api::Backend::Phoenix),
        ] {
            if value.is_some() && backend != owner {
                let help = "MLflow takes --experiment-id, and Phoenix --project; Langfuse knows the project by its keys";
                return Err(miette!(help = help, "{flag} is for {owner}, not for {backend}"));
            }
        }
        let url = BackendPreset::of(&[target]).and_then(|server| server.traces_url(url));
        let url = url.ok_or_else(|| {
            miette!(help = HELP, "there is no http:// or https:// URL for {backend}")
        })?;
        let export = ExportArgs {
            endpoints: EndpointFlags {
                given: vec![EndpointFlag { text: url, headers: self.header }],
                loose_headers: Vec::new(),
            },
            to: vec![target],
            experiment_id: self.experiment_id,
            project: self.project,
            table: None,
            protocol: Some(Protocol::HttpProtobuf),
            compression: None,
            timeout: self.timeout,
            max_batch_bytes: NonZeroUsize::MAX,
        };
        let source = export.destinations(console)?.remove(0);
        let stated = |header| {
            Some(
                String::from_utf8_lossy(source.endpoint.headers.get(header)?.as_bytes())
                    .into_owned(),
            )
        };
        let place = match backend {
            api::Backend::Mlflow => stated(EXPERIMENT_ID).ok_or_else(|| {
                miette!(
                    help = "add --experiment-id ID; MLflow's default one is 0",
                    "no experiment is named"
                )
            })?,
            api::Backend::Phoenix => stated(PROJECT).unwrap_or_else(|| "default".to_owned()),
            api::Backend::Langfuse => String::new(),
        };
        if place.contains('/') && backend == api::Backend::Phoenix {
            let help = "give --project its id, which is in the URL of its page";
            return Err(miette!(
                help = help,
                "Phoenix's API cannot find a project by a name with `/`"
            ));
        }
        Ok((source, backend, place))
    }
}
