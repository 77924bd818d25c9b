//! The successor of v1.41.1, as `opentelemetry-util-genai` emits it, and evaluation records.

use serde_json::{Value, json};

use super::{convert, convert_files, convert_text};
use crate::support::{key_values, parsed, piped, request, span, spanglish, spans};

const FILES: [&str; 2] =
    ["testdata/newest-genai/trace.otlp.pb", "testdata/newest-genai/logs.otlp.pb"];

fn converted(target: &str) -> Vec<Value> {
    spans(&convert_files(&FILES.map(String::from), &format!("--to {target} --strict")))
}

fn named<'s>(spans: &'s [Value], name: &str) -> &'s Value {
    &spans.iter().find(|span| span["name"] == name).unwrap()["attributes"]
}

#[test]
fn the_genai_target_keeps_every_name_kind_and_value() {
    // The MLflow target leaves names, kinds and GenAI keys alone, so it shows what was emitted.
    for (emitted, written) in converted("mlflow").iter().zip(converted("genai")) {
        assert_eq!((&emitted["name"], &emitted["kind"]), (&written["name"], &written["kind"]));
        let attributes = emitted["attributes"].as_object().unwrap();
        for (key, value) in attributes.iter().filter(|(key, _)| key.starts_with("gen_ai.")) {
            assert_eq!(written["attributes"][key], *value, "{key} of {}", emitted["name"]);
        }
    }
    let written = converted("genai");
    assert_eq!(written.len(), 10);
    for (name, key) in [
        ("fetch_response", "gen_ai.request.model"),
        ("fetch_response", "gen_ai.response.finish_reasons"),
        ("retrieval almanac", "gen_ai.request.top_k"),
        ("search_memory", "gen_ai.input.messages"),
    ] {
        assert_eq!(named(&written, name)[key], Value::Null, "{key} of {name}");
    }
}

#[test]
fn the_new_facts_reach_the_other_targets() {
    let written = converted("mlflow,openinference,langfuse");
    let (chat, search) = (named(&written, "chat gpt-5"), named(&written, "search_memory"));
    assert_eq!(parsed(&chat["mlflow.spanInputs"])["reasoning_effort"], "high");
    assert_eq!(parsed(&chat["llm.invocation_parameters"])["reasoning_effort"], "high");
    assert_eq!(chat["llm.token_count.prompt_details.audio"], 20);
    assert_eq!(chat["langfuse.observation.prompt.version"], 3);
    assert!(chat["langfuse.observation.completion_start_time"].as_str().unwrap().ends_with('Z'));
    assert_eq!(
        (&search["mlflow.spanType"], &search["input.value"]),
        (&json!("MEMORY"), &json!("soil"))
    );
    assert_eq!(parsed(&search["mlflow.spanOutputs"])[0]["content"], "The soil is clay.");
    assert_eq!(parsed(&named(&written, "upsert_memory")["mlflow.spanInputs"])[0]["id"], "m1");
    assert_eq!(named(&written, "fetch_response")["openinference.span.kind"], "CHAIN");
    let usage = parsed(&named(&written, "invoke_agent gardener")["mlflow.chat.tokenUsage"]);
    assert_eq!(usage["total_tokens"], 150);
}

#[test]
fn converting_them_twice_changes_nothing() {
    for target in super::TARGETS.into_iter().chain(["genai,mlflow,openinference,langfuse"]) {
        let args = format!("--to {target}");
        let once = convert_files(&FILES.map(String::from), &args);
        assert_eq!(convert_text(&once, &args), once, "{target}");
    }
}

#[test]
fn a_call_that_says_it_ran_in_the_process_stays_internal() {
    let attributes = json!({"gen_ai.operation.name": "chat", "gen_ai.request.model": "m"});
    assert_eq!(convert([span(1, 0, "chat m", attributes)], "--to genai")[0]["kind"], 1);
}

#[test]
fn an_evaluation_record_becomes_one_event_of_its_span() {
    let once = convert_files(&FILES.map(String::from), "--to mlflow");
    let again = piped(["convert", "-", FILES[1], "--to", "mlflow", "--strict"], &once).ok();
    for output in [once, again] {
        let written = spans(&output);
        let events = &written.iter().find(|span| span["name"] == "chat gpt-5").unwrap()["events"];
        assert_eq!(events.as_array().unwrap().len(), 1);
        assert_eq!(events[0]["name"], "gen_ai.evaluation.result");
        assert_eq!(events[0]["attributes"][1]["value"]["doubleValue"], 0.9);
    }
}

fn with_record(name: &str, response: &str) -> String {
    let chat = json!({"gen_ai.operation.name": "chat", "gen_ai.response.id": "r1"});
    let record = json!({
        "traceId": format!("{:032x}", 1),
        "eventName": name,
        "attributes": key_values(&json!({"gen_ai.response.id": response})),
    });
    let logs = json!({"resourceLogs": [{"scopeLogs": [{"logRecords": [record]}]}]});
    format!("{}{logs}\n", request([span(1, 0, "chat", chat)]))
}

#[test]
fn a_record_finds_its_span_by_response_id_or_is_reported() {
    let strict = |input: String| piped(["convert", "-", "--to", "genai", "--strict"], input);
    let found = strict(with_record("gen_ai.evaluation.result", "r1")).ok();
    assert_eq!(spans(&found)[0]["events"][0]["name"], "gen_ai.evaluation.result");
    for (name, said) in [
        ("gen_ai.evaluation.result", "1 log record found no span"),
        ("gen_ai.unheard_of", "1 log record unread (gen_ai.unheard_of)"),
    ] {
        let run = strict(with_record(name, "r2"));
        assert!(run.code == 1 && run.stderr.contains(said), "{}", run.stderr);
    }
    let other = "testdata/captures/langfuse-weather/trace.otlp.json";
    let run = spanglish(["convert", other, FILES[1], "--to", "genai", "--strict"]);
    assert!(run.code == 1 && run.stderr.contains("1 log record found no span"), "{}", run.stderr);
}
