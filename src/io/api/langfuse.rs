//! Langfuse's public API. Its plans allow as few as 30 requests a minute, so each asks about many traces.

use std::collections::BTreeSet;

use foldhash::{HashMap, HashSet};
use serde_json::json;

use super::{
    Api, ApiError, ApiTarget, FetchedTrace, Page, Result, TraceFeedback, TraceQuery, data, escaped,
    json_lines, next, refused, rfc_3339, texts,
};
use crate::text::json::{Arena, Json, Member, Object, collect};

const CURSOR: &str = "meta.cursor";
const ALL_FIELDS: &str = "core,basic,time,io,metadata,model,usage,prompt,trace_context";
/// Langfuse cuts a value of metadata to this many characters, unless it is asked for by its key.
const CUT_LENGTH: usize = 200;
/// The room in a URL for those keys.
const KEY_BYTES: usize = 3000;
const SCORES_PER_REQUEST: usize = 100;

fn observations(fields: &str) -> ApiTarget {
    ApiTarget("../../v2/observations".to_owned()).with("limit", ["1000"]).with("fields", [fields])
}

/// Langfuse has no list of traces, so this lists their observations.
pub(super) async fn list(api: Api<'_>, selection: &TraceQuery, from: Option<&str>) -> Result<Page> {
    // With no lower bound, it may search only from 2020 on.
    let target = observations("core")
        .with("fromStartTime", [rfc_3339(selection.since.unwrap_or_default())])
        .with("toStartTime", selection.until.map(rfc_3339))
        .with("cursor", from);
    let arena = Arena::new();
    let page = api.get(&target, &arena).await?;
    Ok(Page { ids: texts(data(page)?, "traceId"), next: next(page, CURSOR).map(str::to_owned) })
}

pub(super) async fn fetch(
    api: Api<'_>,
    selection: &TraceQuery,
    ids: &[String],
) -> Result<Vec<FetchedTrace>> {
    let arena = &Arena::new();
    let rows = whole_observations(api, ids, arena).await?;
    let scores = scores(api, ids, "details,subject,annotation", arena).await?;
    let trace = |id: &String| {
        let id = Json::String(arena.alloc_str(id));
        let mut rows: Vec<_> =
            rows.iter().copied().filter(|row| row.get("traceId") == id).collect();
        rows.sort_by_key(|&row| (start(row), row.get("id").as_str()));
        let Some(&first) = rows.first() else { return FetchedTrace::Empty };
        if start(first).is_some_and(|start| Some(start.as_millisecond()) < selection.since) {
            return FetchedTrace::Earlier;
        }
        let is_its = |score: &&Json<'_>| {
            score.at("subject.traceId").non_null().unwrap_or(score.at("subject.id")) == id
        };
        // A trace's metadata is that of its root.
        let root = rows.iter().find(|row| row.get("isRootObservation") == Json::Bool(true));
        let record = Object::new(arena)
            .with("id", id)
            .with("metadata", root.unwrap_or(&first).get("metadata"))
            .with("scores", Json::array(arena, scores.iter().filter(is_its).copied()))
            .with("observations", Json::array(arena, rows));
        json_lines([record.build()])
    };
    Ok(ids.iter().map(trace).collect())
}

fn start(row: Json<'_>) -> Option<jiff::Timestamp> {
    row.get("startTime").as_str()?.parse().ok()
}

fn identity(row: Json<'_>) -> [Json<'_>; 2] {
    [row.get("traceId"), row.get("id")]
}

