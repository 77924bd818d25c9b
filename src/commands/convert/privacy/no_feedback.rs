//! `--no-feedback`: removes scores, labels and expectations.

use crate::genai::backends::mlflow_trace;
use crate::genai::model::TraceFacts;
use crate::otlp::Feedback;
use crate::text::json::{Arena, collect};

pub(super) fn remove<'a>(trace: &mut TraceFacts<'a>, arena: &'a Arena) {
    for span in &mut trace.spans {
        let others = span.raw.events.iter().filter(|event| !Feedback::is_event(event.name));
        span.raw.events = collect(arena, others.copied());
    }
    trace.info = trace.info.map(|info| mlflow_trace::without_assessments(info, arena));
}
