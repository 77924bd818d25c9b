//! `stats`: the true totals, however the spans are grouped.

use serde_json::{Value, json};

use super::{Folder, chat, failing, in_trace};
use crate::support::{
    Run, capture, captures, folders, parsed, piped, request, span, spanglish, spans, testdata,
};

const KEYS: &str =
    "model provider operation tool agent service session user convention hour day trace call";

fn run(input: impl IntoIterator<Item = Value>, options: &str) -> Run {
    piped(["stats", "-"].into_iter().chain(options.split_whitespace()), request(input))
}

fn stats(input: impl IntoIterator<Item = Value>, options: &str) -> Value {
    run(input, &format!("--format json {options}")).json()
}

fn of_files(files: &[String], options: &str) -> Value {
    let options = ["--format", "json"].into_iter().chain(options.split_whitespace());
    spanglish(["stats"].into_iter().chain(files.iter().map(String::as_str)).chain(options)).json()
}

/// These fields of each group.
fn rows(stats: &Value, fields: &str) -> Value {
    let row = |group: &Value| Value::from_iter(fields.split(' ').map(|it| group[it].clone()));
    stats["groups"].as_array().unwrap().iter().map(row).collect()
}

fn read_json(path: &str) -> Value {
    serde_json::from_slice(&std::fs::read(testdata(path)).unwrap()).unwrap()
}

fn timed(mut span: Value, start_ms: u64, end_ms: u64) -> Value {
    for (key, time) in [("startTimeUnixNano", start_ms), ("endTimeUnixNano", end_ms)] {
        span[key] = (1_700_000_000_000_000_000 + time * 1_000_000).to_string().into();
    }
    span
}

fn step(id: u64, parent: u64, operation: &str, mut more: Value) -> Value {
    more["gen_ai.operation.name"] = operation.into();
    span(id, parent, operation, more)
}

#[test]
fn each_capture_has_the_calls_and_tokens_of_its_conversation() {
    let scenarios = read_json("captures/scenarios.json");
    let mut checked = 0;
    for name in captures() {
        let about = read_json(&format!("captures/{name}/about.json"));
        let truth = &scenarios[about["scenario"].as_str().unwrap_or_default()];
        let total = &of_files(&capture(&name), "")["total"];
        // Some SDKs record no tokens at all.
        if truth["total"].is_null() || total["input_tokens"] == 0 {
            continue;
        }
        checked += 1;
        assert_eq!(
            json!([total["input_tokens"], total["output_tokens"]]),
            truth["total"],
            "{name}"
        );
        // VoltAgent has one span for all the steps of a run.
        assert_eq!(
            total["model_calls"],
            if name.starts_with("voltagent") { 1 } else { 2 },
            "{name}"
        );
        let tools = truth["calls"].as_array().unwrap().len() as u64;
        assert!([0, tools].contains(&total["tool_calls"].as_u64().unwrap()), "{name}");
    }
    assert!(checked > 20, "{checked}");
}

#[test]
fn each_capture_has_the_tokens_and_the_cost_that_convert_writes() {
    for name in captures() {
        let files = capture(&name);
        let total = &of_files(&files, "")["total"];
        let options = ["convert", "--to", "langfuse", "--price"].map(String::from);
        let converted = spans(&spanglish(options.iter().chain(&files)).ok());
        let sum = |key: &str| -> f64 {
            let of = |span: &Value| parsed(&span["attributes"][key])["total"].as_f64();
            converted.iter().filter_map(of).sum()
        };
        let cost = total["cost"].as_f64().unwrap_or(0.0);
        assert!((cost - sum("langfuse.observation.cost_details")).abs() < 1e-9, "{name}");
        // Langfuse's own SDK writes OpenAI's usage object, which stays as it is.
        if !name.starts_with("langfuse") {
            let tokens = sum("langfuse.observation.usage_details");
            assert_eq!(total["total_tokens"].as_f64(), Some(tokens), "{name}");
        }
    }
}

