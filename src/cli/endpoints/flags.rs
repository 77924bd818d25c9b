//! What the derived parser cannot do for the flags that name endpoints.

use clap::builder::PossibleValue;
use clap::{ArgMatches, FromArgMatches, ValueEnum};
use miette::miette;

use crate::genai::backends::Target;
use crate::io::client::{Compression, Protocol};
use crate::text::terminal::{nearest, printable};

/// An `--endpoint` with the `--header`s that follow it.
pub(super) struct EndpointFlag {
    pub text: String,
    pub headers: Vec<String>,
}

// Both are plain strings, since clap would quote a value that it refuses, credential and all.
#[derive(clap::Args)]
struct EndpointArgs {
    /// Where to send; may be repeated. With a TARGET, such as mlflow or phoenix, spans are converted
    /// first. A URL with no path gets the backend's own; grpc:// and grpcs:// mean gRPC
    #[arg(long, value_name = "[TARGET=]URL")]
    endpoint: Vec<String>,

    /// A header for the --endpoint before it; may be repeated
    #[arg(short = 'H', long, value_name = "K=V")]
    header: Vec<String>,
}

/// `--endpoint` and `--header`, paired by their order, which the derived parser does not keep.
pub(super) struct EndpointFlags {
    pub given: Vec<EndpointFlag>,
    /// The headers that stand before any `--endpoint`.
    pub loose_headers: Vec<String>,
}

impl FromArgMatches for EndpointFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let EndpointArgs { endpoint, header } = EndpointArgs::from_arg_matches(matches)?;
        let places = |id| matches.indices_of(id).into_iter().flatten();
        let given = endpoint.into_iter().map(|text| EndpointFlag { text, headers: Vec::new() });
        let mut paired = EndpointFlags { given: given.collect(), loose_headers: Vec::new() };
        for (header, place) in header.into_iter().zip(places("header")) {
            match places("endpoint").filter(|&before| before < place).count().checked_sub(1) {
                Some(index) => paired.given[index].headers.push(header),
                None => paired.loose_headers.push(header),
            }
        }
        Ok(paired)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|paired| *self = paired)
    }
}

impl clap::Args for EndpointFlags {
    fn augment_args(command: clap::Command) -> clap::Command {
        EndpointArgs::augment_args(command)
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        EndpointArgs::augment_args_for_update(command)
    }
}

impl ValueEnum for Protocol {
    fn value_variants<'a>() -> &'a [Self] {
        &[Protocol::HttpProtobuf, Protocol::HttpJson, Protocol::Grpc]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(match self {
            Protocol::HttpProtobuf => PossibleValue::new("http/protobuf").alias("http"),
            Protocol::HttpJson => PossibleValue::new("http/json"),
            Protocol::Grpc => PossibleValue::new("grpc"),
        })
    }
}

impl ValueEnum for Compression {
    fn value_variants<'a>() -> &'a [Self] {
        &[Compression::None, Compression::Gzip]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(match self {
            Compression::None => "none",
            Compression::Gzip => "gzip",
        }))
    }
}

/// Splits `TARGET[,TARGET]=URL`. An `=` further on belongs to the URL.
pub(super) fn split_targets(text: &str) -> miette::Result<(Vec<Target>, &str)> {
    let split = text.split_once('=').filter(|(names, _)| !names.contains([':', '/', '?']));
    let Some((names, url)) = split else { return Ok((Vec::new(), text)) };
    let mut targets = Vec::new();
    for name in names.split(',').map(str::trim) {
        let target = parse_choice(name).map_err(|help| {
            miette!(help = help, "--endpoint: `{}` is not known", printable(name))
        })?;
        if !targets.contains(&target) {
            targets.push(target);
        }
    }
    Ok((targets, url))
}

/// The error says what to write instead.
pub(super) fn parse_choice<T: ValueEnum>(text: &str) -> Result<T, String> {
    T::from_str(text, true).map_err(|_| {
        let values: Vec<_> = T::value_variants().iter().filter_map(T::to_possible_value).collect();
        let names: Vec<_> = values.iter().map(PossibleValue::get_name).collect();
        match nearest(text, names.iter().copied()) {
            Some(name) => format!("did you mean `{name}`?"),
            None => format!("choose one of {}", names.join(", ")),
        }
    })
}
