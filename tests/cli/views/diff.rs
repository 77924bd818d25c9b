use serde_json::{Value, json};

use super::{Folder, captured, chat, failing, in_trace};
use crate::support::{capture, captures, folders, piped, request, span, spanglish, testdata};

fn two_frameworks() -> Folder {
    let [a, b, c] = ["openinference-openai", "pydantic-ai", "strands"]
        .map(|name| captured(&format!("{name}-weather")));
    Folder::with(&[("a.json", &a), ("b.json", &b), ("c.json", &c)])
}

/// A root with these beneath it.
fn run_of(calls: impl IntoIterator<Item = Value>) -> String {
    request([span(1, 0, "run", json!({}))].into_iter().chain(calls))
}

fn report(a: &str, b: &str) -> Value {
    Folder::with(&[("a", a), ("b", b)]).run(&["diff", "a", "b", "--format", "json"]).json()
}

fn step<'r>(report: &'r Value, kind: &str) -> &'r Value {
    report["steps"].as_array().unwrap().iter().find(|step| step["kind"] == kind).unwrap()
}

fn fact<'r>(report: &'r Value, kind: &str, name: &str) -> &'r Value {
    step(report, kind)["facts"].as_array().unwrap().iter().find(|row| row["fact"] == name).unwrap()
}

#[test]
fn two_frameworks_are_shown_side_by_side_with_the_losses_first() {
    let folder = two_frameworks();
    for columns in [60, 80, 140] {
        let run = folder.run_at(columns, &["diff", "a.json", "b.json"]);
        assert_eq!(run.code, 1);
        assert!(run.stdout.find("tool_description") < run.stdout.find("input_tokens"));
        insta::assert_snapshot!(format!("table_{columns}"), run.stdout);
    }
    insta::assert_snapshot!(
        "markdown",
        folder.run(&["diff", "a.json", "b.json", "--format", "markdown"]).stdout
    );
}

#[test]
fn json_names_each_facts_carrier_and_count() {
    let report = two_frameworks().run(&["diff", "a.json", "b.json", "--format", "json"]).json();
    let side = |key| json!({"spans": 2, "derivable": 0, "carriers": [{"via": "attribute", "name": key, "spans": 2}]});
    let inputs = [side("llm.token_count.prompt"), side("gen_ai.usage.input_tokens")];
    assert_eq!(
        *fact(&report, "model_call", "input_tokens"),
        json!({"fact": "input_tokens", "change": "changed", "inputs": inputs})
    );
    assert_eq!(fact(&report, "tool", "tool_description")["change"], "lost");
    assert_eq!(fact(&report, "tool", "tool_call_id")["change"], "gained");
    assert_eq!((&report["alike"], &report["loss"]), (&json!(false), &json!(true)));
}

#[test]
fn a_dump_is_like_itself_and_like_its_protobuf() {
    for name in captures() {
        let has_protobuf = testdata(&format!("captures/{name}/trace.otlp.pb")).exists();
        let file = |extension| format!("testdata/captures/{name}/trace.otlp.{extension}");
        let shown = spanglish([
            "diff",
            "--values",
            &file("json"),
            &file(if has_protobuf { "pb" } else { "json" }),
        ])
        .ok();
        assert!(shown.ends_with("A and B are alike.\n"), "{name}");
    }
}

#[test]
fn ids_times_order_and_the_number_of_runs_never_count() {
    let run = |trace: u64, first: u64| {
        let name = format!("job {:016x}", 0xfeed_beef_0000 + trace);
        let spans =
            [span(first, 0, &name, json!({"session.id": name})), chat(first + 1, first, json!({}))];
        spans.map(|span| in_trace(trace, span))
    };
    let b = request(run(2, 50).into_iter().chain(run(3, 70)).rev());
    assert_eq!(report(&request(run(1, 1)), &b)["alike"], true);
}

