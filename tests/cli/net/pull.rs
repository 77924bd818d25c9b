//! `pull`. The live tests run it against real MLflow and Phoenix servers.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::sync::mpsc;

use serde_json::{Value, json};

use super::backend::{Answer, Backend};
use super::langfuse::{KEYS, Langfuse, answer, observation, time};
use super::{assert_says, isolated};
use crate::support::{Run, evaluations, finish, spanglish, spans};

fn command(source: &str, args: &[&str]) -> Command {
    let mut command = isolated();
    command.args(["pull", source]).args(args).envs(KEYS);
    command
}

fn pull(source: &str, args: &[&str]) -> Run {
    finish(&mut command(source, args), b"")
}

/// Each trace's number and how many spans it has, sorted.
fn sizes(otlp: &str) -> Vec<(u64, usize)> {
    let size = |line| {
        let spans = spans(line);
        (u64::from_str_radix(spans[0]["traceId"].as_str().unwrap(), 16).unwrap(), spans.len())
    };
    let mut sizes: Vec<_> = otlp.lines().map(size).collect();
    sizes.sort();
    sizes
}

/// Trace N starts at second 10 N, and has a call that starts 15 seconds later.
fn overlapping(traces: u64) -> Langfuse {
    let trace = |id| [observation(id, 1, 10 * id), observation(id, 2, 10 * id + 15)];
    Langfuse::start((1..=traces).flat_map(trace).collect())
}

fn files_in(folder: &Path) -> usize {
    folder.read_dir().unwrap().count()
}

#[test]
fn a_trace_comes_with_its_scores_tags_and_uncut_metadata() {
    let (long, trace) = ("é".repeat(300), format!("{:032x}", 1));
    let (mut root, mut call) = (observation(1, 1, 0), observation(1, 2, 0));
    (root["tags"], root["metadata"]) = (json!(["beta"]), json!({"plan": "pro"}));
    root["sessionId"] = "s-1".into();
    call["usageDetails"] = json!({"input": 7, "output": 2});
    call["metadata"] = json!({"attributes.app.note": long});
    let server = Langfuse::start(vec![root, call]);
    let on_call = json!({"kind": "observation", "id": format!("{:016x}", 2), "traceId": trace});
    let score = |name, data_type, value: Value, source, subject: &Value| {
        json!({
            "id": name, "name": name, "dataType": data_type, "value": value, "source": source,
            "timestamp": time(5), "subject": subject, "comment": "Why not.",
        })
    };
    let on_trace = json!({"kind": "trace", "id": trace});
    server.project().scores = vec![
        score("stars", "CATEGORICAL", "5".into(), "ANNOTATION", &on_trace),
        score("safe", "BOOLEAN", false.into(), "API", &on_trace),
        score("output", "CORRECTION", "Four.".into(), "ANNOTATION", &on_call),
        score("grounded", "NUMERIC", 0.into(), "EVAL", &on_call),
    ];
    let run = pull(&server.source(), &[]);
    assert_says(&run, 0, &["pulled 2 spans in 1 trace", "4 evaluations"]);
    let [root, call] = &spans(&run.stdout)[..] else { panic!() };
    assert_eq!(root["attributes"]["langfuse.trace.tags"], json!(["beta"]));
    assert_eq!(root["attributes"]["langfuse.trace.metadata.plan"], "pro");
    assert_eq!(root["attributes"]["session.id"], "s-1");
    assert_eq!(call["attributes"]["app.note"], long);
    let parts = |span| -> Vec<Value> {
        let keys = [
            "gen_ai.evaluation.name",
            "gen_ai.evaluation.score.value",
            "gen_ai.evaluation.score.label",
            "spanglish.feedback.source",
            "spanglish.feedback.subject",
            "spanglish.feedback.kind",
        ];
        evaluations(span)
            .iter()
            .map(|it| keys.iter().map(|key| it[key].clone()).collect())
            .collect()
    };
    assert_eq!(
        parts(root),
        [
            json!(["stars", null, "5", "human", "trace", null]),
            json!(["safe", null, "false", "code", "trace", null])
        ]
    );
    assert_eq!(
        parts(call),
        [
            json!(["output", null, "Four.", "human", null, "expectation"]),
            json!(["grounded", 0.0, null, "llm", null, null])
        ]
    );
}

