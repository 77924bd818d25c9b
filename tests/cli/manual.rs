//! The README, the docs, the help and the generated files say what the binary does.

use std::fs;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::support::{Run, command, finish, spanglish, testdata};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const README: &str = include_str!("../../README.md");

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let entries = WalkDir::new(folder).sort_by_file_name().into_iter().map(Result::unwrap);
    entries.filter(|entry| entry.file_type().is_file()).map(|entry| entry.into_path()).collect()
}

fn code_blocks<'p>(page: &'p str, language: &'p str) -> impl Iterator<Item = &'p str> {
    page.split("```").filter_map(move |block| block.strip_prefix(language)?.strip_prefix('\n'))
}

/// Runs a command of the README, with its output file somewhere else.
fn run_example(arguments: &str, scratch: &Path) -> Run {
    let mut command = command();
    let mut previous = "";
    for word in arguments.split(' ') {
        command.arg(if previous == "-o" { scratch.join(word) } else { word.into() });
        previous = word;
    }
    finish(command.env("COLUMNS", "90"), b"")
}

fn subcommands() -> Vec<String> {
    let help = spanglish(["--help"]).ok();
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names = listed.map_while(|line| line.split_whitespace().next());
    names.filter(|&name| name != "help").map(str::to_owned).collect()
}

fn pages() -> Vec<std::path::PathBuf> {
    let files = files_under(&Path::new(ROOT).join("docs")).into_iter();
    files.filter(|file| file.extension().is_some_and(|end| end == "md")).collect()
}

#[test]
fn the_generated_files_are_up_to_date() {
    let scratch = tempfile::tempdir().unwrap();
    spanglish(["generate".as_ref(), "-o".as_ref(), scratch.path()]).ok();
    let files = files_under(scratch.path());
    for file in &files {
        let name = file.strip_prefix(&scratch).unwrap();
        let is_current = fs::read(Path::new(ROOT).join(name)).ok() == fs::read(file).ok();
        assert!(is_current, "{name:?} is stale: run `cargo run -- generate -o .`");
    }
    for folder in ["man", "completions"] {
        let count = |root: &Path| files_under(&root.join(folder)).len();
        assert_eq!(count(Path::new(ROOT)), count(scratch.path()), "{folder} has a file too many");
    }
}

#[test]
fn generate_prints_one_shells_completions_and_writes_nothing_unasked() {
    assert_eq!(spanglish(["generate", "zsh"]).ok(), include_str!("../../completions/_spanglish"));
    assert!(spanglish(["generate", "man"]).stderr.contains("add -o FOLDER"));
    assert_eq!(spanglish(["generate"]).code, 2);
}

#[test]
fn the_readmes_first_command_converts() {
    let scratch = tempfile::tempdir().unwrap();
    let first = code_blocks(README, "sh").next().unwrap();
    let arguments = first.lines().find_map(|line| line.strip_prefix("spanglish "));
    run_example(arguments.unwrap(), scratch.path()).ok();
    let written = fs::read_to_string(scratch.path().join("out.json")).unwrap();
    assert!(written.contains("mlflow.spanType"));
}

#[test]
fn the_readme_shows_real_output() {
    let scratch = tempfile::tempdir().unwrap();
    let examples: Vec<_> = code_blocks(README, "console").collect();
    assert!(examples.len() >= 4);
    for example in examples {
        let (line, shown) = example.split_once('\n').unwrap();
        let run = run_example(line.strip_prefix("$ spanglish ").unwrap(), scratch.path());
        let printed = run.stdout + &run.stderr;
        let mut rest = printed.as_str();
        for excerpt in shown.split("…\n") {
            let found = rest.split_once(excerpt);
            rest = found.unwrap_or_else(|| panic!("{line} lacks\n{excerpt}\nin\n{printed}")).1;
        }
    }
}

#[test]
fn every_flag_in_an_example_is_one_that_its_command_has() {
    let names = subcommands();
    let helps: Vec<_> = names.iter().map(|name| spanglish([name, "--help"]).ok()).collect();
    let pages = pages().into_iter().map(fs::read_to_string);
    let texts: Vec<_> = pages.map(Result::unwrap).chain(helps.clone()).collect();
    let text = [README, &texts.concat()].concat().replace("\\\n", "");
    for (name, help) in names.iter().zip(&helps) {
        let (options, examples) = help.rsplit_once("Examples:").expect(name);
        assert!(examples.contains(&format!("spanglish {name} ")), "{name}");
        for usage in text.split(&format!("spanglish {name} ")).skip(1) {
            let line = usage.split(['\n', '`', '|', '&']).next().unwrap();
            let words = line.split(' ').take_while(|&word| word != "--");
            for flag in words.filter(|word| word.starts_with("--")) {
                assert!(options.contains(flag), "spanglish {name} {line}");
            }
        }
    }
}

#[test]
fn every_link_leads_to_a_file_and_the_readme_lists_every_page() {
    let docs = pages();
    for page in docs.iter().chain([&Path::new(ROOT).join("README.md")]) {
        for link in fs::read_to_string(page).unwrap().split("](").skip(1) {
            let file = link.split(['#', ')']).next().unwrap();
            assert!(
                file.starts_with("https://") || page.with_file_name(file).exists(),
                "{page:?}: {file}"
            );
        }
    }
    for page in docs {
        assert!(README.contains(&format!("(docs/{})", page.file_name().unwrap().display())));
    }
}

#[test]
fn the_mapping_in_the_docs_is_the_one_that_is_tested() {
    let shown = code_blocks(include_str!("../../docs/mappings.md"), "toml").next().unwrap();
    assert_eq!(shown, fs::read_to_string(testdata("mappings/acme.toml")).unwrap());
}
