//! However OTLP/JSON is spelt, it is written back strictly.

use serde_json::{Value, json};

use super::{clean_result, convert, sample_text};
use crate::support::{request, span, spans};

/// A plain span with these fields, as it is written back.
fn rewritten(fields: Value) -> Value {
    let mut input = span(1, 0, "step", json!({}));
    input.as_object_mut().unwrap().extend(fields.as_object().unwrap().clone());
    spans(&convert(request([input]), &[]).ok()).remove(0)
}

#[test]
fn encodings_and_line_ends_do_not_matter() {
    for name in ["otlp.json", "collector.jsonl", "jaeger.json"] {
        let text = sample_text(name).replace('\n', "\r\n\r\n");
        let marked = format!("\u{feff}{text}");
        let utf16 = |bytes: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(bytes).collect();
        for saved in [marked.clone().into_bytes(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)]
        {
            assert_eq!(convert(saved, &[]).ok(), clean_result(), "{name}");
        }
    }
}

#[test]
fn keys_may_be_in_snake_case() {
    let mut text = sample_text("otlp.json");
    for capital in 'A'..='Z' {
        let in_keys = |line: &str| match line.split_once("\":") {
            Some((key, rest)) => {
                let lower = format!("_{}", capital.to_ascii_lowercase());
                format!("{}\":{rest}\n", key.replace(capital, &lower))
            }
            None => format!("{line}\n"),
        };
        text = text.lines().map(in_keys).collect();
    }
    assert!(text.contains("start_time_unix_nano"));
    assert_eq!(convert(text, &[]).ok(), clean_result());
}

#[test]
fn ids_may_be_in_upper_case_base64_or_64_bits() {
    let written =
        rewritten(json!({"traceId": "W47/95gDgQPSabYzgT/GDA==", "spanId": "EEE19B7EC3C1B174"}));
    assert_eq!(written["traceId"], "5b8efff798038103d269b633813fc60c");
    assert_eq!(written["spanId"], "eee19b7ec3c1b174");
    let short = rewritten(json!({"traceId": "a03ee8fff1dcd9b9"}));
    assert_eq!(short["traceId"], "0000000000000000a03ee8fff1dcd9b9");
}

#[test]
fn an_empty_null_or_zero_parent_means_a_root() {
    for parent in [json!(""), json!(null), json!("0000000000000000"), json!("AAAAAAAAAAA=")] {
        assert_eq!(rewritten(json!({"parentSpanId": parent})), rewritten(json!({})));
    }
}

#[test]
fn enums_may_be_names_and_numbers_lose_no_digit() {
    let written = rewritten(json!({
        "kind": "SPAN_KIND_CLIENT",
        "status": {"code": "STATUS_CODE_ERROR"},
        "endTimeUnixNano": 18_446_744_073_709_551_615u64,
        "attributes": [{"key": "n", "value": {"intValue": 9_007_199_254_740_993i64}}],
    }));
    assert_eq!([&written["kind"], &written["status"]["code"]], [3, 2]);
    assert_eq!(written["endTimeUnixNano"], "18446744073709551615");
    assert_eq!(written["attributes"]["n"], 9_007_199_254_740_993i64);
}

#[test]
fn a_whole_number_may_have_a_point() {
    let written = rewritten(json!({"kind": 3.0, "status": {"code": 2.0}, "flags": 1.0}));
    assert_eq!([&written["kind"], &written["status"]["code"], &written["flags"]], [3, 2, 1]);
}

#[test]
fn null_empty_and_unknown_fields_are_passed_over() {
    let loose = json!({"events": null, "status": {}, "links": [], "traceState": null, "new": [{}]});
    assert_eq!(rewritten(loose), rewritten(json!({})));
}

#[test]
fn what_is_not_json_proper_becomes_so() {
    let input = request([span(1, 0, "SURROGATE", json!({"a": 1.5, "b": 2.5}))])
        .replace("SURROGATE", r"cut \ud83c")
        .replace("1.5", "NaN")
        .replace("2.5", "\"-Infinity\"");
    let written = spans(&convert(input, &[]).ok()).remove(0);
    assert_eq!(written["name"], "cut \u{fffd}");
    assert_eq!(written["attributes"], json!({"a": "NaN", "b": "-Infinity"}));
}
