//! The flags of every command that exports traces. With the environment's variables they become
//! checked destinations. A flag wins over a variable.

mod backends;
mod flags;
mod source;
mod standard;

use std::num::NonZeroUsize;
use std::time::Duration;

use hyper::HeaderMap;
use hyper::header::{AUTHORIZATION, HeaderName};
use miette::miette;

use super::{Console, seconds};
use crate::commands::send::Recipient;
use crate::genai::backends::Target;
use crate::io::client::headers::{self, EXPERIMENT_ID, PROJECT, TABLE};
use crate::io::client::{Address, Compression, Endpoint, Protocol, Remedy, TlsFiles, TracesPath};
use crate::io::transport::{ExporterVariable, Variable};
use crate::otlp::Signal;
use backends::{BackendPreset, DATABRICKS, MLFLOW, PHOENIX};
use flags::{EndpointFlags, split_targets};
pub(super) use source::SourceArgs;

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(30);
const STANDARD_GRPC_PORT: u16 = 4317;

#[derive(clap::Args)]
#[command(next_help_heading = "Export options")]
pub(super) struct ExportArgs {
    #[command(flatten)]
    endpoints: EndpointFlags,

    /// The schemas to convert to, for each endpoint that names no target of its own
    #[arg(long, value_name = "TARGET", value_enum, value_delimiter = ',', ignore_case = true)]
    to: Vec<Target>,

    /// The MLflow experiment that gets the traces [default: MLFLOW_EXPERIMENT_ID]
    #[arg(long, value_name = "ID")]
    experiment_id: Option<String>,

    /// The Phoenix project that gets the traces [default: PHOENIX_PROJECT_NAME]
    #[arg(long, value_name = "NAME")]
    project: Option<String>,

    /// The Unity Catalog table that gets the spans on Databricks
    #[arg(long, value_name = "CATALOG.SCHEMA.TABLE")]
    table: Option<String>,

    /// How to send to http:// and https:// URLs [default: http/protobuf]
    #[arg(long, value_enum, ignore_case = true)]
    protocol: Option<Protocol>,

    /// How to compress requests [default: none]
    #[arg(long, value_enum, ignore_case = true)]
    compression: Option<Compression>,

    /// How long each attempt at a request may take [default: 30]
    #[arg(long, value_name = "SECONDS", value_parser = seconds::above_zero)]
    timeout: Option<Duration>,

    /// The most that a request may hold before compression; a larger span goes alone
    #[arg(long, value_name = "BYTES", default_value = "4000000")]
    pub max_batch_bytes: NonZeroUsize,
}

/// A place to send to, before it has its headers.
struct Given<'f> {
    targets: Vec<Target>,
    address: Address,
    headers: &'f [String],
}

/// What the flags and the standard variables say of how addresses are read.
struct Addressing {
    protocol: Protocol,
    insecure: bool,
    /// The endpoint in the environment.
    standard: Option<miette::Result<Address>>,
}

impl ExportArgs {
    pub(super) fn destinations(&self, console: &Console) -> miette::Result<Vec<Recipient>> {
        let warn = &|line| console.warn(line);
        let protocol = self.protocol.or_else(|| standard::choice(ExporterVariable::PROTOCOL, warn));
        let (protocol, insecure) =
            (protocol.unwrap_or(Protocol::HttpProtobuf), standard::is_insecure(warn));
        let addressing =
            Addressing { protocol, insecure, standard: standard::address(protocol, insecure) };
        let (given, owner) = self.given(addressing)?;
        let loose_headers = &self.endpoints.loose_headers;
        if given.len() > 1 && !loose_headers.is_empty() {
            let help = "put each --header after the --endpoint that it is for";
            return Err(miette!(
                help = help,
                "a --header stands before the first of several endpoints"
            ));
        }

        let compression =
            self.compression.or_else(|| standard::choice(ExporterVariable::COMPRESSION, warn));
        let timeout = self.timeout.or_else(|| standard::timeout(warn));
        let destination = |given: &Given<'_>| Recipient {
            targets: given.targets.clone(),
            endpoint: Endpoint {
                address: given.address.clone(),
                headers: HeaderMap::new(),
                compression: compression.unwrap_or(Compression::None),
                timeout: timeout.unwrap_or(DEFAULT_TIMEOUT),
                tls: TlsFiles {
                    authority: standard::read(ExporterVariable::CERTIFICATE),
                    identity: None,
                },
            },
        };
        let mut destinations: Vec<_> = given.iter().map(destination).collect();

