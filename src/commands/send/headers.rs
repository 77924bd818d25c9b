//! Request headers. Any value may be a credential, so no message here quotes one.

use hyper::HeaderMap;
use hyper::header::{self, HeaderName, HeaderValue};
use miette::miette;
use percent_encoding::percent_decode_str;

use super::address::Address;
use crate::io::transport::Variable;
use crate::text::terminal::printable;

pub(super) const EXPERIMENT_ID: HeaderName = HeaderName::from_static("x-mlflow-experiment-id");

/// These describe the body and its framing, which are ours to choose.
const OURS: [HeaderName; 5] = [
    header::CONTENT_TYPE,
    header::CONTENT_LENGTH,
    header::CONTENT_ENCODING,
    header::TRANSFER_ENCODING,
    header::CONNECTION,
];

pub(super) fn set(headers: &mut HeaderMap, name: HeaderName, value: &[u8]) -> Result<(), String> {
    let mut value = HeaderValue::from_bytes(value.trim_ascii())
        .map_err(|_| format!("the value of `{name}` holds a line break or a control character"))?;
    value.set_sensitive(true);
    if !OURS.contains(&name) {
        headers.try_insert(name, value).map_err(|_| "there are too many headers")?;
    }
    Ok(())
}

fn split<'t>(text: &'t str, separators: &[char]) -> Result<(HeaderName, &'t str), String> {
    let (name, value) = text.split_once(separators).ok_or("a header has no `=`")?;
    Ok((name.trim().parse().map_err(|_| "a header's name is not valid")?, value))
}

/// Takes `K=V`, or `K: V` as curl does.
pub(super) fn set_from_flag(headers: &mut HeaderMap, text: &str) -> miette::Result<()> {
    let result = split(text, &['=', ':']).and_then(|(name, value)| {
        // Unquoted, the token would be taken for a file, and named in the error.
        if ["bearer", "basic"].contains(&value.trim().to_ascii_lowercase().as_str()) {
            return Err(format!("the value of `{name}` lacks its token"));
        }
        set(headers, name, value.as_bytes())
    });
    let help = "write it in quotes, as --header \"Authorization=Bearer $TOKEN\"";
    result.map_err(|cause| miette!(help = help, "--header: {cause}"))
}

pub(super) fn set_from_variable(
    headers: &mut HeaderMap,
    variable: &Variable,
) -> miette::Result<()> {
    let mut pairs = variable.value.split(',').filter(|pair| !pair.trim().is_empty());
    let result = pairs.try_for_each(|pair| {
        let (name, value) = split(pair, &['='])?;
        set(headers, name, &percent_decode_str(value.trim()).collect::<Vec<_>>())
    });
    let help = "write K=V,K=V and percent-encode any comma in a value";
    result.map_err(|cause| miette!(help = help, "{}: {cause}", variable.name))
}

/// What must be struck from a server's words before they are shown: some quote a wrong key.
pub(super) struct Secrets(Vec<String>);

impl Secrets {
    /// Striking out anything shorter would garble the message, and protect nothing.
    const SHORTEST: usize = 4;
    const LONGEST_MESSAGE: usize = 300;

    pub(super) fn of(address: &Address, headers: &HeaderMap) -> Self {
        let mut secrets = Vec::new();
        for (_, value) in headers.iter().filter(|&(name, _)| name != EXPERIMENT_ID) {
            let value = String::from_utf8_lossy(value.as_bytes());
            secrets.extend(value.split_once(' ').map(|(_scheme, token)| token.trim().to_owned()));
            secrets.push(value.into_owned());
        }
        secrets
            .extend(address.login.iter().flat_map(|login| login.splitn(2, ':')).map(str::to_owned));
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
    pub(super) fn strike(&self, text: &str) -> String {
        let text =
            self.0.iter().fold(text.to_owned(), |text, secret| text.replace(secret, "[hidden]"));
        let mut line = text.split_whitespace().collect::<Vec<_>>().join(" ");
        if let Some((end, _)) = line.char_indices().nth(Self::LONGEST_MESSAGE) {
            line.replace_range(end.., "...");
        }
        printable(&line).into_owned()
    }
}
