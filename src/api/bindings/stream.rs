//! Converts traces as their spans come, by the relay's rules for late spans.

use std::sync::Arc;

use super::{Converter, Error, InputOptions, Result};
use crate::api::Report;
use crate::commands::convert;
use crate::commands::relay::Translator;
use crate::otlp::{Encoding, ExportRequest, Signal, json_encode};
use crate::text::json::Arena;

pub struct Stream(Translator);

impl Stream {
    pub fn new(converter: &Converter, options: &InputOptions) -> Result<Self> {
        let (reading, converter) = (Arc::new(options.reading()?), converter.0.clone());
        Ok(Stream(Translator { reading, converter }))
    }

    /// Takes an OTLP/JSON request for each time that spans of one trace were released. Gives the
    /// request that is to go out for the last of them, and the warnings. It starts no thread.
    pub fn translate(&self, releases: &[&[u8]]) -> Result<(Vec<u8>, Vec<String>)> {
        let (arena, mut report) = (Arena::new(), convert::Report::default());
        let requests = releases.iter().zip(1..).map(|(json, release)| {
            let request = ExportRequest::decode(Signal::Traces, Encoding::Json, json, &arena);
            request.map(|request| (release, request)).map_err(|error| Error::new(error.cause))
        });
        let requests = requests.collect::<Result<Vec<_>>>()?;
        let mut out = json_encode::REQUEST_START.to_vec();
        json_encode::resource_spans(&self.0.translate(&requests, &arena, &mut report), &mut out);
        out.extend_from_slice(json_encode::REQUEST_END);
        Ok((out, Report(report).warnings()))
    }
}
