//! `--converted`: only what no conversion can mend is left.

use serde_json::Value;

use super::{CLEAN, assert_finds, changed, findings, lint, trace, without};
use crate::support::{capture, captures, spanglish};

#[test]
fn most_captures_pass_and_the_findings_are_those_of_the_converted_file() {
    let kinds = |findings: &[Value]| {
        let kind = |it: &Value| format!("{} {} {}", it["rule"], it["span_id"], it["attribute"]);
        Vec::from_iter(findings.iter().map(kind))
    };
    let (all, mut failed) = (captures(), Vec::new());
    for name in &all {
        let files = capture(name);
        let run = |args: &str| spanglish(args.split(' ').chain(files.iter().map(String::as_str)));
        let direct = run("lint --converted --format json");
        let in_two_steps = findings("", &run("convert --to genai,mlflow").ok());
        assert_eq!(
            kinds(direct.json()["findings"].as_array().unwrap()),
            kinds(&in_two_steps),
            "{name}"
        );
        failed.extend((direct.code != 0).then_some(name));
    }
    assert!(failed.len() * 100 <= all.len() * 15, "{failed:?}");
}

#[test]
fn what_a_conversion_mends_is_gone() {
    let faulty = changed(&without(CLEAN, "gen_ai.tool.name"), "= 150", "= \"150\"");
    assert_eq!(lint("", &trace(&faulty)).code, 1);
    assert_finds("--converted", &faulty, &[]);
}

#[test]
fn a_gap_in_the_source_is_reported_at_its_place_in_the_source() {
    let call = "span \"ChatCompletion\"\nopeninference.span.kind = \"LLM\"\nllm.model_name = \"m\"";
    let found = findings("--converted --select missing-usage", &format!("\n\n{}", trace(call)));
    let [finding] = found.as_slice() else { panic!("{found:?}") };
    assert_eq!((&finding["span_name"], &finding["line"]), (&"ChatCompletion".into(), &3.into()));
}

#[test]
fn profiles_that_no_one_conversion_serves_are_refused() {
    let run = lint("--converted --profile genai,databricks", &trace(CLEAN));
    assert!(run.code == 2 && run.stderr.contains("cannot share a span"), "{}", run.stderr);
}
