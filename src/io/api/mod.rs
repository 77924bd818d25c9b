//! The backends' own HTTP APIs, with one file for each. They list traces, fetch them as the records
//! that `input` reads, and store the feedback that OTLP cannot deliver.

mod langfuse;
mod mlflow;
mod phoenix;

use std::time::Duration;

use bytes::Bytes;
use hyper::header::{self, HeaderValue};
use hyper::{HeaderMap, Method, StatusCode};
use jiff::Timestamp;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde::{Deserialize, Serialize};

use super::client::{Client, Failure, FailureKind, HttpRequest, Remedy};
use crate::otlp::TraceId;
use crate::text::json::{Arena, Cursor, Json};

const MAX_REPLY_BYTES: usize = 1 << 30;
/// MLflow's replies spend four levels on each level of a span's value.
pub(crate) const MAX_REPLY_DEPTH: usize = 600;

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
pub(crate) enum Backend {
    #[strum(to_string = "MLflow")]
    Mlflow,
    Phoenix,
    Langfuse,
}

impl Backend {
    /// The most traces to fetch at once. Their ids must fit a URL, which some servers limit to 4 kB.
    pub(crate) fn traces_per_fetch(self) -> usize {
        match self {
            Backend::Mlflow | Backend::Phoenix => 80,
            Backend::Langfuse => 70,
        }
    }

    /// The most traces whose feedback is written at once.
    pub(crate) fn traces_per_write(self) -> usize {
        match self {
            Backend::Mlflow => 1,
            Backend::Phoenix | Backend::Langfuse => self.traces_per_fetch(),
        }
    }
}

/// Which traces to read.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct TraceQuery {
    /// MLflow's experiment or Phoenix's project. Langfuse knows its project by the keys.
    pub place: String,
    /// In milliseconds since the Unix epoch: the earliest start, and the first that is too late.
    pub since: Option<i64>,
    pub until: Option<i64>,
}

/// Part of the list of traces, newest first. A trace may be on several pages.
pub(crate) struct Page {
    pub ids: Vec<String>,
    /// Where the list goes on.
    pub next: Option<String>,
}

pub(crate) enum FetchedTrace {
    /// The trace with its feedback, as JSON Lines in the backend's own form.
    Records(Vec<u8>),
    /// It was deleted after it was listed, or has no span yet.
    Empty,
    /// It started before the selection's time.
    Earlier,
    /// The server fails at this trace. The cause is safe to print.
    Unreadable(String),
}

/// What is to be stored for a trace once its spans are.
#[derive(Default)]
pub(crate) struct TraceFeedback {
    pub trace: TraceId,
    pub entries: Vec<FeedbackEntry>,
    pub tags: Vec<(String, String)>,
    pub metadata: Vec<(String, String)>,
}

impl TraceFeedback {
    pub(crate) fn items(&self) -> u64 {
        (self.entries.len() + self.tags.len() + self.metadata.len()) as u64
    }
}

pub(crate) struct FeedbackEntry {
    /// The id that it has in `json`, and the one from its first backend. The server may have either.
    pub ids: [String; 2],
    /// As the backend's API takes it.
    pub json: serde_json::Value,
}

/// Each cause is safe to print.
pub(crate) enum ApiError {
    /// The server has no such route, or does not answer it with JSON.
    NoApi(String),
    /// It does not have the experiment, project, trace or span.
    NotFound(String),
    Failed(Failure),
}

type Result<T> = std::result::Result<T, ApiError>;

impl ApiError {
    fn of(failure: Failure) -> Self {
        let words = failure.cause.to_ascii_lowercase();
        let says = |phrases: &[&str]| phrases.iter().any(|phrase| words.contains(phrase));
        // An answer about a missing route may quote its path.
        let names_a_thing = says(&["trace", "span", "project"]) && !says(&["/api/", "/v1/"]);
        match failure.status {
            _ if failure.remedy == Some(Remedy::CheckExperiment) && !says(&["/api/"]) => {
                ApiError::NotFound(failure.cause)
            }
            Some(StatusCode::NOT_FOUND) if names_a_thing => ApiError::NotFound(failure.cause),
            Some(
                StatusCode::NOT_FOUND
                | StatusCode::METHOD_NOT_ALLOWED
                | StatusCode::UNSUPPORTED_MEDIA_TYPE
                | StatusCode::NOT_IMPLEMENTED,
            ) => ApiError::NoApi(failure.cause),
            _ => ApiError::Failed(failure),
        }
    }

    fn unexpected(what: &str) -> Self {
        ApiError::NoApi(format!("its answer has no {what}"))
    }

    /// Whether other requests may well succeed now.
    pub(crate) fn is_about_one_request(&self) -> bool {
        match self {
            ApiError::NoApi(_) => false,
            ApiError::NotFound(_) => true,
            ApiError::Failed(failure) => failure.kind.is_about_one_request(),
        }
    }

    pub(crate) fn cause(&self) -> &str {
        match self {
            ApiError::NoApi(cause) | ApiError::NotFound(cause) => cause,
            ApiError::Failed(failure) => &failure.cause,
        }
    }
}

/// A backend's API, reached from the URL that takes its traces by OTLP.
#[derive(Clone, Copy)]
pub(crate) struct Api<'c> {
    pub backend: Backend,
    pub client: &'c Client,
    /// Is told the cause and the wait before each retry.
    pub retrying: &'c (dyn Fn(&str, Duration) + Sync),
}

