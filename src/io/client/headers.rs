//! Request headers. Any value may be a credential, so no message here quotes one.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use hyper::HeaderMap;
use hyper::header::{self, HeaderName, HeaderValue};
use percent_encoding::percent_decode_str;

use super::address::Address;
use crate::text::terminal::printable;

pub(crate) const EXPERIMENT_ID: HeaderName = HeaderName::from_static("x-mlflow-experiment-id");
pub(crate) const PROJECT: HeaderName = HeaderName::from_static("x-project-name");
pub(crate) const TABLE: HeaderName = HeaderName::from_static("x-databricks-uc-table-name");
pub(crate) const WORKSPACE: HeaderName = HeaderName::from_static("x-mlflow-workspace");

/// These say where traces go and are no secret, so a server's message may quote them.
pub(crate) const PLACES: [HeaderName; 4] = [EXPERIMENT_ID, PROJECT, TABLE, WORKSPACE];

/// These describe the body and its framing. The client sets them, so a given value is ignored.
const RESERVED: [HeaderName; 5] = [
    header::CONTENT_TYPE,
    header::CONTENT_LENGTH,
    header::CONTENT_ENCODING,
    header::TRANSFER_ENCODING,
    header::CONNECTION,
];

#[derive(Debug, thiserror::Error)]
pub(crate) enum HeaderError {
    #[error("a header has no `=`")]
    NoSeparator,
    #[error("a header's name is not valid")]
    Name,
    #[error("the value of `{0}` holds a line break or a control character")]
    Value(HeaderName),
    #[error("the value of `{0}` lacks its token")]
    NoToken(HeaderName),
    #[error("there are too many headers")]
    TooMany,
}

type Result<T> = std::result::Result<T, HeaderError>;

pub(crate) fn set(headers: &mut HeaderMap, name: HeaderName, value: &[u8]) -> Result<()> {
    let mut value = HeaderValue::from_bytes(value.trim_ascii())
        .map_err(|_| HeaderError::Value(name.clone()))?;
    value.set_sensitive(true);
    if !RESERVED.contains(&name) {
        headers.try_insert(name, value).map_err(|_| HeaderError::TooMany)?;
    }
    Ok(())
}

/// The value of `Authorization` for `USER:PASSWORD`.
pub(crate) fn basic(login: &str) -> String {
    format!("Basic {}", STANDARD.encode(login))
}

fn split<'t>(text: &'t str, separators: &[char]) -> Result<(HeaderName, &'t str)> {
    let (name, value) = text.split_once(separators).ok_or(HeaderError::NoSeparator)?;
    Ok((name.trim().parse().map_err(|_| HeaderError::Name)?, value))
}

/// Takes `K=V`, or `K: V` as curl does.
pub(crate) fn set_pair(headers: &mut HeaderMap, text: &str) -> Result<()> {
    let (name, value) = split(text, &['=', ':'])?;
    // The shell has split an unquoted `Bearer TOKEN`. Stop here, or the token would be taken for a
    // file and printed in the error about it.
    if ["bearer", "basic"].contains(&value.trim().to_ascii_lowercase().as_str()) {
        return Err(HeaderError::NoToken(name));
    }
    set(headers, name, value.as_bytes())
}

/// Takes `K=V,K=V` with percent-encoded values, as `OTEL_EXPORTER_OTLP_HEADERS` holds them.
pub(crate) fn set_list(headers: &mut HeaderMap, text: &str) -> Result<()> {
    text.split(',').filter(|pair| !pair.trim().is_empty()).try_for_each(|pair| {
        let (name, value) = split(pair, &['='])?;
        set(headers, name, &percent_decode_str(value.trim()).collect::<Vec<_>>())
    })
}

/// The credentials to mask in a server's message before it is shown: some quote a wrong key.
pub(super) struct Secrets(Vec<String>);

impl Secrets {
    /// Masking anything shorter would garble the message, and protect nothing.
    const SHORTEST: usize = 4;
    const LONGEST_MESSAGE: usize = 300;

    pub(super) fn of(address: &Address, headers: &HeaderMap) -> Self {
        let mut secrets = Vec::new();
        for (_, value) in headers.iter().filter(|&(name, _)| !PLACES.contains(name)) {
            let value = String::from_utf8_lossy(value.as_bytes());
            secrets.extend(value.split_once(' ').map(|(_scheme, token)| token.trim().to_owned()));
            secrets.push(value.into_owned());
        }
        let basic = headers
            .get(header::AUTHORIZATION)
            .and_then(|value| value.as_bytes().strip_prefix(b"Basic "));
        let basic = basic.and_then(|login| String::from_utf8(STANDARD.decode(login).ok()?).ok());
        let logins = address.login.iter().chain(&basic);
        secrets.extend(logins.flat_map(|login| login.splitn(2, ':')).map(str::to_owned));
        for pair in address.uri.query().unwrap_or_default().split('&') {
            let value = pair.split_once('=').map_or(pair, |(_, value)| value);
            secrets
                .extend([value.to_owned(), percent_decode_str(value).decode_utf8_lossy().into()]);
        }
        secrets.retain(|secret| secret.len() >= Self::SHORTEST);
        secrets.sort_by_key(|secret| std::cmp::Reverse(secret.len()));
        Secrets(secrets)
    }

    /// One short line that is safe to print.
    pub(super) fn mask(&self, text: &str) -> String {
        let text =
            self.0.iter().fold(text.to_owned(), |text, secret| text.replace(secret, "[hidden]"));
        let mut line = text.split_whitespace().collect::<Vec<_>>().join(" ");
        if let Some((end, _)) = line.char_indices().nth(Self::LONGEST_MESSAGE) {
            line.replace_range(end.., "...");
        }
        printable(&line).into_owned()
    }
}
