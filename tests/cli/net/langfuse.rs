//! A mock of Langfuse's observations and scores, which follows its API specification.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard};

use serde_json::{Value, json};

use super::JSON;
use super::backend::{Answer, Backend, Seen};

pub const KEYS: [(&str, &str); 2] = [("LANGFUSE_PUBLIC_KEY", "pk"), ("LANGFUSE_SECRET_KEY", "sk")];
const AUTHORIZATION: &str = "Basic cGs6c2s=";

/// The fields of each group, beyond those that are always given.
const GROUPS: [(&str, &[&str]); 12] = [
    ("core", &[]),
    ("basic", &["name", "level", "sessionId", "userId", "isRootObservation"]),
    ("time", &["completionStartTime"]),
    ("io", &["input", "output"]),
    ("metadata", &["metadata"]),
    ("model", &["model"]),
    ("usage", &["usageDetails"]),
    ("prompt", &["promptName"]),
    ("trace_context", &["tags", "traceName"]),
    ("details", &["comment", "metadata"]),
    ("subject", &["subject"]),
    ("annotation", &["authorUserId"]),
];

type Hook = Box<dyn FnMut(&mut Project, &Seen) -> Option<Answer> + Send>;
type Query = HashMap<String, String>;

#[derive(Default)]
pub struct Project {
    pub observations: Vec<Value>,
    pub scores: Vec<Value>,
    /// Sees each request first, and may answer it.
    pub hook: Option<Hook>,
}

pub struct Langfuse {
    pub backend: Backend,
    project: Arc<Mutex<Project>>,
}

impl Langfuse {
    pub fn start(observations: Vec<Value>) -> Self {
        let project = Arc::new(Mutex::new(Project { observations, ..Project::default() }));
        let shared = project.clone();
        let backend = Backend::deciding(move |seen| {
            let project = &mut *shared.lock().unwrap();
            let mut hook = project.hook.take();
            let answer = hook.as_mut().and_then(|hook| hook(project, seen));
            project.hook = hook;
            answer.unwrap_or_else(|| project.answer(seen))
        });
        Langfuse { backend, project }
    }

    pub fn project(&self) -> MutexGuard<'_, Project> {
        self.project.lock().unwrap()
    }

    pub fn source(&self) -> String {
        format!("langfuse={}", self.backend.url)
    }
}

pub fn answer(status: u16, body: Value) -> Answer {
    Answer::with(status, "content-type", JSON, body.to_string())
}

pub fn time(second: u64) -> String {
    format!("{:.3}", jiff::Timestamp::from_second(1_700_000_000 + second as i64).unwrap())
}

/// Span 1 is a trace's root.
pub fn observation(trace: u64, span: u64, second: u64) -> Value {
    json!({
        "id": format!("{span:016x}"),
        "traceId": format!("{trace:032x}"),
        "projectId": "p",
        "parentObservationId": (span > 1).then(|| format!("{:016x}", 1)),
        "isRootObservation": span == 1,
        "type": if span == 1 { "AGENT" } else { "GENERATION" },
        "name": "step",
        "startTime": time(second),
        "endTime": time(second + 1),
    })
}

impl Project {
    fn answer(&mut self, seen: &Seen) -> Answer {
        if seen.header("authorization") != Some(AUTHORIZATION) {
            return answer(401, json!({"message": "Invalid credentials."}));
        }
        let (path, query) = seen.path.split_once('?').unwrap_or((&seen.path, ""));
        let query = url::form_urlencoded::parse(query.as_bytes()).into_owned().collect();
        match path {
            "/api/public/v2/observations" => self.observations(&query),
            "/api/public/v3/scores" => self.scores(&query),
            "/api/public/scores" => self.create_scores(serde_json::from_slice(&seen.body).unwrap()),
            "/api/public/otel/v1/traces" => Answer::Accept(Vec::new()),
            _ => Answer::with(404, "content-type", "text/html", "<html>"),
        }
    }

