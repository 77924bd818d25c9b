//! The flags that say where the relay listens, and who may talk to it.

use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::time::Duration;

use indicatif::HumanBytes;
use miette::miette;

use crate::cli::{Console, seconds, size};
use crate::commands::relay::Limits;
use crate::commands::send::Recipient;
use crate::io::server::{self, BearerToken, Listener, ServerOptions};
use crate::io::transport::Variable;

const STANDARD_ADDRESSES: [&str; 2] = ["127.0.0.1:4318", "127.0.0.1:4317"];
/// Under the usual limit of 1,024 open files, two ports leave room for the store and the endpoints.
const MOST_CONNECTIONS: u32 = 400;

#[derive(clap::Args)]
#[command(next_help_heading = "Listening options")]
pub(super) struct ListenArgs {
    /// Where to take HTTP and gRPC; may be repeated [default: 127.0.0.1:4318 and 127.0.0.1:4317]
    #[arg(long, value_name = "ADDR")]
    listen: Vec<String>,

    /// Refuse requests without `Authorization: Bearer TOKEN`. Prefer the variable: other users can
    /// see a flag
    #[arg(long, env = "SPANGLISH_RELAY_TOKEN", hide_env_values = true)]
    token: Option<String>,

    /// Listen beyond loopback without a token
    #[arg(long)]
    allow_unauthenticated: bool,

    /// Speak TLS, with the certificate chain in this PEM file
    #[arg(long, value_name = "FILE", requires = "tls_key")]
    tls_cert: Option<PathBuf>,

    /// The PEM file of the certificate's private key
    #[arg(long, value_name = "FILE", requires = "tls_cert")]
    tls_key: Option<PathBuf>,

    /// Cut off a body that takes longer than this, and a connection that is idle for so long
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = seconds::above_zero)]
    client_timeout: Duration,

    /// Refuse a request that is larger, compressed or not [default: an eighth of --max-memory]
    #[arg(long, value_name = "SIZE", value_parser = size::at_least(1))]
    max_request_bytes: Option<u64>,

    /// Let further clients of a port wait
    #[arg(long, value_name = "N", default_value_t = MOST_CONNECTIONS)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..1 << 24))]
    max_connections: u32,
}

impl ListenArgs {
    pub(super) fn server(&self, limits: Limits) -> miette::Result<ServerOptions> {
        let token = self.token.as_deref().map(|text| {
            let help = "use one such as `openssl rand -hex 32` prints";
            let cause = "the token is empty, or has a space or a character that is not ASCII";
            BearerToken::new(text.trim()).ok_or_else(|| miette!(help = help, "{cause}"))
        });
        let file = |flag: &str, path: &Path| Variable {
            name: flag.to_owned(),
            value: path.to_string_lossy().into_owned(),
        };
        let tls =
            self.tls_cert.as_ref().zip(self.tls_key.as_ref()).map(|(chain, key)| {
                server::tls(&file("--tls-cert", chain), &file("--tls-key", key))
            });
        let most = limits.request_bytes() as u64;
        if self.max_request_bytes.is_some_and(|asked| asked > most) {
            let help = "raise --max-memory to eight times the largest request";
            return Err(miette!(help = help, "--max-request-bytes is over {}", HumanBytes(most)));
        }
        Ok(ServerOptions {
            tls: tls.transpose()?,
            token: token.transpose()?,
            max_request_bytes: self.max_request_bytes.unwrap_or(most) as usize,
            max_buffered_bytes: limits.buffered_bytes(),
            max_connections: self.max_connections as usize,
            client_timeout: Some(self.client_timeout),
        })
    }

    /// Checks the addresses, and opens no port yet.
    pub(super) fn addresses(
        &self,
        destinations: &[Recipient],
        console: &Console,
    ) -> miette::Result<Vec<SocketAddr>> {
        let given: Vec<_> = self.listen.iter().map(String::as_str).collect();
        let texts = if given.is_empty() { &STANDARD_ADDRESSES[..] } else { &given };
        let addresses = texts.iter().map(|text| Listener::resolve(text));
        let addresses = addresses.collect::<Result<Vec<_>, _>>()?;
        for address in &addresses {
            if let Some(own) = destinations.iter().find(|it| it.endpoint.address.reaches(*address))
            {
                let help = "give the backend's URL as --endpoint, or choose another --listen";
                return Err(miette!(help = help, "{} is the relay's own address", own.name()));
            }
            match &self.token {
                _ if address.ip().to_canonical().is_loopback() => {}
                None if !self.allow_unauthenticated => {
                    let help = "set SPANGLISH_RELAY_TOKEN, or add --allow-unauthenticated";
                    let cause = "anyone who reaches it could write to the backends";
                    return Err(miette!(help = help, "{address} is not loopback, so {cause}"));
                }
                Some(_) if self.tls_cert.is_none() => console
                    .warn(format_args!("{address} has no TLS, so the token travels in clear")),
                _ => {}
            }
        }
        Ok(addresses)
    }
}
