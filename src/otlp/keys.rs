//! Attribute names that any span may have, whether or not it is about a model.

pub(crate) const SESSION_ID: &str = "session.id";
pub(crate) const USER_ID: &str = "user.id";
pub(crate) const ERROR_TYPE: &str = "error.type";
/// Its value for an error of no known type.
pub(crate) const OTHER_ERROR: &str = "_OTHER";
pub(crate) const SERVICE_NAME: &str = "service.name";
pub(crate) const EXCEPTION_EVENT: &str = "exception";
pub(crate) const EXCEPTION_TYPE: &str = "exception.type";
pub(crate) const EXCEPTION_MESSAGE: &str = "exception.message";

/// A backend's own id, where OTLP cannot hold it.
pub(crate) const ORIGINAL_TRACE_ID: &str = "spanglish.original_trace_id";
pub(crate) const ORIGINAL_SPAN_ID: &str = "spanglish.original_span_id";

/// Followed by a key, on the root: the metadata that a backend had for the trace.
pub(crate) const TRACE_METADATA_PREFIX: &str = "spanglish.metadata.";

/// The event that carries a score or a label for a span.
pub(crate) mod evaluation {
    pub(crate) const EVENT: &str = "gen_ai.evaluation.result";
    pub(crate) const NAME: &str = "gen_ai.evaluation.name";
    pub(crate) const SCORE: &str = "gen_ai.evaluation.score.value";
    pub(crate) const LABEL: &str = "gen_ai.evaluation.score.label";
    pub(crate) const EXPLANATION: &str = "gen_ai.evaluation.explanation";
    pub(crate) const ERROR_MESSAGE: &str = "error.message";

    /// Feedback that was corrected has its own event, so that no reader counts both.
    pub(crate) const OVERRIDDEN_EVENT: &str = "spanglish.feedback.overridden";
    // The fields of `Feedback` say what these hold.
    pub(crate) const LABEL_TYPE: &str = "spanglish.feedback.label_type";
    pub(crate) const KIND: &str = "spanglish.feedback.kind";
    pub(crate) const SUBJECT: &str = "spanglish.feedback.subject";
    pub(crate) const SOURCE: &str = "spanglish.feedback.source";
    pub(crate) const AUTHOR: &str = "spanglish.feedback.author";
    pub(crate) const USER: &str = "spanglish.feedback.user_id";
    pub(crate) const ID: &str = "spanglish.feedback.id";
    pub(crate) const OVERRIDES: &str = "spanglish.feedback.overrides";
    pub(crate) const METADATA: &str = "spanglish.feedback.metadata";
    /// Only in a backend's metadata: the event's time, where the backend stamps its own.
    pub(crate) const TIME: &str = "spanglish.feedback.time_unix_nano";
}
