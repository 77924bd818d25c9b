//! One export by OTLP/HTTP.

use std::io::Write;
use std::time::{Duration, SystemTime};

use bytes::Bytes;
use flate2::write::GzEncoder;
use http_body_util::Full;
use hyper::header::{self, HeaderValue};
use hyper::{HeaderMap, Method, Request, StatusCode, Uri};
use prost::Message;
use tonic::body::Body;

use super::address::{same_origin, without_credentials};
use super::answer::{
    Answer, Failure, FailureKind, MAX_RESPONSE_BYTES, Receipt, USER_AGENT, advice,
};
use super::connector::Client;
use super::settings::{Compression, Endpoint};
use crate::io::transport::body::{self, BodyError};
use crate::io::transport::{Encoding, RpcStatus, media_type};
use crate::text::json::{self, Arena};

const MOST_REDIRECTS: usize = 5;

pub(super) async fn export(client: &Client, endpoint: &Endpoint, mut body: Bytes) -> Answer {
    let mut headers = endpoint.headers.clone();
    headers.insert(header::CONTENT_TYPE, endpoint.address.protocol.encoding().content_type());
    headers.entry(header::USER_AGENT).or_insert(HeaderValue::from_static(USER_AGENT));
    if endpoint.compression == Compression::Gzip
        && let Ok(compressed) = gzip(&body)
    {
        headers.insert(header::CONTENT_ENCODING, HeaderValue::from_static("gzip"));
        body = compressed.into();
    }

    let mut uri = endpoint.address.uri.clone();
    for _ in 0..=MOST_REDIRECTS {
        let mut request = Request::new(Body::new(Full::new(body.clone())));
        *request.method_mut() = Method::POST;
        (*request.uri_mut(), *request.headers_mut()) = (uri.clone(), headers.clone());
        let response =
            client.request(request).await.map_err(|error| Failure::of_connection(&error))?;
        let (head, mut content) = response.into_parts();
        if head.status.is_redirection() {
            uri = redirect(&uri, head.status, &head.headers)?;
            continue;
        }
        let content = body::collect(&mut content, MAX_RESPONSE_BYTES).await.and_then(|content| {
            body::Compression::of(&head.headers)?.expand(content, MAX_RESPONSE_BYTES)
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
    Err(Failure::new(FailureKind::Unreachable, "it redirects without end").advise(advice::URL))
}

fn gzip(body: &[u8]) -> std::io::Result<Vec<u8>> {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(body)?;
    encoder.finish()
}

/// Where to post again. Neither headers nor spans go to a server that the user did not name.
fn redirect(from: &Uri, status: StatusCode, headers: &HeaderMap) -> Result<Uri, Failure> {
    let location = headers.get(header::LOCATION).and_then(|value| value.to_str().ok());
    // The other redirects turn a POST into a GET.
    let keeps_body =
        matches!(status, StatusCode::TEMPORARY_REDIRECT | StatusCode::PERMANENT_REDIRECT);
    let cause = match location.and_then(|location| resolve(from, location)) {
        Some(to) if keeps_body && same_origin(from, &to) => return Ok(to),
        Some(to) => {
            format!("{status} redirects to {}, which is not followed", without_credentials(&to))
        }
        None => format!("{status} names no URL"),
    };
    Err(Failure::new(FailureKind::Unreachable, cause)
        .advise("if you trust that URL, give it as the endpoint"))
}

fn resolve(base: &Uri, location: &str) -> Option<Uri> {
    let (scheme, authority) = (base.scheme_str()?, base.authority()?);
    let has_scheme =
        location.split_once("://").is_some_and(|(before, _)| !before.contains(['/', '?']));
    let url = if has_scheme {
        location.to_owned()
    } else if location.starts_with("//") {
        format!("{scheme}:{location}")
    } else if location.starts_with('/') {
        format!("{scheme}://{authority}{location}")
    } else {
        format!("{scheme}://{authority}{}/{location}", base.path().rsplit_once('/')?.0)
    };
    url.parse().ok()
}

fn success(headers: &HeaderMap, content: &[u8]) -> Answer {
    // A login page, or a web app that answers every path.
    if media_type(headers) == "text/html" && content.trim_ascii_start().starts_with(b"<") {
        let failure =
            Failure::new(FailureKind::Unreachable, "it answered with a web page, not OTLP");
        return Err(failure.advise(advice::URL));
    }
    if Encoding::of(headers) != Some(Encoding::Json) {
        return Ok(Receipt::from_protobuf(content));
    }
    let (text, arena) = (String::from_utf8_lossy(content), Arena::new());
    let Ok(response) = json::parse(&text, &arena) else {
        return Ok(Receipt::from_protobuf(content));
    };
    let partial = response.any(&["partialSuccess", "partial_success"]);
    let rejected = partial.any(&["rejectedSpans", "rejected_spans"]).to_text(&arena).parse();
    let message = partial.any(&["errorMessage", "error_message"]).as_str().unwrap_or_default();
    Ok(Receipt { rejected_spans: rejected.unwrap_or_default(), message: message.to_owned() })
}

fn failure(status: StatusCode, headers: &HeaderMap, content: &[u8]) -> Failure {
    let words = explanation(headers, content);
    let is_about_experiment = words.to_ascii_lowercase().contains("experiment");
    let (kind, advice) = match status.as_u16() {
        429 | 502 | 503 | 504 => (FailureKind::Passing(retry_after(headers)), None),
        400 | 404 | 422 if is_about_experiment => (FailureKind::Access, Some(advice::EXPERIMENT)),
        401 | 403 | 407 => (FailureKind::Access, Some(advice::CREDENTIALS)),
        404 | 405 | 415 => (FailureKind::Access, Some(advice::URL)),
        413 => (FailureKind::Batch, Some(advice::SIZE)),
        _ => (FailureKind::Batch, None),
    };
    let cause = if words.is_empty() { status.to_string() } else { format!("{status}: {words}") };
    Failure { kind, cause, advice }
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