#[test]
fn each_bill_has_its_true_calls_at_their_prices() {
    let price = |model: &Value| match model.as_str().unwrap() {
        "gpt-4o" => (2.5, 10.0),
        "gpt-4o-mini" => (0.15, 0.6),
        "mistral-large-latest" => (2.0, 6.0),
        other => panic!("{other}"),
    };
    for name in folders("bills") {
        let found = of_files(&[format!("testdata/bills/{name}/input.otlp.json")], "--by call");
        let bill = read_json(&format!("bills/{name}/bill.json"));
        let calls = bill["calls"].as_array().unwrap();
        assert_eq!(found["total"]["model_calls"], calls.len(), "{name}");
        assert_eq!(found["groups"].as_array().unwrap().len(), calls.len(), "{name}");
        for (call, row) in calls.iter().zip(found["groups"].as_array().unwrap()) {
            assert_eq!(
                [&row["model"], &row["input_tokens"], &row["output_tokens"]],
                [&call["model"], &call["input"], &call["output"]],
                "{name}"
            );
            let cost = call["cost"].as_f64().unwrap_or_else(|| {
                let ((input, output), count) = (price(&call["model"]), |key| call[key].as_f64());
                (count("input").unwrap() * input + count("output").unwrap() * output) / 1e6
            });
            assert!((row["cost"].as_f64().unwrap() - cost).abs() < 1e-9, "{name}: {row}");
        }
    }
}

#[test]
fn the_groups_add_up_to_the_total_whatever_the_keys_and_the_threads() {
    let mut files: Vec<_> = captures().iter().flat_map(|name| capture(name)).collect();
    files.extend(folders("bills").iter().map(|it| format!("testdata/bills/{it}/input.otlp.json")));
    for key in KEYS.split(' ').chain(["agent,model", "gen_ai.request.temperature"]) {
        let found = of_files(&files, &format!("--by {key} --jobs 3"));
        for field in ["model_calls", "input_tokens", "output_tokens", "cached_tokens", "cost"] {
            let groups = found["groups"].as_array().unwrap().iter();
            let sum: f64 = groups.filter_map(|group| group[field].as_f64()).sum();
            let total = found["total"][field].as_f64().unwrap();
            assert!(total > 0.0 && (sum - total).abs() < 1e-9, "{field} by {key}");
        }
        if key == "call" {
            assert_eq!(found, of_files(&files, "--by call --jobs 1"));
        }
    }
}

#[test]
fn a_call_with_no_price_is_counted_and_never_free() {
    let unknown = || chat(2, 0, json!({"gen_ai.request.model": "house-7"}));
    let input = || [chat(1, 0, json!({"gen_ai.usage.cost": 0.5})), in_trace(2, unknown())];
    let found = stats(input(), "--by model");
    assert_eq!(
        rows(&found, "model cost unpriced_calls"),
        json!([["gpt-5", 0.5, 0], ["house-7", null, 1]])
    );
    assert_eq!(found["unpriced_models"], json!({"house-7": 1}));
    assert_eq!(stats([unknown()], "")["total"]["cost"], Value::Null);

    let table = run(input(), "--by model --strict");
    assert_eq!(table.code, 1);
    assert!(table.stderr.contains("1 call could not be priced"), "{}", table.stderr);
    for part in ["≥ $0.500", "unknown", found["price_list_date"].as_str().unwrap()] {
        assert!(table.stdout.contains(part), "{part} in {}", table.stdout);
    }
}

#[test]
fn spans_that_were_not_read_are_named() {
    let found = run([span(1, 0, "ask", json!({"acme.llm.prompt_tokens": 5}))], "--strict");
    assert_eq!(found.code, 1);
    assert!(found.stderr.contains("nothing was counted") && found.stderr.contains("acme.llm"));
}

#[test]
fn what_only_an_agent_states_goes_to_the_model_of_its_calls() {
    let agent = json!({"gen_ai.usage.input_tokens": 100, "gen_ai.usage.output_tokens": 9, "gen_ai.usage.cost": 2.0});
    let bare = json!({"gen_ai.usage.input_tokens": null, "gen_ai.usage.output_tokens": null});
    let found = stats([step(1, 0, "invoke_agent", agent), chat(2, 1, bare)], "--by model");
    assert_eq!(
        rows(&found, "model model_calls input_tokens cost"),
        json!([["gpt-5", 1, 100, 2.0]])
    );
}

#[test]
fn a_call_belongs_to_the_agent_the_tool_and_the_attributes_above_it() {
    let input = || {
        [
            step(
                1,
                0,
                "invoke_agent",
                json!({"gen_ai.agent.name": "lead", "tenant": "a", "cost": 7}),
            ),
            step(2, 1, "execute_tool", json!({"gen_ai.tool.name": "ask", "session.id": "s"})),
            step(3, 2, "invoke_agent", json!({"gen_ai.agent.name": "clerk", "tenant": "b"})),
            failing(chat(4, 3, json!({})), "no"),
            chat(5, 1, json!({})),
        ]
    };
    let by = |keys: &str, fields| rows(&stats(input(), &format!("--by {keys}")), fields);
    assert_eq!(
        by("agent", "agent input_tokens errors"),
        json!([["lead", 15, 0], ["clerk", 14, 1]])
    );
    assert_eq!(by("tool", "tool input_tokens tool_calls"), json!([[null, 15, 0], ["ask", 14, 1]]));
    assert_eq!(
        by("tenant,session", "tenant session traces"),
        json!([["a", "s", 1], ["b", "s", 1]])
    );
    assert_eq!(by("cost", "attributes.cost model_calls"), json!([["7", 2]]));
    assert_eq!(by("hour,day", "hour day"), json!([["2023-11-14T22:00Z", "2023-11-14"]]));
    assert!(run(input(), "--by modle").stderr.contains("did you mean `model`?"));
}

