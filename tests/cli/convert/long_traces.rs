//! Traces that are written in several pieces, and messages of very many parts.

use serde_json::{Value, json};

use crate::support::{parsed, piped, request, span, spanglish, spans};

const CALLS: u64 = 30;

fn message(number: u64) -> Value {
    let text = format!("{number}\n{}", "word ".repeat(2_000));
    json!({"role": "user", "parts": [{"type": "text", "content": text}]})
}

/// Over 4 MiB. Each call repeats the history, but the last has another second message.
fn agent_trace() -> String {
    let call = |count: u64| {
        let history = (0..count).map(|at| message(if (count, at) == (CALLS, 1) { 99 } else { at }));
        let attributes = json!({
            "gen_ai.operation.name": "chat",
            "gen_ai.usage.input_tokens": 10,
            "gen_ai.input.messages": Value::from_iter(history).to_string(),
        });
        span(count + 1, 1, "chat", attributes)
    };
    let root = span(1, 0, "agent", json!({"gen_ai.operation.name": "invoke_agent"}));
    request((1..=CALLS).map(call).chain([root]))
}

#[test]
fn a_long_trace_comes_out_whole_in_every_format() {
    let (input, folder) = (agent_trace(), tempfile::tempdir().unwrap());
    let output = piped(["convert", "-", "--to", "openinference"], &input).ok();
    assert_eq!(output.lines().count(), 1);
    assert!(output.matches("\"scopeSpans\"").count() > 1, "it is written in pieces");
    let written = spans(&output);
    assert_eq!(written.len() as u64, CALLS + 1);
    let second = |call: u64| {
        let attributes = &written[call as usize - 1]["attributes"];
        attributes["llm.input_messages.1.message.content"].as_str().unwrap().lines().next()
    };
    assert_eq!([second(CALLS - 1), second(CALLS)], [Some("1"), Some("99")]);

    for name in ["out.json", "out.pb"] {
        let path = folder.path().join(name).display().to_string();
        piped(["convert", "-", "--to", "openinference", "-o", &path], &input).ok();
        let again = spanglish(["convert", &path, "--to", "openinference"]).ok();
        assert!(again == output, "{name}");
    }
    let trace =
        piped(["convert", "-", "--to", "mlflow", "--format", "mlflow-trace"], &input).json();
    assert_eq!(trace["data"]["spans"].as_array().unwrap().len(), written.len());
}

#[test]
fn the_pieces_of_long_traces_keep_their_order_on_any_number_of_threads() {
    let first = agent_trace();
    let input = [first.replace(&format!("{:032x}", 1), &format!("{:032x}", 2)), first].concat();
    let on = |jobs| piped(["convert", "-", "--to", "mlflow", "--jobs", jobs], &input).ok();
    assert!(on("1") == on("4"));
}

#[test]
fn any_number_of_response_items_make_one_answer() {
    let item = |n: u64| match n % 2 {
        0 => json!({"type": "message", "role": "assistant", "content": format!("t{n}")}),
        _ => {
            json!({"type": "function_call", "call_id": format!("c{n}"), "name": "f", "arguments": "{}"})
        }
    };
    let response = json!({"output": Value::from_iter((0..1000).map(item))});
    let attributes =
        json!({"openinference.span.kind": "LLM", "output.value": response.to_string()});
    let output = piped(["convert", "-", "--to", "genai"], request([span(1, 0, "llm", attributes)]));
    let answers = parsed(&spans(&output.ok())[0]["attributes"]["gen_ai.output.messages"]);
    assert_eq!(answers.as_array().unwrap().len(), 1);
    let parts = answers[0]["parts"].as_array().unwrap();
    assert_eq!(
        (parts.len(), &parts[998]["content"], &parts[999]["id"]),
        (1000, &json!("t998"), &json!("c999"))
    );
}
