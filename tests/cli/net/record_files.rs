//! How `record` treats its file: earlier recordings, kills and full disks.

use std::fs;
use std::path::Path;
use std::sync::mpsc;

use super::recorder::{Recorder, post, try_post};
use super::{JSON, assert_says, gzip, isolated, three_spans, traces};
use crate::support::{Run, finish, spanglish, spans};

fn refused(path: &Path, args: &[&str]) -> Run {
    finish(isolated().args(["record", "--listen", "0", "-o"]).arg(path).args(args), b"")
}

fn detected_spans(path: &Path) -> u64 {
    let report = spanglish(["detect", "--format", "json", path.to_str().unwrap()]).json();
    report["files"][0]["spans"].as_u64().unwrap()
}

#[test]
fn an_earlier_recording_is_replaced_or_added_to_only_when_asked() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let path = file.path();
    Recorder::start(path, &[]).post_spans(&traces(1..2, 3, 0));
    assert_says(&refused(path, &[]), 2, &["already exists", "--append", "--force"]);
    assert_says(
        &refused(path, &["--force", "--", "no-such-program"]),
        2,
        &["cannot run `no-such-program`"],
    );
    assert_eq!(detected_spans(path), 3);

    Recorder::start(path, &["--append"]).post_spans(&traces(2..3, 2, 0));
    assert_eq!(detected_spans(path), 5);
    Recorder::start(path, &["--force"]).post_spans(&traces(3..4, 1, 0));
    assert_eq!(detected_spans(path), 1);
}

#[test]
fn appending_first_mends_a_last_line_that_was_cut_anywhere() {
    let (first, second) = (traces(1..2, 3, 0), traces(2..3, 1, 100_000));
    let whole = second.len() - 1;
    for (before, cut, kept) in [
        ("", 70, 0),
        (&*first, 1, 3),
        (&first, 90_000, 3),
        (&first, whole - 1, 3),
        (&first, whole, 4),
    ] {
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&file, format!("{before}{}", &second[..cut])).unwrap();
        Recorder::start(file.path(), &["--append"]).post_spans(&traces(3..4, 10, 0));
        assert_eq!(detected_spans(file.path()), kept + 10, "cut at {cut}");
    }
}

#[test]
fn a_file_that_is_not_json_lines_is_left_alone() {
    let indented = "{\n  \"resourceSpans\": []\n}\n";
    for content in
        [indented.as_bytes(), b"notes", b"{\"a\":1}\nnotes", &gzip(three_spans().as_bytes())]
    {
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&file, content).unwrap();
        assert_says(&refused(file.path(), &["--append"]), 2, &["not JSON Lines"]);
        assert_eq!(fs::read(&file).unwrap(), content);
    }
}

#[test]
fn two_recorders_can_append_to_one_file() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let recorders = [(); 2].map(|()| Recorder::start(file.path(), &["--append"]));
    for (recorder, trace) in recorders.iter().cycle().zip(1..=6) {
        recorder.post_spans(&traces(trace..trace + 1, 2, 0));
    }
    assert_eq!(detected_spans(file.path()), 12);
}

#[test]
fn a_kill_in_mid_stream_loses_no_acknowledged_span() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let recorder = Recorder::start(file.path(), &[]);
    let (url, (acknowledge, acknowledged)) = (recorder.url.clone(), mpsc::channel());
    let client = std::thread::spawn(move || {
        let sent = |&trace: &u64| {
            try_post(&url, "/v1/traces", JSON, &[], traces(trace..trace + 1, 1, 50_000)).is_some()
        };
        (1..1000).take_while(sent).inspect(|_| acknowledge.send(()).unwrap()).count()
    });
    assert_eq!(acknowledged.iter().take(10).count(), 10);
    drop(recorder);
    let count = client.join().unwrap();

    drop(Recorder::start(file.path(), &["--append"]));
    let kept = spans(&fs::read_to_string(&file).unwrap());
    assert_eq!(kept[count - 1]["traceId"], format!("{count:032x}"));
}

#[test]
fn a_closed_pipe_ends_the_recording_without_an_error() {
    let mut recorder = Recorder::start(Path::new("-"), &[]);
    drop(recorder.child.stdout.take());
    // A process that another test is starting can hold the pipe open for a moment.
    let status = |_| post(&recorder.url, "/v1/traces", JSON, &[], three_spans()).status;
    assert_eq!((0..100).map(status).find(|&status| status != 200), Some(500));
    let run = recorder.wait();
    assert_eq!((run.code, run.stderr.lines().count()), (0, 1), "{}", run.stderr);
}

#[cfg(target_os = "linux")]
#[test]
fn what_cannot_be_written_is_not_acknowledged() {
    let recorder = Recorder::start(Path::new("/dev/full"), &[]);
    assert_eq!(post(&recorder.url, "/v1/traces", JSON, &[], three_spans()).status, 503);
    super::recorder::signal(&recorder.child, rustix::process::Signal::TERM);
    assert_says(&recorder.wait(), 2, &["recorded 0 spans", "cannot write /dev/full"]);
}

#[test]
fn a_bad_output_or_address_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.jsonl");
    assert_says(&refused(&folder.path().join("out.jsonl.gz"), &[]), 2, &["plain JSON Lines"]);
    assert_says(&refused(&path.join("in"), &[]), 2, &["cannot write", "out.jsonl"]);
    assert_says(&refused(&path, &["--listen", "127.0.0.1"]), 2, &["not an address", "HOST:PORT"]);
    let taken = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let address = taken.local_addr().unwrap().to_string();
    assert_says(
        &refused(&path, &["--listen", &address]),
        2,
        &[&format!("cannot listen on {address}")],
    );
    assert!(!path.exists());
}
