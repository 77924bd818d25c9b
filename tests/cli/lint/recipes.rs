//! The shell steps of `docs/ci.md` work, and work again in the same folder, as on a runner that is kept.
#![cfg(unix)]

use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

use super::{CLEAN, Folder, trace, without};
use crate::support::finish;

const PAGE: &str = include_str!("../../../docs/ci.md");

fn blocks(language: &str) -> Vec<&'static str> {
    let blocks = PAGE.split("```").filter_map(|it| it.strip_prefix(language)?.strip_prefix('\n'));
    blocks.collect()
}

/// The commands of a recipe that call the binary.
fn steps(recipe: &str) -> Vec<&str> {
    let commands =
        recipe.lines().map(|line| line.trim().trim_start_matches("- ").trim_start_matches("run: "));
    commands.filter(|command| command.starts_with("spanglish ")).collect()
}

/// A project whose `pytest` exports the spans in `spans.json`.
fn project() -> Folder {
    let folder = Folder::new();
    let post = "exec \"$SPANGLISH\" send spans.json --no-config --endpoint \"$OTEL_EXPORTER_OTLP_ENDPOINT\"";
    folder.write("pytest", &format!("#!/bin/sh\n{post}\n"));
    std::fs::set_permissions(folder.0.path().join("pytest"), PermissionsExt::from_mode(0o755))
        .unwrap();
    std::fs::create_dir(folder.0.path().join("tests")).unwrap();
    folder.write("spans.json", &trace(CLEAN));
    folder
}

/// The steps that fail.
fn failures<'s>(folder: &Folder, steps: &[&'s str]) -> Vec<&'s str> {
    let binary = Path::new(env!("CARGO_BIN_EXE_spanglish"));
    let inherited = std::env::var_os("PATH").unwrap();
    let own = [folder.0.path(), binary.parent().unwrap()].map(Path::to_owned);
    let path =
        std::env::join_paths(own.into_iter().chain(std::env::split_paths(&inherited))).unwrap();
    let fails = |step: &&str| {
        let mut shell = Command::new("sh");
        shell.args(["-e", "-c", step]).current_dir(&folder.0).env("PATH", &path);
        let run =
            finish(shell.env("SPANGLISH", binary).env("GITHUB_STEP_SUMMARY", "summary.md"), b"");
        assert!(run.code < 2, "{step}: {}", run.stderr);
        run.code != 0
    };
    steps.iter().copied().filter(fails).collect()
}

#[test]
fn each_recipe_passes_twice_and_fails_after_a_loss() {
    let recipes = blocks("yaml");
    assert!(recipes.len() >= 3);
    for recipe in recipes {
        let (folder, steps) = (project(), steps(recipe));
        assert_eq!(failures(&folder, &self::steps(blocks("sh")[0])), [""; 0]);
        folder.write("tests/reference.jsonl", &trace(CLEAN));
        for _ in 0..2 {
            assert_eq!(failures(&folder, &steps), [""; 0]);
        }
        folder.write("spans.json", &trace(&without(CLEAN, "gen_ai.usage.input_tokens")));
        assert!(failures(&folder, &steps).iter().any(|step| step.contains(" lint ")), "{recipe}");
    }
}

#[test]
fn the_steps_that_init_prints_pass_twice() {
    let folder = project();
    let printed = folder.run("init spans.json", "").ok();
    assert_eq!(steps(&printed).len(), 2);
    for _ in 0..2 {
        assert_eq!(failures(&folder, &steps(&printed)), [""; 0]);
    }
}
