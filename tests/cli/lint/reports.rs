//! The report formats, and the exit status.

use std::process::Stdio;

use serde_json::{Value, json};

use super::{CLEAN, Folder, changed, findings, lint, trace, without};
use crate::support::{command, request, span, spanglish};

fn with_error() -> String {
    trace(&without(CLEAN, "gen_ai.tool.name"))
}

fn with_warning() -> String {
    trace(&changed(CLEAN, "chat small", "llm"))
}

/// The same trace under other ids, one on each line.
fn repeated(trace: &str, times: u64) -> String {
    let id = |number: u64| format!("{number:032x}");
    (1..=times).map(|number| trace.replace(&id(1), &id(number))).collect()
}

/// A warning on line 1, and the same error on lines 2 and 3.
fn mixed() -> String {
    let errors = repeated(&with_error(), 3);
    with_warning() + errors.split_once('\n').unwrap().1
}

#[test]
fn errors_fail_and_flags_move_the_bar() {
    for (input, flags, code) in [
        (trace(CLEAN), "--fail-on warning", 0),
        (with_error(), "", 1),
        (with_error(), "--fail-on never", 0),
        (with_error(), "--ignore required-attribute", 0),
        (with_error(), "--select span-name,span-kind", 0),
        (with_warning(), "", 0),
        (with_warning(), "--fail-on warning", 1),
        (with_warning(), "--max-warnings 1", 0),
        (with_warning(), "--max-warnings 0", 1),
        ("not a trace".to_owned(), "--fail-on never", 2),
    ] {
        assert_eq!(lint(flags, &input).code, code, "{flags}");
    }
}

#[test]
fn a_misspelt_or_idle_rule_is_pointed_out() {
    let run = lint("--ignore span-nmae", "");
    assert_eq!(run.code, 2);
    assert!(run.stderr.contains("did you mean `span-name`?"), "{}", run.stderr);
    assert!(lint("--select root-usage", &trace(CLEAN)).stderr.contains("add --profile databricks"));
}

#[test]
fn an_input_without_genai_spans_fails_in_every_format_unless_allowed() {
    let http = json!({"http.request.method": "GET", "gen_ai.conversation.id": "thread-1"});
    for input in [request([span(1, 0, "GET /", http)]), request([])] {
        for format in ["human", "json", "sarif", "junit", "github", "markdown"] {
            let run = lint(&format!("--format {format} --fail-on never"), &input);
            assert_eq!(run.code, 1, "{format}: {}", run.stderr);
            assert!(run.stdout.contains("no GenAI span"), "{format}: {}", run.stdout);
            assert_eq!(lint(&format!("--format {format} --allow-empty"), &input).code, 0);
        }
    }
}

#[test]
fn the_human_report_points_at_the_attribute_and_ends_with_a_table() {
    let report = lint("", &mixed()).stdout;
    assert!(report.contains("missing from 2 spans in 2 traces"));
    assert!(report.ends_with("Failed: 2 errors.\n"));
    insta::assert_snapshot!(report);
}

#[test]
fn one_bug_in_many_traces_is_one_entry_whatever_the_threads() {
    let input = repeated(&with_error(), 3_000);
    let report = lint("--jobs 1", &input).stdout;
    assert_eq!(report.matches("error[required-attribute]").count(), 1);
    assert!(report.contains("3,000 spans in 3,000 traces"), "{report}");
    assert_eq!(lint("--jobs 3", &input).stdout, report);
    assert_eq!(findings("--jobs 3", &input).len(), 3_000);
}

#[test]
fn json_has_every_finding_with_its_place() {
    let report = lint("--format json", &mixed()).json();
    let lines: Vec<_> =
        report["findings"].as_array().unwrap().iter().map(|it| it["line"].clone()).collect();
    assert_eq!(lines, [1, 2, 3]);
    assert_eq!(report["findings"][0]["attribute"], Value::Null);
    assert_eq!(report["findings"][2]["trace_id"], format!("{:032x}", 3));
    assert_eq!(
        report["summary"],
        json!({
            "passed": false, "failure": "2 errors", "profiles": ["genai", "mlflow"],
            "traces": 3, "spans": 12, "genai_spans": 9,
            "errors": 2, "warnings": 1, "notes": 0, "baselined": 0,
            "rules": {"required-attribute": 2, "span-name": 1},
        })
    );
}

