//! `spanglish.toml` and baselines.

use std::fs;

use serde_json::{Value, json};
use tempfile::TempDir;

use super::{CLEAN, brief, changed, trace, without};
use crate::support::{Run, command, finish, key_values, testdata};

/// A folder with a `spanglish.toml`. The binary runs two levels beneath it.
struct Project(TempDir);

impl Project {
    fn new(config: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        fs::create_dir_all(folder.path().join("a/b")).unwrap();
        fs::write(folder.path().join("spanglish.toml"), config).unwrap();
        Project(folder)
    }

    fn run(&self, flags: &str, input: &str) -> Run {
        let mut command = command();
        command.current_dir(self.0.path().join("a/b")).args(["lint", "-", "--format", "json"]);
        finish(command.args(flags.split_whitespace()), input.as_bytes())
    }

    fn finds(&self, flags: &str, input: &str) -> Vec<String> {
        self.run(flags, input).json()["findings"].as_array().unwrap().iter().map(brief).collect()
    }
}

const NAME: &str = "warning span-name 2";
const TOOL: &str = "error required-attribute 4 gen_ai.tool.name";

/// A trace with those two findings, from the service `shop` and the scope `acme.llm`.
fn faulty() -> String {
    let notation = changed(&without(CLEAN, "gen_ai.tool.name"), "chat small", "llm");
    let mut request: Value = serde_json::from_str(&trace(&notation)).unwrap();
    let resource = &mut request["resourceSpans"][0];
    resource["resource"] = json!({"attributes": key_values(&json!({"service.name": "shop"}))});
    resource["scopeSpans"][0]["scope"] = json!({"name": "acme.llm"});
    request.to_string()
}

#[test]
fn the_nearest_file_is_found_upward_and_flags_override_it() {
    let project = Project::new("[lint]\nprofiles = [\"mlflow\"]");
    assert!(project.finds("", &faulty()).is_empty());
    assert_eq!(project.finds("--profile genai", &faulty()), [NAME, TOOL]);
    assert_eq!(project.finds("--no-config", &faulty()), [NAME, TOOL]);
    fs::write(project.0.path().join("other.toml"), "[lint]\nselect = \"span-name\"").unwrap();
    assert_eq!(project.finds("--config ../../other.toml", &faulty()), [NAME]);
    assert_eq!(project.run("--config missing.toml", &faulty()).code, 2);
}

#[test]
fn the_file_sets_when_to_fail() {
    let project = Project::new("[lint]\nfail-on = \"never\"\nmax-warnings = 0\nallow-empty = true");
    assert_eq!(project.run("", &faulty()).code, 1);
    assert_eq!(project.run("--max-warnings 1", &faulty()).code, 0);
    assert_eq!(project.run("--fail-on never", &faulty()).code, 0);
    assert_eq!(project.run("", &trace("span \"GET /\"")).code, 0);
}

#[test]
fn a_severity_raises_lowers_or_switches_a_rule() {
    let project =
        Project::new("[lint.severity]\nspan-name = \"error\"\nrequired-attribute = \"off\"");
    assert_eq!(project.finds("", &faulty()), ["error span-name 2"]);
    let found =
        Project::new("lint.severity.recommended-attribute = \"warning\"").finds("", &faulty());
    assert!(found.contains(&"warning recommended-attribute 4 gen_ai.tool.type".to_owned()));
}

