//! Properties of the codecs and of the reader as a whole, and the fuzzer.

mod codecs;
mod fuzz;
mod gathering;
mod generate;
mod mutate;

use std::io::Write;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use proptest::test_runner::{Config, RngSeed};

use super::{Dump, InputError, ReadOptions};
use crate::io::input::source::Source;
use crate::otlp::{Span, json_encode, proto_encode};

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

fn testdata(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata").join(path)
}

/// Opens files with these contents. The reader holds them open, so they need no name after that.
fn open(files: &[impl AsRef<[u8]>], options: &ReadOptions) -> Result<Dump, InputError> {
    let write = |content: &[u8]| {
        let mut file = tempfile::NamedTempFile::new().unwrap();
        file.write_all(content).unwrap();
        file.into_temp_path()
    };
    let files: Vec<_> = files.iter().map(|content| write(content.as_ref())).collect();
    let paths: Vec<_> = files.iter().map(|path| path.to_path_buf()).collect();
    Dump::open(&paths, options, Box::new(()))
}

/// What `encode` makes of each trace's spans.
fn traces<T: Send>(
    dump: &dyn Source,
    encode: impl Fn(&[Span<'_>]) -> T + Sync,
) -> Result<Vec<T>, InputError> {
    let mut all = Vec::new();
    dump.process(
        |batch| batch.traces.iter().map(|trace| encode(&trace.spans)).collect::<Vec<_>>(),
        |encoded| {
            all.extend(encoded);
            Ok::<_, InputError>(ControlFlow::Continue(()))
        },
    )?;
    Ok(all)
}

fn as_json_line(spans: &[Span<'_>]) -> Vec<u8> {
    let mut out = json_encode::REQUEST_START.to_vec();
    json_encode::resource_spans(spans, &mut out);
    [&out, json_encode::REQUEST_END, b"\n"].concat()
}

fn as_protobuf(spans: &[Span<'_>]) -> Vec<u8> {
    let mut out = Vec::new();
    proto_encode::request(spans, &mut out);
    out
}

/// Reads one file, and writes it again.
fn rewritten(content: &[u8], encode: fn(&[Span<'_>]) -> Vec<u8>) -> Vec<u8> {
    let dump = open(&[content], &ReadOptions::default()).unwrap();
    traces(&dump, encode).unwrap().concat()
}
