//! The standard `OTEL_EXPORTER_OTLP_*` variables. As in an SDK, a value that is not understood is a warning.

use std::time::Duration;

use clap::ValueEnum;
use miette::miette;

use super::flags::parse_choice;
use crate::io::client::{Address, Endpoint, Protocol, TracesPath, headers};
use crate::io::transport::{ExporterVariable, Variable};
use crate::otlp::Signal;
use crate::text::terminal::printable;

pub(super) fn read(family: ExporterVariable) -> Option<Variable> {
    family.read(Signal::Traces)
}

/// The error of `parse` says what to write instead.
fn parsed<T>(
    family: ExporterVariable,
    warn: &dyn Fn(String),
    parse: impl FnOnce(&str) -> Result<T, String>,
) -> Option<T> {
    let Variable { name, value } = read(family)?;
    let ignore = |help| {
        warn(format!("{name} is ignored, since `{}` is not understood; {help}", printable(&value)))
    };
    parse(&value).map_err(ignore).ok()
}

pub(super) fn choice<T: ValueEnum>(family: ExporterVariable, warn: &dyn Fn(String)) -> Option<T> {
    parsed(family, warn, parse_choice)
}

/// The specification has it in milliseconds, with zero for no limit.
pub(super) fn timeout(warn: &dyn Fn(String)) -> Option<Duration> {
    parsed(ExporterVariable::TIMEOUT, warn, |text| match text.parse() {
        Ok(0) => Ok(Duration::MAX),
        Ok(milliseconds) => Ok(Duration::from_millis(milliseconds)),
        Err(_) => Err("give whole milliseconds, such as 10000".to_owned()),
    })
}

pub(super) fn is_insecure(warn: &dyn Fn(String)) -> bool {
    let parse =
        |text: &str| text.to_ascii_lowercase().parse().map_err(|_| "give true or false".to_owned());
    parsed(ExporterVariable::INSECURE, warn, parse).unwrap_or(false)
}

pub(super) fn address(protocol: Protocol, insecure: bool) -> Option<miette::Result<Address>> {
    let variable = read(ExporterVariable::ENDPOINT)?;
    let is_base = variable.name == ExporterVariable::ENDPOINT.name(None);
    let path =
        if is_base { TracesPath::Always(Signal::Traces.http_path()) } else { TracesPath::Never };
    let address = Address::parse(&variable.value, protocol, path, insecure);
    Some(address.map_err(|cause| {
        miette!(help = "correct it, or use --endpoint", "{}: {cause}", variable.name)
    }))
}

/// Gives the headers and the client certificate to the endpoints that they were set for.
pub(super) fn set_credentials(
    owners: Vec<&mut Endpoint>,
    warn: &dyn Fn(String),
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
        match (read(ExporterVariable::CLIENT_CERTIFICATE), read(ExporterVariable::CLIENT_KEY)) {
            (Some(only), None) | (None, Some(only)) => {
                let help = "a client certificate needs both _CLIENT_CERTIFICATE and _CLIENT_KEY";
                return Err(miette!(help = help, "only {} is set", only.name));
            }
            (Some(certificate), Some(key)) => endpoint.tls.identity = Some((certificate, key)),
            (None, None) => {}
        }
    }
    Ok(())
}