impl Api<'_> {
    pub(crate) async fn list(self, selection: &TraceQuery, from: Option<&str>) -> Result<Page> {
        let page = match self.backend {
            Backend::Mlflow => mlflow::list(self, selection, from).await,
            Backend::Phoenix => phoenix::list(self, selection, from).await,
            Backend::Langfuse => langfuse::list(self, selection, from).await,
        }?;
        match page.next.is_some() && page.next.as_deref() == from {
            true => Err(endless()),
            false => Ok(page),
        }
    }

    /// Gives one result for each id, in the same order.
    pub(crate) async fn fetch(
        self,
        selection: &TraceQuery,
        ids: &[String],
    ) -> Result<Vec<FetchedTrace>> {
        match self.backend {
            Backend::Mlflow => mlflow::fetch(self, ids).await,
            Backend::Phoenix => phoenix::fetch(self, selection, ids).await,
            Backend::Langfuse => langfuse::fetch(self, selection, ids).await,
        }
    }

    /// Adds nothing that the server has already, so it can be called again after any error.
    pub(crate) async fn write(self, traces: &[&TraceFeedback]) -> Result<()> {
        match self.backend {
            Backend::Mlflow => mlflow::write(self, traces).await,
            Backend::Phoenix => phoenix::write(self, traces).await,
            Backend::Langfuse => langfuse::write(self, traces).await,
        }
    }

    async fn get<'a>(self, target: &ApiTarget, arena: &'a Arena) -> Result<Json<'a>> {
        self.call(Method::GET, target, Bytes::new(), arena).await
    }

    async fn post<'a>(
        self,
        target: &ApiTarget,
        body: &serde_json::Value,
        arena: &'a Arena,
    ) -> Result<Json<'a>> {
        self.call(Method::POST, target, body.to_string().into(), arena).await
    }

    async fn call<'a>(
        self,
        method: Method,
        target: &ApiTarget,
        body: Bytes,
        arena: &'a Arena,
    ) -> Result<Json<'a>> {
        let json = HeaderValue::from_static("application/json");
        let mut headers = HeaderMap::from_iter([(header::ACCEPT, json.clone())]);
        headers.extend((!body.is_empty()).then_some((header::CONTENT_TYPE, json)));
        let max_reply_bytes = MAX_REPLY_BYTES;
        let request = HttpRequest { method, target: &target.0, headers, body, max_reply_bytes };
        let reply = self.client.request(&request, self.retrying).await.map_err(ApiError::of)?;
        let text = arena.alloc_str(&String::from_utf8_lossy(&reply.body));
        if !text.trim_start().starts_with('{') {
            return Err(ApiError::NoApi("its answer is not JSON".to_owned()));
        }
        Cursor::new(text, arena, MAX_REPLY_DEPTH)
            .value()
            .map_err(|error| refused(format!("its answer cannot be read: {}", error.cause)))
    }

    /// The `data` of every page. `cursor` is the path in a page to the next one's cursor.
    async fn get_all<'a>(
        self,
        target: ApiTarget,
        cursor: &str,
        arena: &'a Arena,
    ) -> Result<Vec<Json<'a>>> {
        let (mut all, mut from) = (Vec::new(), None);
        loop {
            let page = self.get(&target.clone().with("cursor", from), arena).await?;
            all.extend(data(page)?);
            match next(page, cursor) {
                None => return Ok(all),
                same if same == from => return Err(endless()),
                other => from = other,
            }
        }
    }
}

fn refused(cause: String) -> ApiError {
    ApiError::Failed(Failure::new(FailureKind::ContentRefused, cause))
}

fn endless() -> ApiError {
    ApiError::Failed(Failure::new(
        FailureKind::Unreachable,
        "it gives the same page again and again",
    ))
}

fn data<'a>(page: Json<'a>) -> Result<&'a [Json<'a>]> {
    match page.get("data") {
        Json::Array(items) => Ok(items),
        _ => Err(ApiError::unexpected("list of `data`")),
    }
}

fn next<'a>(page: Json<'a>, path: &str) -> Option<&'a str> {
    page.at(path).as_str().filter(|cursor| !cursor.is_empty())
}

fn texts(items: &[Json<'_>], key: &str) -> Vec<String> {
    items.iter().filter_map(|item| item.get(key).as_str()).map(str::to_owned).collect()
}

fn rfc_3339(milliseconds: i64) -> String {
    format!("{:.3}", Timestamp::from_millisecond(milliseconds).unwrap_or_default())
}

fn json_lines<'a>(records: impl IntoIterator<Item = Json<'a>>) -> FetchedTrace {
    let mut lines = Vec::new();
    for record in records {
        record.write(&mut lines);
        lines.push(b'\n');
    }
    if lines.is_empty() { FetchedTrace::Empty } else { FetchedTrace::Records(lines) }
}

/// A path relative to the endpoint's URL, with its query.
#[derive(Clone)]
struct ApiTarget(String);

impl ApiTarget {
    fn with<T: AsRef<str>>(mut self, name: &str, values: impl IntoIterator<Item = T>) -> Self {
        for value in values {
            self.0.push(if self.0.contains('?') { '&' } else { '?' });
            self.0.extend([name, "=", &escaped(value.as_ref())]);
        }
        self
    }
}

fn escaped(text: &str) -> String {
    const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.');
    utf8_percent_encode(text, RESERVED).to_string()
}
