//! MLflow 3's REST API.

use foldhash::HashMap;
use hyper::Method;
use serde_json::json;

use super::{
    Api, ApiError, ApiTarget, FetchedTrace, Page, Result, TraceFeedback, TraceQuery, escaped,
    json_lines, next, texts,
};
use crate::text::json::{Arena, Json, Object};

const PAGE_SIZE: u32 = 500;

fn traces(rest: &str) -> ApiTarget {
    ApiTarget(format!("../api/3.0/mlflow/traces{rest}"))
}

/// MLflow's page token is an offset, which every new or deleted trace shifts. So each page is asked
/// for by the time that the last one reached, and the token serves only within one millisecond.
/// A cursor is `TIME TOKEN`.
pub(super) async fn list(api: Api<'_>, selection: &TraceQuery, from: Option<&str>) -> Result<Page> {
    let arena = &Arena::new();
    let (reached, token) = from.and_then(|cursor| cursor.split_once(' ')).unwrap_or_default();
    let reached = reached.parse::<i64>().ok();
    if from.is_none() {
        // A search in an experiment that does not exist finds nothing, and gives no error.
        let experiment = ApiTarget("../api/2.0/mlflow/experiments/get".to_owned());
        api.get(&experiment.with("experiment_id", [&selection.place]), arena).await?;
    }
    let bounds = [(">=", selection.since), ("<", selection.until), ("<=", reached)];
    let bounds = bounds.into_iter().filter_map(|(operator, time)| {
        Some(format!("attributes.timestamp_ms {operator} {}", time?))
    });
    let experiment = json!({"experiment_id": selection.place});
    let mut search = json!({
        "locations": [{"type": "MLFLOW_EXPERIMENT", "mlflow_experiment": experiment}],
        "order_by": ["timestamp_ms DESC"],
        "max_results": PAGE_SIZE,
    });
    let filter = bounds.collect::<Vec<_>>().join(" AND ");
    for (key, text) in [("filter", filter.as_str()), ("page_token", token)] {
        if !text.is_empty() {
            search[key] = text.into();
        }
    }
    let page = api.post(&traces("/search"), &search, arena).await?;
    let infos = page.get("traces").items();
    let last = infos.last().and_then(|info| info.get("request_time").as_str()?.parse().ok());
    let last = last.map(jiff::Timestamp::as_millisecond);
    let next = next(page, "next_page_token").map(|token| match (last, reached) {
        (Some(last), _) if reached.is_none_or(|reached| last < reached) => format!("{last} "),
        (_, Some(reached)) => format!("{reached} {token}"),
        (_, None) => format!(" {token}"),
    });
    Ok(Page { ids: texts(infos, "trace_id"), next })
}

pub(super) async fn fetch(api: Api<'_>, ids: &[String]) -> Result<Vec<FetchedTrace>> {
    let arena = &Arena::new();
    // One trace whose spans are an artifact fails the batch. One that is still arriving is left out.
    let batch = unless_refused(api.get(&traces("/batchGet").with("trace_ids", ids), arena).await)?;
    let batch = batch.unwrap_or_default().get("traces").items().iter();
    let whole: HashMap<_, _> = batch
        .filter_map(|&trace| Some((trace.at("trace_info.trace_id").as_str()?, trace)))
        .collect();
    let mut all = Vec::new();
    for id in ids {
        all.push(match whole.get(id.as_str()) {
            Some(&trace) => json_lines([trace]),
            None => fetch_one(api, id).await?,
        });
    }
    Ok(all)
}

