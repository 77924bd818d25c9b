//! Properties of the codecs and of the reader as a whole, and what the fuzzer found.

mod codecs;
mod fuzz;
mod gathering;
mod generate;

use std::io::Write;
use std::path::{Path, PathBuf};

use proptest::test_runner::{Config, RngSeed};

use super::checks::{as_json_line, as_protobuf, traces};
use super::{Dump, InputError, ReadOptions};
use crate::otlp::Span;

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

/// Reads one file, and writes it again.
fn rewritten(content: &[u8], encode: fn(&[Span<'_>]) -> Vec<u8>) -> Vec<u8> {
    let dump = open(&[content], &ReadOptions::default()).unwrap();
    traces(&dump, encode).unwrap().concat()
}
