//! The variables that make a command's SDK export to the recorder, and those that keep it from doing so.

use std::ffi::OsStr;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};

use tokio::process::Command;

use crate::io::transport::{ExporterVariable, Variable};
use crate::otlp::Signal;

/// The command does not get these. They hold another backend's address or credentials, or ask for
/// TLS, which the recorder does not speak.
const WITHHELD: [ExporterVariable; 6] = [
    ExporterVariable::ENDPOINT,
    ExporterVariable::HEADERS,
    ExporterVariable::INSECURE,
    ExporterVariable::CERTIFICATE,
    ExporterVariable::CLIENT_CERTIFICATE,
    ExporterVariable::CLIENT_KEY,
];

/// Without the second, MLflow's SDK ignores OTLP once the app has chosen a destination, and
/// otherwise stops logging to its tracking server.
const MLFLOW_SWITCHES: [&str; 2] =
    ["MLFLOW_ENABLE_OTLP_EXPORTER", "MLFLOW_TRACE_ENABLE_OTLP_DUAL_EXPORT"];

pub(super) fn point_at(receiver: SocketAddr, program: &OsStr, command: &mut Command) {
    for signal in Signal::ALL.map(Some).into_iter().chain([None]) {
        for variable in WITHHELD {
            command.env_remove(variable.name(signal));
        }
    }
    // Only the base is set. A signal's own URL needs a path for HTTP and must have none for gRPC, and
    // which of the two the program speaks is not known.
    command.env(ExporterVariable::ENDPOINT.name(None), format!("http://{receiver}"));
    let mut set_default = |name: &str, value| {
        if Variable::read(name).is_none() {
            command.env(name, value);
        }
    };
    MLFLOW_SWITCHES.into_iter().for_each(|name| set_default(name, "true"));
    // MLflow's SDK takes gRPC unless told otherwise, and traces nothing if that exporter is missing.
    if !python_prefixes(program).any(|prefix| has_only_grpc_exporter(&prefix)) {
        set_default(&ExporterVariable::PROTOCOL.name(None), "http/protobuf");
    }
    if let Some(hosts) = unproxied_hosts(receiver) {
        command.env("no_proxy", &hosts).env("NO_PROXY", &hosts);
    }
}

/// The Python environments that the command is likely to run in.
fn python_prefixes(program: &OsStr) -> impl Iterator<Item = PathBuf> {
    let search_path = std::env::var_os("PATH").unwrap_or_default();
    let prefix_of = |name: &OsStr| {
        let beside = Path::new(name)
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty())
            .map(Path::to_owned);
        let folder = beside.or_else(|| {
            std::env::split_paths(&search_path).find(|folder| folder.join(name).is_file())
        });
        folder.map(|folder| folder.join(".."))
    };
    let active = std::env::var_os("VIRTUAL_ENV").map(PathBuf::from);
    [prefix_of(program), prefix_of("python3".as_ref()), active, Some(".venv".into())]
        .into_iter()
        .flatten()
}

fn has_only_grpc_exporter(prefix: &Path) -> bool {
    let versions =
        prefix.join("lib").read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    versions.chain([prefix.join("Lib")]).any(|version| {
        let exporters = version.join("site-packages/opentelemetry/exporter/otlp/proto");
        exporters.join("grpc").is_dir() && !exporters.join("http").is_dir()
    })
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

/// The variables that are set so that an SDK exports no span to us.
pub(crate) fn silencing_variables() -> Vec<Variable> {
    let set = |name, silences: fn(&str) -> bool| {
        Variable::read(name).filter(|variable| silences(&variable.value.to_ascii_lowercase()))
    };
    let found = [
        set("OTEL_SDK_DISABLED", |value| value == "true"),
        set(MLFLOW_SWITCHES[0], |value| value == "false" || value == "0"),
        set("OTEL_TRACES_EXPORTER", |value| !value.contains("otlp")),
        set("OTEL_TRACES_SAMPLER", |value| !value.ends_with("always_on")),
    ];
    found.into_iter().flatten().collect()
}
