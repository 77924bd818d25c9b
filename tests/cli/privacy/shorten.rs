//! `--max-value-bytes`.

use serde_json::{Value, json};

use super::{ALL_TARGETS, attributes_after, chat, reported, run};
use crate::support::{parsed, request, spans};

fn shortened(value: Value, limit: usize) -> Value {
    attributes_after(json!({"app.value": value}), &[&format!("--max-value-bytes={limit}")])["app.value"].clone()
}

#[test]
fn text_is_cut_between_characters_and_marked() {
    let after = attributes_after(
        json!({"long": "é".repeat(100), "short": "é".repeat(32)}),
        &["--max-value-bytes=64"],
    );
    let long = format!("{}…[154 bytes cut]", "é".repeat(23));
    assert_eq!(
        after,
        json!({"long": long, "short": "é".repeat(32), "spanglish.original_bytes.long": 200})
    );
}

#[test]
fn inline_media_goes_before_any_words() {
    let words = "Is this a cat? ".repeat(20);
    let message = |url: &str| json!([{"role": "user", "content": [{"text": words}, {"image_url": {"url": url}}]}]);
    let image = format!("data:image/png;base64,{}", "QUJD".repeat(1000));
    assert_eq!(
        parsed(&shortened(message(&image).to_string().into(), 1000)),
        message("…[4022 bytes cut]")
    );
}

#[test]
fn json_inside_json_stays_valid() {
    let call = json!({"name": "save", "arguments": json!({"path": "a.txt", "text": "word ".repeat(500)}).to_string()});
    let arguments = parsed(&parsed(&shortened(call.to_string().into(), 300))["arguments"]);
    assert_eq!(arguments["path"], "a.txt");
    assert!(arguments["text"].as_str().unwrap().ends_with("bytes cut]"));
}

#[test]
fn a_long_list_keeps_its_start_and_its_end() {
    let turns: Value =
        (0..500).map(|turn| json!({"role": "user", "content": format!("turn {turn}")})).collect();
    let after = parsed(&shortened(turns.to_string().into(), 400));
    let kept = after.as_array().unwrap();
    assert_eq!((kept.len(), &kept[0], kept.last().unwrap()), (11, &turns[0], &turns[499]));
    assert_eq!(shortened(json!(vec![0.25; 1000]), 101), json!(vec![0.25; 20]));
}

#[test]
fn every_copy_fits_and_is_counted_and_usage_stays_whole() {
    let input = request([chat(1, 0, &"Why? ".repeat(400), "Because.")]);
    let (first, report) = reported(&input, &[ALL_TARGETS, "--max-value-bytes=200"]);
    let attributes = spans(&first.stdout)[0]["attributes"].clone();
    assert!(
        attributes
            .as_object()
            .unwrap()
            .values()
            .all(|value| value.as_str().unwrap_or("").len() <= 200)
    );
    assert_eq!(parsed(&attributes["gen_ai.input.messages"])[0]["role"], "user");
    let keys: Vec<_> = report["shortened"].as_object().unwrap().keys().collect();
    assert_eq!(
        keys,
        [
            "gen_ai.input.messages",
            "input.value",
            "llm.input_messages.N.message.content",
            "mlflow.spanInputs"
        ]
    );
    assert!(first.stderr.contains("4 values shortened"), "{}", first.stderr);
    assert_eq!(run(&first.stdout, &[ALL_TARGETS, "--max-value-bytes=200"]).ok(), first.stdout);

    let usage = r#"{"input_tokens":1000,"output_tokens":500,"total_tokens":1500,"cache_read_input_tokens":800}"#;
    assert_eq!(shortened(usage.into(), 64), usage);
}
