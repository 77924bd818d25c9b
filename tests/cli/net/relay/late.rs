//! Spans that come after their trace has gone out.

use std::collections::BTreeMap;
use std::fs;

use serde_json::json;
use tempfile::tempdir;

use super::super::assert_says;
use super::super::backend::Backend;
use super::*;
use crate::support::{request, span};

const PROMPT_TOKENS: &str = "llm.token_count.prompt";

/// What MLflow and Phoenix hold after each request has gone out by itself.
fn one_by_one(requests: &[String], flags: &[&str]) -> (Vec<Value>, Vec<Value>) {
    let (state, mlflow, phoenix) = (tempdir().unwrap(), Backend::start([]), Backend::start([]));
    let endpoints = [format!("mlflow={}", mlflow.url), format!("phoenix={}", phoenix.url)];
    let endpoints = ["--endpoint", &endpoints[0], "--endpoint", &endpoints[1]];
    let relay = start(state.path(), &[&endpoints, &NO_WAIT, &AS_JSON, flags]);
    for request in requests {
        relay.post_spans(request);
        wait_until_delivered(&relay);
    }
    let key = |span: &Value| format!("{}{}", span["traceId"], span["spanId"]);
    let latest: BTreeMap<_, _> = json_spans(&mlflow).into_iter().map(|it| (key(&it), it)).collect();
    (latest.into_values().collect(), sorted(json_spans(&phoenix)))
}

/// By trace, as Phoenix adds them up.
fn prompt_tokens(spans: &[Value]) -> BTreeMap<&str, i64> {
    let mut totals = BTreeMap::new();
    for span in spans.iter().filter(|it| it["attributes"]["openinference.span.kind"] == "LLM") {
        let tokens = span["attributes"][PROMPT_TOKENS].as_i64().unwrap_or(0);
        *totals.entry(span["traceId"].as_str().unwrap()).or_default() += tokens;
    }
    totals
}

fn chat(id: u64, parent: u64, tokens: Option<u64>) -> String {
    let mut attributes = json!({"gen_ai.operation.name": "chat", "gen_ai.request.model": "m"});
    if let Some(tokens) = tokens {
        attributes["gen_ai.usage.input_tokens"] = tokens.into();
        attributes["gen_ai.usage.output_tokens"] = (tokens / 10).into();
    }
    request([span(id, parent, "chat", attributes)])
}

fn root() -> String {
    request([span(1, 0, "root", json!({}))])
}

#[test]
fn a_call_is_counted_once_whichever_of_its_spans_is_late() {
    let cases = [
        vec![root(), chat(2, 1, Some(100)), chat(3, 2, Some(100))],
        vec![root(), chat(3, 2, Some(100)), chat(2, 1, Some(100))],
        vec![root(), chat(3, 2, None), chat(2, 1, Some(100))],
        vec![chat(2, 1, None), chat(3, 2, Some(100)), root()],
        vec![root() + &chat(2, 1, Some(60)), chat(3, 1, Some(40))],
        vec![chat(2, 1, Some(100)), chat(3, 2, Some(60)) + &chat(4, 2, Some(40)), root()],
        vec![chat(2, 1, Some(100)), chat(3, 2, Some(60)), chat(4, 2, Some(40)), root()],
    ];
    for case in cases {
        let requests: Vec<_> = case.iter().map(|lines| joined(lines.lines())).collect();
        let (mlflow, phoenix) = one_by_one(&requests, &[]);
        assert_eq!(mlflow, converted(&case.concat(), "mlflow", &[]));
        assert_eq!(phoenix.len(), mlflow.len());
        assert_eq!(Vec::from_iter(prompt_tokens(&phoenix).into_values()), [100], "{case:#?}");
    }
}

/// Several requests as one.
fn joined<'l>(lines: impl Iterator<Item = &'l str>) -> String {
    let resources = |line| serde_json::from_str::<Value>(line).unwrap()["resourceSpans"][0].take();
    json!({"resourceSpans": Vec::from_iter(lines.map(resources))}).to_string()
}

