//! Where an endpoint is, and how it is spoken to.

use std::fmt;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};

use hyper::Uri;
use percent_encoding::percent_decode_str;
use url::{Host, ParseError, Url};

use crate::otlp::{Encoding, Signal};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Protocol {
    HttpProtobuf,
    HttpJson,
    Grpc,
}

impl Protocol {
    pub(crate) fn encoding(self) -> Encoding {
        match self {
            Protocol::HttpProtobuf | Protocol::Grpc => Encoding::Protobuf,
            Protocol::HttpJson => Encoding::Json,
        }
    }
}

/// When a path for traces is added to a URL. The specification fixes this for each variable.
#[derive(Clone, Copy)]
pub(crate) enum TracesPath {
    IfNone(&'static str),
    Always(&'static str),
    Never,
}

/// No message quotes the URL, which may hold a credential.
#[derive(Debug, thiserror::Error)]
pub(crate) enum AddressError {
    #[error("the URL does not start with http://, https://, grpc:// or grpcs://")]
    Scheme,
    #[error("the URL has no host")]
    Host,
    #[error("the URL's port is not a number up to 65535")]
    Port,
    #[error("the URL is malformed")]
    Malformed,
}

/// It is displayed without its user, password and query, any of which may be a credential.
#[derive(Clone)]
pub(crate) struct Address {
    pub protocol: Protocol,
    /// Without the user and password.
    pub(super) url: Url,
    /// The same, as hyper takes it.
    pub(super) uri: Uri,
    /// `USER:PASSWORD`, decoded.
    pub(super) login: Option<String>,
}

impl Address {
    /// `insecure` turns TLS off for a gRPC address that has no scheme.
    pub(crate) fn parse(
        text: &str,
        protocol: Protocol,
        traces_path: TracesPath,
        insecure: bool,
    ) -> Result<Self, AddressError> {
        let (scheme, rest) = text.split_once("://").unwrap_or(("", text));
        let (protocol, scheme) = match (scheme.to_ascii_lowercase().as_str(), protocol) {
            ("http", _) => (protocol, "http"),
            ("https", _) => (protocol, "https"),
            ("grpc", _) => (Protocol::Grpc, "http"),
            ("grpcs", _) => (Protocol::Grpc, "https"),
            ("", Protocol::Grpc) => (protocol, if insecure { "http" } else { "https" }),
            _ => return Err(AddressError::Scheme),
        };
        // Browsers, and so `url`, would take the first word of `http:///v1/traces` for its host.
        if rest.starts_with(['/', '\\']) {
            return Err(AddressError::Host);
        }
        let mut url = Url::parse(&format!("{scheme}://{rest}")).map_err(|error| match error {
            ParseError::EmptyHost => AddressError::Host,
            ParseError::InvalidPort => AddressError::Port,
            _ => AddressError::Malformed,
        })?;
        let login = match (url.username(), url.password()) {
            ("", None) => None,
            (user, password) => Some(format!("{user}:{}", password.unwrap_or_default())),
        };

        match (protocol, traces_path) {
            // A gRPC method has its own path, and SDKs ignore the URL's.
            (Protocol::Grpc, _) => {
                url.set_path("");
                url.set_query(None);
            }
            // The start of the path stands for all of it: Langfuse documents `/api/public/otel`.
            (_, TracesPath::IfNone(traces))
                if url.path() == "/"
                    || traces.strip_suffix(Signal::Traces.http_path())
                        == Some(url.path().trim_end_matches('/')) =>
            {
                url.set_path(traces);
            }
            (_, TracesPath::Always(traces)) => {
                url.set_path(&format!("{}{traces}", url.path().trim_end_matches('/')));
            }
            _ => {}
        }
        let uri = request_uri(&mut url).ok_or(AddressError::Malformed)?;
        let login = login.map(|login| percent_decode_str(&login).decode_utf8_lossy().into_owned());
        Ok(Address { protocol, url, uri, login })
    }

    /// Whether both have one scheme, host and port, so that a credential for one is for the other.
    pub(crate) fn has_same_origin(&self, other: &Address) -> bool {
        self.url.origin() == other.url.origin()
    }

    /// Whether a request to this address would plainly arrive at a socket of this machine.
    pub(crate) fn reaches(&self, socket: SocketAddr) -> bool {
        let host = match self.url.host() {
            Some(Host::Ipv4(ip)) => IpAddr::from(ip),
            Some(Host::Ipv6(ip)) => ip.into(),
            Some(Host::Domain("localhost")) => Ipv4Addr::LOCALHOST.into(),
            _ => return false,
        };
        self.url.port_or_known_default() == Some(socket.port())
            && (host == socket.ip() || host.is_loopback() && socket.ip().is_unspecified())
    }

    /// Whether it is an HTTP URL that ends in `/v1/traces`. A backend's own API is found from there.
    pub(crate) fn has_standard_path(&self) -> bool {
        self.protocol != Protocol::Grpc && self.url.path().ends_with(Signal::Traces.http_path())
    }

    pub(crate) fn port(&self) -> Option<u16> {
        self.url.port()
    }

    pub(super) fn is_tls(&self) -> bool {
        self.url.scheme() == "https"
    }

    pub(crate) fn basic_authorization(&self) -> Option<String> {
        self.login.as_deref().map(super::headers::basic)
    }
}

impl fmt::Display for Address {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.protocol != Protocol::Grpc {
            return formatter.write_str(&without_credentials(&self.url));
        }
        let host = self.uri.authority().map_or("", |authority| authority.as_str());
        write!(formatter, "{}://{host}", if self.is_tls() { "grpcs" } else { "grpc" })
    }
}

pub(super) fn without_credentials(url: &Url) -> String {
    format!("{}{}", url.origin().ascii_serialization(), url.path())
}

/// Takes the login and the fragment off a URL, since a request carries neither.
pub(super) fn request_uri(url: &mut Url) -> Option<Uri> {
    url.set_password(None).and(url.set_username("")).ok()?;
    url.set_fragment(None);
    url.as_str().parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    const IF_NONE: TracesPath = TracesPath::IfNone("/v1/traces");

    fn parse(text: &str, traces_path: TracesPath) -> Result<Address, AddressError> {
        Address::parse(text, Protocol::HttpProtobuf, traces_path, false)
    }

    #[test]
    fn the_traces_path_is_added_as_each_source_requires() {
        let url = |text, traces_path| parse(text, traces_path).unwrap().uri.to_string();
        assert_eq!(url("http://a:1", IF_NONE), "http://a:1/v1/traces");
        assert_eq!(url("http://[::1]:1/?k=v", IF_NONE), "http://[::1]:1/v1/traces?k=v");
        assert_eq!(url("http://a/otel", IF_NONE), "http://a/otel");
        assert_eq!(
            url("http://a/otel/", TracesPath::Always("/v1/traces")),
            "http://a/otel/v1/traces"
        );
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
        let address = parse("https://me:p%40ss@a/in?key=1", IF_NONE).unwrap();
        assert_eq!(address.to_string(), "https://a/in");
        assert_eq!(address.basic_authorization().unwrap(), "Basic bWU6cEBzcw==");
    }

    #[test]
    fn malformed_urls_are_refused() {
        for text in [
            "a:4318",
            "http:///v1/traces",
            "ftp://a",
            "http://",
            "http://:1",
            "http://a:99999",
            "http://a b",
        ] {
            assert!(parse(text, IF_NONE).is_err(), "{text}");
        }
    }

    #[test]
    fn another_scheme_host_or_port_is_another_origin() {
        let address = |text: &str| parse(text, TracesPath::Never).unwrap();
        let same = |a: &str, b: &str| address(a).has_same_origin(&address(b));
        assert!(same("https://A/x", "https://a:443/y"));
        for other in ["http://a:443", "https://a:444", "https://b", "https://a@b"] {
            assert!(!same("https://a", other), "{other}");
        }
    }
}
