//! The data in the HTML pages. `.ci/pages` tests what a browser makes of it.

use serde_json::{Value, json};

use super::{chat, in_trace};
use crate::support::{key_values, piped, request, span, spanglish};

fn embedded(page: &str, class: &str) -> Vec<Value> {
    let opening = format!(r#"<script type="application/json" class="{class}">"#);
    let json = |rest: &str| serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap();
    page.split(&opening).skip(1).map(json).collect()
}

fn page(spans: impl IntoIterator<Item = Value>, options: &[&str]) -> String {
    piped([&["show", "-", "--format", "html"], options].concat(), request(spans)).ok()
}

#[test]
fn both_pages_have_the_figures_of_stats() {
    let run = |command: &str| spanglish(command.split(' ').chain(["testdata/captures"])).ok();
    let stats: Value = serde_json::from_str(&run("stats --by trace --format json")).unwrap();
    let list = embedded(&run("show --format html"), "list").remove(0);
    assert_eq!(list.as_array().unwrap().len(), stats["groups"].as_array().unwrap().len());
    for group in stats["groups"].as_array().unwrap() {
        let listed = list.as_array().unwrap().iter().find(|it| it["id"] == group["trace"]).unwrap();
        for key in ["model_calls", "input_tokens", "output_tokens", "cost", "unpriced_calls"] {
            assert_eq!(listed[key], group[key], "{key} of {}", group["trace"]);
        }
    }
    let charted = embedded(&run("stats --format html"), "stats").remove(0);
    assert_eq!((&charted["by"], &charted["total"]), (&json!(["model"]), &stats["total"]));
    let periods = charted["periods"].as_array().unwrap().iter();
    let tokens: u64 = periods.map(|period| period["input_tokens"].as_u64().unwrap()).sum();
    assert_eq!(tokens, stats["total"]["input_tokens"]);
}

#[test]
fn no_text_of_a_trace_is_markup() {
    let name = "</script><!--<script><img src=x>";
    let page = page([span(1, 0, name, json!({name: name}))], &[]);
    assert!(!page.contains("<img src=x") && !page.contains("<!--"));
    assert_eq!(embedded(&page, "trace")[0]["spans"][0]["name"], name);
}

#[test]
fn a_page_says_which_traces_and_how_much_of_a_text_it_leaves_out() {
    let long = span(1, 0, "step", json!({"app.text": "é".repeat(100_500)}));
    let page = page([long.clone(), in_trace(2, long)], &["--limit", "1"]);
    let traces = embedded(&page, "trace");
    let text = traces[0]["spans"][0]["attributes"][0][1].as_str().unwrap();
    assert!(traces.len() == 1 && text.ends_with("é… [this page leaves out 1.00 kB more]"));
    assert!(
        embedded(&page, "about")[0]["notes"][0].to_string().contains("leaves out 1 more trace.")
    );
}

#[test]
fn a_history_that_every_call_repeats_is_in_the_page_once() {
    let history =
        json!([{"role": "user", "content": format!("{}THE END", "word ".repeat(20_000))}]);
    let call = |id| chat(id, 0, json!({"gen_ai.input.messages": history.to_string()}));
    let page = page((1..=50).map(call), &[]);
    assert_eq!(page.matches("THE END").count(), 1);
}

#[test]
fn a_page_among_the_dumps_is_passed_over_and_never_replaces_one() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).display().to_string();
    std::fs::write(path("dump.json"), request([chat(1, 0, json!({}))])).unwrap();
    for command in ["show", "stats", "show"] {
        spanglish([command, &path(""), "-o", &path(&format!("{command}.html"))]).ok();
        assert_eq!(spanglish([command, &path("dump.json"), "-o", &path("dump.json")]).code, 2);
    }
    let run = spanglish(["stats", &path(""), "--format", "json"]);
    assert_eq!(run.json()["total"]["spans"], 1);
    assert!(
        run.stderr.contains("show.html: it looks like a page that spanglish wrote"),
        "{}",
        run.stderr
    );
}

#[test]
fn feedback_is_in_the_tree_and_in_the_page() {
    let mut judged = chat(1, 0, json!({}));
    let attributes = key_values(&json!({
        "gen_ai.evaluation.name": "correct",
        "gen_ai.evaluation.score.label": "yes",
        "gen_ai.evaluation.score.value": 0.9,
        "gen_ai.evaluation.explanation": "It\nmatches.",
    }));
    judged["events"] = json!([{"name": "gen_ai.evaluation.result", "attributes": attributes}]);
    let tree = piped(["show", "-"], request([judged.clone()])).ok();
    assert!(tree.contains("★ correct: yes, 0.9 · It matches."), "{tree}");
    let feedback = &embedded(&page([judged], &[]), "trace")[0]["spans"][0]["feedback"];
    assert_eq!(
        *feedback,
        json!([{"name": "correct", "verdict": "yes, 0.9", "explanation": "It\nmatches."}])
    );
}
