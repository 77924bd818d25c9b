//! The paths, headers and variables of each backend.

use super::backend::Backend;
use super::{PROTOBUF, assert_says, send, three_spans};

fn authorizations(backend: &Backend) -> Vec<String> {
    backend
        .seen()
        .iter()
        .map(|request| request.header("authorization").unwrap_or_default().into())
        .collect()
}

#[test]
fn mlflows_variables_are_for_its_server_only() {
    let [mlflow, other] = [(); 2].map(|()| Backend::start([]));
    let (uri, input) = (format!("{}/prefix/", mlflow.url), three_spans());
    let (to_mlflow, to_other) = (format!("mlflow={}", mlflow.url), format!("mlflow={}", other.url));
    let variables = [
        ("MLFLOW_TRACKING_URI", &*uri),
        ("MLFLOW_TRACKING_TOKEN", "hush"),
        ("MLFLOW_WORKSPACE", "team"),
        ("MLFLOW_TRACKING_USERNAME", "me"),
        ("MLFLOW_TRACKING_PASSWORD", "pw"),
    ];
    assert_says(
        &send(&input, &[], &variables[..3]),
        0,
        &[&format!("mlflow={uri}v1/traces: 3 spans accepted")],
    );
    send(&input, &["--endpoint", &to_mlflow, "--endpoint", &to_other], &variables).ok();
    let unused = "MLFLOW_TRACKING_TOKEN is not used";
    assert_says(&send(&input, &["--endpoint", &to_other], &variables[..3]), 0, &[unused]);
    // With no URI, only a sole MLflow endpoint gets them.
    send(&input, &["--endpoint", &to_mlflow, "--endpoint", &other.url], &variables[1..3]).ok();
    assert_says(
        &send(&input, &["--endpoint", &to_mlflow, "--endpoint", &to_other], &variables[1..3]),
        0,
        &[unused],
    );

    assert_eq!(authorizations(&mlflow), ["Bearer hush", "Basic bWU6cHc=", "Bearer hush", ""]);
    assert_eq!(authorizations(&other), ["", "", "", ""]);
    assert_eq!(
        (mlflow.header("x-mlflow-workspace").unwrap(), other.header("x-mlflow-workspace")),
        ("team".into(), None)
    );
}

#[test]
fn a_project_goes_to_phoenix_and_a_table_to_databricks() {
    let [phoenix, databricks] = [(); 2].map(|()| Backend::start([]));
    let (first, second) =
        (format!("phoenix={}", phoenix.url), format!("databricks={}", databricks.url));
    let args =
        ["--endpoint", &first, "--endpoint", &second, "--project", "shop", "--table", "a.b.c"];
    let variables = [
        ("DATABRICKS_TOKEN", "dapi"),
        ("PHOENIX_API_KEY", "key"),
        ("PHOENIX_PROJECT_NAME", "other"),
    ];
    send(&three_spans(), &args, &variables).ok();
    let got = |backend: &Backend| {
        let headers = ["x-project-name", "x-databricks-uc-table-name", "authorization"];
        let path = backend.seen()[0].path.clone();
        format!(
            "{path} {}",
            headers.map(|name| backend.header(name).unwrap_or("-".into())).join(" ")
        )
    };
    assert_eq!(got(&phoenix), "/v1/traces shop - Bearer key");
    assert_eq!(got(&databricks), "/api/2.0/otel/v1/traces - a.b.c Bearer dapi");
    assert_says(&send(&three_spans(), &args[2..4], &[]), 0, &["needs --table"]);
}

#[test]
fn an_ambient_protocol_is_not_for_a_backend_that_lacks_it() {
    let backend = Backend::start([]);
    let (mlflow, phoenix) = (format!("mlflow={}", backend.url), format!("phoenix={}", backend.url));
    let cases: [(&[&str], _); 4] = [
        (&["--endpoint", &mlflow], "grpc"),
        (&["--endpoint", &backend.url, "--experiment-id", "1"], "grpc"),
        (&["--endpoint", &phoenix], "grpc"),
        (&["--endpoint", &phoenix], "http/json"),
    ];
    for (args, protocol) in cases {
        send(&three_spans(), args, &[("OTEL_EXPORTER_OTLP_PROTOCOL", protocol)]).ok();
    }
    // It does hold for the Collector that is named beside it.
    let collector =
        [("OTEL_EXPORTER_OTLP_PROTOCOL", "grpc"), ("OTEL_EXPORTER_OTLP_ENDPOINT", &backend.url)];
    send(&three_spans(), &["--endpoint", &mlflow], &collector).ok();
    let types: Vec<_> = backend
        .seen()
        .iter()
        .map(|request| request.header("content-type").unwrap().to_owned())
        .collect();
    assert_eq!(types, [PROTOBUF, PROTOBUF, PROTOBUF, PROTOBUF, super::GRPC]);
}

#[test]
fn an_unknown_value_of_a_standard_variable_is_a_warning() {
    let backend = Backend::start([]);
    for (name, value) in
        [("PROTOCOL", "udp"), ("COMPRESSION", "lz4"), ("TIMEOUT", "5s"), ("INSECURE", "maybe")]
    {
        let name = format!("OTEL_EXPORTER_OTLP_{name}");
        let run = send(&three_spans(), &["--endpoint", &backend.url], &[(&name, value)]);
        assert_says(
            &run,
            0,
            &[&format!("warning: {name} is ignored, since `{value}`"), "3 spans accepted"],
        );
    }
}

#[test]
fn unconverted_spans_for_an_experiment_get_a_warning() {
    let backend = Backend::start([]);
    let args = ["--endpoint", &backend.url, "--experiment-id", "1", "--to", "mlflow"];
    assert_says(&send(&three_spans(), &args[..4], &[]), 0, &["gets its spans unconverted"]);
    let converted = send(&three_spans(), &args, &[]);
    assert_says(&converted, 0, &[&format!("mlflow={}", backend.url)]);
    assert!(!converted.stderr.contains("unconverted"));
}