#[test]
fn latency_is_by_nearest_rank_and_self_time_leaves_out_the_children() {
    let call = |id: u64| {
        let streamed = json!({"gen_ai.response.time_to_first_chunk": id as f64 / 1000.0});
        in_trace(id, timed(chat(id, 0, streamed), 0, 10 * id))
    };
    let total = &stats((1..=100).map(call), "")["total"];
    let figures = |name: &str| [50, 95, 99].map(|it| total[format!("{name}_p{it}_ms")].as_f64());
    assert_eq!(figures("latency"), [500.0, 950.0, 990.0].map(Some));
    assert_eq!(figures("first_token"), [50.0, 95.0, 99.0].map(Some));
    assert_eq!(figures("tool_latency"), [None; 3]);

    let tool = |id, start, end| timed(step(id, 1, "execute_tool", json!({})), start, end);
    let agent = timed(step(1, 0, "invoke_agent", json!({})), 0, 100);
    let found = stats([agent, tool(2, 10, 50), tool(3, 30, 70)], "--by operation --sort time");
    let expected = json!([["execute_tool", 80.0, 40.0], ["invoke_agent", 40.0, null]]);
    assert_eq!(rows(&found, "operation self_time_ms tool_latency_p50_ms"), expected);
}

#[test]
fn sort_top_and_filter_choose_the_rows_and_the_total_keeps_the_rest() {
    let input =
        || (1..=9).map(|id| in_trace(id, chat(id, 0, json!({"user.id": format!("u{id}")}))));
    for by in ["user", "trace,user"] {
        let found = stats(input(), &format!("--by {by} --sort tokens --top 2"));
        assert_eq!(rows(&found, "user"), json!([["u9"], ["u8"]]));
        assert_eq!((&found["groups_left_out"], &found["total"]["traces"]), (&json!(7), &json!(9)));
    }
    assert_eq!(rows(&stats(input(), "--by user --sort user --top 1"), "user"), json!([["u1"]]));
    let filtered = stats(input(), "--filter span.attributes.gen_ai.usage.input_tokens>17");
    assert_eq!(filtered["total"]["input_tokens"], 18 + 19);

    let wrong = run(input(), "--by user --sort costs");
    assert!(wrong.code == 2 && wrong.stderr.contains("did you mean `cost`?"), "{}", wrong.stderr);
    assert_eq!(run(input(), "--top 2").code, 2);
}

#[test]
fn no_cell_of_the_csv_is_a_formula() {
    let users = ["=1+1", " @SUM(A1)", "-2", "a;=B1", "x\n+y", "Zoë, \"Z\"", "a-b"];
    let calls =
        users.iter().zip(1..).map(|(user, id)| in_trace(id, chat(id, 0, json!({"user.id": user}))));
    let text = run(calls, "--by user --format csv").ok();
    let mut reader = csv::Reader::from_reader(text.strip_prefix('\u{feff}').unwrap().as_bytes());
    assert_eq!(reader.headers().unwrap().iter().take(2).collect::<Vec<_>>(), ["user", "traces"]);
    let cells: Vec<_> = reader.records().map(|row| row.unwrap()[0].to_owned()).collect();
    assert_eq!(cells, ["a-b", "Zoë, \"Z\"", "x\n'+y", "a;'=B1", "'-2", "' @SUM(A1)", "'=1+1"]);

    let plain = run([chat(1, 0, json!({"gen_ai.usage.cost": 1e-7}))], "--format csv").ok();
    assert!(plain.starts_with("traces,") && plain.contains(",0.0000001,"), "{plain}");
}

#[test]
fn the_table_fits_the_terminal_and_shows_escapes_as_text() {
    let input = request([chat(1, 0, json!({"gen_ai.request.model": "a\u{1b}[2J"}))]);
    let folder = Folder::with(&[("in.json", &input)]);
    let table = folder.run_at(80, &["stats", "in.json", "--by", "model"]).ok();
    assert!(table.contains("a\\u{1b}[2J") && table.contains("No room for self time"), "{table}");
    assert_eq!(folder.run(&["stats", "in.json", "-o", "in.json"]).code, 2);
}
