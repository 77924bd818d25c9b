//! `relay`, between the tests' own clients and backends.

mod access;
mod faults;
mod gathering;
mod late;
mod queues;

use std::io::{Read, Write};
use std::net::TcpStream;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use rustix::process::Signal;
use serde_json::Value;

use super::backend::{Backend, Seen};
use super::isolated;
use super::recorder::{Recorder, signal};
use crate::support::{self, Run};

/// Every trace goes out as soon as it is stored.
const NO_WAIT: [&str; 4] = ["--wait", "0", "--max-wait", "0"];
/// No trace goes out before the drain.
const LONG_WAIT: [&str; 4] = ["--wait", "3600", "--max-wait", "3600"];
/// The tests' backends keep JSON bodies in a form that is easy to compare.
const AS_JSON: [&str; 2] = ["--protocol", "http/json"];

fn command(state: &Path, args: &[&[&str]]) -> Command {
    let mut command = isolated();
    command.args(["relay", "--no-config", "--listen", "0", "--state"]).arg(state);
    command.args(args.concat());
    command
}

fn start(state: &Path, args: &[&[&str]]) -> Recorder {
    Recorder::listening(command(state, args))
}

fn drain(relay: Recorder) -> Run {
    signal(&relay.child, Signal::TERM);
    relay.wait()
}

#[track_caller]
fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(180);
    while !holds() {
        assert!(Instant::now() < deadline, "waited too long for {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

fn connect(relay: &Recorder) -> TcpStream {
    TcpStream::connect(relay.url.split_once("://").unwrap().1).unwrap()
}

/// The whole answer to a GET, with its status line.
fn get(relay: &Recorder, path: &str, headers: &str) -> String {
    let (mut stream, mut answer) = (connect(relay), String::new());
    write!(stream, "GET {path} HTTP/1.1\r\nhost: relay\r\nconnection: close\r\n{headers}\r\n")
        .unwrap();
    stream.read_to_string(&mut answer).unwrap();
    answer
}

/// The sum of a metric over all endpoints.
fn metric(relay: &Recorder, name: &str) -> u64 {
    let (page, name) = (get(relay, "/metrics", ""), format!("spanglish_relay_{name}"));
    let samples = page.lines().filter(|line| line.split(['{', ' ']).next() == Some(&name));
    let values = samples.map(|line| line.rsplit(' ').next().unwrap().parse::<u64>().unwrap());
    values.reduce(|a, b| a + b).unwrap_or_else(|| panic!("no {name} in {page}"))
}

fn wait_until_delivered(relay: &Recorder) {
    eventually("delivery", || metric(relay, "open_traces") + metric(relay, "queued_spans") == 0);
}

fn json_spans(backend: &Backend) -> Vec<Value> {
    let spans = |seen: &Seen| support::spans(std::str::from_utf8(&seen.body).unwrap());
    backend.seen().iter().flat_map(spans).collect()
}

fn sorted(mut spans: Vec<Value>) -> Vec<Value> {
    spans.sort_by_cached_key(|span| format!("{}{}", span["traceId"], span["spanId"]));
    spans
}

fn converted(input: &str, target: &str, flags: &[&str]) -> Vec<Value> {
    let args = [&["convert", "-", "--no-config", "--to", target], flags].concat();
    sorted(support::spans(&support::piped(args, input).ok()))
}