#[test]
fn a_conversion_loses_nothing() {
    let cases = folders("cases").into_iter().map(|case| {
        let files = testdata(&format!("cases/{case}")).read_dir().unwrap();
        let mut files = files.map(|entry| entry.unwrap().path().display().to_string());
        files.find(|file| !file.ends_with("case.json") && !file.contains("logs.")).unwrap()
    });
    for file in captures().iter().map(|name| capture(name).swap_remove(0)).chain(cases) {
        for target in ["genai", "mlflow"] {
            let converted = spanglish(["convert", &file, "--to", target]).ok();
            let run = piped(["diff", &file, "-", "--fail-on", "loss"], converted);
            assert_eq!(run.code, 0, "{file} to {target}: {}", run.stdout);
        }
    }
}

#[test]
fn taking_the_token_counts_out_is_a_loss_and_putting_them_in_is_none() {
    let whole = captured("genai-openai-latest-weather");
    let folder = Folder::with(&[
        ("whole", &whole),
        ("bare", &whole.replace("gen_ai.usage.", "thread.").replace("put_tokens", "")),
    ]);
    let run = folder.run(&["diff", "whole", "bare", "--fail-on", "loss"]);
    assert!(run.code == 1 && run.stdout.contains("input_tokens (model call)"), "{}", run.stdout);
    assert_eq!(folder.run(&["diff", "bare", "whole", "--fail-on", "loss"]).code, 0);
    assert_eq!(folder.run(&["diff", "bare", "whole"]).code, 1);
    assert_eq!(folder.run(&["diff", "whole", "bare", "--fail-on", "never"]).code, 0);
}

#[test]
fn a_fact_that_only_some_spans_lost_is_lost_unless_they_failed() {
    let with = |id| chat(id, 1, json!({}));
    let without = |id| chat(id, 1, json!({"gen_ai.usage.output_tokens": null}));
    let change = |a: Vec<Value>, b: Vec<Value>| {
        let report = report(&run_of(a), &run_of(b));
        (fact(&report, "model_call", "output_tokens")["change"].clone(), report["loss"] == true)
    };
    let lost = (json!("partly_lost"), true);
    assert_eq!(change(vec![with(2)], vec![with(2), without(3)]), lost);
    assert_eq!(
        change(vec![with(2), with(3), without(4)], vec![with(2), without(3), without(4)]),
        lost
    );
    assert_eq!(
        change(vec![with(2)], vec![with(2), failing(without(3), "429")]),
        (json!("changed"), false)
    );
    assert_eq!(
        change(vec![with(2), without(3)], vec![with(2), without(3), without(4)]),
        (json!("changed"), false)
    );
}

#[test]
fn a_run_without_errors_or_cache_hits_in_some_calls_has_lost_nothing() {
    let cached = |id| chat(id, 1, json!({"gen_ai.usage.cache_read.input_tokens": 4}));
    let a = run_of([cached(2), failing(chat(3, 1, json!({"error.type": "Timeout"})), "")]);
    let report = report(&a, &run_of([cached(2), chat(3, 1, json!({}))]));
    assert_eq!((&report["alike"], &report["loss"]), (&json!(false), &json!(false)));
}

