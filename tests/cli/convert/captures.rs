//! One known conversation, traced by real SDKs.

use std::fmt::Write;

use serde_json::Value;

use super::{TARGETS, convert_files, convert_text, words};
use crate::support::{capture, captures, parsed, spans, testdata};

const ALL: &str = "--to genai,mlflow,openinference";

fn read(path: &str) -> Value {
    serde_json::from_slice(&std::fs::read(testdata(&format!("captures/{path}"))).unwrap()).unwrap()
}

fn source_text(name: &str) -> String {
    capture(name)
        .iter()
        .map(|file| words(&read(file.trim_start_matches("testdata/captures/"))))
        .collect()
}

#[test]
fn the_root_tells_the_story_in_every_target() {
    let scenarios = read("scenarios.json");
    for name in captures() {
        let about = read(&format!("{name}/about.json"));
        let (truth, source) = (&scenarios[about["scenario"].as_str().unwrap()], source_text(&name));
        let output = spans(&convert_files(&capture(&name), ALL));
        let root =
            &output.iter().find(|span| span["parentSpanId"].is_null()).unwrap()["attributes"];
        for (fact, scored_as, keys) in [
            (
                "question",
                "root-input",
                ["gen_ai.input.messages", "mlflow.spanInputs", "input.value"],
            ),
            (
                "answer",
                "root-output",
                ["gen_ai.output.messages", "mlflow.spanOutputs", "output.value"],
            ),
            (
                "session",
                "session",
                ["gen_ai.conversation.id", "mlflow.trace.session", "session.id"],
            ),
            ("user", "user", ["user.id", "mlflow.user", "user.id"]),
        ] {
            let text = truth[fact].as_str().unwrap();
            if source.contains(text) && about["not_scored"][scored_as].is_null() {
                keys.iter()
                    .for_each(|key| assert!(words(&root[key]).contains(text), "{name}: {key}"));
            }
        }
        let has_counts = source.contains(&truth["usage"][0][0].to_string());
        if truth["total"].is_array() && has_counts && about["not_scored"]["trace-total"].is_null() {
            let usage = parsed(&root["mlflow.chat.tokenUsage"]);
            assert_eq!(
                [&usage["input_tokens"], &usage["output_tokens"]],
                [&truth["total"][0], &truth["total"][1]],
                "{name}"
            );
        }
    }
}

#[test]
fn each_capture_keeps_its_outline() {
    let mut outlines = String::new();
    for name in captures() {
        let mut output = spans(&convert_files(&capture(&name), ALL));
        output.sort_by_key(|span| {
            (span["startTimeUnixNano"].to_string(), span["spanId"].to_string())
        });
        writeln!(outlines, "# {name}").unwrap();
        output.iter().for_each(|span| writeln!(outlines, "{}", outline(span)).unwrap());
    }
    insta::assert_snapshot!(outlines);
}

/// A span's name, types, model and tokens, and the roles and part types of its messages.
fn outline(span: &Value) -> String {
    let attributes = &span["attributes"];
    let keys = [
        "mlflow.spanType",
        "openinference.span.kind",
        "gen_ai.provider.name",
        "gen_ai.usage.input_tokens",
        "gen_ai.usage.output_tokens",
        "gen_ai.usage.cache_read.input_tokens",
    ];
    let messages = ["gen_ai.input.messages", "gen_ai.output.messages"].map(|key| {
        let message = |message: &Value| {
            let types: Vec<_> = message["parts"]
                .as_array()
                .unwrap()
                .iter()
                .map(|part| part["type"].as_str().unwrap())
                .collect();
            format!("{}:{}", message["role"].as_str().unwrap(), types.join("+"))
        };
        parsed(&attributes[key])
            .as_array()
            .into_iter()
            .flatten()
            .map(message)
            .collect::<Vec<_>>()
            .join(",")
    });
    let values =
        words(&keys.iter().map(|key| attributes[key].clone()).collect()).replace('\n', " ");
    format!("{} | {values}| {} > {}", span["name"].as_str().unwrap(), messages[0], messages[1])
        .trim_end()
        .to_owned()
}

#[test]
fn json_and_protobuf_give_the_same_result() {
    let mut compared = 0;
    for name in captures()
        .iter()
        .filter(|name| testdata(&format!("captures/{name}/trace.otlp.pb")).exists())
    {
        let [json, protobuf] = ["json", "pb"].map(|form| {
            convert_files(&[format!("testdata/captures/{name}/trace.otlp.{form}")], ALL)
        });
        assert_eq!(json, protobuf, "{name}");
        compared += 1;
    }
    assert!(compared > 20);
}

/// All captures as one dump. Each is a trace of its own.
fn all_files() -> Vec<String> {
    captures().iter().flat_map(|name| capture(name)).collect()
}

#[test]
fn converting_an_output_again_changes_nothing() {
    for targets in TARGETS.into_iter().chain(["genai,mlflow,openinference", "databricks,mlflow"]) {
        for flag in ["--quiet", "--drop-source", "--strip-content", "--no-lift", "--keep-names"] {
            let args = format!("--to {targets} {flag}");
            let once = convert_files(&all_files(), &args);
            for (first, second) in spans(&once).iter().zip(spans(&convert_text(&once, &args))) {
                assert_eq!(*first, second, "{args}");
            }
        }
    }
}

#[test]
fn every_source_attribute_stays_or_is_put_aside() {
    let source: String = captures()
        .iter()
        .map(|name| read(&format!("{name}/trace.otlp.json")).to_string())
        .collect();
    for target in TARGETS {
        let output = spans(&convert_text(&source, &format!("--to {target}")));
        assert_eq!(output.len(), spans(&source).len());
        for before in spans(&source) {
            let after = output
                .iter()
                .find(|span| {
                    span["spanId"] == before["spanId"] && span["traceId"] == before["traceId"]
                })
                .unwrap();
            for (key, value) in before["attributes"].as_object().unwrap() {
                let kept = [
                    &after["attributes"][key],
                    &after["attributes"][format!("spanglish.original.{key}")],
                ];
                let same = |kept: &&Value| {
                    words(kept) == words(value)
                        || kept.as_f64().is_some() && kept.as_f64() == value.as_f64()
                };
                assert!(
                    words(value).trim().is_empty() || kept.iter().any(same),
                    "{target}: {key} was {value}"
                );
            }
        }
    }
}

#[test]
fn no_text_of_the_conversation_survives_strip_content() {
    let scenarios = read("scenarios.json");
    let fields = ["system", "question", "answer", "documents", "tool_description"];
    let texts: String = scenarios
        .as_object()
        .unwrap()
        .values()
        .flat_map(|truth| fields.map(|field| words(&truth[field])))
        .collect();
    let whole = words(&spans(&convert_files(&all_files(), ALL)).into());
    for target in TARGETS {
        let stripped = convert_files(&all_files(), &format!("--to {target} --strip-content"));
        let left = words(&spans(&stripped).into());
        for text in texts.lines().chain(["Zürich", "overcast"]) {
            assert!(whole.contains(text) && !left.contains(text), "{target}: {text}");
        }
        assert!(left.contains("gpt-4o-mini") && left.contains("\n57\n"), "{target}");
    }
}

#[test]
fn the_output_does_not_depend_on_the_threads_or_the_order_of_targets() {
    let one = convert_files(&all_files(), "--to genai,mlflow,openinference --jobs 1");
    assert!(one == convert_files(&all_files(), "--to phoenix,mlflow,genai --jobs 4"));
}

#[test]
fn every_capture_is_understood_in_full() {
    for name in captures() {
        convert_files(&capture(&name), "--to mlflow --strict");
    }
}
