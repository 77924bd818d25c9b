//! `init`: green on the day it is set up, and red when something is lost.

use serde_json::{Value, json};

use super::{CLEAN, Folder, changed, trace, without};
use crate::support::{capture, captures, testdata};

/// One way in which an upgrade can break an instrumentation, told by keys and values alone.
struct Loss {
    name: &'static str,
    /// Whether a key, of an attribute or inside JSON text, goes.
    drops_key: fn(&str) -> bool,
    /// Text that is taken out of every string.
    texts: Vec<String>,
}

impl Loss {
    fn apply(&self, value: &mut Value) {
        let drops = |key: &str| (self.drops_key)(&key.to_lowercase());
        match value {
            Value::Array(items) => {
                items.retain(|item| !item["key"].as_str().is_some_and(drops));
                items.iter_mut().for_each(|item| self.apply(item));
            }
            Value::Object(members) => {
                members.retain(|key, _| !drops(key));
                members.values_mut().for_each(|member| self.apply(member));
            }
            Value::String(text) => match serde_json::from_str::<Value>(text) {
                Ok(mut inner) if text.starts_with(['{', '[', '"']) => {
                    let before = inner.clone();
                    self.apply(&mut inner);
                    if inner != before {
                        *text = inner.to_string();
                    }
                }
                _ => *text = self.texts.iter().fold(text.clone(), |text, it| text.replace(it, "")),
            },
            _ => {}
        }
    }
}

fn losses(scenario: &Value) -> [Loss; 4] {
    let text = |key: &str| vec![scenario[key].as_str().unwrap().to_owned()];
    [
        Loss {
            name: "token counts",
            drops_key: |key| key.contains("usage") || key.contains("token") && !key.contains("max"),
            texts: Vec::new(),
        },
        Loss { name: "model", drops_key: |key| key.contains("model"), texts: Vec::new() },
        Loss { name: "answer", drops_key: |_| false, texts: text("answer") },
        Loss { name: "session", drops_key: |_| false, texts: text("session") },
    ]
}

fn read(path: &str) -> Value {
    serde_json::from_slice(&std::fs::read(testdata("..").join(path)).unwrap()).unwrap()
}

#[test]
fn every_capture_is_green_after_init_and_red_after_each_loss() {
    let scenarios = read("testdata/captures/scenarios.json");
    let (mut faults, mut tried) = (Vec::new(), 0);
    for name in captures() {
        let files: Vec<_> = capture(&name).iter().map(|path| read(path)).collect();
        let lines = |files: &[Value]| files.iter().map(|it| format!("{it}\n")).collect::<String>();
        let folder = Folder::new();
        let init = folder.run("init -", &lines(&files));
        assert_eq!(init.code, 0, "{name}: {}", init.stderr);
        let green = folder.run("lint - --fail-on warning", &lines(&files));
        assert_eq!(green.code, 0, "{name}: {}{}", green.stdout, green.stderr);

        let about = read(&format!("testdata/captures/{name}/about.json"));
        for loss in losses(&scenarios[about["scenario"].as_str().unwrap()]) {
            let mut broken = files.clone();
            broken.iter_mut().for_each(|file| loss.apply(file));
            // Some SDKs do not record it in the first place.
            if broken != files {
                tried += 1;
                if folder.run("lint -", &lines(&broken)).code != 1 {
                    faults.push(format!("{name} without its {}", loss.name));
                }
            }
        }
    }
    assert_eq!(faults, [""; 0]);
    assert!(tried > 3 * captures().len(), "{tried}");
}

#[test]
fn init_writes_a_profile_and_the_facts_and_prints_the_ci_steps() {
    let folder = Folder::new();
    folder.write("run.jsonl", &trace(CLEAN));
    let steps = folder.run("init run.jsonl", "").ok();
    assert!(steps.ends_with("- run: spanglish lint run.jsonl --format github\n"), "{steps}");
    let text = folder.read("spanglish.toml").unwrap();
    let config: Value = toml::from_str(&text).unwrap();
    assert_eq!(config["lint"]["profiles"], json!(["genai"]));
    assert_eq!(config["lint"]["facts"]["tool"], json!({"every": ["tool_name"]}));
    let call = &config["lint"]["facts"]["model_call"];
    assert!(call["every"].as_array().unwrap().contains(&json!("input_tokens")));
    assert!(call["some"].as_array().unwrap().contains(&json!("temperature")));
    assert!(text.lines().count() < 40, "{text}");
}

