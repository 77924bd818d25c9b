//! What `send` sends: schemas, batches and protocols.

use std::collections::BTreeSet;
use std::fs;

use opentelemetry_proto::tonic::trace::v1::TracesData;
use prost::Message;

use super::backend::Backend;
use super::recorder::GRPC_TRACES;
use super::{CAPTURE, JSON, PROTOBUF, assert_says, send, three_spans, traces};
use crate::support::{spanglish, spans, testdata};

#[test]
fn each_endpoint_gets_what_convert_would_write_for_it() {
    let [mlflow, phoenix, plain] = [(); 3].map(|()| Backend::start([]));
    let (to_mlflow, to_phoenix) =
        (format!("mlflow={}", mlflow.url), format!("phoenix,genai={}/in", phoenix.url));
    let args = [
        "--endpoint",
        &to_mlflow,
        "--endpoint",
        &to_phoenix,
        "--endpoint",
        &plain.url,
        "--experiment-id",
        "12",
    ];
    let run = send(&fs::read_to_string(testdata("..").join(CAPTURE)).unwrap(), &args, &[]);
    let count = plain.spans().len();
    assert_says(&run, 0, &[&format!("{to_mlflow}/v1/traces: {count} spans accepted, 0 rejected")]);
    assert_eq!(run.stdout, "");

    let folder = tempfile::tempdir().unwrap();
    for (backend, targets) in [(&mlflow, "mlflow"), (&phoenix, "genai,openinference")] {
        let path = folder.path().join("converted.pb");
        spanglish(["convert", CAPTURE, "--to", targets, "-o", path.to_str().unwrap()]).ok();
        assert!(backend.seen()[0].body == fs::read(path).unwrap(), "{targets}");
    }
    let original = fs::read(testdata("..").join(CAPTURE).with_extension("pb")).unwrap();
    let resources = TracesData::decode(&original[..]).unwrap().resource_spans;
    let original = resources
        .into_iter()
        .flat_map(|resource| resource.scope_spans)
        .flat_map(|scope| scope.spans);
    assert_eq!(plain.spans(), original.collect::<Vec<_>>());

    assert_eq!(
        (mlflow.seen()[0].path.clone(), phoenix.seen()[0].path.clone()),
        ("/v1/traces".into(), "/in".into())
    );
    assert_eq!(mlflow.header("content-type").unwrap(), PROTOBUF);
    assert_eq!(mlflow.header("x-mlflow-experiment-id").unwrap(), "12");
    assert_eq!(phoenix.header("x-mlflow-experiment-id"), None);
}

#[test]
fn batches_stay_under_4_mib_and_keep_a_trace_together_where_it_fits() {
    let backend = Backend::start([]);
    let input = traces(1..6, 3, 500_000) + &traces(6..7, 9, 500_000) + &traces(7..8, 600, 0);
    assert_says(&send(&input, &["--endpoint", &backend.url], &[]), 0, &["624 spans accepted"]);

    let seen = backend.seen();
    assert!(seen.iter().all(|request| request.body.len() < 4 << 20));
    let requests_with = |trace| {
        seen.iter()
            .filter(|request| request.spans().iter().any(|span| span.trace_id[15] == trace))
            .count()
    };
    assert_eq!([1, 2, 3, 4, 5, 6, 7].map(requests_with), [1, 1, 1, 1, 1, 2, 1]);
    let ids =
        seen.iter().flat_map(|request| request.spans()).map(|span| (span.trace_id, span.span_id));
    assert_eq!(ids.collect::<BTreeSet<_>>().len(), 624);
}

#[test]
fn a_span_larger_than_a_batch_goes_alone() {
    let backend = Backend::start([]);
    send(&traces(1..2, 2, 2000), &["--endpoint", &backend.url, "--max-batch-bytes", "1000"], &[])
        .ok();
    assert_eq!(
        backend.seen().iter().map(|request| request.spans().len()).collect::<Vec<_>>(),
        [1, 1]
    );
}

#[test]
fn grpc_is_chosen_by_flag_variable_or_scheme() {
    let backend = Backend::start([]);
    let (url, input) = (&backend.url, three_spans());
    send(&input, &["--endpoint", url, "--protocol", "grpc", "--compression", "gzip"], &[]).ok();
    send(&input, &["--endpoint", &url.replace("http", "grpc")], &[]).ok();
    let variables = [
        ("OTEL_EXPORTER_OTLP_ENDPOINT", &url["http://".len()..]),
        ("OTEL_EXPORTER_OTLP_PROTOCOL", "grpc"),
        ("OTEL_EXPORTER_OTLP_INSECURE", "true"),
    ];
    send(&input, &[], &variables).ok();
    assert!(backend.seen().iter().all(|request| request.path == GRPC_TRACES));
    assert_eq!((backend.spans().len(), backend.header("grpc-encoding")), (9, Some("gzip".into())));
}

