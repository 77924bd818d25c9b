//! The `langfuse` target, against what Langfuse's own SDK emits for the same conversations.

use serde_json::{Value, json};

use super::{convert, convert_files, convert_one, words};
use crate::support::{capture, captures, parsed, span, spans};

fn observed(span: &Value, key: &str) -> Value {
    parsed(&span["attributes"][format!("langfuse.observation.{key}")])
}

fn of_type(spans: &[Value], kind: &str) -> Vec<Value> {
    let mut found: Vec<_> =
        spans.iter().filter(|span| observed(span, "type") == kind).cloned().collect();
    found.sort_by_key(|span| span["startTimeUnixNano"].as_str().unwrap().to_owned());
    found
}

fn emitted(name: &str) -> Vec<Value> {
    spans(&std::fs::read_to_string(&capture(name)[0]).unwrap())
}

fn converted(name: &str) -> Vec<Value> {
    spans(&convert_files(&capture(name), "--to langfuse"))
}

/// Arguments are JSON text, whose spacing is each SDK's own.
fn decoded(value: &Value) -> Value {
    match parsed(value) {
        Value::Array(items) => items.iter().map(decoded).collect(),
        Value::Object(members) => {
            members.iter().map(|(key, value)| (key.clone(), decoded(value))).collect()
        }
        other => other,
    }
}

#[test]
fn another_sdks_weather_trace_gets_what_the_langfuse_sdk_emits() {
    let real = emitted("langfuse-weather");
    for name in ["openinference-openai-weather", "mlflow-openai-chat-weather"] {
        let ours = converted(name);
        let calls = of_type(&ours, "generation");
        assert_eq!(calls.len(), 2, "{name}");
        for (ours, real) in calls.iter().zip(of_type(&real, "generation")) {
            for key in ["model.name", "input", "output"] {
                assert_eq!(
                    decoded(&observed(ours, key)),
                    decoded(&observed(&real, key)),
                    "{key} of {name}"
                );
            }
            for key in ["session.id", "user.id", "langfuse.trace.name"] {
                // MLflow's OTLP export leaves out the session and the user.
                let is_unknown = name.starts_with("mlflow") && key.ends_with(".id");
                assert!(
                    is_unknown || ours["attributes"][key] == real["attributes"][key],
                    "{key} of {name}"
                );
            }
            for key in ["temperature", "max_tokens"] {
                assert_eq!(
                    observed(ours, "model.parameters")[key],
                    observed(&real, "model.parameters")[key]
                );
            }
            // The SDK sends OpenAI's usage object, which the server splits into buckets.
            let (buckets, usage) =
                (observed(ours, "usage_details"), observed(&real, "usage_details"));
            let cached = usage["prompt_tokens_details"]["cached_tokens"].as_i64().unwrap();
            assert_eq!(buckets["input"], usage["prompt_tokens"].as_i64().unwrap() - cached);
            assert_eq!(buckets["input_cached_tokens"].as_i64().unwrap_or(0), cached);
            assert_eq!(
                (&buckets["output"], &buckets["total"]),
                (&usage["completion_tokens"], &usage["total_tokens"])
            );
        }
        for kind in ["tool", "agent"] {
            let [ours, real] =
                [&ours, &real].map(|spans| observed(&of_type(spans, kind)[0], "output"));
            assert_eq!(ours, real, "{kind} of {name}");
        }
    }
}

#[test]
fn another_sdks_rag_trace_gets_what_the_langfuse_sdk_emits() {
    let (ours, real) = (converted("openinference-openai-rag"), emitted("langfuse-rag"));
    let [embedding, real_embedding] =
        [&ours, &real].map(|spans| of_type(spans, "embedding").remove(0));
    assert_eq!(observed(&embedding, "model.name"), observed(&real_embedding, "model.name"));
    assert_eq!(
        observed(&embedding, "usage_details")["input"],
        observed(&real_embedding, "usage_details")["input"]
    );
    assert!(words(&observed(&of_type(&ours, "retriever")[0], "output")).contains("within 30 days"));
}