        // Each source of headers below overrides the ones before it.
        let experiment = Variable::read("MLFLOW_EXPERIMENT_ID").map(|id| id.value);
        set_place(&mut destinations, &[&MLFLOW, &DATABRICKS], EXPERIMENT_ID, &experiment)?;
        backends::ALL.iter().try_for_each(|backend| backend.apply(&mut destinations, warn))?;
        let endpoints = destinations.iter_mut().map(|destination| &mut destination.endpoint);
        let is_owner = |endpoint: &&mut Endpoint| {
            owner.iter().any(|owner| owner.has_same_origin(&endpoint.address))
        };
        standard::set_credentials(endpoints.filter(is_owner).collect(), warn)?;
        set_place(&mut destinations, &[&MLFLOW, &DATABRICKS], EXPERIMENT_ID, &self.experiment_id)?;
        set_place(&mut destinations, &[&PHOENIX], PROJECT, &self.project)?;
        set_place(&mut destinations, &[&DATABRICKS], TABLE, &self.table)?;
        for (destination, given) in destinations.iter_mut().zip(given) {
            set_own_headers(&mut destination.endpoint, loose_headers.iter().chain(given.headers))?;
            warn_of_likely_mistakes(destination, warn);
        }
        Ok(destinations)
    }

    /// The places to send to, and the server that the standard variables' credentials are for.
    fn given(&self, addressing: Addressing) -> miette::Result<(Vec<Given<'_>>, Option<Address>)> {
        let flags = &self.endpoints.given;
        let mut given = Vec::new();
        for (flag, number) in flags.iter().zip(1..) {
            let (own, url) = split_targets(&flag.text)?;
            let targets = if own.is_empty() { self.to.clone() } else { own };
            let address = self.address(url, &targets, &addressing).map_err(|cause| {
                let which =
                    if flags.len() > 1 { format!(" number {number}") } else { String::new() };
                let help = "write [TARGET=]URL, such as mlflow=http://localhost:5000";
                miette!(help = help, "--endpoint{which}: {cause}")
            })?;
            given.push(Given { targets, address, headers: &flag.headers });
        }
        let owner = match (addressing.standard, given.as_slice()) {
            (None, []) => {
                let targets =
                    if self.to.is_empty() { vec![Target::Mlflow] } else { self.to.clone() };
                let address = BackendPreset::of(&targets).and_then(BackendPreset::address).ok_or_else(|| {
                    let help = "give --endpoint [TARGET=]URL, or set OTEL_EXPORTER_OTLP_ENDPOINT or MLFLOW_TRACKING_URI";
                    miette!(help = help, "there is no endpoint to send to")
                })?;
                given.push(Given { targets, address, headers: &[] });
                None
            }
            (Some(address), []) => {
                let address = address?;
                given.push(Given {
                    targets: self.to.clone(),
                    address: address.clone(),
                    headers: &[],
                });
                Some(address)
            }
            (Some(address), _) => address.ok(),
            (None, [only]) => Some(only.address.clone()),
            (None, _) => None,
        };
        Ok((given, owner))
    }

    fn address(
        &self,
        url: &str,
        targets: &[Target],
        addressing: &Addressing,
    ) -> Result<Address, impl std::fmt::Display + use<>> {
        let backend = BackendPreset::of(targets);
        let path = TracesPath::IfNone(
            backend.map_or(Signal::Traces.http_path(), |backend| backend.traces_path),
        );
        let parse = |protocol| Address::parse(url, protocol, path, addressing.insecure);
        let names_a_place =
            self.experiment_id.is_some() || self.project.is_some() || self.table.is_some();
        let is_backend = backend.is_some() || names_a_place && self.endpoints.given.len() == 1;
        // The variable describes the application's Collector. Every backend takes protobuf by HTTP, and
        // only Phoenix has gRPC, on a port of its own.
        let is_for_another_server = |address: &Address| {
            let is_standard =
                matches!(&addressing.standard, Some(Ok(named)) if named.has_same_origin(address));
            self.protocol.is_none()
                && is_backend
                && !is_standard
                && address.port() != Some(STANDARD_GRPC_PORT)
        };
        parse(Protocol::HttpProtobuf)
            .ok()
            .filter(is_for_another_server)
            .map_or_else(|| parse(addressing.protocol), Ok)
    }
}