#[test]
fn init_picks_the_profile_that_the_spans_are_written_for() {
    for (name, flags, profiles, converted) in [
        ("pydantic-ai-weather", "", json!(["genai"]), Value::Null),
        ("mlflow-openai-chat-weather", "", json!(["mlflow"]), Value::Null),
        ("openinference-openai-weather", "", json!(["openinference"]), Value::Null),
        ("langfuse-weather", "", json!(["genai", "mlflow"]), json!(true)),
        ("langfuse-weather", "--profile phoenix", json!(["openinference"]), Value::Null),
        (
            "pydantic-ai-weather",
            "--profile databricks --converted",
            json!(["databricks"]),
            json!(true),
        ),
    ] {
        let (folder, input) = (Folder::new(), read(&capture(name)[0]).to_string());
        folder.run(&format!("init - {flags}"), &input).ok();
        let config: Value = toml::from_str(&folder.read("spanglish.toml").unwrap()).unwrap();
        assert_eq!(
            (&config["lint"]["profiles"], &config["lint"]["converted"]),
            (&profiles, &converted),
            "{name}"
        );
        folder.run("lint -", &input).ok();
    }
}

#[test]
fn init_overwrites_and_hides_nothing_without_force() {
    let faulty = trace(&without(CLEAN, "gen_ai.tool.name"));
    for (name, text) in [
        ("spanglish.toml", "# mine"),
        ("spanglish-baseline.json", "mine"),
        ("pyproject.toml", "[tool.spanglish]"),
    ] {
        let folder = Folder::new();
        folder.write(name, text);
        let run = folder.run("init -", &faulty);
        assert!(run.code == 2 && run.stderr.contains(name) && run.stderr.contains("--force"));
        assert_eq!(folder.read(name).unwrap(), text);
        assert_eq!(folder.0.path().read_dir().unwrap().count(), 1);
        folder.run("init - --force", &faulty).ok();
        folder.run("lint -", &faulty).ok();
    }
}

#[test]
fn init_writes_nothing_for_an_input_without_genai_spans() {
    let folder = Folder::new();
    assert_eq!(folder.run("init -", &trace("span \"GET /\"")).code, 1);
    assert_eq!(folder.read("spanglish.toml"), None);
}

#[test]
fn init_names_the_mappings_that_it_was_given() {
    let folder = Folder::new();
    folder.write("acme.toml", &std::fs::read_to_string(testdata("mappings/acme.toml")).unwrap());
    let input = trace("span \"ask\"\nacme.step = \"model\"\nacme.engine = \"small\"");
    for flags in ["--mapping acme.toml", "--force"] {
        folder.run(&format!("init - {flags}"), &input).ok();
        assert!(folder.read("spanglish.toml").unwrap().contains("mappings = [\"acme.toml\"]"));
        folder.run("lint -", &input).ok();
    }
}

#[test]
fn a_failed_lint_points_to_init_only_if_there_is_no_config() {
    let faulty = trace(&without(CLEAN, "gen_ai.tool.name"));
    let points =
        |folder: Folder, input: &str| folder.run("lint -", input).stderr.contains("spanglish init");
    assert!(points(Folder::new(), &faulty));
    assert!(!points(Folder::new(), &trace(CLEAN)));
    assert!(!points(Folder::with_config(""), &faulty));
}

#[test]
fn a_fact_is_due_on_every_step_that_succeeds_or_on_one_in_the_input() {
    let config = "[lint.facts.model_call]\nevery = [\"input_tokens\"]\nsome = [\"temperature\"]";
    let folder = Folder::with_config(config);
    let problems = |flags: &str, input: &str| {
        folder.problems(&format!("--select missing-fact {flags}"), input)
    };
    let second =
        |notation: &str| trace(notation).replace(&format!("{:032x}", 1), &format!("{:032x}", 2));
    let cold = without(CLEAN, "gen_ai.request.temperature");
    assert_eq!(problems("", &(trace(&cold) + &second(CLEAN))), [""; 0]);
    assert_eq!(
        problems("", &(trace(&cold) + &second(&cold))),
        ["No model call in the input has `temperature`"]
    );
    assert_eq!(problems("--filter span.name!='x'", &trace(&cold)), [""; 0]);

    let uncounted = without(CLEAN, "gen_ai.usage.input_tokens");
    let lacks = ["The model call has no `input_tokens`"];
    assert_eq!(problems("", &(trace(CLEAN) + &second(&uncounted))), lacks);
    assert_eq!(problems("", &trace(&changed(CLEAN, "= 150", "= 0"))), lacks);
    let failed = changed(&uncounted, "small\" kind=CLIENT", "small\" status=ERROR");
    assert_eq!(problems("", &(trace(CLEAN) + &second(&failed))), [""; 0]);

    let moved = changed(CLEAN, "gen_ai.usage.input_tokens", "llm.token_count.prompt");
    assert_eq!(
        problems("--profile genai", &trace(&moved)),
        ["The model call has `input_tokens`, but not where the profile `genai` reads it"]
    );
}

#[test]
fn a_misspelt_fact_or_kind_of_step_is_refused() {
    for (config, words) in [
        ("lint.facts.model_cal.every = []", "did you mean `model_call`?"),
        ("lint.facts.tool.some = [\"tool_nmae\"]", "did you mean `tool_name`?"),
        ("lint.facts.tool.evry = []", "did you mean `every`?"),
    ] {
        let run = Folder::with_config(config).run("lint -", &trace(CLEAN));
        assert!(run.code == 2 && run.stderr.contains(words), "{}", run.stderr);
    }
}