#[test]
fn a_filter_chooses_the_traces_to_check() {
    let args = ["lint", "-", "--format", "json", "--filter", "span.name = 'llm'"];
    let run = crate::support::piped(args, mixed());
    assert_eq!((run.code, &run.json()["summary"]["rules"]), (0, &json!({"span-name": 1})));
}

#[test]
fn sarif_names_the_rule_the_file_and_for_text_the_line() {
    let location = |file: &str| {
        let report = spanglish([
            "lint",
            "--format",
            "sarif",
            "--profile",
            "agent",
            "--select",
            "required-attribute",
            file,
        ])
        .json();
        assert_eq!(report["version"], "2.1.0");
        let (result, rules) =
            (&report["runs"][0]["results"][0], &report["runs"][0]["tool"]["driver"]["rules"]);
        assert_eq!(
            (&result["ruleId"], &result["level"]),
            (&json!("required-attribute"), &json!("error"))
        );
        assert!(rules.as_array().unwrap().iter().any(|rule| rule["id"] == result["ruleId"]));
        result["locations"][0]["physicalLocation"].clone()
    };
    let file = "testdata/captures/genai-openai-latest-weather/trace.otlp";
    let (text, binary) = (format!("{file}.json"), format!("{file}.pb"));
    assert_eq!(
        location(&binary),
        json!({"artifactLocation": {"uri": binary}, "region": {"startLine": 1}})
    );
    let line = location(&text)["region"]["startLine"].as_u64().unwrap() as usize;
    let content = std::fs::read_to_string(crate::support::testdata("..").join(text)).unwrap();
    assert!(content.lines().skip(line - 1).take(6).any(|line| line.contains("\"invoke_agent ")));
}

