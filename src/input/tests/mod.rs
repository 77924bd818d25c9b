//! Tests of the input layer as a whole.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use super::{Dump, InputError, ReadOptions};
use crate::otlp::json_encode;

/// Each span with its origin, as OTLP/JSON.
fn spans_of(paths: &[PathBuf], options: &ReadOptions) -> Result<(Vec<String>, Dump), InputError> {
    let dump = Dump::open(paths, options, &indicatif::ProgressBar::hidden())?;
    let mut all = Vec::new();
    dump.process(
        |batch| {
            let spans = batch.traces.iter().flat_map(|trace| &trace.spans);
            let encoded = spans.map(|span| {
                let mut out = Vec::new();
                json_encode::resource_spans(&[*span], &mut out);
                String::from_utf8(out).unwrap()
            });
            encoded.collect::<Vec<_>>()
        },
        |spans| {
            all.extend(spans);
            Ok::<_, InputError>(ControlFlow::Continue(()))
        },
    )?;
    Ok((all, dump))
}

#[test]
fn json_and_protobuf_of_a_capture_give_the_same_spans() {
    let captures = Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata/captures");
    let folders = captures.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut compared = 0;
    for folder in folders.filter(|folder| folder.join("trace.otlp.pb").exists()) {
        let read = |name| spans_of(&[folder.join(name)], &ReadOptions::default()).unwrap().0;
        let spans = read("trace.otlp.json");
        assert_eq!(spans, read("trace.otlp.pb"), "{folder:?}");
        compared += spans.len();
    }
    assert!(compared > 100);
}
