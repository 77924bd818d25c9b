//! One export by OTLP/HTTP.

use std::io::Write;
use std::time::{Duration, SystemTime};

use bytes::Bytes;
use flate2::write::GzEncoder;
use http_body_util::Full;
use hyper::header::{self, HeaderValue};
use hyper::{HeaderMap, Method, Request, StatusCode, Uri};
use opentelemetry_proto::tonic::collector::trace::v1::ExportTracePartialSuccess;
use prost::Message;
use tonic::body::Body;
use url::Url;

use super::address::{request_uri, without_credentials};
use super::connector::Client;
use super::exporter::{ExportResult, partial_success};
use super::failure::{Failure, FailureKind, Remedy};
use super::{Compression, Endpoint, MAX_RESPONSE_BYTES, USER_AGENT};
use crate::io::transport::body::{self, BodyError, ContentEncoding};
use crate::io::transport::{RpcStatus, media_type};
use crate::otlp::Encoding;
use crate::text::json::{self, Arena};

const MOST_REDIRECTS: usize = 5;

pub(super) async fn export(client: &Client, endpoint: &Endpoint, mut body: Bytes) -> ExportResult {
    let mut headers = endpoint.headers.clone();
    headers.insert(header::CONTENT_TYPE, endpoint.address.protocol.encoding().content_type());
    headers.entry(header::USER_AGENT).or_insert(HeaderValue::from_static(USER_AGENT));
    if endpoint.compression == Compression::Gzip
        && let Ok(compressed) = gzip(&body)
    {
        headers.insert(header::CONTENT_ENCODING, HeaderValue::from_static("gzip"));
        body = compressed.into();
    }

    let (mut url, mut uri) = (endpoint.address.url.clone(), endpoint.address.uri.clone());
    for _ in 0..=MOST_REDIRECTS {
        let mut request = Request::new(Body::new(Full::new(body.clone())));
        *request.method_mut() = Method::POST;
        (*request.uri_mut(), *request.headers_mut()) = (uri.clone(), headers.clone());
        let response =
            client.request(request).await.map_err(|error| Failure::of_connection(&error))?;
        let (head, mut content) = response.into_parts();
        if head.status.is_redirection() {
            (url, uri) = redirect(&url, head.status, &head.headers)?;
            continue;
        }
        let content = body::collect(&mut content, MAX_RESPONSE_BYTES).await.and_then(|content| {
            ContentEncoding::of(&head.headers)?.expand(content, MAX_RESPONSE_BYTES)
        });
        return match content {
            // The part that is missing may have said that spans were rejected.
            Err(BodyError::Broken(error)) if head.status.is_success() => {
                Err(Failure::of_connection(&error))
            }
            _ if head.status.is_success() => success(&head.headers, &content.unwrap_or_default()),
            _ => Err(failure(head.status, &head.headers, &content.unwrap_or_default())),
        };
    }
    Err(Failure::new(FailureKind::Unreachable, "it redirects without end")
        .with_remedy(Remedy::CheckUrl))
}

fn gzip(body: &[u8]) -> std::io::Result<Vec<u8>> {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(body)?;
    encoder.finish()
}

/// Where to post again. Neither headers nor spans go to a server that the user did not name.
fn redirect(from: &Url, status: StatusCode, headers: &HeaderMap) -> Result<(Url, Uri), Failure> {
    let location = headers.get(header::LOCATION).and_then(|value| value.to_str().ok());
    // The other redirects turn a POST into a GET.
    let keeps_body =
        matches!(status, StatusCode::TEMPORARY_REDIRECT | StatusCode::PERMANENT_REDIRECT);
    let to = location.and_then(|location| from.join(location).ok());
    let cause = match to.and_then(|mut to| request_uri(&mut to).map(|uri| (to, uri))) {
        Some((to, uri)) if keeps_body && from.origin() == to.origin() => return Ok((to, uri)),
        Some((to, _)) => {
            format!("{status} redirects to {}, which is not followed", without_credentials(&to))
        }
        None => format!("{status} names no URL"),
    };
    Err(Failure::new(FailureKind::Unreachable, cause).with_remedy(Remedy::UseRedirectTarget))
}

fn success(headers: &HeaderMap, content: &[u8]) -> ExportResult {
    // A login page, or a web app that answers every path.
    if media_type(headers) == "text/html" && content.trim_ascii_start().starts_with(b"<") {
        let failure =
            Failure::new(FailureKind::Unreachable, "it answered with a web page, not OTLP");
        return Err(failure.with_remedy(Remedy::CheckUrl));
    }
    if Encoding::of(headers) != Some(Encoding::Json) {
        return Ok(partial_success(content));
    }
    let (text, arena) = (String::from_utf8_lossy(content), Arena::new());
    let Ok(response) = json::parse(&text, &arena) else {
        return Ok(partial_success(content));
    };
    let partial = response.any(&["partialSuccess", "partial_success"]);
    let rejected = partial.any(&["rejectedSpans", "rejected_spans"]).to_text(&arena).parse();
    let message = partial.any(&["errorMessage", "error_message"]).as_str().unwrap_or_default();
    Ok(ExportTracePartialSuccess {
        rejected_spans: rejected.unwrap_or_default(),
        error_message: message.to_owned(),
    })
}

fn failure(status: StatusCode, headers: &HeaderMap, content: &[u8]) -> Failure {
    let words = explanation(headers, content);
    let is_about_experiment = words.to_ascii_lowercase().contains("experiment");
    let (kind, remedy) = match status.as_u16() {
        429 | 502 | 503 | 504 => (FailureKind::Retryable(retry_after(headers)), None),
        400 | 404 | 422 if is_about_experiment => {
            (FailureKind::AllRefused, Some(Remedy::CheckExperiment))
        }
        401 | 403 | 407 => (FailureKind::AllRefused, Some(Remedy::CheckCredentials)),
        404 | 405 | 415 => (FailureKind::AllRefused, Some(Remedy::CheckUrl)),
        413 => (FailureKind::BatchRefused, Some(Remedy::SmallerBatches)),
        _ => (FailureKind::BatchRefused, None),
    };
    let cause = if words.is_empty() { status.to_string() } else { format!("{status}: {words}") };
    Failure { kind, cause, remedy }
}

/// The server's own words: a `Status` as the specification says, or whatever text it sent.
fn explanation(headers: &HeaderMap, content: &[u8]) -> String {
    if Encoding::of(headers) == Some(Encoding::Protobuf)
        && let Ok(status) = RpcStatus::decode(content)
    {
        return status.message;
    }
    let (text, arena) = (std::str::from_utf8(content).unwrap_or_default().trim(), Arena::new());
    match json::parse(text, &arena) {
        Ok(error) => match error.any(&["message", "detail", "error"]) {
            json::Json::Null => error.to_string(),
            words => words.to_text(&arena).to_owned(),
        },
        Err(_) if text.starts_with('<') => String::new(),
        Err(_) => text.to_owned(),
    }
}

/// `Retry-After` is seconds or a date.
fn retry_after(headers: &HeaderMap) -> Option<Duration> {
    let text = headers.get(header::RETRY_AFTER)?.to_str().ok()?.trim();
    match text.parse() {
        Ok(seconds) => Duration::try_from_secs_f64(seconds).ok(),
        Err(_) => httpdate::parse_http_date(text).ok()?.duration_since(SystemTime::now()).ok(),
    }
}
