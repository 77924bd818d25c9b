use serde_json::{Value, json};

use super::{Folder, captured, chat, in_trace, messages};
use crate::support::{request, span};

/// Each as `[kind, number, fact, value in A, value in B]`.
fn differences(a: &str, b: &str) -> Value {
    let report = Folder::with(&[("a", a), ("b", b)])
        .run(&["diff", "a", "b", "--values", "--format", "json"])
        .json();
    let row = |found: &Value| {
        json!([
            found["kind"],
            found["number"],
            found["fact"],
            found["values"][0],
            found["values"][1]
        ])
    };
    report["values"]["differences"].as_array().unwrap().iter().map(row).collect()
}

fn asking(trace: u64, turns: &[(&str, &str)], model: &str) -> Value {
    in_trace(
        trace,
        chat(
            1,
            0,
            json!({"gen_ai.input.messages": messages(turns), "gen_ai.request.model": model}),
        ),
    )
}

#[test]
fn one_scenario_has_the_same_values_under_different_frameworks() {
    let a = captured("openinference-openai-weather");
    for other in ["pydantic-ai", "strands", "langfuse", "traceloop-legacy", "mlflow-openai-chat"] {
        assert_eq!(differences(&a, &captured(&format!("{other}-weather"))), json!([]), "{other}");
    }
}

#[test]
fn models_messages_tool_calls_and_tokens_that_differ_are_shown() {
    let a = captured("genai-openai-latest-weather");
    let b = a
        .replace("gpt-4o-mini-2024-07-18", "gpt-5")
        .replace("overcast", "sunny")
        .replace("city", "town");
    let b = b.replace(r#""92""#, r#""93""#);
    let folder = Folder::with(&[("a", &a), ("b", &b)]);
    assert_eq!(folder.run(&["diff", "a", "b"]).code, 0);
    let run = folder.run_at(80, &["diff", "a", "b", "--values"]);
    assert_eq!(run.code, 1);
    insta::assert_snapshot!("values", run.stdout.split("Facts in both").next().unwrap());
    let found = differences(&a, &b);
    for expected in [
        json!(["trace", 1, "input_tokens", "149", "150"]),
        json!(["model_call", 1, "response_model", "gpt-4o-mini-2024-07-18", "gpt-5"]),
        json!(["model_call", 2, "input_tokens", "92", "93"]),
        json!(["tool", 1, "tool_arguments", r#"{"city":"Zürich"}"#, r#"{"town":"Zürich"}"#]),
    ] {
        assert!(found.as_array().unwrap().contains(&expected), "{expected} is not in {found}");
    }
}

#[test]
fn traces_are_paired_by_their_question_whatever_their_ids_and_order() {
    let a = request([asking(1, &[("user", "One?")], "m"), asking(2, &[("user", "Two?")], "m")]);
    let b = [
        asking(1, &[("user", "Two?")], "n"),
        asking(2, &[("user", "One?")], "m"),
        asking(3, &[("user", "Three?")], "m"),
    ];
    assert_eq!(
        differences(&a, &request(b)),
        json!([["model_call", 1, "request_model", "m", "n"], ["trace", 1, null, null, "Three?"]])
    );
}

#[test]
fn one_message_or_step_more_is_one_difference() {
    let turns = [("user", "Hi"), ("assistant", "Hello"), ("user", "Why?")];
    let (a, b) = (request([asking(1, &turns[1..], "m")]), request([asking(1, &turns, "m")]));
    assert_eq!(differences(&a, &b), json!([["model_call", 1, "input_messages", null, "user: Hi"]]));

    let run = |tools: &[&str]| {
        let tool = |(name, id)| span(id, 1, name, json!({"gen_ai.operation.name": "execute_tool"}));
        request(tools.iter().copied().zip(2..).map(tool).chain([span(1, 0, "run", json!({}))]))
    };
    assert_eq!(
        differences(&run(&["x", "y", "z"]), &run(&["z", "x"])),
        json!([["tool", 2, null, "y", null]])
    );
}

#[test]
fn a_long_value_is_cut_to_where_it_differs() {
    let dump = |end: &str| {
        request([asking(1, &[("user", &format!("{}{end}", "word ".repeat(500)))], "m")])
    };
    let run = Folder::with(&[("a", &dump("left")), ("b", &dump("right"))])
        .run(&["diff", "a", "b", "--values"]);
    assert!(run.stdout.contains("…ord word word word word right"), "{}", run.stdout);
}