/// A request for each span of a capture, in the order in which they ended.
fn span_by_span(name: &str) -> Vec<String> {
    let file = support::testdata(&format!("captures/{name}/trace.otlp.json"));
    let capture: Value = serde_json::from_slice(&fs::read(file).unwrap()).unwrap();
    let (list, mut requests) = (|value: &Value| value.as_array().cloned().unwrap(), Vec::new());
    for resource in list(&capture["resourceSpans"]) {
        for scope in list(&resource["scopeSpans"]) {
            for span in list(&scope["spans"]) {
                let scopes = json!([{"scope": scope["scope"], "spans": [span]}]);
                let one = json!([{"resource": resource["resource"], "scopeSpans": scopes}]);
                let end = span["endTimeUnixNano"].to_string();
                requests.push((end, json!({"resourceSpans": one}).to_string()));
            }
        }
    }
    requests.sort();
    requests.into_iter().map(|(_, request)| request).collect()
}

#[test]
fn every_capture_keeps_its_totals_when_each_span_is_late() {
    let mut captures: Vec<_> = support::captures().iter().map(|name| span_by_span(name)).collect();
    // A trace is converted again for each late span, so a long one would take minutes.
    captures.retain(|spans| spans.len() <= 20);
    for _ in ["children first", "parents first"] {
        let nth = |n: usize| joined(captures.iter().filter_map(|spans| Some(&**spans.get(n)?)));
        let requests: Vec<_> = (0..captures.iter().map(Vec::len).max().unwrap()).map(nth).collect();
        let (mlflow, phoenix) = one_by_one(&requests, &[]);
        let all = requests.join("\n");
        assert!(mlflow == converted(&all, "mlflow", &[]));
        let whole = converted(&all, "phoenix", &[]);
        assert_eq!((phoenix.len(), prompt_tokens(&phoenix)), (whole.len(), prompt_tokens(&whole)));
        captures.iter_mut().for_each(|spans| spans.reverse());
    }
}

#[test]
fn a_request_that_a_client_repeats_is_not_delivered_again_even_after_a_restart() {
    let (state, backend) = (tempdir().unwrap(), Backend::start([]));
    let endpoint = format!("langfuse={}", backend.url);
    for _ in 0..2 {
        let relay = start(state.path(), &[&["--endpoint", &endpoint]]);
        relay.post_spans(&chat(1, 0, Some(100)));
        drain(relay).ok();
    }
    assert_eq!(backend.spans().len(), 1);
}

#[test]
fn a_parent_that_comes_late_is_kept_by_only_genai() {
    let http = request([span(2, 1, "POST", json!({"http.method": "POST"}))]);
    let (mlflow, phoenix) = one_by_one(&[chat(3, 2, Some(100)), http, root()], &["--only-genai"]);
    assert_eq!((mlflow.len(), phoenix.len()), (3, 3));
}

#[test]
fn a_trace_that_matches_the_filter_only_later_goes_out_whole() {
    let filter = ["--filter", "span.name = 'chat'"];
    let (mlflow, phoenix) = one_by_one(&[root(), chat(2, 1, Some(100))], &filter);
    assert_eq!((mlflow.len(), phoenix.len()), (2, 2));
}

#[test]
fn an_added_root_gives_up_its_total_to_the_real_one() {
    let calls = joined([chat(2, 1, Some(60)), chat(3, 1, Some(40))].iter().map(String::as_str));
    let (mlflow, _) = one_by_one(&[calls, root()], &["--orphans", "adopt"]);
    let tops = mlflow.iter().filter(|span| span["parentSpanId"].as_str().is_none_or(str::is_empty));
    let usage = |span: &Value| support::parsed(&span["attributes"]["mlflow.chat.tokenUsage"]);
    let totals: Vec<_> = tops.map(|span| usage(span)["input_tokens"].as_i64()).collect();
    assert_eq!(totals, [Some(100), None]);
}

#[test]
fn a_trace_is_forgotten_after_remember() {
    let (state, backend) = (tempdir().unwrap(), Backend::start([]));
    let relay = start(state.path(), &[&["--endpoint", &backend.url, "--remember", "0"], &NO_WAIT]);
    relay.post_spans(&root());
    eventually("an empty store", || metric(&relay, "store_bytes") == 0);
    relay.post_spans(&chat(2, 1, Some(100)));
    assert_says(&drain(relay), 0, &["2 spans delivered"]);
}
