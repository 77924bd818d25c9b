//! One model call is counted once.

use serde_json::{Value, json};

use super::{convert, convert_text};
use crate::support::{parsed, request, span, spans};

fn chat(id: u64, parent: u64, input_tokens: i64, more: Value) -> Value {
    let mut attributes = json!({"gen_ai.operation.name": "chat", "gen_ai.usage.input_tokens": input_tokens, "gen_ai.usage.output_tokens": 1});
    attributes.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    span(id, parent, "chat", attributes)
}

fn step(id: u64, parent: u64, operation: &str) -> Value {
    span(id, parent, "step", json!({"gen_ai.operation.name": operation}))
}

/// The root's input tokens for MLflow, and those of each span that the GenAI output calls a chat.
#[track_caller]
fn counted(trace: &[Value]) -> (i64, Vec<i64>) {
    counted_in(&request(trace.to_vec()))
}

/// The same, where another instrumentation recorded the last span.
#[track_caller]
fn counted_with_last_apart(trace: &[Value]) -> (i64, Vec<i64>) {
    let (last, others) = trace.split_last().unwrap();
    let apart =
        request([last.clone()]).replace(r#""spans""#, r#""scope":{"name":"client"},"spans""#);
    counted_in(&(request(others.to_vec()) + &apart))
}

#[track_caller]
fn counted_in(input: &str) -> (i64, Vec<i64>) {
    let [mlflow, genai] =
        ["--to mlflow", "--to genai"].map(|args| spans(&convert_text(input, args)));
    let calls = genai
        .iter()
        .map(|span| &span["attributes"])
        .filter(|attributes| attributes["gen_ai.operation.name"] == "chat");
    let total = parsed(&mlflow[0]["attributes"]["mlflow.chat.tokenUsage"])["input_tokens"]
        .as_i64()
        .unwrap();
    (
        total,
        calls.map(|attributes| attributes["gen_ai.usage.input_tokens"].as_i64().unwrap()).collect(),
    )
}

#[test]
fn a_wrapper_gives_its_facts_to_the_call_inside() {
    let trace =
        [chat(1, 0, 40, json!({"gen_ai.input.messages": "Why?"})), chat(2, 1, 40, json!({}))];
    assert_eq!(counted(&trace), (40, vec![40]));
    let output = convert(trace, "--to genai,openinference");
    assert_eq!(output[0]["attributes"]["openinference.span.kind"], "CHAIN");
    assert_eq!(output[1]["attributes"]["llm.input_messages.0.message.content"], "Why?");
}

#[test]
fn a_wrapper_of_several_calls_is_an_agent() {
    let trace = [chat(1, 0, 30, json!({})), chat(2, 1, 10, json!({})), chat(3, 1, 20, json!({}))];
    assert_eq!(counted(&trace), (30, vec![10, 20]));
    assert_eq!(
        convert(trace, "--to genai")[0]["attributes"]["gen_ai.operation.name"],
        "invoke_agent"
    );
}

#[test]
fn siblings_are_one_call_only_if_two_instrumentations_recorded_them() {
    for shared in
        [json!({"gen_ai.response.id": "r"}), json!({"gen_ai.output.messages": "Because."})]
    {
        let trace =
            [step(1, 0, "invoke_agent"), chat(2, 1, 40, shared.clone()), chat(3, 1, 40, shared)];
        assert_eq!(counted(&trace), (80, vec![40, 40]), "samples of one prompt");
        assert_eq!(counted_with_last_apart(&trace), (40, vec![40]));
    }
}

#[test]
fn equal_counts_alone_prove_nothing() {
    let agent = || step(1, 0, "invoke_agent");
    assert_eq!(
        counted(&[agent(), chat(2, 1, 40, json!({})), chat(3, 1, 40, json!({}))]),
        (80, vec![40, 40])
    );
    let answer = |id: &str| json!({"gen_ai.output.messages": "Yes.", "gen_ai.response.id": id});
    assert_eq!(counted(&[agent(), chat(2, 1, 40, answer("a")), chat(3, 1, 40, answer("b"))]).0, 80);

    let same = json!({"gen_ai.output.messages": "Yes."});
    let (mut first, second) = (chat(2, 1, 40, same.clone()), chat(3, 1, 40, same));
    first["endTimeUnixNano"] = second["startTimeUnixNano"].clone();
    assert_eq!(counted(&[agent(), first, second]).0, 80, "a repeat is a second call");
}

#[test]
fn a_subtree_counts_the_larger_of_its_claim_and_its_children() {
    let agent = |claim: i64| {
        span(
            1,
            0,
            "agent",
            json!({"gen_ai.operation.name": "invoke_agent", "gen_ai.usage.input_tokens": claim}),
        )
    };
    assert_eq!(counted(&[agent(100), chat(2, 1, 40, json!({}))]).0, 100);
    assert_eq!(counted(&[agent(5), chat(2, 1, 40, json!({}))]).0, 40);
}

#[test]
fn a_call_beneath_a_calls_tool_is_another_call() {
    assert_eq!(
        counted(&[chat(1, 0, 40, json!({})), step(2, 1, "execute_tool"), chat(3, 2, 7, json!({}))]),
        (47, vec![40, 7])
    );
}

#[test]
fn orphans_count_on_the_root_for_databricks_but_not_for_mlflow() {
    let trace = [step(1, 0, "invoke_agent"), chat(2, 1, 40, json!({})), chat(3, 99, 7, json!({}))];
    assert_eq!(counted(&trace).0, 40);
    let databricks = convert_text(&request(trace), "--to databricks");
    assert_eq!(spans(&databricks)[0]["attributes"]["gen_ai.usage.input_tokens"], 47);
    assert_eq!(spans(&databricks)[2]["parentSpanId"], format!("{:016x}", 99));
    let onward = spans(&convert_text(&databricks, "--to mlflow"));
    assert_eq!(parsed(&onward[0]["attributes"]["mlflow.chat.tokenUsage"])["input_tokens"], 40);
}

#[test]
fn cycles_and_huge_counts_give_a_result() {
    let trace = [
        step(1, 0, "invoke_agent"),
        chat(2, 1, i64::MAX, json!({})),
        chat(3, 1, i64::MAX - 1, json!({})),
        chat(4, 5, 1, json!({})),
        chat(5, 4, 2, json!({})),
        chat(6, 6, 3, json!({})),
    ];
    assert_eq!(counted(&trace).0, i64::MAX);
}

#[test]
fn two_instrumentations_in_different_branches_record_one_call() {
    let asking =
        |id, parent, question| chat(id, parent, 40, json!({"gen_ai.input.messages": question}));
    let total = |second_scope: &str, question| {
        let graph = request([
            step(1, 0, "invoke_workflow"),
            step(2, 1, "invoke_agent"),
            asking(3, 2, "Why?"),
        ]);
        let client = request([asking(4, 1, question), asking(5, 4, question)])
            .replace(r#""spans""#, &format!(r#""scope":{{"name":"{second_scope}"}},"spans""#));
        let root = &spans(&convert_text(&(graph + &client), "--to mlflow"))[0]["attributes"];
        parsed(&root["mlflow.chat.tokenUsage"])["input_tokens"].clone()
    };
    assert_eq!(total("client", "Why?"), 40);
    assert_eq!(total("client", "When?"), 80);
    assert_eq!(total("", "Why?"), 80);
}

#[test]
fn a_record_that_leaves_out_the_cache_is_the_same_call() {
    let bare = |id, parent| chat(id, parent, 2, json!({"gen_ai.response.id": "r"}));
    let cached = |id, parent, input| {
        let more = json!({"gen_ai.response.id": "r", "gen_ai.usage.cache_read.input_tokens": 64});
        chat(id, parent, input, more)
    };
    let agent = step(1, 0, "invoke_agent");
    assert_eq!(counted(&[cached(1, 0, 66), bare(2, 1)]), (66, vec![66]));
    assert_eq!(
        counted_with_last_apart(&[agent.clone(), bare(2, 1), cached(3, 1, 66)]),
        (66, vec![66])
    );
    assert_eq!(
        counted_with_last_apart(&[agent.clone(), cached(2, 1, 66), bare(3, 1)]),
        (66, vec![66])
    );
    assert_eq!(counted_with_last_apart(&[agent, bare(2, 1), cached(3, 1, 70)]), (72, vec![2, 70]));
}

#[test]
fn a_call_that_two_instrumentations_recorded_in_two_traces_is_reported() {
    let recorded = |trace: u64, scope: &str, start: u64| {
        let usage = json!({"gen_ai.operation.name": "chat", "gen_ai.usage.input_tokens": 9, "gen_ai.usage.output_tokens": 2});
        let mut call = crate::support::span(1, 0, "chat", usage);
        call["traceId"] = json!(format!("{trace:032x}"));
        call["startTimeUnixNano"] = json!(start);
        call["endTimeUnixNano"] = json!(start + 1000);
        json!({"resourceSpans": [{"scopeSpans": [{"scope": {"name": scope}, "spans": [call]}]}]})
    };
    for (scope, start, is_reported) in [("b", 1010, true), ("a", 1010, false), ("b", 1500, false)] {
        let input = format!("{}\n{}\n", recorded(1, "a", 1000), recorded(2, scope, start));
        let converted = crate::support::piped(["convert", "-", "--to", "mlflow"], &input);
        assert_eq!(converted.stderr.contains("1 call recorded in another trace"), is_reported);
        let counted = crate::support::piped(["stats", "-"], &input);
        assert_eq!(counted.stderr.contains("1 call appeared in two traces"), is_reported);
    }
}
