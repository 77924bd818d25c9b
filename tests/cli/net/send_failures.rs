//! What `send` does when a backend fails: the table in `docs/record-and-send.md`.

use std::time::{Duration, SystemTime};

use super::backend::{Answer, Backend, field};
use super::{JSON, PROTOBUF, assert_says, send, traces};
use crate::support::Run;

const PROTOCOLS: [&str; 2] = ["http/protobuf", "grpc"];

/// Sends two batches of three spans each.
fn send_two(script: impl Into<Vec<Answer>>, args: &[&str]) -> (Run, Backend) {
    let backend = Backend::start(script);
    let args = [&["--endpoint", &backend.url, "--max-batch-bytes", "4000"], args].concat();
    (send(&traces(1..3, 3, 1000), &args, &[]), backend)
}

fn first_wait(backend: &Backend) -> Duration {
    let seen = backend.seen();
    assert_eq!(seen[0].body, seen[1].body);
    seen[1].at - seen[0].at
}

#[test]
fn a_passing_failure_is_retried_with_the_same_request() {
    let by_http = [429, 502, 503, 504].map(Answer::status).into_iter().chain([Answer::Disconnect]);
    let by_grpc = [1, 4, 10, 11, 14, 15]
        .map(|code| Answer::Grpc(code, None))
        .into_iter()
        .chain([Answer::Disconnect]);
    let cases = by_http
        .map(|answer| (answer, PROTOCOLS[0]))
        .chain(by_grpc.map(|answer| (answer, PROTOCOLS[1])));
    std::thread::scope(|scope| {
        for (answer, protocol) in cases {
            scope.spawn(move || {
                let (run, backend) = send_two([answer], &["--protocol", protocol]);
                assert_says(&run, 0, &["trying again", "6 spans accepted, 0 rejected"]);
                assert_eq!(backend.seen().len(), 3);
                assert!(first_wait(&backend) >= Duration::from_millis(375));
            });
        }
    });
}

#[test]
fn the_wait_that_a_server_asks_for_is_kept() {
    let cases = [
        (Answer::with(429, "retry-after", "1", ""), PROTOCOLS[0]),
        (Answer::Grpc(8, Some(1)), PROTOCOLS[1]),
    ];
    for (answer, protocol) in cases {
        let (run, backend) = send_two([answer], &["--protocol", protocol]);
        assert_says(&run, 0, &["trying again in 1.0 s", "6 spans accepted"]);
        assert!(first_wait(&backend) >= Duration::from_secs(1));
    }
}

#[test]
fn a_very_long_wait_is_left_to_the_user() {
    let tomorrow = httpdate::fmt_http_date(SystemTime::now() + Duration::from_secs(86_400));
    let (run, backend) = send_two([Answer::with(503, "retry-after", &tomorrow, "")], &[]);
    assert_says(&run, 2, &["asks to wait 86", "6 undelivered"]);
    assert_eq!(backend.seen().len(), 1);
}

#[test]
fn when_the_retries_run_out_the_endpoint_is_given_up() {
    let (run, backend) = send_two(vec![Answer::status(503); 9], &["--retries", "2"]);
    assert_says(
        &run,
        2,
        &["0 spans accepted, 0 rejected, 6 undelivered", "503 Service Unavailable"],
    );
    assert_eq!(backend.seen().len(), 3);
}

#[test]
fn a_request_that_times_out_is_retried() {
    let (run, _) = send_two([Answer::Silence], &["--timeout", "2"]);
    assert_says(&run, 0, &["timed out after 2 s", "6 spans accepted"]);

    for protocol in PROTOCOLS {
        let backend = Backend::start([Answer::Silence]);
        let args = ["--endpoint", &backend.url, "--retries", "0", "--protocol", protocol];
        let run = send(&traces(1..2, 3, 0), &args, &[("OTEL_EXPORTER_OTLP_TIMEOUT", "200")]);
        assert_says(&run, 2, &["timed out after 0.2 s", "3 undelivered", "--timeout"]);
    }
}

#[test]
fn a_partial_success_is_counted_and_not_retried() {
    let as_json = r#"{"partialSuccess":{"rejectedSpans":"2","errorMessage":"too old"}}"#;
    let cases = [
        (Answer::partial(2, "too old"), PROTOCOLS[0]),
        (Answer::partial(2, "too old"), PROTOCOLS[1]),
        (Answer::with(200, "content-type", JSON, as_json), PROTOCOLS[0]),
    ];
    for (answer, protocol) in cases {
        let (run, backend) = send_two([answer], &["--protocol", protocol]);
        assert_says(
            &run,
            2,
            &["4 spans accepted, 2 rejected", "2 of 6 spans did not arrive", "too old"],
        );
        assert_eq!(backend.seen().len(), 2);
    }
    let (run, _) = send_two([Answer::partial(0, "quota is \u{1b}[2J low")], &[]);
    assert_says(&run, 0, &["6 spans accepted", r"the server warns: quota is \u{1b}[2J low"]);
}

