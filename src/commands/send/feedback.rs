//! Stores a trace's feedback, tags and metadata through the backend's own API, after its spans.
//!
//! The feedback stays on the spans as events too, so a server that has no such API loses nothing.

use std::time::{Duration, Instant};

use super::Recipient;
use crate::commands::convert::Report;
use crate::genai::backends::mlflow::feedback::{IdScope, assessments, has_room_for, is_tag_key};
use crate::genai::backends::{Target, langfuse, openinference};
use crate::genai::keys::mlflow::TAG_PREFIX;
use crate::genai::tags::{Pair, Tags};
use crate::io::api::{Api, ApiError, Backend, FeedbackEntry, TraceFeedback};
use crate::otlp::{Attributes, Feedback, Span};
use crate::text::json::{Arena, Json};

impl Recipient {
    /// Of several targets for one URL, the first here tells what the server is.
    pub(crate) fn backend(&self) -> Option<Backend> {
        let backends = [
            (Target::Databricks, None),
            (Target::Langfuse, Some(Backend::Langfuse)),
            (Target::Mlflow, Some(Backend::Mlflow)),
            (Target::OpenInference, Some(Backend::Phoenix)),
        ];
        backends.into_iter().find(|(target, _)| self.targets.contains(target))?.1
    }
}

/// What a destination does with feedback.
#[derive(Clone, Copy)]
pub(super) enum FeedbackRoute {
    /// The events on the spans are all that it needs.
    Events,
    Api(Backend),
    /// It would need an API that cannot be reached from its URL.
    NoApi,
}

impl FeedbackRoute {
    pub(super) fn of(destination: &Recipient) -> Self {
        match destination.backend() {
            Some(backend) if destination.endpoint.address.has_standard_path() => Self::Api(backend),
            None if !destination.targets.contains(&Target::Databricks) => Self::Events,
            _ => Self::NoApi,
        }
    }

    /// What the API is to store for these converted spans. The rest is counted in `report`.
    pub(super) fn prepare<'a>(
        self,
        spans: &[Span<'a>],
        arena: &'a Arena,
        report: &mut Report,
    ) -> Option<TraceFeedback> {
        let root = spans.iter().min_by_key(|span| (span.parent_id.is_some(), span.start))?;
        let mut prepared = TraceFeedback { trace: root.trace_id, ..TraceFeedback::default() };
        match self {
            Self::Events => {}
            Self::Api(Backend::Mlflow) => for_mlflow(&mut prepared, spans, root, arena, report),
            _ => {
                for span in spans {
                    for (_, feedback) in Feedback::of_span(span, arena) {
                        let json = match self {
                            Self::Api(Backend::Phoenix) => {
                                openinference::feedback::annotation(feedback, span, arena)
                            }
                            Self::Api(_) => langfuse::feedback::score(feedback, span, arena),
                            _ => Err(NO_API),
                        };
                        match json.and_then(|json| entry(feedback.unique_id(span), feedback, json))
                        {
                            Ok(entry) => prepared.entries.push(entry),
                            Err(name) => report.no_place_for(name, span),
                        }
                    }
                }
            }
        }
        (prepared.items() > 0).then_some(prepared)
    }
}

/// Under this name the report counts what a missing API could not be given.
pub(super) const NO_API: &str = "feedback or metadata, for want of the backend's API";

fn entry(
    id: String,
    feedback: Feedback<'_>,
    json: Json<'_>,
) -> Result<FeedbackEntry, &'static str> {
    let json =
        serde_json::from_str(&json.to_string()).or(Err("feedback that is not plain JSON"))?;
    Ok(FeedbackEntry { ids: [id, feedback.id.unwrap_or_default().to_owned()], json })
}

fn for_mlflow<'a>(
    prepared: &mut TraceFeedback,
    spans: &[Span<'a>],
    root: &Span<'a>,
    arena: &'a Arena,
    report: &mut Report,
) {
    let trace_id = arena.alloc_str(&format!("tr-{}", root.trace_id));
    for assessment in assessments(spans, trace_id, IdScope::Server, arena) {
        match entry(assessment.id.to_owned(), assessment.feedback, assessment.json) {
            Ok(entry) => prepared.entries.push(entry),
            Err(name) => report.no_place_for(name, root),
        }
    }
    let is_root = root.parent_id.is_none();
    let Tags { tags, metadata } = Tags::of(root.attributes, arena);
    let owned = |(key, value): Pair<'_>| (key.to_owned(), value.to_owned());
    // MLflow takes a tag from the root by itself, but rewrites one that is JSON as Python prints it.
    let is_ingested = |key: &str, value: &str| {
        is_root
            && root.attributes.has(&format!("{TAG_PREFIX}{key}"))
            && !value.starts_with(['{', '[', '"'])
    };
    for (key, value) in tags {
        if !is_tag_key(key) || !has_room_for(key, value) {
            report.no_place_for(&format!("tag {key}"), root);
        } else if !is_ingested(key, value) {
            prepared.tags.push(owned((key, value)));
        }
    }
    for (key, value) in metadata {
        // Metadata makes a trace final, and then a root that comes later would not complete it.
        match is_root && has_room_for(key, value) {
            true => prepared.metadata.push(owned((key, value))),
            false => report.no_place_for(&format!("metadata {key}"), root),
        }
    }
}

/// Writes feedback, and waits while the server has yet to store the spans that it is about.
pub(super) struct FeedbackWriter {
    /// How long to wait for the spans.
    pub patience: Duration,
}

impl FeedbackWriter {
    const FIRST_PAUSE: Duration = Duration::from_millis(100);
    const LONGEST_PAUSE: Duration = Duration::from_secs(2);

    pub(super) async fn write(
        &mut self,
        api: Api<'_>,
        traces: &[&TraceFeedback],
    ) -> Result<(), ApiError> {
        let (start, mut pause) = (Instant::now(), Self::FIRST_PAUSE);
        loop {
            match api.write(traces).await {
                Err(ApiError::NotFound(_)) if start.elapsed() < self.patience => {}
                Err(ApiError::NotFound(cause)) => {
                    // A server that has lost one trace may have lost thousands.
                    self.patience /= 8;
                    return Err(ApiError::NotFound(cause));
                }
                other => return other,
            }
            tokio::time::sleep(pause).await;
            pause = (2 * pause).min(Self::LONGEST_PAUSE);
        }
    }
}