#[test]
fn an_accepted_wrong_key_does_not_hide_a_value_that_is_gone() {
    let bare = without(&without(CLEAN, "gen_ai.usage.input_tokens"), "gen_ai.usage.output_tokens");
    let moved = changed(
        &bare,
        "    gen_ai.request.model",
        "    llm.token_count.prompt = 9\n    gen_ai.request.model",
    );
    let folder = Folder::new();
    folder.run("lint - --profile genai --write-baseline base.json", &trace(&moved)).ok();
    let code = |notation: &str| {
        folder.run("lint - --profile genai --baseline base.json", &trace(notation)).code
    };
    assert_eq!((code(&moved), code(&bare)), (0, 1));

    let kind = json!({"rule": "missing-usage", "attribute": "gen_ai.usage.input_tokens", "operation": "chat"});
    folder.write("base.json", &json!({"version": 1, "findings": [kind]}).to_string());
    for notation in [&moved, &bare] {
        assert_eq!(
            folder.problems("--profile genai --baseline base.json", &trace(notation)),
            [""; 0]
        );
    }
}

#[test]
fn a_placeholder_fails_lint_and_is_a_loss_in_diff() {
    let folder = Folder::new();
    folder.write("before.jsonl", &trace(CLEAN));
    for (old, new, problem, fact) in [
        ("= 150", "= 0", "The call succeeded, but its `input_tokens` is 0", "input_tokens"),
        ("= 42", "= 0", "The call succeeded, but its `output_tokens` is 0", "output_tokens"),
        ("Here.", "", "The call succeeded, but its answer is empty", "output_messages"),
        ("small", "unknown", "The model is called `unknown`", "request_model"),
    ] {
        let input = trace(&CLEAN.replace(old, new));
        assert_eq!(folder.problems("", &input), [problem]);
        assert_eq!(folder.run("lint -", &input).code, 1);
        let diff = folder.run("diff before.jsonl - --losses", &input);
        assert!(diff.code == 1 && diff.stdout.contains(fact), "{}", diff.stdout);
        assert!(!diff.stdout.contains("Facts in both"));
    }
    let messages = CLEAN.lines().find(|line| line.contains("gen_ai.output.messages")).unwrap();
    for blank in ["''", "'[]'"] {
        let input = trace(&changed(CLEAN, messages, &format!("gen_ai.output.messages = {blank}")));
        assert_eq!(folder.problems("--select placeholder-value", &input).len(), 1, "{blank}");
    }
}

#[test]
fn an_empty_answer_that_the_span_explains_is_no_finding() {
    let silent = changed(CLEAN, "Here.", "");
    for explained in [
        silent.replace("\"stop\"", "\"content_filter\""),
        changed(&silent, "= 42", "= 0"),
        changed(&silent, "Where?", ""),
    ] {
        assert_eq!(Folder::new().problems("", &trace(&explained)), [""; 0]);
    }
}

#[test]
fn diff_counts_a_key_of_the_users_own_as_a_loss_but_not_a_librarys() {
    let folder = Folder::new();
    let code = |key: &str| {
        folder.write("before.jsonl", &trace(&super::call_with(&format!("{key} = \"a\""))));
        let run = folder.run("diff before.jsonl - --fail-on loss --format json", &trace(CLEAN));
        (run.code, run.json()["lost_keys"][0]["key"].clone())
    };
    assert_eq!(code("app.tenant"), (1, json!("app.tenant")));
    assert_eq!(code("thread.name"), (0, Value::Null));
}

#[test]
fn diff_with_a_profile_compares_what_that_backend_shows() {
    let folder = Folder::new();
    folder.write("before.jsonl", &trace(CLEAN));
    let code = |flags: &str, after: &str| {
        folder.run(&format!("diff before.jsonl - --losses {flags}"), &trace(after)).code
    };
    // The fact is still there, but Phoenix does not know its old key.
    let renamed = changed(CLEAN, "usage.input_tokens", "usage.prompt_tokens");
    assert_eq!((code("", &renamed), code("--profile phoenix", &renamed)), (0, 1));
    let cold = without(CLEAN, "gen_ai.request.temperature");
    assert_eq!((code("", &cold), code("--profile mlflow", &cold)), (1, 0));
}

#[test]
fn an_empty_recording_has_no_spans_and_is_no_unreadable_file() {
    let folder = Folder::new();
    std::fs::write(folder.0.path().join("traces.jsonl"), "").unwrap();
    assert_eq!(folder.run("lint traces.jsonl", "").code, 1);
    assert_eq!(folder.run("lint traces.jsonl --allow-empty", "").code, 0);
}