#[test]
fn a_refused_batch_is_not_retried_and_the_next_is_sent() {
    let cases = [
        (
            Answer::with(400, "content-type", PROTOBUF, field(2, b"bad span")),
            PROTOCOLS[0],
            "400 Bad Request: bad span",
        ),
        (Answer::status(413), PROTOCOLS[0], "--max-batch-bytes"),
        (
            Answer::with(500, "content-type", JSON, r#"{"detail":"oops"}"#),
            PROTOCOLS[0],
            "Error: oops",
        ),
        (Answer::Grpc(3, None), PROTOCOLS[1], "InvalidArgument"),
        (Answer::Grpc(8, None), PROTOCOLS[1], "ResourceExhausted"),
    ];
    for (answer, protocol, cause) in cases {
        let (run, backend) = send_two([answer], &["--protocol", protocol]);
        assert_says(&run, 2, &["3 spans accepted, 3 rejected", cause]);
        assert_eq!(backend.seen().len(), 2);
    }
}

#[test]
fn a_refusal_of_access_ends_that_endpoint_at_once() {
    let cases = [
        (Answer::status(401), PROTOCOLS[0], "check the credentials"),
        (Answer::status(404), PROTOCOLS[0], "check the URL"),
        (Answer::Grpc(16, None), PROTOCOLS[1], "check the credentials"),
    ];
    for (answer, protocol, advice) in cases {
        let (run, backend) = send_two([answer], &["--protocol", protocol]);
        assert_says(&run, 2, &["0 spans accepted, 3 rejected, 3 undelivered", advice]);
        assert_eq!(backend.seen().len(), 1);
    }
}

#[test]
fn a_web_page_is_no_acknowledgement() {
    let (run, _) =
        send_two([Answer::with(200, "content-type", "text/html", "<!doctype html>")], &["--quiet"]);
    assert_says(&run, 2, &["6 of 6 spans did not arrive", "web page"]);
}

#[test]
fn one_backends_failure_does_not_stop_another() {
    let (failing, working) = (Backend::start(vec![Answer::Disconnect; 9]), Backend::start([]));
    let args = [
        "--endpoint",
        &failing.url,
        "--endpoint",
        &working.url,
        "--retries",
        "1",
        "--max-batch-bytes",
        "1",
    ];
    let run = send(&traces(1..41, 1, 0), &args, &[]);
    let counts = |backend: &Backend, counts| format!("{}/v1/traces: {counts}", backend.url);
    let failed = counts(&failing, "0 spans accepted, 0 rejected, 40 undelivered");
    assert_says(&run, 2, &[&failed, &counts(&working, "40 spans accepted"), "connection was lost"]);
    assert_eq!(working.spans().len(), 40);
}

#[test]
fn a_refused_batch_is_split_until_each_bad_trace_stands_alone() {
    let elsewhere = r#"{"message":"Trace with ID 'tr-1' already exists in another experiment."}"#;
    let cases = [
        (Answer::with(400, "content-type", JSON, elsewhere), PROTOCOLS[0]),
        (Answer::status(413), PROTOCOLS[0]),
        (Answer::status(422), PROTOCOLS[0]),
        (Answer::Grpc(3, None), PROTOCOLS[1]),
    ];
    for (refusal, protocol) in cases {
        let backend = Backend::deciding(move |request| {
            let is_bad = request.spans().iter().any(|span| [7, 33].contains(&span.trace_id[15]));
            if is_bad { refusal.clone() } else { Answer::Accept(Vec::new()) }
        });
        let run =
            send(&traces(1..65, 2, 0), &["--endpoint", &backend.url, "--protocol", protocol], &[]);
        let [first, second] = [7, 33].map(|id| format!("refused trace {id:032x}"));
        assert_says(&run, 2, &["124 spans accepted, 4 rejected", &first, &second]);
        assert_eq!(backend.seen().len(), 23);
    }
}

#[test]
fn a_wrong_experiment_ends_that_endpoint_without_a_split() {
    let backend = Backend::deciding(|_| {
        Answer::with(400, "content-type", JSON, r#"{"message":"Invalid experiment ID"}"#)
    });
    assert_says(
        &send(&traces(1..9, 1, 0), &["--endpoint", &backend.url], &[]),
        2,
        &["--experiment-id"],
    );
    assert_eq!(backend.seen().len(), 1);
}

#[test]
fn a_reply_that_cannot_be_read_is_no_acknowledgement() {
    let cases = [
        (Answer::Accept(vec![0; 5 << 20]), PROTOCOLS[0]),
        (Answer::Accept(vec![0; 5 << 20]), PROTOCOLS[1]),
        (Answer::with(200, "content-encoding", "gzip", "not gzip"), PROTOCOLS[0]),
    ];
    for (answer, protocol) in cases {
        let (run, _) = send_two([answer], &["--protocol", protocol]);
        assert_says(&run, 2, &["0 spans accepted", "its reply cannot be read"]);
    }
}
