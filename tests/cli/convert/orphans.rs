//! `--orphans`, for traces that have no root.

use serde_json::{Value, json};

use super::{convert, convert_text};
use crate::support::{parsed, piped, request, span};

fn call(id: u64, parent: u64) -> Value {
    let attributes = json!({
        "gen_ai.operation.name": "chat",
        "gen_ai.input.messages": json!([{"role": "user", "content": format!("Question {id}")}]).to_string(),
        "gen_ai.usage.input_tokens": id,
        "gen_ai.usage.output_tokens": 1,
    });
    span(id, parent, "chat", attributes)
}

fn roots(spans: &[Value]) -> Vec<&Value> {
    spans.iter().filter(|span| span["parentSpanId"].as_str().is_none_or(str::is_empty)).collect()
}

fn total(span: &Value) -> Value {
    parsed(&span["attributes"]["mlflow.chat.tokenUsage"])["total_tokens"].clone()
}

#[test]
fn by_default_the_parent_stays_and_the_summary_names_the_remedy() {
    for (input, remedy) in [(vec![call(1, 9)], "promote"), (vec![call(1, 9), call(2, 8)], "adopt")]
    {
        assert!(roots(&convert(input.clone(), "--to mlflow")).is_empty());
        let said = piped(["convert", "-", "--to", "mlflow"], request(input)).stderr;
        assert!(said.contains(&format!("1 trace without a root (--orphans {remedy}")), "{said}");
    }
    let said = piped(["convert", "-", "--to", "mlflow"], request([call(1, 0), call(2, 9)])).stderr;
    assert!(!said.contains("--orphans"), "{said}");
}

#[test]
fn an_orphan_agent_gets_the_question_only_if_it_holds_the_whole_trace() {
    let agent = span(1, 9, "agent", json!({"gen_ai.operation.name": "invoke_agent"}));
    let inputs = |spans: Vec<Value>| {
        convert(spans, "--to mlflow")[0]["attributes"]["mlflow.spanInputs"].to_string()
    };
    assert!(inputs(vec![agent.clone(), call(2, 1)]).contains("Question 2"));
    assert_eq!(inputs(vec![agent, call(2, 8)]), "null");
}

#[test]
fn one_top_span_becomes_the_root_and_tells_the_story() {
    for mode in ["promote", "adopt"] {
        let output = convert(
            [span(1, 9, "POST", json!({})), call(2, 1)],
            &format!("--to mlflow --orphans {mode}"),
        );
        assert_eq!((output.len(), roots(&output)), (2, vec![&output[0]]));
        let root = &output[0]["attributes"];
        assert_eq!(root["spanglish.original_parent_id"], "0000000000000009");
        assert!(root["mlflow.spanInputs"].as_str().unwrap().contains("Question 2"));
        assert_eq!(total(&output[0]), 3);
    }
}

#[test]
fn several_top_spans_get_one_new_root_with_their_total() {
    for input in [[call(1, 9), call(2, 8)], [call(1, 0), call(2, 0)]] {
        let output = convert(input, "--to mlflow --orphans adopt");
        let [root] = roots(&output)[..] else { panic!("{output:?}") };
        assert_eq!((output.len(), total(root)), (3, json!(5)));
        assert_eq!(root["attributes"]["spanglish.added_root"], true);
        assert!(output[..2].iter().all(|span| span["parentSpanId"] == root["spanId"]));
        assert_eq!(root["endTimeUnixNano"], output[0]["endTimeUnixNano"]);
    }
}

#[test]
fn a_trace_with_a_root_is_left_alone_so_a_second_run_changes_nothing() {
    let rooted = request([call(1, 0), call(2, 9)]);
    for args in ["--to mlflow --orphans promote", "--to mlflow --orphans adopt"] {
        assert_eq!(convert_text(&rooted, args), convert_text(&rooted, "--to mlflow"));
        // The second trace is a cycle.
        for input in [[call(1, 9), call(2, 8)], [call(1, 2), call(2, 1)]] {
            let once = convert_text(&request(input), args);
            assert_eq!(roots(&crate::support::spans(&once)).len(), 1);
            assert_eq!(convert_text(&once, args), once);
        }
    }
}
