//! Phoenix's REST API.

use foldhash::HashMap;
use serde_json::json;

use super::{
    Api, ApiError, ApiTarget, FetchedTrace, Page, Result, TraceFeedback, TraceQuery, data, escaped,
    json_lines, next, rfc_3339, texts,
};
use crate::text::json::{Arena, Json, Object};

const PAGE_SIZE: &str = "1000";
const CURSOR: &str = "next_cursor";
/// As many as fit a URL.
const SPANS_PER_REQUEST: usize = 150;
const ANNOTATIONS_PER_REQUEST: usize = 500;

fn in_project(selection: &TraceQuery, route: &str) -> ApiTarget {
    ApiTarget(format!("projects/{}/{route}", escaped(&selection.place))).with("limit", [PAGE_SIZE])
}

/// A late span can move a trace's start, but only to an earlier time, which this order has yet to reach.
pub(super) async fn list(api: Api<'_>, selection: &TraceQuery, from: Option<&str>) -> Result<Page> {
    let target = in_project(selection, "traces")
        .with("sort", ["start_time"])
        .with("order", ["desc"])
        .with("start_time", selection.since.map(rfc_3339))
        .with("end_time", selection.until.map(rfc_3339))
        .with("cursor", from);
    let arena = Arena::new();
    let page = api.get(&target, &arena).await?;
    Ok(Page { ids: texts(data(page)?, "trace_id"), next: next(page, CURSOR).map(str::to_owned) })
}

pub(super) async fn fetch(
    api: Api<'_>,
    selection: &TraceQuery,
    ids: &[String],
) -> Result<Vec<FetchedTrace>> {
    let arena = &Arena::new();
    let target = in_project(selection, "spans").with("trace_id", ids);
    let spans = api.get_all(target, CURSOR, arena).await?;
    let span_ids: Vec<_> =
        spans.iter().filter_map(|it| it.at("context.span_id").as_str()).collect();
    let mut of_spans = Vec::new();
    for some in span_ids.chunks(SPANS_PER_REQUEST) {
        let target = in_project(selection, "span_annotations").with("span_ids", some);
        of_spans.extend(annotations(api, target, arena).await?);
    }
    let target = in_project(selection, "trace_annotations").with("trace_ids", ids);
    let of_traces = grouped(annotations(api, target, arena).await?, "trace_id");
    let (spans, of_spans) = (grouped(spans, "context.trace_id"), grouped(of_spans, "span_id"));

    let trace = |id: &String| {
        let spans = spans.get(id.as_str()).into_iter().flatten().enumerate();
        json_lines(spans.map(|(place, span)| {
            let mut record = Object::new(arena).with_all(span.members().iter().copied());
            for (key, groups, id) in [
                ("span_annotations", &of_spans, span.at("context.span_id").as_str()),
                ("trace_annotations", &of_traces, (place == 0).then_some(id.as_str())),
            ] {
                if let Some(items) = id.and_then(|id| groups.get(id)) {
                    record = record.with(key, Json::array(arena, items.iter().copied()));
                }
            }
            record.build()
        }))
    };
    Ok(ids.iter().map(trace).collect())
}

async fn annotations<'a>(
    api: Api<'_>,
    target: ApiTarget,
    arena: &'a Arena,
) -> Result<Vec<Json<'a>>> {
    match api.get_all(target, CURSOR, arena).await {
        // All that was asked about has been deleted.
        Err(ApiError::NotFound(_)) => Ok(Vec::new()),
        other => other,
    }
}

/// Phoenix gives the newest first, and each group has the oldest first.
fn grouped<'a>(items: Vec<Json<'a>>, path: &str) -> HashMap<&'a str, Vec<Json<'a>>> {
    let mut groups = HashMap::<_, Vec<_>>::default();
    for item in items.into_iter().rev() {
        groups.entry(item.at(path).as_str().unwrap_or_default()).or_default().push(item);
    }
    groups
}

/// Phoenix replaces an annotation that has the same name and identifier.
pub(super) async fn write(api: Api<'_>, traces: &[&TraceFeedback]) -> Result<()> {
    let arena = &Arena::new();
    for subject in ["span", "trace"] {
        let entries = traces.iter().flat_map(|trace| &trace.entries).map(|entry| &entry.json);
        let (notes, annotations): (Vec<_>, Vec<_>) = entries
            .filter(|json| json.get(format!("{subject}_id")).is_some())
            .partition(|json| json.get("note").is_some());
        // Without `sync`, Phoenix accepts an annotation at once, and drops it if its span is late.
        let target = ApiTarget(format!("{subject}_annotations")).with("sync", ["true"]);
        for some in annotations.chunks(ANNOTATIONS_PER_REQUEST) {
            api.post(&target, &json!({"data": some}), arena).await?;
        }
        for note in notes {
            api.post(&ApiTarget(format!("{subject}_notes")), &json!({"data": note}), arena).await?;
        }
    }
    Ok(())
}
