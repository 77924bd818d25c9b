//! Kills the relay at random moments while eight clients send 100,000 spans. Meanwhile the backend
//! fails, stalls and returns, and in some runs the store's file cannot be written.

use std::collections::HashSet;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use opentelemetry_proto::tonic::common::v1::{AnyValue, KeyValue, any_value};
use opentelemetry_proto::tonic::trace::v1::{ResourceSpans, ScopeSpans, Span, TracesData};
use prost::Message;
use tempfile::tempdir;

use super::super::PROTOBUF;
use super::super::backend::{Answer, Backend};
use super::super::recorder::try_post;
use super::*;

const CLIENTS: u64 = 8;
const SPANS: u64 = 100_000;
const SPANS_PER_TRACE: u64 = 8;
/// Not a multiple of a trace, so some traces are shared between clients.
const SPANS_PER_REQUEST: u64 = 250;

fn request(number: u64) -> Vec<u8> {
    let span = |id: u64| {
        let root = id.next_multiple_of(SPANS_PER_TRACE);
        let value = Some(AnyValue { value: Some(any_value::Value::IntValue(id as i64)) });
        Span {
            trace_id: u128::from(root).to_be_bytes().into(),
            span_id: id.to_be_bytes().into(),
            parent_span_id: if id == root { Vec::new() } else { root.to_be_bytes().into() },
            name: "step".to_owned(),
            attributes: vec![KeyValue { key: "n".to_owned(), value, ..KeyValue::default() }],
            ..Span::default()
        }
    };
    let spans = (1..=SPANS_PER_REQUEST).map(|at| span(number * SPANS_PER_REQUEST + at)).collect();
    let scope_spans = vec![ScopeSpans { spans, ..ScopeSpans::default() }];
    TracesData { resource_spans: vec![ResourceSpans { scope_spans, ..Default::default() }] }
        .encode_to_vec()
}

/// No write may reach past the first megabyte or two of a file, as on a disk with no room.
fn with_full_disk(relay: &Command) -> Command {
    let mut shell = Command::new("sh");
    shell.args(["-c", "trap '' XFSZ; ulimit -f 2048; exec \"$@\"", "sh"]);
    shell.arg(relay.get_program()).args(relay.get_args()).env_clear();
    shell
}

#[test]
fn no_acknowledged_span_is_lost() {
    let (state, arrived) = (tempdir().unwrap(), Arc::new(Mutex::new(HashSet::new())));
    let (kept, count) = (arrived.clone(), AtomicU64::new(0));
    let backend = Backend::deciding(move |seen| match count.fetch_add(1, Relaxed) {
        3 | 70 => Answer::Silence,
        10..13 | 90 => Answer::status(503),
        30 => Answer::status(500),
        50 | 51 => Answer::Disconnect,
        _ => {
            kept.lock().unwrap().extend(seen.spans().into_iter().map(|span| span.span_id));
            Answer::Accept(Vec::new())
        }
    });
    let endpoint = format!("genai={}", backend.url);
    let flags = ["--endpoint", &endpoint, "--wait", "0.1", "--timeout", "3", "--max-disk", "16MB"];
    let (url, next, acknowledged) =
        (Mutex::new(String::new()), AtomicU64::new(0), AtomicU64::new(0));
    let (requests, allowed) = (SPANS / SPANS_PER_REQUEST, AtomicU64::new(0));
    let client = || {
        while let Some(number) = Some(next.fetch_add(1, Relaxed)).filter(|&it| it < requests) {
            let body = request(number);
            eventually("an acknowledgement", || {
                let url = url.lock().unwrap().clone();
                let is_due = !url.is_empty() && number < allowed.load(Relaxed);
                let reply = is_due.then(|| try_post(&url, "/v1/traces", PROTOBUF, &[], &body));
                let status = reply.flatten().map(|reply| reply.status);
                assert!(matches!(status, None | Some(200 | 503)), "{status:?}");
                status == Some(200)
            });
            acknowledged.fetch_add(1, Relaxed);
        }
    };
    let mut random = fastrand::Rng::with_seed(1);
    std::thread::scope(|scope| {
        (0..CLIENTS).for_each(|_| drop(scope.spawn(client)));
        for run in 0.. {
            let (before, relay) = (acknowledged.load(Relaxed), command(state.path(), &[&flags]));
            let is_full = run == 0;
            let relay = Recorder::listening(if is_full { with_full_disk(&relay) } else { relay });
            url.lock().unwrap().clone_from(&relay.url);
            // A fast machine must not get through it all between two kills.
            allowed.store(before + if is_full { requests } else { 60 }, Relaxed);
            if is_full {
                eventually("a full disk", || metric(&relay, "store_failures_total") > 1);
            } else {
                let goal = requests.min(before + random.u64(..50));
                eventually("progress", || acknowledged.load(Relaxed) >= goal);
            }
            std::thread::sleep(Duration::from_millis(random.u64(..40)));
            // Once it is dead, its port may become another test's.
            url.lock().unwrap().clear();
            if acknowledged.load(Relaxed) == requests {
                assert!(run > 4, "{run}");
                break;
            }
        }
    });
    drain(start(state.path(), &[&flags, &["--drain-timeout", "600"]])).ok();
    assert_eq!(arrived.lock().unwrap().len() as u64, SPANS);
    assert!(!state.path().join("refused").exists());
}