#[test]
fn keys_types_names_and_shape_each_make_a_difference() {
    let a = run_of([chat(2, 1, json!({}))]);
    let changed = |b: String| {
        let report = report(&a, &b);
        assert_eq!((&report["alike"], &report["loss"]), (&json!(false), &json!(false)));
        step(&report, "model_call").clone()
    };
    let extra = changed(run_of([chat(2, 1, json!({"app.items.0": 1, "app.items.1": 2}))]));
    assert_eq!(
        extra["unexplained_keys"],
        json!([{"key": "app.items.N", "spans": [0, 1], "types": [[], ["int"]]}])
    );
    let known = changed(run_of([chat(2, 1, json!({"gen_ai.output.type": "text"}))]));
    assert_eq!(known["other_keys"][0]["key"], "gen_ai.output.type");
    let retyped = changed(run_of([chat(2, 1, json!({"gen_ai.usage.output_tokens": "5"}))]));
    assert_eq!(retyped["type_changes"][0]["types"], json!([["int"], ["string"]]));
    let renamed = changed(a.replace(r#""name":"chat""#, r#""name":"ask""#));
    assert_eq!(
        renamed["span_names"],
        json!([{"name": "ask", "spans": [0, 1]}, {"name": "chat", "spans": [1, 0]}])
    );
    let orphaned = changed(run_of([chat(2, 9, json!({}))]));
    assert_eq!(
        orphaned["parents"],
        json!([{"parent": "missing", "spans": [0, 1]}, {"parent": "other", "spans": [1, 0]}])
    );
}

#[test]
fn endless_names_and_keys_are_cut_short_and_said_to_be() {
    let dump =
        run_of((2..5000).map(|id| span(id, 1, &format!("n{id}"), json!({format!("k{id}"): 1}))));
    let report = report(&dump, &dump);
    assert_eq!((&report["alike"], &report["cut_short"]), (&json!(true), &json!(true)));
    for list in ["span_names", "unexplained_keys"] {
        assert_eq!(step(&report, "other")[list].as_array().unwrap().len(), 2000);
    }
}

#[test]
fn text_from_a_trace_stays_text_in_a_terminal_and_in_markdown() {
    let b = request([span(1, 0, "a|b`<img>\n\u{1b}[2J", json!({"[x](y) @all": 1}))]);
    let folder = Folder::with(&[("a", &run_of([])), ("b", &b)]);
    assert!(folder.run(&["diff", "a", "b"]).stdout.contains(r"a|b`<img>\n\u{1b}[2J"));
    let markdown = folder.run(&["diff", "a", "b", "--format", "markdown"]).stdout;
    assert!(markdown.contains("| `[x](y) @all` |") && !markdown.contains("<img>"), "{markdown}");
    assert!(
        markdown
            .lines()
            .filter(|line| line.starts_with('|'))
            .all(|row| row.matches('|').count() == 4)
    );
}

#[test]
fn three_inputs_give_a_matrix() {
    let folder = two_frameworks();
    let run = folder.run_at(80, &["diff", "a.json", "b.json", "c.json"]);
    assert!(run.code == 1 && run.stdout.contains("B lacks 2 facts"));
    insta::assert_snapshot!("matrix", run.stdout);
    let alike = folder.run_at(40, &["diff", "a.json", "a.json", "a.json", "a.json"]).ok();
    assert_eq!(alike.matches("│ Fact").count(), 2);
}

#[test]
fn conventions_are_compared_from_their_tables() {
    let folder = Folder::with(&[]);
    let run = folder.run_at(100, &["diff", "--conventions", "openinference", "genai"]);
    assert!(run.code == 1 && run.stdout.contains("llm.token_count.prompt"));
    insta::assert_snapshot!("conventions", run.stdout);
    folder.run(&["diff", "--conventions", "genai", "genai"]).ok();
    folder
        .run(&["diff", "--conventions", "genai", "strands", "pydantic-ai", "--fail-on", "loss"])
        .ok();
    let own = folder
        .run(&["diff", "--conventions", "genai,acme", "--mapping", "acme.toml", "--format", "json"])
        .json();
    assert_eq!(
        fact(&own, "model_call", "input_tokens")["inputs"][1]["carriers"][0]["name"],
        "acme.tokens.in"
    );
    assert_eq!(fact(&own, "model_call", "output_tokens")["change"], "lost");
}

#[test]
fn a_wrong_call_says_what_to_do() {
    for (args, help) in [
        (&["a.json"][..], "name two or more"),
        (&["--conventions", "genai"], "name two or more"),
        (&["--conventions", "genai", "mlfow"], "did you mean `mlflow`?"),
        (&["a.json", "b.json", "c.json", "--values"], "just two dumps"),
        (&["-", "-"], "give the others as files"),
        (&["a.json", "absent.json"], "absent.json"),
    ] {
        let run = two_frameworks().run(&[&["diff"], args].concat());
        assert!(
            run.code == 2 && run.stdout.is_empty() && run.stderr.contains(help),
            "{args:?}: {}",
            run.stderr
        );
    }
}
