//! Flags and the standard variables become checked endpoints. A flag wins over a variable.

use std::time::Duration;

use clap::ValueEnum;
use hyper::HeaderMap;
use hyper::header::AUTHORIZATION;
use miette::miette;

use super::address::{Address, Protocol, TracesPath, same_origin};
use super::connector::TlsFiles;
use super::headers::{self, EXPERIMENT_ID};
use crate::genai::backends::Target;
use crate::io::transport::{Setting, Signal, Variable};
use crate::text::terminal::{nearest, printable};

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(30);

pub(crate) struct Flags {
    pub endpoints: Vec<EndpointFlag>,
    /// The headers that stand before any `--endpoint`.
    pub loose_headers: Vec<String>,
    pub experiment_id: Option<String>,
    pub protocol: Option<Protocol>,
    pub compression: Option<Compression>,
    pub timeout: Option<Duration>,
}

/// An `--endpoint` with the `--header`s that follow it.
pub(crate) struct EndpointFlag {
    pub text: String,
    pub headers: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Compression {
    None,
    Gzip,
}

pub(crate) struct Endpoint {
    /// None means that spans are sent as they are.
    pub targets: Vec<Target>,
    pub address: Address,
    pub headers: HeaderMap,
    pub(super) compression: Compression,
    pub(super) timeout: Duration,
    pub(super) tls: TlsFiles,
}

impl Endpoint {
    /// As the user gave it, less any credential.
    pub(crate) fn name(&self) -> String {
        let targets: Vec<_> = self.targets.iter().map(name_of).collect();
        let equals = if targets.is_empty() { "" } else { "=" };
        format!("{}{equals}{}", targets.join(","), printable(&self.address.to_string()))
    }

    fn is_for_mlflow(&self) -> bool {
        self.targets.iter().any(|target| matches!(target, Target::Mlflow | Target::Databricks))
    }
}

/// The endpoints to send to. `warn` is told of variables that go unused.
pub(crate) fn endpoints(flags: &Flags, warn: impl Fn(String)) -> miette::Result<Vec<Endpoint>> {
    let protocol = choice(flags.protocol, Setting::PROTOCOL)?.unwrap_or(Protocol::HttpProtobuf);
    let compression = choice(flags.compression, Setting::COMPRESSION)?.unwrap_or(Compression::None);
    let timeout = flags.timeout.map_or_else(timeout_from_variable, Ok)?;
    let insecure = read(Setting::INSECURE).is_some_and(|variable| variable.is("true"));
    let configured = read(Setting::ENDPOINT).map(|variable| {
        let is_base = variable.name == Setting::ENDPOINT.name(None);
        let path = if is_base { TracesPath::Always } else { TracesPath::Never };
        Address::parse(&variable.value, protocol, path, insecure).map_err(|cause| {
            miette!(help = "correct it, or use --endpoint", "{}: {cause}", variable.name)
        })
    });

    let mut given = Vec::new();
    for (flag, number) in flags.endpoints.iter().zip(1..) {
        let (targets, url) = split_targets(&flag.text)?;
        let address =
            Address::parse(url, protocol, TracesPath::IfNone, insecure).map_err(|cause| {
                let which = if flags.endpoints.len() > 1 {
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
            Some(address.uri)
        }
        (Some(address), _) => address.ok().map(|address| address.uri),
        (None, [(_, only, _)]) => Some(only.uri.clone()),
        (None, _) => None,
    };
    if given.len() > 1 && !flags.loose_headers.is_empty() {
        let help = "put each --header after the --endpoint that it is for";
        return Err(miette!(
            help = help,
            "a --header stands before the first of several endpoints"
        ));
    }

    let mut endpoints = Vec::new();
    for (targets, address, _) in &given {
        let (targets, address) = (targets.clone(), address.clone());
        let tls = TlsFiles { authority: read(Setting::CERTIFICATE), identity: None };
        endpoints.push(Endpoint {
            targets,
            address,
            headers: HeaderMap::new(),
            compression,
            timeout,
            tls,
        });
    }
    // Each of these spans overrides the ones before it.
    let from_variable = Variable::read("MLFLOW_EXPERIMENT_ID");
    set_experiment(&mut endpoints, from_variable.as_ref().map(|id| id.value.as_str()))?;
    let owns = |endpoint: &&mut Endpoint| {
        owner.as_ref().is_some_and(|uri| same_origin(uri, &endpoint.address.uri))
    };
    set_credentials_from_variables(endpoints.iter_mut().filter(owns).collect(), warn)?;
    set_experiment(&mut endpoints, flags.experiment_id.as_deref())?;
    for (endpoint, (_, _, own_headers)) in endpoints.iter_mut().zip(given) {
        if let Some(login) = endpoint.address.basic_authorization() {
            headers::set(&mut endpoint.headers, AUTHORIZATION, login.as_bytes())
                .map_err(miette::Report::msg)?;
        }
        for header in flags.loose_headers.iter().chain(own_headers) {
            headers::set_from_flag(&mut endpoint.headers, header)?;
        }
    }
    Ok(endpoints)
}

/// The id goes to the endpoints that have an MLflow target. If none has, any may be MLflow.
fn set_experiment(endpoints: &mut [Endpoint], id: Option<&str>) -> miette::Result<()> {
    let Some(id) = id else { return Ok(()) };
    let to_all = !endpoints.iter().any(Endpoint::is_for_mlflow);
    for endpoint in endpoints.iter_mut().filter(|endpoint| to_all || endpoint.is_for_mlflow()) {
        headers::set(&mut endpoint.headers, EXPERIMENT_ID, id.as_bytes())
            .map_err(|cause| miette!(help = "give the id that MLflow shows", "{cause}"))?;
    }
    Ok(())
}

fn set_credentials_from_variables(
    owners: Vec<&mut Endpoint>,
    warn: impl Fn(String),
) -> miette::Result<()> {
    if owners.is_empty() {
        for variable in [Setting::HEADERS, Setting::CLIENT_KEY].into_iter().filter_map(read) {
            warn(format!(
                "{} is not used: it is for the server that {} names, or else for a sole --endpoint",
                variable.name,
                Setting::ENDPOINT.name(None)
            ));
        }
    }
    for endpoint in owners {
        if let Some(variable) = read(Setting::HEADERS) {
            headers::set_from_variable(&mut endpoint.headers, &variable)?;
        }
        endpoint.tls.identity = match (read(Setting::CLIENT_CERTIFICATE), read(Setting::CLIENT_KEY))
        {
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

fn read(setting: Setting) -> Option<Variable> {
    setting.read(Signal::Traces)
}

fn choice<T: ValueEnum>(flag: Option<T>, setting: Setting) -> miette::Result<Option<T>> {
    match (flag, read(setting)) {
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
    let Some(variable) = read(Setting::TIMEOUT) else { return Ok(DEFAULT_TIMEOUT) };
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
