//! Any HTTP request to a backend: an export, or a call of its own API.

use std::time::{Duration, SystemTime};

use bytes::Bytes;
use http_body_util::Full;
use hyper::header::{self, HeaderValue};
use hyper::{HeaderMap, Method, Request, StatusCode, Uri};
use prost::Message;
use tonic::body::Body;
use url::Url;

use super::address::{request_uri, without_credentials};
use super::failure::{Failure, FailureKind, Remedy};
use super::{Client, USER_AGENT};
use crate::io::transport::RpcStatus;
use crate::io::transport::body::{self, BodyError, ContentEncoding};
use crate::otlp::Encoding;
use crate::text::json::{self, Arena};

const MOST_REDIRECTS: usize = 5;

pub(crate) struct HttpRequest<'r> {
    pub method: Method,
    /// Resolved against the endpoint's URL as a link would be, so `""` is that URL itself, and
    /// `../api/traces?page=2` is beside its `/v1`. It must stay on the same server.
    pub target: &'r str,
    /// Sent with the endpoint's own headers.
    pub headers: HeaderMap,
    pub body: Bytes,
    /// Before and after decompression.
    pub max_reply_bytes: usize,
}

/// A success, read whole and decompressed.
pub(crate) struct Reply {
    pub headers: HeaderMap,
    pub body: Bytes,
}

impl Client {
    /// Any status but a success is a failure. `retrying` is told the cause and the wait before each retry.
    pub(crate) async fn request(
        &self,
        request: &HttpRequest<'_>,
        retrying: &(impl Fn(&str, Duration) + ?Sized),
    ) -> Result<Reply, Failure> {
        self.with_retries(|| self.attempt(request), retrying).await
    }

    async fn attempt(&self, request: &HttpRequest<'_>) -> Result<Reply, Failure> {
        let mut headers = self.endpoint.headers.clone();
        headers.extend(request.headers.clone());
        headers.entry(header::USER_AGENT).or_insert(HeaderValue::from_static(USER_AGENT));
        let own = &self.endpoint.address.url;
        let (mut url, mut uri) = resolve(own, request.target)
            .filter(|(url, _)| url.origin() == own.origin())
            .ok_or_else(|| {
                Failure::new(FailureKind::Unreachable, "the request is not for this server")
            })?;
        for _ in 0..=MOST_REDIRECTS {
            let mut sent = Request::new(Body::new(Full::new(request.body.clone())));
            *sent.method_mut() = request.method.clone();
            (*sent.uri_mut(), *sent.headers_mut()) = (uri.clone(), headers.clone());
            let response =
                self.pool.request(sent).await.map_err(|error| Failure::of_connection(&error))?;
            let (head, mut content) = response.into_parts();
            if head.status.is_redirection() {
                (url, uri) = redirect(&request.method, &url, head.status, &head.headers)?;
                continue;
            }
            let limit = request.max_reply_bytes;
            let content = body::collect(&mut content, limit).await;
            let content = content
                .and_then(|content| ContentEncoding::of(&head.headers)?.expand(content, limit));
            // What could not be read of a success may have said that spans were rejected.
            return match content {
                _ if !head.status.is_success() => {
                    Err(failure(head.status, &head.headers, &content.unwrap_or_default()))
                }
                Ok(body) => Ok(Reply { headers: head.headers, body }),
                Err(BodyError::Broken(error)) => Err(Failure::of_connection(&error)),
                Err(error) => Err(Failure::of_unreadable_reply(error)),
            };
        }
        Err(Failure::new(FailureKind::Unreachable, "it redirects without end")
            .with_remedy(Remedy::CheckUrl))
    }
}

fn resolve(base: &Url, reference: &str) -> Option<(Url, Uri)> {
    let mut url = base.join(reference).ok()?;
    request_uri(&mut url).map(|uri| (url, uri))
}

/// Where to ask again. Neither headers nor spans go to a server that the user did not name.
fn redirect(
    method: &Method,
    from: &Url,
    status: StatusCode,
    headers: &HeaderMap,
) -> Result<(Url, Uri), Failure> {
    let location = headers.get(header::LOCATION).and_then(|value| value.to_str().ok());
    // The other redirects turn a request into a GET.
    let keeps_method = method == Method::GET
        || matches!(status, StatusCode::TEMPORARY_REDIRECT | StatusCode::PERMANENT_REDIRECT);
    let cause = match location.and_then(|location| resolve(from, location)) {
        Some((to, uri)) if keeps_method && from.origin() == to.origin() => return Ok((to, uri)),
        Some((to, _)) => {
            format!("{status} redirects to {}, which is not followed", without_credentials(&to))
        }
        None => format!("{status} names no URL"),
    };
    Err(Failure::new(FailureKind::Unreachable, cause).with_remedy(Remedy::UseRedirectTarget))
}

fn failure(status: StatusCode, headers: &HeaderMap, content: &[u8]) -> Failure {
    let words = explanation(headers, content);
    let says = |phrases: &[&str]| {
        let words = words.to_ascii_lowercase();
        phrases.iter().any(|phrase| words.contains(phrase))
    };
    // MLflow has one status for a bad trace and for a bad experiment, so only its words tell.
    let (kind, remedy) = match status.as_u16() {
        408 | 429 | 502 | 503 | 504 => (FailureKind::Retryable(retry_after(headers)), None),
        400 if says(&["in another experiment"]) => {
            (FailureKind::ContentRefused, Some(Remedy::FreshIds))
        }
        400 | 422 if says(&["experiment-id", "experiment id", "experiment with id"]) => {
            (FailureKind::AllRefused, Some(Remedy::CheckExperiment))
        }
        404 if says(&["experiment"]) => (FailureKind::AllRefused, Some(Remedy::CheckExperiment)),
        401 | 403 | 407 => (FailureKind::AllRefused, Some(Remedy::CheckCredentials)),
        404 | 405 | 415 => (FailureKind::AllRefused, Some(Remedy::CheckUrl)),
        413 => (FailureKind::ContentRefused, Some(Remedy::SmallerBatches)),
        400 | 422 => (FailureKind::ContentRefused, None),
        _ => (FailureKind::RequestFailed, None),
    };
    let cause = if words.is_empty() { status.to_string() } else { format!("{status}: {words}") };
    Failure { kind, cause, remedy, status: Some(status) }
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
