//! MLflow Trace JSON, both ways.

use serde_json::{Value, json};

use super::{convert_files, convert_text, words};
use crate::support::{capture, parsed, piped, request, span, spanglish, spans, testdata};

const AS_TRACE: &str = "--to mlflow --format mlflow-trace";

fn trace_json(text: &str) -> Value {
    assert_eq!(text.lines().count(), 1);
    serde_json::from_str(text).unwrap()
}

fn with_assessment(name: &str) -> Value {
    let text = std::fs::read(testdata(&format!("captures/{name}/trace.mlflow.json"))).unwrap();
    let mut trace: Value = serde_json::from_slice(&text).unwrap();
    trace["info"]["assessments"] = json!([{"assessment_name": "correct", "feedback": {"value": true}, "rationale": "It is overcast."}]);
    trace
}

#[test]
fn version_3_has_the_traces_summary_and_encoded_attributes() {
    let trace = trace_json(&convert_files(&capture("traceloop-legacy-weather"), AS_TRACE));
    let (info, root) = (&trace["info"], &trace["data"]["spans"][0]);
    assert_eq!(
        [&info["request_preview"], &info["response_preview"]],
        ["What is the weather in Zürich? 🌦", "It is 4 °C and overcast in Zürich."]
    );
    assert_eq!(parsed(&info["trace_metadata"]["mlflow.trace.tokenUsage"])["total_tokens"], 178);
    assert_eq!(
        [&info["trace_metadata"]["mlflow.trace.session"], &info["state"]],
        ["session-42", "OK"]
    );
    assert_eq!(root["parent_span_id"], Value::Null);
    assert_eq!(parsed(&root["attributes"]["mlflow.traceRequestId"]), info["trace_id"]);
    assert_eq!(root["attributes"]["mlflow.spanType"], "\"WORKFLOW\"");
}

#[test]
fn version_2_has_every_field_and_chat_messages() {
    let trace = trace_json(&convert_files(
        &capture("openinference-openai-weather"),
        &format!("{AS_TRACE} --mlflow-schema 2"),
    ));
    let keys =
        |object: &Value| object.as_object().unwrap().keys().cloned().collect::<Vec<_>>().join(" ");
    assert_eq!(
        keys(&trace["info"]),
        "request_id experiment_id timestamp_ms execution_time_ms status request_metadata tags assessments"
    );
    assert_eq!(keys(&trace["data"]), "spans request response");
    let messages = parsed(&trace["data"]["spans"][3]["attributes"]["mlflow.chat.messages"]);
    let roles: Vec<_> =
        messages.as_array().unwrap().iter().map(|message| &message["role"]).collect();
    assert_eq!(roles, ["system", "user", "assistant", "tool", "assistant"]);
}

#[test]
fn tags_metadata_and_assessments_survive_in_either_version() {
    for (name, metadata) in [
        ("mlflow-openai-chat-weather", "trace_metadata"),
        ("mlflow2-openai-weather", "request_metadata"),
    ] {
        let before = with_assessment(name);
        for (version, written_as) in [("3", "trace_metadata"), ("2", "request_metadata")] {
            let args = format!("{AS_TRACE} --mlflow-schema {version}");
            let once = convert_text(&before.to_string(), &args);
            let after = &trace_json(&once)["info"];
            assert_eq!(after["assessments"], before["info"]["assessments"]);
            for (was, is) in [
                (&before["info"]["tags"], &after["tags"]),
                (&before["info"][metadata], &after[written_as]),
            ] {
                let entries = was
                    .as_object()
                    .unwrap()
                    .iter()
                    .filter(|(key, _)| *key != "mlflow.trace_schema.version");
                entries.for_each(|(key, value)| {
                    assert_eq!(is[key], *value, "{name} to {version}: {key}")
                });
            }
            assert_eq!(
                trace_json(&convert_text(&once, &args)),
                trace_json(&once),
                "{name} to {version}"
            );
        }
    }
}

#[test]
fn the_report_says_what_otlp_has_no_place_for() {
    let mut trace = with_assessment("mlflow-openai-chat-weather");
    trace["info"]["assessments"] =
        json!([{"assessment_name": "iss-1", "issue": {"issue_name": "Slow"}}]);
    let run = piped(["convert", "-", "--to", "mlflow", "--strict"], trace.to_string());
    assert_eq!(run.code, 1);
    assert!(run.stderr.contains("with no place at the destination (assessments"), "{}", run.stderr);
}

#[test]
fn strip_content_reaches_previews_and_assessments() {
    for name in ["mlflow-openai-chat-weather", "mlflow2-openai-weather"] {
        let stripped = words(&trace_json(&convert_text(
            &with_assessment(name).to_string(),
            &format!("{AS_TRACE} --strip-content"),
        )));
        assert!(!stripped.contains("Zürich") && !stripped.contains("overcast"), "{stripped}");
    }
}

#[test]
fn trace_json_needs_the_mlflow_target() {
    let run = spanglish([
        "convert",
        &capture("langfuse-rag")[0],
        "--to",
        "genai",
        "--format",
        "mlflow-trace",
    ]);
    assert_eq!(run.code, 2);
    assert!(run.stderr.contains("add mlflow to --to"), "{}", run.stderr);
}

#[test]
fn values_keep_their_types_through_trace_json() {
    let attributes = json!({"gen_ai.operation.name": "chat", "app.on": true, "app.count": 3, "app.share": 0.5, "app.word": "true"});
    let input = request([span(1, 0, "chat", attributes.clone())]);
    let trace = convert_text(&input, AS_TRACE);
    let read = &spans(&convert_text(&trace, "--to genai"))[0]["attributes"];
    for key in ["app.on", "app.count", "app.share", "app.word"] {
        assert_eq!(read[key], attributes[key], "{key}");
    }
}

#[test]
fn a_text_that_mlflows_sdk_has_quoted_loses_its_quotes() {
    let attributes =
        json!({"mlflow.spanType": "\"CHAT_MODEL\"", "gen_ai.request.model": "\"gpt-4o\""});
    let call = &spans(&convert_text(&request([span(1, 0, "ask", attributes)]), "--to genai"))[0];
    assert_eq!(
        [&call["name"], &call["attributes"]["gen_ai.request.model"]],
        ["chat gpt-4o", "gpt-4o"]
    );
}
