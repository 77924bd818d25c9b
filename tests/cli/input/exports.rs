//! What a backend's export holds beside its spans, and the times in it.

use serde_json::{Value, json};

use super::{assert_refused, convert, sample};
use crate::support::{piped, spans, testdata};

fn export(name: &str) -> Vec<u8> {
    std::fs::read(testdata("exports").join(name)).unwrap()
}

fn named(otlp: &str, name: &str) -> Value {
    let found = spans(otlp).into_iter().find(|span| span["name"] == name);
    found.unwrap_or_else(|| panic!("no span {name} in {otlp}"))
}

#[test]
fn each_export_gives_the_call_and_its_tokens() {
    for entry in testdata("exports").read_dir().unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        // This one has another conversation, for the tests of feedback.
        if name == "mlflow-judged.json" {
            continue;
        }
        let call = named(&convert(export(&name), &[]).ok(), "chat pilot-1");
        let fact = |key: &str| call["attributes"][format!("gen_ai.{key}")].clone();
        let tokens = json!([fact("usage.input_tokens"), fact("usage.output_tokens")]);
        assert_eq!(tokens, json!([31, 8]), "{name}");
        assert!(fact("input.messages").to_string().contains("ferry to Tórshavn?"), "{name}");
        assert!(fact("output.messages").to_string().contains("It leaves at 14:30."), "{name}");
    }
}

#[test]
fn mlflows_rows_and_replies_keep_the_session_tags_and_feedback() {
    let names =
        ["get.json", "batch-get.json", "columns.json", "rows.csv", "rows-without-trace.csv"];
    for name in names {
        let otlp = convert(export(&format!("mlflow-{name}")), &[]).ok();
        let call = named(&otlp, "chat pilot-1");
        assert_eq!(call["attributes"]["gen_ai.conversation.id"], "crossing-9", "{name}");
        assert!(call["events"].to_string().contains("It matches the timetable."), "{name}");
        assert!(otlp.contains("harbour") && otlp.contains("polite"), "{name}");
    }
}

#[test]
fn a_phoenix_span_with_a_row_for_each_annotation_is_one_span() {
    let otlp = convert(export("phoenix-annotated.csv"), &[]).ok();
    assert_eq!(spans(&otlp).len(), 3);
    assert_eq!(named(&otlp, "chat pilot-1")["events"].as_array().unwrap().len(), 2);
}

#[test]
fn langfuses_estimate_on_a_wrapper_does_not_count_but_a_stated_count_does() {
    for (key, total) in [("llm.provider", 10), ("llm.token_count.prompt", 50)] {
        let generation = |id, parent, input, attributes| {
            json!({
                "id": id, "traceId": "t", "parentObservationId": parent, "type": "GENERATION",
                "startTime": "2026-03-01T10:00:00Z", "endTime": "2026-03-01T10:00:01Z",
                "usageDetails": {"input": input, "output": 1}, "metadata": {"attributes": attributes},
            })
        };
        let wrapper = generation("a", "", 50, json!({key: 50}));
        let trace =
            json!({"id": "t", "observations": [wrapper, generation("b", "a", 10, json!({}))]});
        let tree = piped(["show", "-"], trace.to_string()).ok();
        assert!(tree.contains(&format!("· {total} tokens in")), "{tree}");
    }
}

#[test]
fn times_with_no_zone_are_in_the_users_zone_or_else_in_utc_with_a_note() {
    let start = |flags: &[&str]| {
        let run = convert(sample("clickhouse.json"), flags);
        let is_noted = run.stderr.contains("--time-zone");
        (named(&run.ok(), "chat pilot-1")["startTimeUnixNano"].clone(), is_noted)
    };
    assert_eq!(start(&[]), (json!("1750455428010000000"), true));
    assert_eq!(start(&["--time-zone", "UTC"]), (json!("1750455428010000000"), false));
    assert_eq!(start(&["--time-zone", "+02:00"]), (json!("1750448228010000000"), false));
    assert_eq!(start(&["--time-zone", "-01:00"]), (json!("1750459028010000000"), false));
    let run = convert(sample("clickhouse.json"), &["--time-zone", "Mars/Olympus"]);
    assert_refused(&run, &["expected a zone such as Europe/Oslo"]);
}