#[test]
fn the_standard_variables_give_the_url_encoding_and_compression() {
    let backend = Backend::start([]);
    let (base, exact) = (format!("{}/base/", backend.url), format!("{}/exact", backend.url));
    let mut variables = vec![
        ("OTEL_EXPORTER_OTLP_ENDPOINT", &*base),
        ("OTEL_EXPORTER_OTLP_PROTOCOL", "http/json"),
        ("OTEL_EXPORTER_OTLP_COMPRESSION", "gzip"),
        ("MLFLOW_EXPERIMENT_ID", "3"),
    ];
    send(&traces(1..3, 2, 0), &[], &variables).ok();
    variables.extend([
        ("OTEL_EXPORTER_OTLP_TRACES_ENDPOINT", &*exact),
        ("OTEL_EXPORTER_OTLP_TRACES_COMPRESSION", "none"),
    ]);
    send(&three_spans(), &["--protocol", "http/protobuf", "--experiment-id", "4"], &variables).ok();

    let seen = backend.seen();
    let settings = |index: usize| {
        let headers = ["content-type", "content-encoding", "x-mlflow-experiment-id"];
        (&*seen[index].path, headers.map(|name| seen[index].header(name)))
    };
    assert_eq!(settings(0), ("/base/v1/traces", [Some(JSON), Some("gzip"), Some("3")]));
    assert_eq!(settings(1), ("/exact", [Some(PROTOBUF), None, Some("4")]));
    assert_eq!(spans(std::str::from_utf8(&seen[0].body).unwrap()).len(), 4);
}

#[test]
fn a_dry_run_or_an_empty_input_sends_nothing() {
    let backend = Backend::start([]);
    let run = send(
        &three_spans(),
        &["--endpoint", &backend.url, "-H", "x-key=hush-hush", "--dry-run"],
        &[],
    );
    assert_says(&run, 0, &["would send 3 spans in 1 request", "with x-key"]);
    assert!(!run.stderr.contains("hush"));
    assert_says(
        &send(r#"{"resourceSpans":[]}"#, &["--endpoint", &backend.url], &[]),
        0,
        &["0 spans accepted"],
    );
    assert!(backend.seen().is_empty());
}

#[test]
fn a_mistake_is_named_before_anything_is_sent() {
    let backend = Backend::start([]);
    let (url, input) = (&backend.url, three_spans());
    let (misspelt, conflicting) = (format!("mlfow={url}"), format!("genai,databricks={url}"));
    let cases: [(&[&str], _); 4] = [
        (&[], "no endpoint"),
        (&["--endpoint", &misspelt], "did you mean `mlflow`?"),
        (&["--endpoint", url, "--endpoint", &conflicting], "cannot share a span"),
        (&["--endpoint", url, "--endpoint", &url["http://".len()..]], "--endpoint number 2"),
    ];
    for (args, phrase) in cases {
        assert_says(&send(&input, args, &[]), 2, &[phrase]);
    }
    assert_says(&send(&input[..99], &["--endpoint", url], &[]), 2, &["cut off"]);
    assert!(backend.seen().is_empty());
}

#[test]
fn fresh_ids_keep_the_tree_and_differ_from_run_to_run() {
    let backend = Backend::start([]);
    let input =
        three_spans().replace(r#""stringValue":""#, &format!(r#""stringValue":"tr-{:032x}"#, 1));
    assert_says(
        &send(&input, &["--endpoint", &backend.url], &[]),
        0,
        &["has already; --fresh-ids"],
    );
    for _ in 0..2 {
        send(&input, &["--endpoint", &backend.url, "--fresh-ids"], &[]).ok();
    }
    let all = backend.spans();
    assert_eq!(all.iter().map(|span| &span.span_id).collect::<BTreeSet<_>>().len(), 9);
    assert_eq!(all.iter().map(|span| &span.trace_id).collect::<BTreeSet<_>>().len(), 3);
    for trace in all.chunks(3) {
        assert!(trace[0].parent_span_id.is_empty());
        assert!(trace[1..].iter().all(|span| span.parent_span_id == trace[0].span_id));
        let id: String = trace[0].trace_id.iter().map(|byte| format!("{byte:02x}")).collect();
        assert!(format!("{:?}", trace[0].attributes).contains(&format!("tr-{id}")));
    }
}
