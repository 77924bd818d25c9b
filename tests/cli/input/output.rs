//! A file appears whole or not at all, and a stream is written in place.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use rustix::process::{Pid, Signal, kill_process};
use tempfile::TempDir;

use super::{assert_refused, clean_result, convert, sample};
use crate::support::{command, finish, spanglish};

fn old_output() -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.jsonl");
    fs::write(&path, "old").unwrap();
    (folder, path)
}

fn make_pipe(path: &Path) {
    assert!(Command::new("mkfifo").arg(path).status().unwrap().success());
}

#[test]
fn a_full_disk_leaves_the_old_output_and_nothing_else() {
    let (folder, path) = old_output();
    let mut limited = Command::new("sh");
    limited.args(["-c", r#"ulimit -f 1 && exec "$0" convert - --to genai -o "$1""#]);
    limited.arg(command().get_program()).arg(&path);
    assert_refused(&finish(&mut limited, &sample("otlp.json")), &["cannot write", "make room"]);
    assert_eq!(fs::read_to_string(path).unwrap(), "old");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn a_signal_leaves_the_old_file_and_ctrl_c_nothing_else() {
    for (signal, files_left) in [(Signal::INT, 2), (Signal::TERM, 2), (Signal::KILL, 3)] {
        // Opening a pipe that nobody reads holds the run up once the report's draft is made.
        let (folder, path) = old_output();
        let pipe = folder.path().join("pipe");
        make_pipe(&pipe);
        let mut run = command();
        run.args(["convert", "testdata/forms/otlp.json", "--to", "genai", "--report"]);
        let mut child = run.arg(&path).arg("-o").arg(&pipe).spawn().unwrap();
        while folder.path().read_dir().unwrap().count() < 3 {
            assert!(child.try_wait().unwrap().is_none());
            std::thread::yield_now();
        }
        kill_process(Pid::from_child(&child), signal).unwrap();
        assert!(!child.wait().unwrap().success());
        assert_eq!(fs::read_to_string(path).unwrap(), "old");
        assert_eq!(folder.path().read_dir().unwrap().count(), files_left);
    }
}

#[test]
fn the_output_may_be_the_input() {
    let (_folder, path) = old_output();
    fs::write(&path, sample("otlp.pb")).unwrap();
    let name = path.to_str().unwrap();
    spanglish(["convert", name, "--to", "genai", "-o", name]).ok();
    assert_eq!(fs::read_to_string(path).unwrap(), clean_result());
}

#[test]
fn the_report_may_not_replace_an_input_or_the_output() {
    let (folder, path) = old_output();
    fs::write(&path, sample("otlp.pb")).unwrap();
    let other_spelling = folder.path().join("./out.jsonl");
    let [name, other_spelling] = [&path, &other_spelling].map(|path| path.to_str().unwrap());
    let run = spanglish(["convert", name, "--to", "genai", "--report", other_spelling]);
    assert_refused(&run, &["would be overwritten"]);
    assert_refused(
        &convert("", &["-o", name, "--report", other_spelling]),
        &["would be overwritten"],
    );
    assert_eq!(fs::read(path).unwrap(), sample("otlp.pb"));
}

#[test]
fn dev_stdout_and_named_pipes_are_written_in_place() {
    assert_eq!(convert(sample("otlp.json"), &["-o", "/dev/stdout"]).ok(), clean_result());
    let folder = tempfile::tempdir().unwrap();
    let [input, output] = ["in", "out"].map(|name| folder.path().join(name));
    make_pipe(&input);
    make_pipe(&output);
    let mut run = command();
    run.args(["convert", "--quiet", "--to", "genai"]).arg(&input).arg("-o").arg(&output);
    let mut child = run.spawn().unwrap();
    fs::write(input, sample("otlp.json")).unwrap();
    assert_eq!(fs::read_to_string(output).unwrap(), clean_result());
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_closed_pipe_is_no_error() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut run = command();
    run.args(["convert", "testdata/forms/otlp.json", "--to", "genai"]);
    let ended = run.stdout(writer).stderr(Stdio::piped()).output().unwrap();
    assert!(ended.status.success(), "{ended:?}");
}
