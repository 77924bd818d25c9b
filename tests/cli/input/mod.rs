mod exports;
mod faults;
mod forms;
mod library;
mod limits;
#[cfg(unix)]
mod output;
mod spellings;
mod tables;
mod wrappers;

use std::io::Write;

use crate::support::{Run, piped, testdata};

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(testdata("forms").join(name)).unwrap()
}

fn sample_text(name: &str) -> String {
    String::from_utf8(sample(name)).unwrap()
}

fn convert(input: impl AsRef<[u8]>, flags: &[&str]) -> Run {
    piped([&["convert", "-", "--to", "genai"], flags].concat(), input)
}

/// What the sample trace gives when it is read from clean OTLP.
fn clean_result() -> String {
    convert(sample("otlp.json"), &[]).ok()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).and_then(|()| encoder.finish()).unwrap()
}

#[track_caller]
fn assert_refused(run: &Run, phrases: &[&str]) {
    assert_eq!((run.code, run.stdout.as_str()), (2, ""), "{}", run.stderr);
    for phrase in phrases {
        assert!(run.stderr.contains(phrase), "no {phrase:?} in {}", run.stderr);
    }
}
