//! Exports spans by OTLP, and splits a refused request until the bad trace stands alone.

use std::io::Write;
use std::ops::Range;
use std::time::Duration;

use bytes::Bytes;
use flate2::write::GzEncoder;
use hyper::header::{self, HeaderValue};
use hyper::{HeaderMap, Method};
use opentelemetry_proto::tonic::collector::trace::v1::{
    ExportTracePartialSuccess, ExportTraceServiceResponse,
};
use prost::Message;

use super::batch::{self, Piece};
use super::failure::{Failure, FailureKind, Remedy};
use super::http::{HttpRequest, Reply};
use super::{Client, Compression, MAX_EXPORT_REPLY_BYTES, Protocol, grpc};
use crate::io::transport::media_type;
use crate::otlp::Encoding;
use crate::text::json::{self, Arena};

/// After a full success, the partial success is empty.
pub(crate) type ExportResult = Result<ExportTracePartialSuccess, Failure>;

impl Client {
    /// Sends the pieces as one request. If the server refuses something in it, sends each half in
    /// the same way. Gives what became of each run of pieces, in order. After a failure that any
    /// request would meet, the remaining pieces are not sent, and are in no run.
    pub(crate) async fn export(
        &self,
        pieces: &[Piece],
        retrying: &(impl Fn(&str, Duration) + ?Sized),
    ) -> Vec<(Range<usize>, ExportResult)> {
        let (mut waiting, mut results) = (Vec::new(), Vec::new());
        waiting.push(0..pieces.len());
        while let Some(run) = waiting.pop() {
            let result = self.export_once(&pieces[run.clone()], retrying).await;
            match result.as_ref().err().map(|failure| failure.kind) {
                Some(FailureKind::ContentRefused) if run.len() > 1 => {
                    let middle = run.start + run.len() / 2;
                    waiting.extend([middle..run.end, run.start..middle]);
                    continue;
                }
                Some(kind) if !kind.is_about_one_request() => waiting.clear(),
                _ => {}
            }
            results.push((run, result));
        }
        results
    }

    async fn export_once(
        &self,
        pieces: &[Piece],
        retrying: &(impl Fn(&str, Duration) + ?Sized),
    ) -> ExportResult {
        let protocol = self.endpoint.address.protocol;
        let body = Bytes::from(batch::request(protocol.encoding(), pieces));
        let mut partial = match protocol {
            Protocol::Grpc => {
                let attempt = || grpc::export(&self.pool, &self.endpoint, body.clone());
                self.with_retries(attempt, retrying).await?
            }
            Protocol::HttpProtobuf | Protocol::HttpJson => {
                acknowledgement(&self.request(&self.export_request(body), retrying).await?)?
            }
        };
        partial.error_message = self.secrets.mask(&partial.error_message);
        Ok(partial)
    }

    fn export_request(&self, mut body: Bytes) -> HttpRequest<'static> {
        let content_type = self.endpoint.address.protocol.encoding().content_type();
        let mut headers = HeaderMap::from_iter([(header::CONTENT_TYPE, content_type)]);
        if self.endpoint.compression == Compression::Gzip
            && let Ok(compressed) = gzip(&body)
        {
            headers.insert(header::CONTENT_ENCODING, HeaderValue::from_static("gzip"));
            body = compressed.into();
        }
        let max_reply_bytes = MAX_EXPORT_REPLY_BYTES;
        HttpRequest { method: Method::POST, target: "", headers, body, max_reply_bytes }
    }
}

fn gzip(body: &[u8]) -> std::io::Result<Vec<u8>> {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(body)?;
    encoder.finish()
}

fn acknowledgement(Reply { headers, body }: &Reply) -> ExportResult {
    // A login page, or a web app that answers every path.
    if media_type(headers) == "text/html" && body.trim_ascii_start().starts_with(b"<") {
        let failure =
            Failure::new(FailureKind::Unreachable, "it answered with a web page, not OTLP");
        return Err(failure.with_remedy(Remedy::CheckUrl));
    }
    if Encoding::of(headers) != Some(Encoding::Json) {
        return Ok(partial_success(body));
    }
    let (text, arena) = (String::from_utf8_lossy(body), Arena::new());
    let Ok(response) = json::parse(&text, &arena) else { return Ok(partial_success(body)) };
    let partial = response.any(&["partialSuccess", "partial_success"]);
    let rejected = partial.any(&["rejectedSpans", "rejected_spans"]).to_text(&arena).parse();
    let message = partial.any(&["errorMessage", "error_message"]).as_str().unwrap_or_default();
    Ok(ExportTracePartialSuccess {
        rejected_spans: rejected.unwrap_or_default(),
        error_message: message.to_owned(),
    })
}

/// Reads a protobuf reply. Some backends answer a success with a body of their own.
pub(super) fn partial_success(body: &[u8]) -> ExportTracePartialSuccess {
    let response = ExportTraceServiceResponse::decode(body).unwrap_or_default();
    response.partial_success.unwrap_or_default()
}
