//! A credential goes only where it was meant to, and is never printed.

use super::backend::{Answer, Backend};
use super::{assert_says, send, three_spans};

const HEADERS: &str = "OTEL_EXPORTER_OTLP_HEADERS";

#[test]
fn a_header_goes_to_the_endpoint_before_it() {
    let [first, second, third] = [(); 3].map(|()| Backend::start([]));
    let (grpc, login) = (second.url.replace("http", "grpc"), third.url.replace("//", "//me:pw@"));
    let args = [
        "--endpoint",
        &first.url,
        "--header",
        "x-key=a=b",
        "--endpoint",
        &grpc,
        "-H",
        "Authorization: Bearer b",
        "--endpoint",
        &login,
    ];
    send(&three_spans(), &args, &[]).ok();
    let got = |backend: &Backend| {
        ["x-key", "authorization"].map(|name| backend.header(name).unwrap_or_default())
    };
    assert_eq!(
        [got(&first), got(&second), got(&third)],
        [["a=b", ""], ["", "Bearer b"], ["", "Basic bWU6cHc="]]
    );
}

#[test]
fn a_header_before_the_endpoints_is_taken_only_if_there_is_one() {
    let backend = Backend::start([]);
    let args = ["--header", "x-key=a", "--endpoint", &backend.url, "--endpoint", &backend.url];
    assert_says(&send(&three_spans(), &args, &[]), 2, &["after the --endpoint"]);
    send(&three_spans(), &args[..4], &[]).ok();
    assert_eq!((backend.header("x-key"), backend.spans().len()), (Some("a".into()), 3));
}

#[test]
fn headers_from_the_environment_go_only_to_the_server_they_are_for() {
    let [named, other] = [(); 2].map(|()| Backend::start([]));
    let headers = (HEADERS, "x-key=a%20b , content-type=text/plain,");
    let beside = ("OTEL_EXPORTER_OTLP_ENDPOINT", &*named.url);
    let both = ["--endpoint", &named.url, "--endpoint", &other.url];
    let input = three_spans();
    send(&input, &[], &[headers, beside]).ok();
    send(&input, &both[..2], &[headers]).ok();
    send(&input, &both, &[headers, beside]).ok();
    assert_says(&send(&input, &both, &[headers]), 0, &["OTEL_EXPORTER_OTLP_HEADERS is not used"]);
    assert_says(&send(&input, &both[2..], &[headers, beside]), 0, &["is not used"]);

    let keys = |backend: &Backend| -> Vec<String> {
        backend
            .seen()
            .iter()
            .map(|request| request.header("x-key").unwrap_or_default().into())
            .collect()
    };
    assert_eq!(keys(&named), ["a b", "a b", "a b", ""]);
    assert_eq!(keys(&other), ["", "", ""]);
    assert_eq!(named.header("content-type").unwrap(), super::PROTOBUF);
}

#[test]
fn a_redirect_is_followed_only_within_the_server() {
    let elsewhere = Backend::start([]);
    let away = format!("{}/in?token=hush-hush", elsewhere.url);
    let backend = Backend::start([
        Answer::with(308, "location", "/moved", ""),
        Answer::with(307, "location", &away, ""),
    ]);
    let run = send(&three_spans(), &["--endpoint", &backend.url, "--header", "x-key=a"], &[]);
    assert_says(&run, 2, &[&format!("redirects to {}/in, which is not followed", elsewhere.url)]);
    let seen = backend.seen();
    assert_eq!(
        (&*seen[1].path, seen[1].header("x-key"), seen[1].spans().len()),
        ("/moved", Some("a"), 3)
    );
    assert!(elsewhere.seen().is_empty());
}

#[test]
fn a_credential_is_not_printed_even_if_the_server_quotes_it() {
    let quoted = "wrong: hush-token, hush-env, hush-password, hush-query";
    let backend = Backend::start(
        [503, 401].map(|status| Answer::with(status, "retry-after", "0.01", quoted)),
    );
    let url = backend.url.replace("//", "//me:hush-password@") + "?key=hush-query";
    let args = ["--endpoint", &url, "--header", "Authorization=Bearer hush-token"];
    let run = send(&three_spans(), &args, &[(HEADERS, "x-key=hush-env")]);
    assert_says(&run, 2, &["401 Unauthorized: wrong: [hidden], [hidden], [hidden], [hidden]"]);
    assert!(!run.stderr.contains("hush"), "{}", run.stderr);
    assert_eq!(backend.seen()[0].path, "/v1/traces?key=hush-query");
}

#[test]
fn a_malformed_credential_is_not_printed() {
    let backend = Backend::start([]);
    let bad_url = backend.url.replace("http://", "htp://me:hush@");
    let cases: [(&[&str], _); 6] = [
        (&["--header", "hush"], None),
        (&["--header", "Bearer hush=="], None),
        (&["--header", "x-key=hush\r\nx-other: a"], None),
        (&["--header", "Authorization=Bearer", "hush"], None),
        (&["--endpoint", &bad_url], None),
        (&[], Some((HEADERS, "a=b,hush"))),
    ];
    for (args, variable) in cases {
        let run = send(
            &three_spans(),
            &[&["--endpoint", &backend.url], args].concat(),
            variable.as_slice(),
        );
        assert_eq!((run.code, run.stderr.contains("hush")), (2, false), "{}", run.stderr);
    }
    assert!(backend.seen().is_empty());
}