/// The observations of these traces, each once, with no value cut short.
async fn whole_observations<'a>(
    api: Api<'_>,
    ids: &[String],
    arena: &'a Arena,
) -> Result<Vec<Json<'a>>> {
    let filter =
        json!([{"type": "stringOptions", "column": "traceId", "operator": "any of", "value": ids}]);
    let of_traces = |fields| {
        observations(fields)
            .with("fromStartTime", [rfc_3339(0)])
            .with("filter", [filter.to_string()])
    };
    let mut rows = api.get_all(of_traces(ALL_FIELDS), CURSOR, arena).await?;
    let mut seen = HashSet::default();
    rows.retain(|&row| seen.insert(identity(row)));

    let mut cut = BTreeSet::new();
    rows.iter().for_each(|row| _ = cut_keys(row.get("metadata"), "", &mut cut));
    let mut cut = cut.iter().map(String::as_str).peekable();
    while let Some(first) = cut.next() {
        let (mut keys, mut bytes) = (vec![first], escaped(first).len());
        while let Some(key) = cut.next_if(|_| bytes < KEY_BYTES) {
            bytes += escaped(key).len() + "%2C".len();
            keys.push(key);
        }
        let target = of_traces("core,metadata").with("expandMetadata", [keys.join(",")]);
        let expanded = api.get_all(target, CURSOR, arena).await?;
        let expanded: HashMap<_, _> =
            expanded.into_iter().map(|row| (identity(row), row)).collect();
        for row in &mut rows {
            *row = expanded.get(&identity(*row)).map_or(*row, |&more| fuller(*row, more, arena));
        }
    }
    Ok(rows)
}

/// Notes the path of each text that may have been cut, and of each object around it. True if there is one.
fn cut_keys(value: Json<'_>, path: &str, keys: &mut BTreeSet<String>) -> bool {
    let below =
        |name: &str| if path.is_empty() { name.to_owned() } else { format!("{path}.{name}") };
    let is_cut = match value {
        // Langfuse may count in bytes or in characters.
        Json::String(text) => text.len() >= CUT_LENGTH,
        _ => {
            value.members().iter().filter(|(name, it)| cut_keys(*it, &below(name), keys)).count()
                > 0
        }
    };
    if is_cut && !path.is_empty() {
        keys.insert(path.to_owned());
    }
    is_cut
}

/// `known`, with each text that may have been cut replaced by a longer or parsed one from `more`.
fn fuller<'a>(known: Json<'a>, more: Json<'a>, arena: &'a Arena) -> Json<'a> {
    match (known, more) {
        (Json::Object(members), Json::Object(_)) => {
            let member = |&(key, value): &Member<'a>| (key, fuller(value, more.get(key), arena));
            Json::Object(collect(arena, members.iter().map(member)))
        }
        (Json::String(text), Json::String(longer)) if longer.len() > text.len() => more,
        (Json::String(_), Json::Object(_) | Json::Array(_)) => more,
        _ => known,
    }
}

async fn scores<'a>(
    api: Api<'_>,
    trace_ids: &[String],
    fields: &str,
    arena: &'a Arena,
) -> Result<Vec<Json<'a>>> {
    let target = ApiTarget("../../v3/scores".to_owned())
        .with("limit", ["100"])
        .with("fields", [fields])
        .with("traceId", [trace_ids.join(",")]);
    api.get_all(target, CURSOR, arena).await
}

/// Langfuse replaces a score of the same id only on the day that it was made, so this looks first.
pub(super) async fn write(api: Api<'_>, traces: &[&TraceFeedback]) -> Result<()> {
    let arena = &Arena::new();
    let ids: Vec<_> = traces.iter().map(|trace| trace.trace.to_string()).collect();
    let stored: HashSet<_> = match scores(api, &ids, "subject", arena).await {
        // An older server takes scores, but cannot be asked in this way.
        Err(ApiError::NoApi(_)) => HashSet::default(),
        other => texts(&other?, "id").into_iter().collect(),
    };
    let entries = traces.iter().flat_map(|trace| &trace.entries);
    let new = entries.filter(|entry| !entry.ids.iter().any(|id| stored.contains(id)));
    let target = ApiTarget("../../scores".to_owned());
    for some in new.map(|entry| &entry.json).collect::<Vec<_>>().chunks(SCORES_PER_REQUEST) {
        match api.post(&target, &json!(some), arena).await {
            Ok(reply) if reply.get("rejected").as_i64().is_some_and(|count| count > 0) => {
                let words = reply.at("errors.0.message").as_str().unwrap_or("no reason is given");
                return Err(refused(format!("a score was rejected: {}", api.client.mask(words))));
            }
            Ok(_) => {}
            // An older server takes one score at a time.
            Err(error) if error.is_about_one_request() => {
                for score in some {
                    api.post(&target, score, arena).await?;
                }
            }
            Err(error) => return Err(error),
        }
    }
    Ok(())
}