/// Gives an experiment, project or table to the destinations with such a backend's target. If none
/// has one, any may be that backend.
fn set_place(
    destinations: &mut [Recipient],
    backends: &[&BackendPreset],
    header: HeaderName,
    value: &Option<String>,
) -> miette::Result<()> {
    let Some(value) = value else { return Ok(()) };
    let is_for = |destination: &Recipient| {
        backends.iter().any(|backend| backend.is_among(&destination.targets))
    };
    let to_all = !destinations.iter().any(is_for);
    for destination in destinations.iter_mut().filter(|destination| to_all || is_for(destination)) {
        headers::set(&mut destination.endpoint.headers, header.clone(), value.as_bytes())
            .map_err(|cause| miette!(help = "give it as the backend shows it", "{cause}"))?;
    }
    Ok(())
}

fn set_own_headers<'h>(
    endpoint: &mut Endpoint,
    mut pairs: impl Iterator<Item = &'h String>,
) -> miette::Result<()> {
    if let Some(login) = endpoint.address.basic_authorization() {
        headers::set(&mut endpoint.headers, AUTHORIZATION, login.as_bytes())
            .map_err(miette::Report::msg)?;
    }
    let help = "write it in quotes, as --header \"Authorization=Bearer $TOKEN\"";
    pairs
        .try_for_each(|pair| headers::set_pair(&mut endpoint.headers, pair))
        .map_err(|cause| miette!(help = help, "--header: {cause}"))
}

fn warn_of_likely_mistakes(destination: &Recipient, warn: &dyn Fn(String)) {
    let (name, has) =
        (destination.name(), |header| destination.endpoint.headers.contains_key(header));
    if destination.targets.is_empty() && has(EXPERIMENT_ID) {
        warn(format!(
            "{name} has an experiment id but gets its spans unconverted; \
             to convert them for MLflow, write mlflow=URL or add --to mlflow"
        ));
    }
    if DATABRICKS.is_among(&destination.targets) && !has(TABLE) {
        warn(format!(
            "{name} has no table to write to; Databricks needs --table CATALOG.SCHEMA.TABLE"
        ));
    }
}

/// What to do about a failure, in terms of these flags.
pub(super) fn advice(remedy: Remedy) -> &'static str {
    match remedy {
        Remedy::CheckCredentials => {
            "check the credentials: a --header goes to the --endpoint before it"
        }
        Remedy::CheckExperiment => {
            "give --experiment-id the id of an experiment that exists; MLflow's default one is 0"
        }
        Remedy::CheckUrl => "check the URL, and whether it takes HTTP or --protocol grpc",
        Remedy::CheckServerRuns => "check that the server runs at that address",
        Remedy::CheckTls => {
            "check whether the server speaks TLS, and whether it wants a client certificate"
        }
        Remedy::TrustAuthority => {
            "for a private authority, set OTEL_EXPORTER_OTLP_CERTIFICATE to its PEM file"
        }
        Remedy::UseRedirectTarget => "if you trust that URL, give it as the endpoint",
        Remedy::FreshIds => "`send --fresh-ids` sends such a trace as a new one",
        Remedy::SmallerBatches => "lower --max-batch-bytes",
        Remedy::LongerTimeout => "raise --timeout, or lower --max-batch-bytes",
        Remedy::TryLater => "send again later",
    }
}