/// None if another route may yet give the answer. Older servers lack some.
fn unless_refused(result: Result<Json<'_>>) -> Result<Option<Json<'_>>> {
    match result {
        Err(ApiError::Failed(failure)) if !failure.kind.is_about_one_request() => {
            Err(ApiError::Failed(failure))
        }
        other => Ok(other.ok()),
    }
}

async fn fetch_one(api: Api<'_>, id: &str) -> Result<FetchedTrace> {
    let arena = &Arena::new();
    let get = traces("/get").with("trace_id", [id]).with("allow_partial", ["true"]);
    let trace = unless_refused(api.get(&get, arena).await)?.unwrap_or_default().get("trace");
    if !trace.get("spans").is_empty() {
        return Ok(json_lines([trace]));
    }
    let info = match info(api, id, arena).await {
        Ok(info) => info,
        Err(ApiError::NotFound(_)) => return Ok(FetchedTrace::Empty),
        Err(error) => return unreadable(error),
    };
    let artifact = ApiTarget("../ajax-api/2.0/mlflow/get-trace-artifact".to_owned());
    match api.get(&artifact.with("request_id", [id]), arena).await {
        Ok(data) if data.get("spans").is_empty() => Ok(FetchedTrace::Empty),
        Ok(data) => {
            Ok(json_lines([Object::new(arena).with("info", info).with("data", data).build()]))
        }
        // Its spans are written when it ends.
        Err(error) if error.is_about_one_request() && info.get("state") == "IN_PROGRESS".into() => {
            Ok(FetchedTrace::Empty)
        }
        Err(error) => unreadable(error),
    }
}

fn unreadable(error: ApiError) -> Result<FetchedTrace> {
    match error {
        ApiError::Failed(failure) if !failure.kind.is_about_one_request() => {
            Err(ApiError::Failed(failure))
        }
        other => Ok(FetchedTrace::Unreadable(other.cause().to_owned())),
    }
}

async fn info<'a>(api: Api<'_>, id: &str, arena: &'a Arena) -> Result<Json<'a>> {
    let reply = api.get(&traces(&format!("/{}", escaped(id))), arena).await?;
    reply.at("trace.trace_info").non_null().ok_or_else(|| ApiError::unexpected("`trace_info`"))
}

/// MLflow answers 500 to an assessment that it has already, so this looks first.
pub(super) async fn write(api: Api<'_>, all: &[&TraceFeedback]) -> Result<()> {
    for trace in all {
        let (arena, id) = (&Arena::new(), format!("tr-{}", trace.trace));
        let info = info(api, &id, arena).await?;
        let stored = texts(info.get("assessments").items(), "assessment_id");
        // One assessment that is refused must not keep the others out.
        let mut refusal = None;
        for entry in trace.entries.iter().filter(|it| !it.ids.iter().any(|id| stored.contains(id)))
        {
            let body = json!({"assessment": entry.json});
            match api.post(&traces(&format!("/{id}/assessments")), &body, arena).await {
                Ok(_) => {}
                Err(error) if error.is_about_one_request() => refusal = Some(error),
                Err(error) => return Err(error),
            }
        }
        for (key, value) in unlike(&trace.tags, info.get("tags")) {
            let body = json!({"key": key, "value": value}).to_string().into();
            api.call(Method::PATCH, &traces(&format!("/{id}/tags")), body, arena).await?;
        }
        add_metadata(api, trace, info, arena).await?;
        refusal.map_or(Ok(()), Err)?;
    }
    Ok(())
}

fn unlike<'p>(
    pairs: &'p [(String, String)],
    stored: Json<'p>,
) -> impl Iterator<Item = (&'p str, &'p str)> {
    let pairs = pairs.iter().map(|(key, value)| (key.as_str(), value.as_str()));
    pairs.filter(move |&(key, value)| stored.get(key).as_str() != Some(value))
}

/// No route sets metadata. But to start a trace that exists merges the new `info` into the old.
async fn add_metadata<'a>(
    api: Api<'_>,
    trace: &'a TraceFeedback,
    info: Json<'a>,
    arena: &'a Arena,
) -> Result<()> {
    const METADATA: &str = "trace_metadata";
    let stored = info.get(METADATA);
    let new = trace.metadata.iter().filter(|(key, _)| !stored.has(key));
    let new: Vec<_> = new.map(|(key, value)| (key.as_str(), value.as_str().into())).collect();
    if new.is_empty() {
        return Ok(());
    }
    let metadata = Object::new(arena).with_all(stored.members().iter().copied().chain(new));
    let is_kept = |key: &str| !matches!(key, METADATA | "tags" | "assessments");
    let info = Object::new(arena)
        .with_all(info.members().iter().copied().filter(|(key, _)| is_kept(key)))
        .with(METADATA, metadata);
    let body = Object::new(arena).with("trace", Object::new(arena).with("trace_info", info));
    let body = body.build().encode(arena).to_owned().into();
    api.call(Method::POST, &traces(""), body, arena).await.map(drop)
}
