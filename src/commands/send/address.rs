//! Where an endpoint is, and how it is spoken to.

use std::fmt;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use hyper::Uri;
use percent_encoding::percent_decode_str;

use crate::io::transport::{Encoding, Signal};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Protocol {
    #[value(name = "http/protobuf", alias = "http")]
    HttpProtobuf,
    #[value(name = "http/json")]
    HttpJson,
    Grpc,
}

impl Protocol {
    pub(super) fn encoding(self) -> Encoding {
        match self {
            Protocol::HttpProtobuf | Protocol::Grpc => Encoding::Protobuf,
            Protocol::HttpJson => Encoding::Json,
        }
    }
}

/// When `/v1/traces` is added to a URL. The specification fixes this for each variable.
#[derive(Clone, Copy)]
pub(super) enum TracesPath {
    IfNone,
    Always,
    Never,
}

/// It is displayed without its user, password and query, any of which may be a credential.
#[derive(Clone)]
pub(crate) struct Address {
    pub(super) protocol: Protocol,
    /// Without the user and password.
    pub(super) uri: Uri,
    /// `USER:PASSWORD`, decoded.
    pub(super) login: Option<String>,
}

impl Address {
    /// The error never quotes the text. `insecure` is for a gRPC address with no scheme.
    pub(super) fn parse(
        text: &str,
        protocol: Protocol,
        traces_path: TracesPath,
        insecure: bool,
    ) -> Result<Self, &'static str> {
        let (scheme, rest) = text.split_once("://").unwrap_or(("", text));
        let (protocol, scheme) = match (scheme.to_ascii_lowercase().as_str(), protocol) {
            ("http", _) => (protocol, "http"),
            ("https", _) => (protocol, "https"),
            ("grpc", _) => (Protocol::Grpc, "http"),
            ("grpcs", _) => (Protocol::Grpc, "https"),
            ("", Protocol::Grpc) => (protocol, if insecure { "http" } else { "https" }),
            _ => return Err("the URL does not start with http://, https://, grpc:// or grpcs://"),
        };
        let uri: Uri = format!("{scheme}://{rest}").parse().map_err(|_| "the URL is malformed")?;
        let authority = uri.authority().map_or("", |authority| authority.as_str());
        let (login, host) =
            authority.rsplit_once('@').map_or((None, authority), |(a, b)| (Some(a), b));
        let name = uri.host().filter(|name| !name.is_empty()).ok_or("the URL has no host")?;
        if host != name && uri.port_u16().is_none() {
            return Err("the URL's port is not a number up to 65535");
        }

        let (path, traces) = (uri.path(), Signal::Traces.http_path());
        let mut path = match (protocol, traces_path) {
            // A gRPC method has its own path, and SDKs ignore the URL's.
            (Protocol::Grpc, _) => String::new(),
            (_, TracesPath::IfNone) if path == "/" => traces.to_owned(),
            (_, TracesPath::Always) => format!("{}{traces}", path.trim_end_matches('/')),
            _ => path.to_owned(),
        };
        if let Some(query) = uri.query().filter(|_| protocol != Protocol::Grpc) {
            path = format!("{path}?{query}");
        }
        Ok(Address {
            protocol,
            uri: format!("{scheme}://{host}{path}").parse().map_err(|_| "the URL is malformed")?,
            login: login.map(|login| percent_decode_str(login).decode_utf8_lossy().into_owned()),
        })
    }

    pub(super) fn is_tls(&self) -> bool {
        self.uri.scheme_str() == Some("https")
    }

    pub(super) fn basic_authorization(&self) -> Option<String> {
        let login = self.login.as_ref()?;
        let no_password = if login.contains(':') { "" } else { ":" };
        Some(format!("Basic {}", STANDARD.encode(format!("{login}{no_password}"))))
    }
}

impl fmt::Display for Address {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.protocol != Protocol::Grpc {
            return formatter.write_str(&without_credentials(&self.uri));
        }
        let host = self.uri.authority().map_or("", |authority| authority.as_str());
        write!(formatter, "{}://{host}", if self.is_tls() { "grpcs" } else { "grpc" })
    }
}

pub(super) fn without_credentials(uri: &Uri) -> String {
    let port = uri.port_u16().map(|port| format!(":{port}")).unwrap_or_default();
    let (scheme, host) = (uri.scheme_str().unwrap_or_default(), uri.host().unwrap_or_default());
    format!("{scheme}://{host}{port}{}", uri.path())
}

/// Whether two URLs have one scheme, host and port, so that a credential for one is for the other.
pub(super) fn same_origin(a: &Uri, b: &Uri) -> bool {
    let origin = |uri: &Uri| {
        let usual_port = if uri.scheme_str() == Some("https") { 443 } else { 80 };
        (
            uri.scheme().cloned(),
            uri.host().map(str::to_ascii_lowercase),
            uri.port_u16().unwrap_or(usual_port),
        )
    };
    origin(a) == origin(b)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str, traces_path: TracesPath) -> Result<Address, &'static str> {
        Address::parse(text, Protocol::HttpProtobuf, traces_path, false)
    }

    #[test]
    fn the_traces_path_is_added_as_each_source_requires() {
        let url = |text, traces_path| parse(text, traces_path).unwrap().uri.to_string();
        assert_eq!(url("http://a:1", TracesPath::IfNone), "http://a:1/v1/traces");
        assert_eq!(url("http://[::1]:1/?k=v", TracesPath::IfNone), "http://[::1]:1/v1/traces?k=v");
        assert_eq!(url("http://a/otel", TracesPath::IfNone), "http://a/otel");
        assert_eq!(url("http://a/otel/", TracesPath::Always), "http://a/otel/v1/traces");
        assert_eq!(url("http://a", TracesPath::Never), "http://a/");
    }

    #[test]
    fn a_grpc_address_without_a_scheme_is_secure_unless_told_otherwise() {
        let shown = |insecure| {
            Address::parse("a:4317/v1/traces", Protocol::Grpc, TracesPath::Never, insecure).unwrap()
        };
        assert_eq!(shown(false).to_string(), "grpcs://a:4317");
        assert_eq!(shown(true).to_string(), "grpc://a:4317");
    }

    #[test]
    fn a_login_and_a_query_are_not_displayed() {
        let address = parse("https://me:p%40ss@a/in?key=1", TracesPath::IfNone).unwrap();
        assert_eq!(address.to_string(), "https://a/in");
        assert_eq!(address.basic_authorization().unwrap(), "Basic bWU6cEBzcw==");
    }

    #[test]
    fn malformed_urls_are_refused() {
        for text in ["a:4318", "ftp://a", "http://", "http://:1", "http://a:99999", "http://a b"] {
            assert!(parse(text, TracesPath::IfNone).is_err(), "{text}");
        }
    }

    #[test]
    fn another_scheme_host_or_port_is_another_origin() {
        let same = |a: &str, b: &str| same_origin(&a.parse().unwrap(), &b.parse().unwrap());
        assert!(same("https://A/x", "https://a:443/y"));
        for other in ["http://a:443", "https://a:444", "https://b", "https://a@b"] {
            assert!(!same("https://a", other), "{other}");
        }
    }
}
