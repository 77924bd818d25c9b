//! Flags and the standard variables become checked destinations. A flag wins over a variable.

use std::time::Duration;

use clap::builder::PossibleValue;
use clap::{ArgMatches, FromArgMatches, ValueEnum};
use hyper::HeaderMap;
use hyper::header::AUTHORIZATION;
use miette::miette;

use crate::commands::send::Destination;
use crate::genai::backends::Target;
use crate::io::client::headers::{self, EXPERIMENT_ID};
use crate::io::client::{Address, Compression, Endpoint, Protocol, TlsFiles, TracesPath};
use crate::io::transport::{ExporterVariable, Variable};
use crate::otlp::Signal;
use crate::text::terminal::{nearest, printable};

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(30);

pub(super) struct Flags {
    pub endpoints: EndpointFlags,
    pub experiment_id: Option<String>,
    pub protocol: Option<Protocol>,
    pub compression: Option<Compression>,
    pub timeout: Option<Duration>,
}

/// An `--endpoint` with the `--header`s that follow it.
struct EndpointFlag {
    text: String,
    headers: Vec<String>,
}

// Both are plain strings, since clap would quote a value that it refuses, credential and all.
#[derive(clap::Args)]
struct EndpointArgs {
    /// Where to send; may be repeated. With a TARGET (mlflow, genai, openinference, databricks)
    /// spans are converted first. A URL with no path gets /v1/traces; grpc:// and grpcs:// mean gRPC
    #[arg(long, value_name = "[TARGET=]URL")]
    endpoint: Vec<String>,

    /// A header for the --endpoint before it; may be repeated
    #[arg(short = 'H', long, value_name = "K=V")]
    header: Vec<String>,
}

/// `--endpoint` and `--header`, paired by their order, which the derived parser does not keep.
pub(super) struct EndpointFlags {
    given: Vec<EndpointFlag>,
    /// The headers that stand before any `--endpoint`.
    loose_headers: Vec<String>,
}

impl FromArgMatches for EndpointFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let EndpointArgs { endpoint, header } = EndpointArgs::from_arg_matches(matches)?;
        let places = |id| matches.indices_of(id).into_iter().flatten();
        let given = endpoint.into_iter().map(|text| EndpointFlag { text, headers: Vec::new() });
        let mut paired = EndpointFlags { given: given.collect(), loose_headers: Vec::new() };
        for (header, place) in header.into_iter().zip(places("header")) {
            match places("endpoint").filter(|&before| before < place).count().checked_sub(1) {
                Some(index) => paired.given[index].headers.push(header),
                None => paired.loose_headers.push(header),
            }
        }
        Ok(paired)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|paired| *self = paired)
    }
}

impl clap::Args for EndpointFlags {
    fn augment_args(command: clap::Command) -> clap::Command {
        EndpointArgs::augment_args(command)
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        EndpointArgs::augment_args_for_update(command)
    }
}

impl ValueEnum for Protocol {
    fn value_variants<'a>() -> &'a [Self] {
        &[Protocol::HttpProtobuf, Protocol::HttpJson, Protocol::Grpc]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(match self {
            Protocol::HttpProtobuf => PossibleValue::new("http/protobuf").alias("http"),
            Protocol::HttpJson => PossibleValue::new("http/json"),
            Protocol::Grpc => PossibleValue::new("grpc"),
        })
    }
}

impl ValueEnum for Compression {
    fn value_variants<'a>() -> &'a [Self] {
        &[Compression::None, Compression::Gzip]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(match self {
            Compression::None => "none",
            Compression::Gzip => "gzip",
        }))
    }
}