#[test]
fn adjacent_times_share_no_trace_and_cut_none() {
    let source = &overlapping(4);
    let between = |args: &[&str]| sizes(&pull(&source.source(), args).ok());
    assert_eq!(between(&["--until", &time(30)]), [(1, 2), (2, 2)]);
    assert_eq!(between(&["--since", &time(30)]), [(3, 2), (4, 2)]);
    assert_eq!(
        between(&["--since=2023-11-14", "--until=1h", "--limit=3"]),
        [(2, 2), (3, 2), (4, 2)]
    );
    assert_says(&pull(&source.source(), &["--since=1d", "--until=2d"]), 2, &["not before"]);
    assert_says(&pull(&source.source(), &["--since=soon"]), 2, &["an age such as 7d"]);
}

#[test]
fn each_format_is_read_back_and_no_result_is_an_empty_file() {
    let (server, folder) = (overlapping(20), tempfile::tempdir().unwrap());
    let converted = |file: &str| spanglish(["convert", file, "--to=genai"]).ok();
    let path = |name| folder.path().join(name).into_os_string().into_string().unwrap();
    for name in ["a.jsonl", "a.json", "a.pb", "a.json.gz", "a.jsonl.zst"] {
        pull(&server.source(), &["-o", &path(name)]).ok();
        assert_eq!(converted(&path(name)), converted(&path("a.jsonl")));
    }
    assert_eq!(sizes(&converted(&path("a.jsonl"))).len(), 20);
    assert_says(&pull(&server.source(), &["--since=1h", "-o", &path("a.json")]), 0, &["no traces"]);
    assert_eq!((fs::read(path("a.json")).unwrap().len(), files_in(folder.path())), (0, 5));
}

#[test]
fn a_trace_that_is_still_arriving_gets_a_second_look() {
    let server = Langfuse::start(vec![observation(1, 2, 5), observation(2, 2, 5)]);
    let mut late = Some(observation(1, 1, 0));
    server.project().hook = Some(Box::new(move |project, seen| {
        project.observations.extend(late.take_if(|_| seen.path.contains("/scores")));
        None
    }));
    let run = pull(&server.source(), &[]);
    assert_says(&run, 0, &["wrote 1 trace with no root", &format!("{:032x}", 2)]);
    assert_eq!(sizes(&run.stdout), [(1, 2), (2, 1)]);
}

#[test]
fn the_rate_limit_is_waited_for() {
    let (server, mut is_first) = (overlapping(1), true);
    server.project().hook = Some(Box::new(move |_, _| {
        std::mem::take(&mut is_first).then(|| Answer::with(429, "retry-after", "1", ""))
    }));
    assert_eq!(sizes(&pull(&server.source(), &[]).ok()), [(1, 2)]);
    let seen = server.backend.seen();
    assert!((seen[1].at - seen[0].at).as_secs() >= 1);
}

