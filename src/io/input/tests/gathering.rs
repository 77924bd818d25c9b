//! However spans are spread over records and files, they come out as the same whole traces.

use std::collections::BTreeSet;
use std::io::Write;
use std::ops::ControlFlow;

use opentelemetry_proto::tonic::trace::v1::{ResourceSpans, ScopeSpans, TracesData};
use proptest::collection::vec;
use proptest::prelude::*;
use prost::Message;

use super::generate::resource_spans;
use super::{
    Dump, InputError, ReadOptions, as_json_line, as_protobuf, open, rewritten, seeded, testdata,
    traces,
};
use crate::io::input::source::Source;

/// One request for each span.
fn singly(resources: &[ResourceSpans]) -> Vec<Vec<u8>> {
    let requests = resources.iter().flat_map(|resource| {
        let scope = &resource.scope_spans[0];
        scope.spans.iter().map(|span| {
            let scope_spans = vec![ScopeSpans { spans: vec![span.clone()], ..scope.clone() }];
            TracesData { resource_spans: vec![ResourceSpans { scope_spans, ..resource.clone() }] }
        })
    });
    requests.map(|request| request.encode_to_vec()).collect()
}

fn whole_traces(files: &[Vec<u8>]) -> BTreeSet<Vec<Vec<u8>>> {
    let dump = open(files, &ReadOptions::default()).unwrap();
    let sorted = traces(&dump, |spans| {
        let mut each: Vec<_> = spans.chunks(1).map(as_protobuf).collect();
        each.sort();
        each
    });
    sorted.unwrap().into_iter().collect()
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn any_split_order_encoding_or_repeat_gives_the_same_traces(
        resources in vec(resource_spans(4), 1..5),
        places in vec((any::<u8>(), 0..3usize, any::<bool>()), 12),
    ) {
        let mut placed: Vec<_> = places.into_iter().zip(singly(&resources)).collect();
        placed.sort();
        let mut files = vec![Vec::new(); 3];
        for ((_, file, twice), request) in placed {
            let record = match file {
                0 => request,
                1 => [&(request.len() as u32).to_be_bytes()[..], &request].concat(),
                _ => rewritten(&request, as_json_line),
            };
            files[file].extend(record.repeat(1 + usize::from(twice)));
        }
        files.retain(|file| !file.is_empty());
        let together = TracesData { resource_spans: resources }.encode_to_vec();
        prop_assert!(whole_traces(&files) == whole_traces(&[together]));
    }

    #[test]
    fn a_line_cut_anywhere_is_skipped_alone(
        resources in vec(resource_spans(4), 3),
        cut: prop::sample::Index,
    ) {
        let line = |index: usize| rewritten(&singly(&resources[index..])[0], as_json_line);
        let kept = 1 + cut.index(line(1).len() - 2);
        let broken = [line(0), line(1)[..kept].to_vec(), b"\n".to_vec(), line(2)].concat();
        let dump = open(&[&broken], &ReadOptions { skip_invalid: true, ..ReadOptions::default() }).unwrap();
        let rest = rewritten(&[line(0), line(2)].concat(), as_protobuf);
        prop_assert!(traces(&dump, as_protobuf).unwrap().concat() == rest);
        let skipped = dump.skipped();
        prop_assert!(matches!(&skipped[..], [only] if only.contains("line 2,")), "{:?}", skipped);
    }
}

fn opened_sample() -> (tempfile::NamedTempFile, Dump) {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(&std::fs::read(testdata("forms/collector.jsonl")).unwrap()).unwrap();
    let dump = Dump::open(&[file.path().into()], &ReadOptions::default(), Box::new(())).unwrap();
    (file, dump)
}

#[test]
fn a_file_that_grows_is_read_as_it_was() {
    let (mut file, dump) = opened_sample();
    file.write_all(br#"{"resourceSpans":[{"scopeSp"#).unwrap();
    assert_eq!(traces(&dump, |spans| spans.len()).unwrap(), [3]);
}

#[test]
fn a_file_that_is_cut_or_rewritten_is_an_error() {
    let (file, dump) = opened_sample();
    let content = std::fs::read_to_string(file.path()).unwrap();
    for changed in
        [content[..900].to_owned(), content.replace("ferry", "train"), format!(" {content}")]
    {
        std::fs::write(file.path(), changed).unwrap();
        file.as_file().set_modified(std::time::SystemTime::UNIX_EPOCH).unwrap();
        let error = traces(&dump, |spans| spans.len()).unwrap_err();
        assert!(error.to_string().ends_with("changed while it was being read"), "{error}");
    }
}

#[test]
fn processing_stops_when_the_consumer_has_enough() {
    let line = |trace| {
        format!(
            r#"{{"resourceSpans":[{{"scopeSpans":[{{"spans":[{{"traceId":"{trace:032x}","name":"{:3000}"}}]}}]}}]}}"#,
            ""
        )
    };
    let lines: Vec<_> = (1..100).map(line).collect();
    let dump = open(&[lines.join("\n")], &ReadOptions::default()).unwrap();
    let mut seen = Vec::new();
    let consume = |last_byte| {
        seen.push(last_byte);
        Ok::<_, InputError>(if seen.len() < 5 {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        })
    };
    <dyn Source>::process(&dump, |batch| batch.traces[0].id.0[15], consume).unwrap();
    assert_eq!(seen, [1, 2, 3, 4, 5]);
}
