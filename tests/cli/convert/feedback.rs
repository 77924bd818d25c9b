//! Feedback, tags and metadata between Trace JSON, OTLP and the targets.

use serde_json::{Value, json};

use crate::support::{evaluations, judged_trace, key_values, parsed, piped, request, span, spans};

const AS_TRACE: [&str; 2] = ["--to=mlflow", "--format=mlflow-trace"];

fn convert(input: &str, args: &[&str]) -> String {
    piped([&["convert", "-"], args].concat(), input).ok()
}

fn info(input: &str, flags: &[&str]) -> Value {
    convert(input, &[&AS_TRACE, flags].concat()).parse::<Value>().unwrap()["info"].take()
}

#[test]
fn assessments_tags_and_metadata_come_back_from_otlp() {
    let before = judged_trace().parse::<Value>().unwrap()["info"].take();
    for target in ["--to=genai", "--to=openinference", "--to=langfuse"] {
        let otlp = convert(&judged_trace(), &[target, "--strict"]);
        assert_eq!(convert(&otlp, &[target]), otlp);
        let after = info(&otlp, &[]);
        assert_eq!(after["assessments"], before["assessments"]);
        assert_eq!((&after["tags"]["team"], &after["tags"]["beta"]), (&json!("maps"), &json!("")));
        assert_eq!(after["trace_metadata"]["app.version"], "2.1");
        assert_eq!(after["trace_metadata"]["team"], Value::Null);
    }
    let once = convert(&judged_trace(), &AS_TRACE);
    assert_eq!(convert(&once, &AS_TRACE), once);
}

#[test]
fn overridden_feedback_is_no_evaluation() {
    let written = spans(&convert(&judged_trace(), &["--to=genai"]));
    let labels = |span| {
        Value::from_iter(
            evaluations(span).iter().map(|it| it["gen_ai.evaluation.score.label"].clone()),
        )
    };
    assert_eq!(labels(&written[0]), json!(["true", "[\"Lima\"]", "polite"]));
    assert_eq!(evaluations(&written[1])[0]["gen_ai.evaluation.score.value"], 0.75);
}

#[test]
fn a_plain_evaluation_becomes_one_assessment_with_its_score_and_its_label() {
    let result = json!({
        "gen_ai.evaluation.name": "tone",
        "gen_ai.evaluation.score.value": 0.5,
        "gen_ai.evaluation.score.label": "polite",
        "gen_ai.response.id": "r-1",
    });
    let mut judged = span(1, 0, "chat", json!({"gen_ai.operation.name": "chat"}));
    let event = json!({"name": "gen_ai.evaluation.result", "attributes": key_values(&result)});
    judged["events"] = json!([event, event]);
    let trace = convert(&request([judged]), &AS_TRACE);
    let assessments = info(&trace, &[])["assessments"].take();
    assert_eq!(assessments.as_array().unwrap().len(), 2);
    assert_ne!(assessments[0]["assessment_id"], assessments[1]["assessment_id"]);
    assert_eq!(assessments[0]["feedback"]["value"], 0.5);
    assert_eq!(assessments[0]["metadata"]["gen_ai.response.id"], "r-1");
    let back = evaluations(&spans(&convert(&trace, &["--to=genai"]))[0]);
    assert_eq!((back.len(), &back[0]["gen_ai.evaluation.score.label"]), (2, &json!("polite")));
    assert_eq!(back[0]["spanglish.feedback.source"], Value::Null);
}

#[test]
fn each_target_gets_tags_and_metadata_under_its_own_keys() {
    let root = |input: &str, target| spans(&convert(input, &[target]))[0]["attributes"].take();
    let phoenix = root(&judged_trace(), "--to=openinference");
    assert_eq!(phoenix["tag.tags"], json!(["beta"]));
    assert_eq!(parsed(&phoenix["metadata"]), json!({"team": "maps", "app.version": "2.1"}));
    let langfuse = root(&judged_trace(), "--to=langfuse");
    assert_eq!(langfuse["langfuse.trace.tags"], json!(["beta"]));
    assert_eq!(langfuse["langfuse.trace.metadata.team"], "maps");
    let quoted =
        json!({"langfuse.observation.type": "chain", "langfuse.trace.metadata.team": "\"maps\""});
    let phoenix = root(&request([span(1, 0, "ask", quoted)]), "--to=openinference");
    assert_eq!(parsed(&phoenix["metadata"]), json!({"team": "maps"}));
    let tagged = json!({"openinference.span.kind": "CHAIN", "tag.tags": ["beta"]});
    assert_eq!(
        root(&request([span(1, 0, "ask", tagged)]), "--to=mlflow")["mlflow.traceTag.beta"],
        ""
    );
}

#[test]
fn stripping_keeps_scores_and_short_labels_and_no_expectation() {
    for flag in ["--strip-content", "--strip-unknown"] {
        let stripped = info(&judged_trace(), &[flag]);
        let assessments = stripped["assessments"].as_array().unwrap().iter();
        let values = Value::from_iter(assessments.map(|it| it["feedback"]["value"].clone()));
        assert_eq!(values, json!([true, 0.75, "curt", "polite"]), "{flag}");
        let text = stripped.to_string();
        assert!(!text.contains("Lima") && !text.contains("rubric"), "{text}");
    }
    assert_eq!(info(&judged_trace(), &["--no-feedback"])["assessments"], Value::Null);
}
