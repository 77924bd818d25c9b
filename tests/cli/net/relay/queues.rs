//! Backends that are down or refuse spans, and a store that is full.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use tempfile::tempdir;

use super::super::backend::{Answer, Backend};
use super::super::recorder::post;
use super::super::{JSON, assert_says, three_spans, traces};
use super::*;

const ACCEPT: Answer = Answer::Accept(Vec::new());

/// It gives this answer until the switch is set.
fn down(answer: Answer) -> (Backend, Arc<AtomicBool>) {
    let is_up = Arc::new(AtomicBool::new(false));
    let switch = is_up.clone();
    (Backend::deciding(move |_| if is_up.load(Relaxed) { ACCEPT } else { answer.clone() }), switch)
}

fn one_request(lines: &str) -> String {
    let resource = |line| serde_json::from_str::<Value>(line).unwrap()["resourceSpans"][0].take();
    serde_json::json!({"resourceSpans": Vec::from_iter(lines.lines().map(resource))}).to_string()
}

#[test]
fn an_endpoint_that_is_down_holds_up_no_other_and_catches_up() {
    for answer in [Answer::status(503), Answer::status(401), Answer::Disconnect] {
        let (state, healthy, (failing, is_up)) =
            (tempdir().unwrap(), Backend::start([]), down(answer));
        let endpoints = ["--endpoint", &failing.url, "--endpoint", &healthy.url];
        let relay = start(state.path(), &[&endpoints, &NO_WAIT]);
        traces(1..4, 2, 0).lines().for_each(|line| relay.post_spans(line));
        eventually("the healthy one", || metric(&relay, "delivered_spans_total") == 6);
        eventually("a failure", || metric(&relay, "endpoint_up") == 1);
        is_up.store(true, Relaxed);
        wait_until_delivered(&relay);
        assert_eq!(metric(&relay, "delivered_spans_total"), 12);
        assert_says(&drain(relay), 0, &["its spans stay queued", "answers again"]);
    }
}

#[test]
fn a_refused_trace_goes_to_a_file_that_send_replays() {
    for (status, protocol) in [(400, "http/protobuf"), (500, "http/json")] {
        let is_bad = |seen: &Seen| seen.body.windows(5).any(|bytes| bytes == b"xxxxx");
        let backend =
            Backend::deciding(move |it| if is_bad(it) { Answer::status(status) } else { ACCEPT });
        let state = tempdir().unwrap();
        let flags = ["--endpoint", &backend.url, "--retries", "1", "--protocol", protocol];
        let relay = start(state.path(), &[&flags]);
        relay.post_spans(&one_request(&(traces(1..4, 2, 0) + &traces(4..5, 2, 5))));
        let said = [&format!("refused trace {:032x}", 4), "6 spans delivered, 2 refused"];
        assert_says(&drain(relay), 0, &said);

        let other = Backend::start([]);
        let mut replay = isolated();
        replay.args(["send", "--endpoint", &other.url]).arg(state.path().join("refused"));
        assert_says(&support::finish(&mut replay, b""), 0, &["2 spans accepted"]);
        assert!(is_bad(&other.seen()[0]));
    }
}

#[test]
fn a_partly_rejected_request_is_kept_apart() {
    let (state, backend) = (tempdir().unwrap(), Backend::start([Answer::partial(1, "too old")]));
    let relay = start(state.path(), &[&["--endpoint", &backend.url]]);
    relay.post_spans(&three_spans());
    assert_says(&drain(relay), 0, &["too old", ".partial.jsonl", "2 spans delivered, 1 refused"]);
}

#[test]
fn a_full_store_asks_for_retries_and_drops_nothing() {
    let (state, (backend, is_up)) = (tempdir().unwrap(), down(Answer::status(503)));
    let relay =
        start(state.path(), &[&["--endpoint", &backend.url, "--max-disk", "8MB"], &NO_WAIT]);
    let status =
        |id| post(&relay.url, "/v1/traces", JSON, &[], traces(id..id + 1, 5, 20_000)).status;
    let size = || state.path().join("relay.redb").metadata().unwrap().len();
    let taken = (1..200).take_while(|&id| status(id) == 200).count() as u64;
    assert!((10..80).contains(&taken) && status(taken + 1) == 503, "{taken}");
    assert!(get(&relay, "/healthz", "").starts_with("HTTP/1.1 503"));

    is_up.store(true, Relaxed);
    for id in taken + 1..=200 {
        eventually("room", || status(id) == 200);
        assert!(size() <= 8_000_000, "{}", size());
    }
    assert_says(&drain(relay), 0, &["the store is full", "forgotten", "1,000 spans delivered"]);
}

#[test]
fn a_backlog_outlasts_the_drain_and_follows_a_changed_url() {
    let (state, healthy, (failing, _)) =
        (tempdir().unwrap(), Backend::start([]), down(Answer::Silence));
    let (both, one) = (["--endpoint", &failing.url], ["--endpoint", &healthy.url]);
    let relay = start(state.path(), &[&both, &one, &NO_WAIT, &["--drain-timeout", "0.2"]]);
    relay.post_spans(&three_spans());
    eventually("the healthy one", || metric(&relay, "delivered_spans_total") == 3);
    assert_says(&drain(relay), 0, &["3 spans kept for the next start"]);

    let without = support::finish(&mut command(state.path(), &[&one]), b"");
    assert_says(&without, 2, &["has 3 spans for", &failing.url, "--discard-old-queues"]);

    let moved = Backend::start([]);
    drain(start(state.path(), &[&one, &["--endpoint", &moved.url]])).ok();
    assert_eq!((moved.spans().len(), healthy.spans().len()), (3, 3));
}

#[test]
fn a_store_that_is_in_use_or_unknown_is_refused_and_left_alone() {
    let (state, backend) = (tempdir().unwrap(), Backend::start([]));
    let second =
        || support::finish(&mut command(state.path(), &[&["--endpoint", &backend.url]]), b"");
    let first = start(state.path(), &[&["--endpoint", &backend.url]]);
    assert_says(&second(), 2, &["another relay is using"]);
    drain(first).ok();

    let file = state.path().join("relay.redb");
    let transaction = redb::Database::open(&file).map(|database| {
        let transaction = database.begin_write().unwrap();
        let about = redb::TableDefinition::<&str, u64>::new("about");
        transaction.open_table(about).unwrap().insert("format", 99).unwrap();
        transaction.commit()
    });
    transaction.unwrap().unwrap();
    assert_says(&second(), 2, &["has format 99"]);

    std::fs::write(&file, "not a store").unwrap();
    assert_says(&second(), 2, &["cannot use the store"]);
    assert_eq!(std::fs::read(&file).unwrap(), b"not a store");
}

#[test]
fn the_state_has_a_default_folder() {
    let (home, backend, mut command) = (tempdir().unwrap(), Backend::start([]), isolated());
    command.args(["relay", "--listen", "0", "--endpoint", &backend.url]);
    command.env("XDG_STATE_HOME", home.path());
    drain(Recorder::listening(command)).ok();
    assert!(home.path().join("spanglish/relay/relay.redb").exists());
}