    fn observations(&self, query: &Query) -> Answer {
        let filter: Value = query.get("filter").map_or(json!([]), |text| text.parse().unwrap());
        let traces = filter.get(0).map(|condition| {
            let asked = ["type", "column", "operator"].map(|key| condition[key].as_str().unwrap());
            assert_eq!(asked, ["stringOptions", "traceId", "any of"]);
            let ids = condition["value"].as_array().unwrap().iter();
            ids.map(|id| id.as_str().unwrap()).collect::<foldhash::HashSet<_>>()
        });
        let bound = |name: &str| query.get(name).map(String::as_str);
        let (from, to) = (bound("fromStartTime"), bound("toStartTime"));
        let rows = self.observations.iter().filter(|row| {
            let start = row["startTime"].as_str();
            traces.as_ref().is_none_or(|ids| ids.contains(row["traceId"].as_str().unwrap()))
                && start >= from
                && (to.is_none() || start < to)
        });
        let always =
            ["id", "traceId", "projectId", "parentObservationId", "type", "startTime", "endTime"];
        page(rows, query, 1000, &always, |row| {
            let expanded: Vec<_> = bound("expandMetadata").unwrap_or_default().split(',').collect();
            let metadata = row.get_mut("metadata").and_then(Value::as_object_mut);
            for (key, value) in metadata.into_iter().flatten() {
                if let Some(text) = value.as_str().filter(|_| !expanded.contains(&key.as_str())) {
                    *value = text.chars().take(200).collect::<String>().into();
                }
            }
        })
    }

    fn scores(&self, query: &Query) -> Answer {
        let is_asked = |score: &&Value| {
            let trace = score["subject"].get("traceId").unwrap_or(&score["subject"]["id"]);
            query["traceId"].split(',').any(|id| trace == id)
        };
        let always = ["id", "name", "value", "dataType", "source", "timestamp"];
        page(self.scores.iter().filter(is_asked), query, 100, &always, |_| {})
    }

    /// It keeps a repeated id, as Langfuse does on another day.
    fn create_scores(&mut self, body: Vec<Value>) -> Answer {
        for mut score in body {
            score["value"] = match (score["dataType"].as_str().unwrap(), score["value"].clone()) {
                ("BOOLEAN", value) if value == 0 || value == 1 => (value == 1).into(),
                ("NUMERIC", value @ Value::Number(_)) => value,
                ("CATEGORICAL" | "CORRECTION", value @ Value::String(_)) => value,
                other => panic!("{other:?} is no score"),
            };
            score["subject"] = match score.get("observationId") {
                Some(id) => json!({"kind": "observation", "id": id, "traceId": score["traceId"]}),
                None => json!({"kind": "trace", "id": score["traceId"]}),
            };
            (score["source"], score["timestamp"]) = ("API".into(), time(99).into());
            self.scores.push(score);
        }
        answer(202, json!({"message": "Accepted"}))
    }
}

/// The newest rows that come after the cursor, with the fields that were asked for.
fn page<'r>(
    rows: impl Iterator<Item = &'r Value>,
    query: &Query,
    most: usize,
    always: &[&str],
    finish: impl Fn(&mut Value),
) -> Answer {
    let limit = query.get("limit").map_or(50, |limit| limit.parse().unwrap());
    assert!(limit <= most);
    let mut fields = always.to_vec();
    for name in query["fields"].split(',') {
        fields.extend(GROUPS.iter().find(|group| group.0 == name).unwrap().1);
    }
    let place = |row: &Value| {
        ["startTime", "traceId", "id"].map(|key| row[key].as_str().unwrap_or("")).join("/")
    };
    let mut rows: Vec<_> = rows.map(|row| (place(row), row)).collect();
    rows.retain(|(place, _)| query.get("cursor").is_none_or(|cursor| place < cursor));
    rows.sort_by(|a, b| b.0.cmp(&a.0));
    let meta = if rows.len() > limit { json!({"cursor": rows[limit - 1].0}) } else { json!({}) };
    let chosen = |(_, row): &(String, &Value)| {
        let mut row = fields.iter().filter_map(|&key| Some((key, row.get(key)?.clone()))).collect();
        finish(&mut row);
        row
    };
    answer(
        200,
        json!({"data": Value::from_iter(rows.iter().take(limit).map(chosen)), "meta": meta}),
    )
}
