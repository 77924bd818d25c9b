//! Feedback through a backend's own API, and `send --resume`.

use std::sync::atomic::{AtomicUsize, Ordering};

use serde_json::{Value, json};

use super::backend::{Answer, Backend};
use super::langfuse::{KEYS, Langfuse, answer, observation};
use super::{assert_says, isolated, send, traces};
use crate::support::{Run, finish, judged_trace, piped, request, span};

fn to_langfuse(server: &Langfuse, args: &[&str]) -> Run {
    send(&judged_trace(), &[&["--endpoint", &server.source()], args].concat(), &KEYS)
}

fn to_phoenix(server: &Backend, args: &[&str]) -> Run {
    send(
        &judged_trace(),
        &[&["--endpoint", &format!("phoenix={}", server.url)], args].concat(),
        &[],
    )
}

#[test]
fn langfuse_gets_each_score_once_and_gives_it_back_whole() {
    let server = Langfuse::start(vec![observation(1, 1, 0), observation(1, 2, 0)]);
    for _ in 0..2 {
        let run = to_langfuse(&server, &[]);
        assert_says(
            &run,
            0,
            &[
                "4 evaluations stored",
                "1 item with no place at the destination (overridden feedback)",
            ],
        );
    }
    let parts = |score: &Value| json!([score["name"], score["value"], score["subject"]["kind"]]);
    assert_eq!(
        Value::from_iter(server.project().scores.iter().map(parts)),
        json!([
            ["helpful", true, "trace"],
            ["facts", "[\"Lima\"]", "trace"],
            ["tone", "polite", "trace"],
            ["grounded", 0.75, "observation"]
        ])
    );
    let pulled = finish(isolated().args(["pull", &server.source()]).envs(KEYS), b"").ok();
    let args = ["convert", "-", "--to=mlflow", "--format=mlflow-trace"];
    let (back, before) = (piped(args, pulled).json(), judged_trace().parse::<Value>().unwrap());
    let back = back["info"]["assessments"].as_array().unwrap();
    assert_eq!(back.len(), 4);
    for assessment in back {
        let mut all = before["info"]["assessments"].as_array().unwrap().iter();
        let original = all.find(|it| it["assessment_id"] == assessment["assessment_id"]).unwrap();
        for key in [
            "assessment_name",
            "feedback",
            "expectation",
            "rationale",
            "source",
            "span_id",
            "create_time",
            "metadata",
        ] {
            assert_eq!(assessment[key], original[key]);
        }
    }
}

#[test]
fn the_privacy_flags_cover_what_goes_through_the_api() {
    let sent = |args: &[&str]| {
        let server = Langfuse::start(Vec::new());
        to_langfuse(&server, args).ok();
        let bodies = server.backend.seen().iter().map(|seen| seen.body.clone()).collect::<Vec<_>>();
        (String::from_utf8_lossy(&bodies.concat()).into_owned(), server.project().scores.len())
    };
    let (redacted, stripped, without) =
        (sent(&["--redact"]), sent(&["--strip-content"]), sent(&["--no-feedback"]));
    assert!(redacted.0.contains("Lima") && !redacted.0.contains("example.com"));
    assert!(!stripped.0.contains("Lima") && !stripped.0.contains("rubric"));
    assert!(!without.0.contains("helpful"));
    assert_eq!([redacted.1, stripped.1, without.1, sent(&["--dry-run"]).1], [4, 3, 0, 0]);
}

#[test]
fn annotations_wait_until_phoenix_has_stored_the_spans() {
    let not_yet = || answer(404, json!({"detail": "Spans with IDs 02 do not exist."}));
    let stored = || answer(200, json!({"data": []}));
    let server =
        Backend::start([Answer::Accept(Vec::new()), not_yet(), not_yet(), stored(), stored()]);
    assert_says(&to_phoenix(&server, &[]), 0, &["4 evaluations stored"]);
    let paths: Vec<_> = server.seen().iter().map(|seen| seen.path.clone()).collect();
    assert_eq!(paths[3..], ["/v1/span_annotations?sync=true", "/v1/trace_annotations?sync=true"]);
}

#[test]
fn feedback_that_failed_is_an_error_and_resume_sends_only_that() {
    let stored = || answer(200, json!({"data": []}));
    let server =
        Backend::start([Answer::Accept(Vec::new()), Answer::status(500), stored(), stored()]);
    assert_says(&to_phoenix(&server, &[]), 2, &["of 1 trace was not stored", "500", "--resume"]);
    assert_says(
        &to_phoenix(&server, &["--resume"]),
        0,
        &["4 evaluations stored; 2 spans sent before"],
    );
    assert_says(&to_phoenix(&server, &["--resume"]), 0, &["0 spans accepted"]);
    assert_eq!(server.seen().len(), 4);
}

#[test]
fn a_server_with_no_api_gets_the_events_and_the_report_says_so() {
    let collector = || Backend::start([Answer::Accept(Vec::new()), Answer::status(404)]);
    let server = collector();
    assert_says(
        &to_phoenix(&server, &[]),
        0,
        &["has no API for feedback", "5 items with no place"],
    );
    assert_eq!(server.seen()[0].spans().iter().map(|span| span.events.len()).sum::<usize>(), 5);
    assert_eq!(to_phoenix(&collector(), &["--strict"]).code, 1);
    let by_grpc = Backend::start([]);
    assert_says(&to_phoenix(&by_grpc, &["--protocol=grpc"]), 0, &["5 items with no place"]);
    assert_eq!(by_grpc.seen().len(), 1);
}

#[test]
fn resume_delivers_each_span_once_under_the_same_fresh_ids() {
    let requests = AtomicUsize::new(0);
    let server = Backend::deciding(move |_| match requests.fetch_add(1, Ordering::Relaxed) {
        3 => Answer::status(401),
        _ => Answer::Accept(Vec::new()),
    });
    let run = |more: &[&str]| {
        let args = ["--endpoint", &server.url, "--fresh-ids", "--max-batch-bytes=1500"];
        send(&traces(1..6, 2, 1000), &[&args, more].concat(), &[])
    };
    assert_says(&run(&[]), 2, &["3 spans accepted"]);
    assert_says(
        &run(&["--resume", "--dry-run"]),
        0,
        &["would send 7 spans", "3 spans sent before"],
    );
    assert_says(&run(&["--resume"]), 0, &["7 spans accepted", "3 spans sent before"]);
    server.seen().remove(3);
    let ids: Vec<_> = server.spans().into_iter().map(|span| span.trace_id).collect();
    assert!(ids.len() == 10 && ids.chunk_by(|a, b| a == b).all(|trace| trace.len() == 2));
    assert_says(&run(&[]), 0, &["10 spans accepted"]);
}

#[test]
fn mlflow_is_given_only_the_tags_that_it_would_not_take_by_itself() {
    let info = json!({"trace": {"trace_info": {"tags": {"team": "maps"}}}});
    let server =
        Backend::start([Answer::Accept(Vec::new()), answer(200, info), answer(200, json!({}))]);
    let tags = json!({"mlflow.traceTag.team": "maps", "tag.tags": ["beta", "why?"]});
    let endpoint = format!("mlflow={}", server.url);
    let run = send(&request([span(1, 0, "plain", tags)]), &["--endpoint", &endpoint], &[]);
    assert_says(&run, 0, &["no place at the destination (tag why?)"]);
    let [_, _, patch] = &server.seen()[..] else { panic!("{}", run.stderr) };
    assert_eq!(patch.path, format!("/api/3.0/mlflow/traces/tr-{:032x}/tags", 1));
    assert_eq!(patch.body, br#"{"key":"beta","value":""}"#);
}
