//! A fuzzer for the decoders. Every test run tries a few hundred inputs; for a long run:
//!
//! ```sh
//! FUZZ_SECONDS=600 FUZZ_SEED=1 cargo test --release --lib fuzz -- --nocapture
//! ```

use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use serde_json::Value;

use super::mutate::Mutator;
use super::{ReadOptions, as_json_line, as_protobuf, open, rewritten, testdata, traces};
use crate::io::input::source::Source;
use crate::text::json::{self, Arena};

const SKIPPING: ReadOptions = ReadOptions { skip_invalid: true, ..ReadOptions::DEFAULT };

fn fuzz(cases: u64, make: impl Fn(&mut Mutator) -> Vec<u8>, check: fn(&[u8]) -> bool) {
    let setting = |name| std::env::var(name).ok().map(|value| value.parse::<u64>().unwrap());
    let deadline =
        setting("FUZZ_SECONDS").map(|seconds| Instant::now() + Duration::from_secs(seconds));
    let mut mutator = Mutator::new(setting("FUZZ_SEED").unwrap_or(0));
    let (mut tried, mut accepted) = (0, 0);
    while deadline.map_or(tried < cases, |deadline| Instant::now() < deadline) {
        let input = make(&mut mutator);
        let Ok(was_accepted) = catch_unwind(AssertUnwindSafe(|| check(&input))) else {
            let (mut file, path) = tempfile::NamedTempFile::new().unwrap().keep().unwrap();
            file.write_all(&input).unwrap();
            panic!("input {tried} fails; it is saved as {path:?}");
        };
        (tried, accepted) = (tried + 1, accepted + u64::from(was_accepted));
    }
    let _ = writeln!(std::io::stdout(), "{tried} inputs, of which {accepted} were accepted");
    assert!(0 < accepted && accepted < tried, "the mutations are too mild or too wild");
}

/// The files under `testdata` whose path is wanted.
fn samples(wanted: impl Fn(&str) -> bool) -> Vec<Vec<u8>> {
    let entries =
        walkdir::WalkDir::new(testdata("")).sort_by_file_name().into_iter().map(Result::unwrap);
    let files =
        entries.filter(|entry| entry.file_type().is_file()).map(walkdir::DirEntry::into_path);
    let is_wanted = |path: &std::path::PathBuf| {
        wanted(&path.strip_prefix(testdata("")).unwrap().to_string_lossy())
    };
    files.filter(is_wanted).map(|path| std::fs::read(path).unwrap()).collect()
}

fn damaged_json(mutator: &mut Mutator, samples: &[Vec<u8>]) -> Vec<u8> {
    let values = |bytes: &[u8]| {
        serde_json::Deserializer::from_slice(bytes).into_iter().collect::<Result<Vec<Value>, _>>()
    };
    let (mut bytes, donor) = (mutator.pick(samples).clone(), mutator.pick(samples));
    let Some(mut records) = values(&bytes).ok().filter(|_| mutator.below(3) > 0) else {
        mutator.bytes(&mut bytes, donor);
        return bytes;
    };
    let donor = values(donor).map_or(Value::Null, Value::from);
    for _ in 0..=mutator.below(4) {
        let index = mutator.below(records.len());
        mutator.value(&mut records[index], &donor);
    }
    let is_pretty = mutator.below(2) == 0;
    let line = |record| if is_pretty { format!("{record:#}\n") } else { format!("{record}\n") };
    records.into_iter().flat_map(|record: Value| line(record).into_bytes()).collect()
}

/// What is accepted must not depend on `skip_invalid`, and must be written as valid OTLP that
/// reads back the same.
fn check_reading(input: &[u8]) -> bool {
    let read = |options| {
        let dump = open(&[input], options)?;
        traces(&dump, as_json_line).map(|lines| (lines, dump.skipped()))
    };
    let (strict, lenient) = (read(&ReadOptions::DEFAULT), read(&SKIPPING));
    let Ok((lines, skipped)) = lenient else {
        assert!(strict.is_err());
        return false;
    };
    assert_eq!(strict.ok().map(|(lines, _)| lines).as_ref(), skipped.is_empty().then_some(&lines));
    for line in &lines {
        serde_json::from_slice::<serde::de::IgnoredAny>(line).unwrap();
        assert!(rewritten(&rewritten(line, as_protobuf), as_json_line) == *line);
    }
    skipped.is_empty()
}

#[test]
fn damaged_text_of_every_form_never_panics() {
    let samples = samples(|path| {
        path.starts_with("forms") && !path.ends_with(".pb") && !path.ends_with(".md")
            || path.contains("mlflow2") && path.ends_with("mlflow.json")
            || path.ends_with("cli-search.json")
    });
    fuzz(300, |mutator| damaged_json(mutator, &samples), check_reading);
}

#[test]
fn damaged_protobuf_and_packed_files_never_panic() {
    let mut samples = samples(|path| path.starts_with("forms") && path.ends_with(".pb"));
    samples.extend(super::generate::examples(30));
    let make = |mutator: &mut Mutator| {
        let (mut bytes, donor) = (mutator.pick(&samples).clone(), mutator.pick(&samples));
        let is_damaged_inside = mutator.below(4) > 0;
        if is_damaged_inside {
            mutator.bytes(&mut bytes, donor);
        }
        let framed = |bytes: &[u8]| [&(bytes.len() as u32).to_be_bytes(), bytes].concat();
        let zstd = |bytes: &[u8]| zstd::encode_all(bytes, 1).unwrap();
        bytes = match mutator.below(12) {
            0 | 1 => [framed(&bytes), framed(donor)].concat(),
            2 => [framed(&zstd(&bytes)), framed(&zstd(donor))].concat(),
            3 => zstd(&bytes),
            4 => {
                let mut gzip =
                    flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
                gzip.write_all(&bytes).and_then(|()| gzip.finish()).unwrap()
            }
            5 => String::from_utf8_lossy(&rewritten(donor, as_json_line))
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect(),
            _ => bytes,
        };
        if !is_damaged_inside {
            mutator.bytes(&mut bytes, donor);
        }
        bytes
    };
    fuzz(400, make, check_reading);
}

#[test]
fn the_json_parser_agrees_with_serde_json_on_damaged_text() {
    let samples = samples(|path| path.starts_with("cases") || path.ends_with("about.json"));
    fuzz(
        1000,
        |mutator| damaged_json(mutator, &samples),
        |input| {
            let (text, arena) = (String::from_utf8_lossy(input), Arena::new());
            let ours = json::parse(&text, &arena).map(|value| value.to_string());
            match (&ours, serde_json::from_str::<Value>(&text)) {
                (Ok(ours), Ok(theirs)) => {
                    assert_eq!(serde_json::from_str::<Value>(ours).unwrap(), theirs)
                }
                (Ok(ours), Err(_)) => {
                    // Ours also takes lone surrogates, numbers of any size, and these two.
                    let is_valid =
                        |text| serde_json::from_str::<serde::de::IgnoredAny>(text).is_ok();
                    assert!(is_valid(ours));
                    assert!(is_valid(&text) || text.contains("NaN") || text.contains("Infinity"));
                }
                (Err(_), theirs) => assert!(theirs.is_err()),
            }
            ours.is_ok()
        },
    );
}
