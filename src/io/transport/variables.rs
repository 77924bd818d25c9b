//! The environment variables that configure an OTLP exporter.

use crate::otlp::Signal;

/// A family such as `OTEL_EXPORTER_OTLP_HEADERS`, which is for all signals, and
/// `OTEL_EXPORTER_OTLP_TRACES_HEADERS`, which overrides it for one.
#[derive(Clone, Copy)]
pub(crate) struct ExporterVariable(&'static str);

/// A variable that is set and not empty.
#[derive(Clone)]
pub(crate) struct Variable {
    pub name: String,
    pub value: String,
}

impl ExporterVariable {
    pub(crate) const CERTIFICATE: Self = Self("CERTIFICATE");
    pub(crate) const CLIENT_CERTIFICATE: Self = Self("CLIENT_CERTIFICATE");
    pub(crate) const CLIENT_KEY: Self = Self("CLIENT_KEY");
    pub(crate) const COMPRESSION: Self = Self("COMPRESSION");
    pub(crate) const ENDPOINT: Self = Self("ENDPOINT");
    pub(crate) const HEADERS: Self = Self("HEADERS");
    pub(crate) const INSECURE: Self = Self("INSECURE");
    pub(crate) const PROTOCOL: Self = Self("PROTOCOL");
    pub(crate) const TIMEOUT: Self = Self("TIMEOUT");

    pub(crate) fn name(self, signal: Option<Signal>) -> String {
        let infix = match signal {
            None => "",
            Some(Signal::Traces) => "TRACES_",
            Some(Signal::Logs) => "LOGS_",
            Some(Signal::Metrics) => "METRICS_",
        };
        format!("OTEL_EXPORTER_OTLP_{infix}{}", self.0)
    }

    pub(crate) fn read(self, signal: Signal) -> Option<Variable> {
        Variable::read(&self.name(Some(signal))).or_else(|| Variable::read(&self.name(None)))
    }
}

impl Variable {
    pub(crate) fn read(name: &str) -> Option<Self> {
        let value = std::env::var_os(name)?.to_string_lossy().trim().to_owned();
        (!value.is_empty()).then(|| Variable { name: name.to_owned(), value })
    }

    pub(crate) fn is(&self, value: &str) -> bool {
        self.value.eq_ignore_ascii_case(value)
    }
}