/// Where to send. `warn` is told of variables that go unused.
pub(super) fn destinations(
    flags: &Flags,
    warn: impl Fn(String),
) -> miette::Result<Vec<Destination>> {
    let EndpointFlags { given: endpoint_flags, loose_headers } = &flags.endpoints;
    let protocol =
        choice(flags.protocol, ExporterVariable::PROTOCOL)?.unwrap_or(Protocol::HttpProtobuf);
    let compression =
        choice(flags.compression, ExporterVariable::COMPRESSION)?.unwrap_or(Compression::None);
    let timeout = flags.timeout.map_or_else(timeout_from_variable, Ok)?;
    let insecure = read(ExporterVariable::INSECURE).is_some_and(|variable| variable.is("true"));
    let configured = read(ExporterVariable::ENDPOINT).map(|variable| {
        let is_base = variable.name == ExporterVariable::ENDPOINT.name(None);
        let path = if is_base { TracesPath::Always } else { TracesPath::Never };
        Address::parse(&variable.value, protocol, path, insecure).map_err(|cause| {
            miette!(help = "correct it, or use --endpoint", "{}: {cause}", variable.name)
        })
    });

    let mut given = Vec::new();
    for (flag, number) in endpoint_flags.iter().zip(1..) {
        let (targets, url) = split_targets(&flag.text)?;
        let address =
            Address::parse(url, protocol, TracesPath::IfNone, insecure).map_err(|cause| {
                let which = if endpoint_flags.len() > 1 {
                    format!(" number {number}")
                } else {
                    String::new()
                };
                let help = "write [TARGET=]URL, such as mlflow=http://localhost:5000";
                miette!(help = help, "--endpoint{which}: {cause}")
            })?;
        given.push((targets, address, flag.headers.as_slice()));
    }
    // The credentials in the environment were given for the endpoint that is named beside them.
    let owner = match (configured, given.as_slice()) {
        (None, []) => {
            let help = "give --endpoint [TARGET=]URL, or set OTEL_EXPORTER_OTLP_ENDPOINT";
            return Err(miette!(help = help, "there is no endpoint to send to"));
        }
        (Some(address), []) => {
            let address = address?;
            given.push((Vec::new(), address.clone(), &[]));
            Some(address)
        }
        (Some(address), _) => address.ok(),
        (None, [(_, only, _)]) => Some(only.clone()),
        (None, _) => None,
    };
    if given.len() > 1 && !loose_headers.is_empty() {
        let help = "put each --header after the --endpoint that it is for";
        return Err(miette!(
            help = help,
            "a --header stands before the first of several endpoints"
        ));
    }

    let mut destinations = Vec::new();
    for (targets, address, _) in &given {
        let (targets, address) = (targets.clone(), address.clone());
        let tls = TlsFiles { authority: read(ExporterVariable::CERTIFICATE), identity: None };
        let endpoint = Endpoint { address, headers: HeaderMap::new(), compression, timeout, tls };
        destinations.push(Destination { targets, endpoint });
    }
    // Each source of headers below overrides the ones before it.
    let from_variable = Variable::read("MLFLOW_EXPERIMENT_ID");
    set_experiment(&mut destinations, from_variable.as_ref().map(|id| id.value.as_str()))?;
    let endpoints = destinations.iter_mut().map(|destination| &mut destination.endpoint);
    let owners = endpoints.filter(|endpoint| {
        owner.as_ref().is_some_and(|owner| owner.has_same_origin(&endpoint.address))
    });
    set_credentials_from_variables(owners.collect(), warn)?;
    set_experiment(&mut destinations, flags.experiment_id.as_deref())?;
    for (Destination { endpoint, .. }, (_, _, own_headers)) in destinations.iter_mut().zip(given) {
        if let Some(login) = endpoint.address.basic_authorization() {
            headers::set(&mut endpoint.headers, AUTHORIZATION, login.as_bytes())
                .map_err(miette::Report::msg)?;
        }
        for header in loose_headers.iter().chain(own_headers) {
            let help = "write it in quotes, as --header \"Authorization=Bearer $TOKEN\"";
            headers::set_pair(&mut endpoint.headers, header)
                .map_err(|cause| miette!(help = help, "--header: {cause}"))?;
        }
    }
    Ok(destinations)
}