#[test]
fn ten_thousand_traces_arrive_once_each_despite_a_kill_and_new_arrivals() {
    const TRACES: u64 = 10_000;
    let server = Langfuse::start((1..=TRACES).map(|id| observation(id, 1, id / 7)).collect());
    let (mut requests, (stalls, stalled)) = (0, mpsc::channel());
    server.project().hook = Some(Box::new(move |project, _| {
        requests += 1;
        if requests > 1 {
            project.observations.push(observation(TRACES + requests, 1, TRACES + requests));
        }
        // One kill comes during the listing, and one during the fetching.
        matches!(requests, 4 | 100).then(|| stalls.send(()).map(|()| Answer::Silence).unwrap())
    }));
    let folder = tempfile::tempdir().unwrap();
    let output = folder.path().join("all.jsonl");
    let args = ["-o", output.to_str().unwrap(), "--quiet", "--resume"];
    for args in [&args[..3], &args] {
        let mut child = command(&server.source(), args).spawn().unwrap();
        stalled.recv().unwrap();
        assert_says(&pull(&server.source(), args), 2, &["another run is using it"]);
        child.kill().and_then(|()| child.wait()).unwrap();
        assert!(!output.exists());
    }
    // A kill can also cut a write short.
    for name in ["all.jsonl.partial", "all.jsonl.resume"] {
        let path = folder.path().join(name);
        fs::write(&path, [&fs::read(&path).unwrap()[..], b"{\"cut"].concat()).unwrap();
    }
    let other_job = pull(&server.source(), &[&args[..], &["--limit=5"]].concat());
    assert_says(&other_job, 2, &["the interrupted pull had another"]);
    pull(&server.source(), &args).ok();
    assert!(
        sizes(&fs::read_to_string(&output).unwrap()).into_iter().eq((1..=TRACES).map(|id| (id, 1)))
    );
    assert_eq!(files_in(folder.path()), 1);
    assert!(server.backend.seen().len() < 330, "it started over");
}

#[test]
fn an_error_says_what_is_wrong_and_leaves_no_file() {
    let (server, folder) = (overlapping(1), tempfile::tempdir().unwrap());
    let (source, output) = (server.source(), folder.path().join("out.jsonl"));
    let to_file = ["-o", output.to_str().unwrap()];
    let wrong_key = finish(command(&source, &to_file).env("LANGFUSE_SECRET_KEY", "sk-wrong"), b"");
    assert_says(&wrong_key, 2, &["refused the key", "LANGFUSE_SECRET_KEY"]);
    assert_says(&pull(&format!("{source}/elsewhere"), &to_file), 2, &["no Langfuse API"]);
    assert_says(&pull(&source, &["--resume"]), 2, &["--resume needs a file"]);
    assert_says(&pull(&source, &["--project=shop"]), 2, &["--project is for Phoenix"]);
    assert_says(&pull(&source.replace("langfuse", "mlflow"), &[]), 2, &["--experiment-id"]);
    assert_says(&pull(&server.backend.url, &[]), 2, &["names no backend"]);
    assert_says(&pull("langfuse", &[]), 2, &["no http:// or https:// URL"]);
    assert_eq!(files_in(folder.path()), 0);
}

#[test]
fn the_url_may_be_the_one_for_sending_or_come_from_the_variable() {
    let server = overlapping(1);
    let by_variable =
        finish(command("langfuse", &[]).env("LANGFUSE_HOST", &server.backend.url), b"");
    let runs = ["/", "/api/public/otel", "/api/public/otel/v1/traces"]
        .map(|path| pull(&format!("{}{path}", server.source()), &[]));
    for run in runs.into_iter().chain([by_variable]) {
        assert_eq!(sizes(&run.ok()), [(1, 2)]);
    }
}

#[test]
fn mlflows_artifacts_are_read_and_a_lost_one_is_named() {
    let stored =
        fs::read(crate::support::testdata("captures/mlflow-openai-chat-weather/trace.mlflow.json"));
    let stored: Value = serde_json::from_slice(&stored.unwrap()).unwrap();
    let span_count = stored["data"]["spans"].as_array().unwrap().len();
    let server = Backend::deciding(move |seen| match seen.path.rsplit('/').next().unwrap() {
        "get?experiment_id=1" => answer(200, json!({})),
        "search" => answer(200, json!({"traces": [{"trace_id": "kept"}, {"trace_id": "lost"}]})),
        "kept" | "lost" => answer(200, json!({"trace": {"trace_info": stored["info"]}})),
        "get-trace-artifact?request_id=kept" => answer(200, stored["data"].clone()),
        "get-trace-artifact?request_id=lost" => answer(500, json!({"message": "No such file"})),
        _ => answer(500, json!({"message": "Trace data not stored in tracking store"})),
    });
    let run = pull(&format!("mlflow={}", server.url), &["--experiment-id=1"]);
    assert_says(&run, 2, &["1 trace could not be read", "lost: 500", "No such file"]);
    assert_eq!(spans(&run.stdout).len(), span_count);
}