#[test]
fn junit_fails_a_case_for_what_fails_the_run() {
    let flags = "--format junit --select required-attribute,span-name,span-kind";
    let report = lint(flags, &mixed()).stdout;
    assert!(report.contains(r#"tests="3" skipped="0" failures="1""#), "{report}");
    assert!(
        lint(&format!("{flags} --fail-on warning"), &mixed()).stdout.contains(r#"failures="2""#)
    );
    insta::assert_snapshot!(report);
}

#[test]
fn github_gets_one_annotation_for_each_bug() {
    let report = lint("--format github", &mixed()).stdout;
    let lines: Vec<_> = report.lines().collect();
    assert_eq!(lines.len(), 2);
    assert!(
        lines[0].starts_with("::error file=")
            && lines[0].contains(",line=2,title=required-attribute::")
    );
    assert!(lines[0].contains("2 spans in 2 traces"));
    assert!(lines[1].starts_with("::warning file="));
}

#[test]
fn a_traces_text_stays_text_in_every_report() {
    let name = "<b>&\"\u{1b}[2J\n::error::100%\u{ffff}";
    let input = request([span(1, 0, name, json!({"gen_ai.operation.name": "chat"}))]);
    for format in ["human", "junit", "github", "markdown"] {
        let report = lint(&format!("--format {format}"), &input).stdout;
        assert!(!report.contains('\u{1b}') && !report.contains("\n::error::"), "{report}");
    }
    let xml = lint("--format junit", &input).stdout;
    assert!(xml.contains("&lt;b&gt;&amp;&quot;") && !xml.contains('\u{ffff}'));
    assert!(lint("--format github", &input).stdout.contains("100%25"));
    assert_eq!(findings("", &input)[0]["span_name"], name);
}

#[test]
fn a_closed_pipe_does_not_change_the_verdict() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let file = "testdata/captures/genai-openai-latest-weather/trace.otlp.json";
    let run = command()
        .args(["lint", file, "--quiet"])
        .stdout(writer)
        .stderr(Stdio::piped())
        .output()
        .unwrap();
    assert_eq!((run.status.code(), run.stderr), (Some(1), Vec::new()));
}

#[test]
fn a_report_goes_to_a_file_but_never_over_an_input() {
    let folder = tempfile::tempdir().unwrap();
    let [input, report] =
        ["in.jsonl", "out.json"].map(|name| folder.path().join(name).display().to_string());
    std::fs::write(&input, with_error()).unwrap();
    let run = spanglish(["lint", &input, "--format", "json", "-o", &report]);
    assert_eq!((run.code, run.stdout.as_str()), (1, ""));
    assert!(std::fs::read_to_string(&report).unwrap().contains("gen_ai.tool.name"));
    assert_eq!(spanglish(["lint", &input, "-o", &input]).code, 2);
    assert_eq!(spanglish(["lint", &input, "--write-baseline", &input]).code, 2);
    assert_eq!(std::fs::read_to_string(&input).unwrap(), with_error());
}

fn sarif_results(input: &str) -> Vec<Value> {
    lint("--format sarif", input).json()["runs"][0]["results"].as_array().unwrap().clone()
}

/// Each trace has the same error, from a scope of its own.
fn many_bugs(count: u64) -> String {
    let faulty = with_error();
    let own = |number: u64| {
        let scoped = faulty
            .replace("{\"spans\"", &format!("{{\"scope\":{{\"name\":\"{number}\"}},\"spans\""));
        scoped.replace(&format!("{:032x}", 1), &format!("{number:032x}"))
    };
    (1..=count).map(own).collect()
}

#[test]
fn sarif_has_one_result_for_each_bug_with_a_fingerprint_that_outlasts_the_run() {
    let prints = |input: &str| {
        Vec::from_iter(sarif_results(input).iter().map(|it| it["partialFingerprints"].to_string()))
    };
    let results = sarif_results(&mixed());
    assert_eq!(Vec::from_iter(results.iter().map(|it| &it["occurrenceCount"])), [2, 1]);
    let today = prints(&mixed());
    assert_ne!(today[0], today[1]);
    let tomorrow = format!(
        "\n{}",
        mixed().replace("00000000000000", "12345678901234").replace("track", "refund")
    );
    assert_eq!(prints(&tomorrow), today);
}

#[test]
fn sarif_stops_at_five_thousand_results_and_says_so() {
    let run = &lint("--format sarif", &many_bugs(5_002)).json()["runs"][0];
    assert_eq!(run["results"].as_array().unwrap().len(), 5_000);
    assert!(run["invocations"][0].to_string().contains("left out 2 "));
}

#[test]
fn junit_names_are_unique_even_on_one_line() {
    let report =
        lint("--format junit", &format!("[{}]", many_bugs(3).trim().replace('\n', ","))).stdout;
    let names: Vec<_> =
        report.split("<testcase name=\"").skip(1).map(|it| it.split('"').next()).collect();
    assert!(report.contains("failures=\"3\""), "{report}");
    assert_eq!(names.len(), std::collections::BTreeSet::from_iter(&names).len());
}

#[test]
fn github_shows_losses_first_and_each_bug_before_any_repeat() {
    let folder = Folder::new();
    for number in 1..=12 {
        let own = with_error().replace(&format!("{:032x}", 1), &format!("{number:032x}"));
        folder.write(&format!("{number:02}.jsonl"), &own);
    }
    for (number, old, new) in [(13, "= 150", "= \"150\""), (14, "= 150", "= 0")] {
        let own = trace(&changed(CLEAN, old, new))
            .replace(&format!("{:032x}", 1), &format!("{number:032x}"));
        folder.write(&format!("{number}.jsonl"), &own);
    }
    let report = folder.run("lint . --format github", "").stdout;
    let titles =
        report.lines().map(|line| line.split("title=").nth(1).unwrap().split("::").next().unwrap());
    assert_eq!(
        Vec::from_iter(titles.take(4)),
        ["placeholder-value", "required-attribute", "attribute-type", "required-attribute"]
    );
}

#[test]
fn markdown_has_the_verdict_and_a_row_for_each_bug() {
    let report = lint("--format markdown", &mixed()).stdout;
    assert!(report.starts_with("### spanglish lint failed: 2 errors\n"), "{report}");
    assert_eq!(report.lines().filter(|line| line.starts_with("| ")).count(), 3);
    assert!(
        report
            .contains("| error | `required-attribute` | The required attribute `gen_ai.tool.name`")
    );
    assert!(
        lint("--format markdown", &trace(CLEAN)).ok().starts_with("### spanglish lint passed\n")
    );
}