/// The id goes to the destinations that have an MLflow target. If none has, any may be MLflow.
fn set_experiment(destinations: &mut [Destination], id: Option<&str>) -> miette::Result<()> {
    let Some(id) = id else { return Ok(()) };
    let is_mlflow = |destination: &Destination| {
        destination
            .targets
            .iter()
            .any(|target| matches!(target, Target::Mlflow | Target::Databricks))
    };
    let to_all = !destinations.iter().any(is_mlflow);
    for destination in
        destinations.iter_mut().filter(|destination| to_all || is_mlflow(destination))
    {
        headers::set(&mut destination.endpoint.headers, EXPERIMENT_ID, id.as_bytes())
            .map_err(|cause| miette!(help = "give the id that MLflow shows", "{cause}"))?;
    }
    Ok(())
}

fn set_credentials_from_variables(
    owners: Vec<&mut Endpoint>,
    warn: impl Fn(String),
) -> miette::Result<()> {
    if owners.is_empty() {
        for variable in
            [ExporterVariable::HEADERS, ExporterVariable::CLIENT_KEY].into_iter().filter_map(read)
        {
            warn(format!(
                "{} is not used: it is for the server that {} names, or else for a sole --endpoint",
                variable.name,
                ExporterVariable::ENDPOINT.name(None)
            ));
        }
    }
    for endpoint in owners {
        if let Some(variable) = read(ExporterVariable::HEADERS) {
            let help = "write K=V,K=V and percent-encode any comma in a value";
            headers::set_list(&mut endpoint.headers, &variable.value)
                .map_err(|cause| miette!(help = help, "{}: {cause}", variable.name))?;
        }
        endpoint.tls.identity = match (
            read(ExporterVariable::CLIENT_CERTIFICATE),
            read(ExporterVariable::CLIENT_KEY),
        ) {
            (Some(only), None) | (None, Some(only)) => {
                let help = "a client certificate needs both _CLIENT_CERTIFICATE and _CLIENT_KEY";
                return Err(miette!(help = help, "only {} is set", only.name));
            }
            (certificate, key) => certificate.zip(key),
        };
    }
    Ok(())
}

/// Splits `TARGET[,TARGET]=URL`. An `=` further on belongs to the URL.
fn split_targets(text: &str) -> miette::Result<(Vec<Target>, &str)> {
    let split = text.split_once('=').filter(|(names, _)| !names.contains([':', '/', '?']));
    let Some((names, url)) = split else { return Ok((Vec::new(), text)) };
    let mut targets = Vec::new();
    for name in names.split(',') {
        let target = parse_choice(name.trim(), "--endpoint")?;
        if !targets.contains(&target) {
            targets.push(target);
        }
    }
    Ok((targets, url))
}

fn read(family: ExporterVariable) -> Option<Variable> {
    family.read(Signal::Traces)
}

fn choice<T: ValueEnum>(flag: Option<T>, family: ExporterVariable) -> miette::Result<Option<T>> {
    match (flag, read(family)) {
        (None, Some(variable)) => parse_choice(&variable.value, &variable.name).map(Some),
        (flag, _) => Ok(flag),
    }
}

fn parse_choice<T: ValueEnum>(text: &str, source: &str) -> miette::Result<T> {
    T::from_str(text, true).map_err(|_| {
        let names: Vec<_> = T::value_variants().iter().map(name_of).collect();
        let help = match nearest(text, names.iter().map(String::as_str)) {
            Some(name) => format!("did you mean `{name}`?"),
            None => format!("choose one of {}", names.join(", ")),
        };
        miette!(help = help, "{source}: `{}` is not known", printable(text))
    })
}

fn name_of(value: &impl ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

/// The specification has it in milliseconds, with zero for no limit.
fn timeout_from_variable() -> miette::Result<Duration> {
    let Some(variable) = read(ExporterVariable::TIMEOUT) else { return Ok(DEFAULT_TIMEOUT) };
    match variable.value.parse() {
        Ok(0) => Ok(Duration::MAX),
        Ok(milliseconds) => Ok(Duration::from_millis(milliseconds)),
        Err(_) => {
            let (name, value) = (variable.name, printable(&variable.value));
            Err(miette!(
                help = "give whole milliseconds, such as 10000",
                "{name}: `{value}` is not a time"
            ))
        }
    }
}
