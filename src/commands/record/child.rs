//! The command that is recorded, and the environment that makes it export to us.

use std::ffi::OsString;
use std::net::SocketAddr;
use std::process::ExitStatus;

use tokio::process::{Child, Command};

use super::RecordError;
use crate::io::transport::{ExporterVariable, Variable};
use crate::otlp::Signal;
use crate::text::terminal::printable;

pub(crate) struct Program {
    pub name: OsString,
    pub arguments: Vec<OsString>,
    /// Whether its standard output goes to standard error, because the recording goes there.
    pub divert_stdout: bool,
}

/// The command does not get these. They hold another backend's credentials, or ask for TLS, which
/// the recorder does not speak.
const WITHHELD: [ExporterVariable; 5] = [
    ExporterVariable::HEADERS,
    ExporterVariable::INSECURE,
    ExporterVariable::CERTIFICATE,
    ExporterVariable::CLIENT_CERTIFICATE,
    ExporterVariable::CLIENT_KEY,
];

impl Program {
    pub(super) fn spawn(&self, receiver: SocketAddr) -> Result<Child, RecordError> {
        let mut command = Command::new(&self.name);
        command.args(&self.arguments);
        if self.divert_stdout {
            command.stdout(std::io::stderr());
        }
        for signal in Signal::ALL.map(Some).into_iter().chain([None]) {
            command.env(ExporterVariable::ENDPOINT.name(signal), endpoint(receiver, signal));
            for variable in WITHHELD {
                command.env_remove(variable.name(signal));
            }
        }
        if let Some(hosts) = unproxied_hosts(receiver) {
            command.env("no_proxy", &hosts).env("NO_PROXY", &hosts);
        }
        command.spawn().map_err(|cause| {
            let program = printable(&self.name.to_string_lossy()).into_owned();
            RecordError::Spawn { program, cause }
        })
    }
}

/// An HTTP exporter uses a signal's URL as it is. Go's gRPC exporter takes a path for part of the host.
fn endpoint(receiver: SocketAddr, signal: Option<Signal>) -> String {
    let is_grpc = |signal| {
        ExporterVariable::PROTOCOL.read(signal).is_some_and(|protocol| protocol.is("grpc"))
    };
    let path = signal.filter(|&signal| !is_grpc(signal)).map_or("", Signal::http_path);
    format!("http://{receiver}{path}")
}

/// With a proxy set, exporters would ask it for our loopback port.
fn unproxied_hosts(receiver: SocketAddr) -> Option<String> {
    let read = |name: &str| Variable::read(name).or_else(|| Variable::read(&name.to_uppercase()));
    ["http_proxy", "https_proxy", "grpc_proxy", "all_proxy"].into_iter().find_map(read)?;
    match read("no_proxy") {
        Some(hosts) if hosts.is("*") => None,
        Some(hosts) => Some(format!("{},{}", hosts.value, receiver.ip())),
        None => Some(receiver.ip().to_string()),
    }
}

/// The status as a shell gives it: 128 and the number of the signal, if one ended the command.
pub(super) fn exit_code(status: ExitStatus) -> u8 {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        return 128u8.saturating_add(signal as u8);
    }
    status.code().and_then(|code| code.try_into().ok()).unwrap_or(u8::MAX)
}

/// The variables that are set so that an SDK exports no span to us.
pub(crate) fn silencing_variables() -> Vec<Variable> {
    let set = |name, silences: fn(&str) -> bool| {
        Variable::read(name).filter(|variable| silences(&variable.value.to_ascii_lowercase()))
    };
    let found = [
        set("OTEL_SDK_DISABLED", |value| value == "true"),
        set("OTEL_TRACES_EXPORTER", |value| !value.contains("otlp")),
        set("OTEL_TRACES_SAMPLER", |value| !value.ends_with("always_on")),
    ];
    found.into_iter().flatten().collect()
}
