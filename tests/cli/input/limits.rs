//! Input that is too deep or too large is refused, with the flag that admits it.

use serde_json::json;

use super::{assert_refused, convert};
use crate::support::{piped, request, span, spans};

fn nested(levels: usize) -> String {
    let value = r#"{"arrayValue":{"values":["#.repeat(levels) + &"]}}".repeat(levels);
    request([span(1, 0, "step", json!({"deep": "HERE"}))])
        .replace(r#"{"stringValue":"HERE"}"#, &value)
}

#[test]
fn values_nest_128_deep_unless_the_flag_allows_more() {
    convert(nested(128), &[]).ok();
    assert_refused(&convert(nested(200), &[]), &["more than 128 deep", "--max-depth"]);
    assert_eq!(
        convert(nested(200), &["--max-depth", "200"]).ok().matches("arrayValue").count(),
        200
    );
}

#[test]
fn no_depth_that_the_flag_allows_overflows_the_stack() {
    assert_refused(&convert(nested(1), &["--max-depth", "1000000"]), &["--max-depth", "1..=1000"]);
    let deepest = nested(1000).replace("deep", "gen_ai.input.messages");
    for command in
        ["convert --to genai,mlflow", "convert --to genai --format proto", "lint", "show"]
    {
        let run = piped(command.split(' ').chain(["-", "--max-depth", "1000"]), &deepest);
        assert!(run.code < 2, "{command}: {}", run.stderr);
    }
}

#[test]
fn json_that_nests_too_deep_in_an_attribute_stays_text() {
    let text = "[".repeat(100_000) + &"]".repeat(100_000);
    let input = request([span(1, 0, "step", json!({"input.value": text, "llm.model_name": "m"}))]);
    assert_eq!(spans(&convert(input, &[]).ok())[0]["attributes"]["input.value"], text);
}

#[test]
fn a_span_over_the_limit_is_refused_or_skipped() {
    let input = [(1, 10), (2, 5000)]
        .map(|(id, size)| request([span(id, 0, "step", json!({"text": "x".repeat(size)}))]))
        .concat();
    assert_refused(
        &convert(&input, &["--max-span-bytes", "2000"]),
        &["line 2", "--max-span-bytes"],
    );
    let skipping = convert(&input, &["--max-span-bytes", "2000", "--skip-invalid"]);
    assert_eq!(spans(&skipping.ok()).len(), 1);
}

#[test]
fn a_false_length_is_an_error_and_no_allocation() {
    for start in [&b"\x0a\xff\xff\xff\xff\xff\x7f\x0a\x00"[..], b"\x08\xff\xff\xff\x0a\x02\x0a\x00"]
    {
        assert_refused(&convert(start, &[]), &["byte offset"]);
    }
}

#[test]
fn a_compression_bomb_is_refused() {
    let bomb = zstd::encode_all(&vec![b' '; 8 << 20][..], 1).unwrap().repeat(2000);
    assert_refused(&convert(bomb, &[]), &["500 times its size", "--max-expansion"]);
}

#[test]
fn a_huge_index_is_just_the_last() {
    let input = request([span(
        1,
        0,
        "step",
        json!({
            "openinference.span.kind": "LLM",
            "llm.input_messages.4000000000.message.content": "last",
            "llm.input_messages.0.message.content": "first",
        }),
    )]);
    let written = spans(&convert(input, &[]).ok()).remove(0);
    let messages = written["attributes"]["gen_ai.input.messages"].as_str().unwrap();
    assert!(messages.find("first").unwrap() < messages.find("last").unwrap());
}

#[test]
fn a_chain_of_spans_needs_no_recursion() {
    const SPANS: u64 = 20_000;
    let link = |id| span(id, id - 1, "step", json!({"gen_ai.operation.name": "invoke_agent"}));
    let input = request((1..=SPANS).map(link));
    assert!(convert(&input, &[]).stderr.contains("converted 20,000 spans in 1 trace"));
    assert!(
        piped(["lint", "-", "--format", "github"], &input).stderr.contains("20,000 GenAI spans")
    );
    assert!(piped(["show", "-"], &input).ok().lines().count() as u64 > SPANS);
}