#[test]
fn an_ignore_leaves_out_what_matches_all_of_its_parts() {
    for (ignore, left) in [
        (r#"rule = "span-name""#, &[TOOL][..]),
        (r#"span = "execute_tool *""#, &[NAME]),
        (r#"attribute = ["gen_ai.tool.*", "other"]"#, &[NAME]),
        (r#"scope = "acme.*""#, &[]),
        (r#"scope = "other""#, &[NAME, TOOL]),
        (r#"rule = "span-name", service = "shop""#, &[TOOL]),
        (r#"rule = "span-name", service = "billing""#, &[NAME, TOOL]),
    ] {
        let project = Project::new(&format!("[lint]\nignore = [{{ {ignore} }}]"));
        assert_eq!(project.finds("", &faulty()), left, "{ignore}");
    }
}

#[test]
fn a_team_requires_its_own_attributes_by_operation() {
    let project = Project::new(
        r#"[[lint.require]]
        operation = "chat"
        attributes = ["app.tenant", "gen_ai.request.model"]
        [[lint.require]]
        attributes = "app.release""#,
    );
    let expected = ["1 app.release", "2 app.tenant", "2 app.release", "4 app.release"];
    assert_eq!(
        project.finds("", &trace(CLEAN)),
        expected.map(|it| format!("error required-attribute {it}"))
    );
}

#[test]
fn a_mistake_in_the_file_is_an_error_with_a_suggestion() {
    for (config, words) in [
        ("[lint]\nprofles = []", "did you mean `profiles`?"),
        ("[lint]\nprofiles = [\"mlfow\"]", "did you mean `mlflow`?"),
        ("[lint]\nprofiles = []", "there is no profile"),
        ("[lint.severity]\nspan-nme = \"off\"", "did you mean `span-name`?"),
        ("[lint.severity]\nspan-name = \"eror\"", "did you mean `error`?"),
        ("[[lint.ignore]]\nrule = \"root-inptu\"", "did you mean `root-input`?"),
        ("[[lint.ignore]]\nservce = \"shop\"", "did you mean `service`?"),
        ("[[lint.ignore]]", "would ignore every finding"),
        ("[[lint.ignore]]\nspan = []", "at least one"),
        ("[[lint.require]]\noperation = \"caht\"\nattributes = \"a\"", "did you mean `chat`?"),
        ("version = 2", "version 2"),
    ] {
        let run = Project::new(config).run("", &faulty());
        assert_eq!(run.code, 2, "{config}");
        assert!(
            run.stderr.contains("spanglish.toml:") && run.stderr.contains(words),
            "{}",
            run.stderr
        );
    }
}

#[test]
fn the_manuals_example_file_is_valid() {
    let manual = include_str!("../../../docs/lint.md");
    let example = manual.split_once("```toml\n").unwrap().1.split("```").next().unwrap();
    let project = Project::new(example);
    assert_eq!(project.run("--write-baseline ../../lint-baseline.json", &faulty()).code, 0);
    assert_eq!(project.run("", &faulty()).code, 0);
}

#[test]
fn a_baseline_fits_the_next_runs_traces_and_lets_a_new_kind_fail() {
    let project = Project::new("");
    assert_eq!(project.run("--write-baseline base.json", &faulty()).code, 0);
    let stored = fs::read_to_string(project.0.path().join("a/b/base.json")).unwrap();
    assert_eq!(
        serde_json::from_str::<Value>(&stored).unwrap(),
        json!({"version": 2, "findings": [
            {"rule": "required-attribute", "attribute": "gen_ai.tool.name", "cause": "wrong key", "operation": "execute_tool", "scope": "acme.llm", "service": "shop"},
            {"rule": "span-name", "cause": "chat", "operation": "chat", "scope": "acme.llm", "service": "shop"},
        ]})
    );

    let next = faulty().replace("00000000000000", "12345678901234").replace("track", "refund");
    let next = next.replace("\"17000", "\"18000");
    let run = project.run("--baseline base.json --fail-on warning", &next);
    assert_eq!((run.code, &run.json()["summary"]["baselined"]), (0, &json!(2)));

    let worse = faulty().replace("gen_ai.request.temperature", "gen_ai.request.stream");
    assert_eq!(
        project.finds("--baseline base.json", &worse),
        ["error attribute-type 2 gen_ai.request.stream"]
    );
    assert!(project.run("--baseline base.json", &trace(CLEAN)).stderr.contains("2 kinds"));
}

#[test]
fn an_empty_input_does_not_replace_a_baseline() {
    let project = Project::new("");
    let path = project.0.path().join("a/b/base.json");
    fs::write(&path, "kept").unwrap();
    assert_eq!(project.run("--write-baseline base.json", &trace("span \"GET /\"")).code, 1);
    assert_eq!(fs::read_to_string(path).unwrap(), "kept");
}

#[test]
fn a_baseline_of_another_version_or_shape_is_refused() {
    let project = Project::new("");
    for (content, words) in [
        (r#"{"version": 3, "kinds": {}}"#, "version 3"),
        (r#"{"findings": []}"#, "not a baseline"),
        ("{\"version\": 1, \"findings\": [\"é", "not a baseline"),
        ("", "not a baseline"),
    ] {
        fs::write(project.0.path().join("a/b/base.json"), content).unwrap();
        let run = project.run("--baseline base.json", &faulty());
        assert_eq!(run.code, 2);
        assert!(run.stderr.contains("base.json") && run.stderr.contains(words), "{}", run.stderr);
    }
}

#[test]
fn pyproject_holds_the_same_settings_under_its_own_table() {
    let project = Project::new("[lint]\nselect = \"span-name\"");
    let write = |text: &str| fs::write(project.0.path().join("a/pyproject.toml"), text).unwrap();
    for not_ours in ["[project]\ndependencies = [\"spanglish\"]", "[project"] {
        write(not_ours);
        assert_eq!(project.finds("", &faulty()), [NAME]);
    }
    assert!(project.run("--config ../pyproject.toml", &faulty()).stderr.contains("no [tool."));
    write("[project]\nname = \"a\"\n[tool.spanglish.lint]\nselect = \"required-attribute\"");
    assert_eq!(project.finds("", &faulty()), [TOOL]);
    for (mistaken, words) in [
        ("[tool.ruff]\n[tool.spanglish.lint]\nprofles = []", "pyproject.toml:3"),
        ("[tool.spanglish.lnit]", "did you mean `lint`?"),
        ("[tool.spanglish.lint]\nselect = ", "pyproject.toml:2"),
    ] {
        write(mistaken);
        let run = project.run("", &faulty());
        assert!(run.code == 2 && run.stderr.contains(words), "{}", run.stderr);
    }
    fs::write(project.0.path().join("a/spanglish.toml"), "").unwrap();
    assert_eq!(project.finds("", &faulty()), [NAME, TOOL]);
}

#[test]
fn the_configs_mappings_serve_every_command() {
    let project = Project::new("mappings = [\"acme.toml\"]");
    fs::copy(testdata("mappings/acme.toml"), project.0.path().join("acme.toml")).unwrap();
    let conventions = |flags: &[&str]| {
        let mut command = command();
        command.current_dir(project.0.path().join("a")).args(["detect", "-", "--format", "json"]);
        let input = trace("span \"ask\"\nacme.step = \"model\"");
        finish(command.args(flags), input.as_bytes()).json()["files"][0]["conventions"].clone()
    };
    assert_eq!(conventions(&[]), json!({"acme": 1}));
    assert_eq!(conventions(&["--mapping", "../acme.toml"]), json!({"acme": 1}));
    assert_eq!(conventions(&["--no-config"]), json!({"none": 1}));
}