#[test]
fn the_sdks_own_attributes_stay_as_they_are() {
    for name in ["langfuse-weather", "langfuse-rag"] {
        for (real, ours) in emitted(name).iter().zip(converted(name)) {
            for (key, value) in real["attributes"].as_object().unwrap() {
                assert_eq!(ours["attributes"][key], *value, "{key} of {name}");
            }
        }
    }
}

/// Langfuse adds up every bucket of every observation, and falls back on other conventions' counts.
#[test]
fn the_buckets_of_each_capture_add_up_to_its_true_total() {
    for name in captures() {
        let mut sum = 0;
        for span in converted(&name) {
            let Value::Object(buckets) = observed(&span, "usage_details") else {
                let mut keys = span["attributes"].as_object().unwrap().keys();
                assert!(
                    !keys.any(|key| key.starts_with("gen_ai.usage.")
                        || key.starts_with("llm.token_count.")),
                    "{name}: {span}"
                );
                continue;
            };
            let parts = buckets.iter().filter(|(key, _)| !key.starts_with("total"));
            sum += parts.filter_map(|(_, count)| count.as_i64()).sum::<i64>();
        }
        let totals = spans(&convert_files(&capture(&name), "--to mlflow --orphans adopt"));
        let roots =
            totals.iter().filter(|span| span["parentSpanId"].as_str().is_none_or(str::is_empty));
        let totals = roots.filter_map(|root| {
            parsed(&root["attributes"]["mlflow.chat.tokenUsage"])["total_tokens"].as_i64()
        });
        assert_eq!(sum, totals.sum::<i64>(), "{name}");
    }
}

fn chat(model: &str) -> Value {
    json!({
        "gen_ai.operation.name": "chat",
        "gen_ai.request.model": model,
        "gen_ai.usage.input_tokens": 100,
        "gen_ai.usage.cache_read.input_tokens": 60,
        "gen_ai.usage.cache_creation.input_tokens": 10,
        "gen_ai.usage.output_tokens": 50,
        "gen_ai.usage.reasoning.output_tokens": 20,
    })
}

#[test]
fn each_token_is_in_one_bucket_that_has_a_price() {
    let usage =
        |model| parsed(&convert_one(chat(model), "langfuse")["langfuse.observation.usage_details"]);
    let buckets = json!({
        "input": 30, "input_cached_tokens": 60, "input_cache_creation": 10,
        "output": 30, "output_reasoning_tokens": 20, "total": 150,
    });
    assert_eq!(usage("gpt-5"), buckets);
    assert_eq!(usage("claude-sonnet-4-5")["output"], 50);
}

#[test]
fn a_cost_is_written_once() {
    let with_cost = |mut attributes: Value| {
        attributes["gen_ai.usage.cost"] = json!(0.5);
        attributes
    };
    let agent = with_cost(json!({"gen_ai.operation.name": "invoke_agent"}));
    let costs = |call: Value, targets: &str| {
        let output = convert(
            [span(1, 0, "agent", agent.clone()), span(2, 1, "chat", call)],
            &format!("--to {targets}"),
        );
        let names_agent = output[0]["attributes"]["gen_ai.operation.name"].is_string();
        (
            output
                .iter()
                .map(|span| observed(span, "cost_details")["total"].as_f64())
                .collect::<Vec<_>>(),
            names_agent,
        )
    };
    assert_eq!(costs(with_cost(chat("gpt-5")), "langfuse"), (vec![Some(0.0), Some(0.5)], true));
    // Langfuse ignores the cost of an `invoke_agent`, and would price the call itself.
    assert_eq!(costs(chat("gpt-5"), "langfuse"), (vec![Some(0.5), Some(0.0)], false));
    assert_eq!(costs(chat("gpt-5"), "genai,langfuse"), (vec![Some(0.5), None], true));
}

#[test]
fn every_observation_has_the_roots_session() {
    let root =
        json!({"gen_ai.operation.name": "invoke_agent", "session.id": "ours", "user.id": "u"});
    let call = json!({"gen_ai.operation.name": "chat", "gen_ai.conversation.id": "made-up"});
    let output = convert([span(1, 0, "agent", root), span(2, 1, "chat", call)], "--to langfuse");
    let written = &output[1]["attributes"];
    assert_eq!(
        (&written["langfuse.session.id"], &written["user.id"]),
        (&json!("ours"), &json!("u"))
    );
}
