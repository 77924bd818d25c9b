//! The README, the docs, the help and the generated files say what the binary does.

use std::fs;
use std::path::{Path, PathBuf};

use regex::Regex;
use tempfile::TempDir;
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

/// The README and the manual's pages, each with its text.
fn pages() -> Vec<(PathBuf, String)> {
    let files = files_under(&Path::new(ROOT).join("docs")).into_iter();
    let pages = files.filter(|file| file.extension().is_some_and(|end| end == "md"));
    let with_text = |path| fs::read_to_string(&path).map(|text| (path, text)).unwrap();
    pages.chain([Path::new(ROOT).join("README.md")]).map(with_text).collect()
}

/// A command line's words, up to a comment, a pipe, a redirection or a second command.
fn words(line: &str) -> Vec<String> {
    let word = Regex::new(r#""([^"]*)"|'([^']*)'|(\S+)"#).unwrap();
    let words = word.captures_iter(line).map(|found| found.extract::<1>());
    let own = words.take_while(|(whole, _)| !["#", "|", ">", ">>", "&&"].contains(whole));
    own.map(|(_, [word])| word.to_owned()).collect()
}

/// Runs a line of the docs in `folder`. A path in `testdata` is the repository's.
fn run_example(words: &[String], folder: &Path) -> Run {
    let path = |word: &String| word.strip_prefix("testdata/").map_or(word.into(), testdata);
    if let [program, from, to] = words
        && program == "cp"
    {
        fs::copy(path(from), folder.join(to)).unwrap();
        return Run { code: 0, stdout: String::new(), stderr: String::new() };
    }
    assert_eq!(words[0], "spanglish");
    let mut command = command();
    command.current_dir(folder).args(words[1..].iter().map(path)).env("COLUMNS", "90");
    finish(command.env("SPANGLISH_PSEUDONYM_KEY", "a made-up key for the tests"), b"")
}

/// A folder with the files that examples take the reader to have.
fn readers_folder() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let traces = "traces.jsonl monday.jsonl before.jsonl after.jsonl langchain.jsonl pydantic.jsonl \
        trace.json rows.json again.jsonl history.jsonl.zst traces.pb before/a after/a dumps/a";
    let traces = traces
        .split(' ')
        .map(|name| (name, "captures/openinference-openai-weather/trace.otlp.json"));
    let others = [
        ("logs.jsonl", "captures/genai-openai-logs-weather/logs.otlp.json"),
        ("acme.toml", "mappings/acme.toml"),
        ("mapping.toml", "mappings/acme.toml"),
    ];
    for (name, sample) in traces.chain(others) {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::copy(testdata(sample), path).unwrap();
    }
    folder
}

fn subcommands() -> Vec<String> {
    let help = spanglish(["--help"]).ok();
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names = listed.map_while(|line| line.split_whitespace().next());
    names.filter(|&name| name != "help").map(str::to_owned).collect()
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
    let line = first.lines().find(|line| line.starts_with("spanglish "));
    run_example(&words(line.unwrap()), scratch.path()).ok();
    let written = fs::read_to_string(scratch.path().join("out.json")).unwrap();
    assert!(written.contains("mlflow.spanType"));
}

/// A page's `console` blocks run in order, in one folder. `…` stands for output that is left out.
#[test]
fn the_docs_show_real_output() {
    let mut commands = 0;
    for (page, text) in pages() {
        let folder = tempfile::tempdir().unwrap();
        let blocks = code_blocks(&text, "console").map(|block| format!("\n{block}"));
        for example in blocks.collect::<String>().split("\n$ ").skip(1) {
            let (line, shown) = example.split_once('\n').unwrap_or((example, ""));
            let run = run_example(&words(line), folder.path());
            let printed = run.stdout + &run.stderr;
            assert!(run.code < 2, "{page:?}: {line}\n{printed}");
            let mut rest = printed.as_str();
            for excerpt in shown.split("…\n").map(|text| text.trim_end_matches(['…', '\n'])) {
                let lacks = || panic!("{page:?}: {line} lacks\n{excerpt}\nin\n{printed}");
                rest = rest.split_once(excerpt).unwrap_or_else(lacks).1;
            }
            commands += 1;
        }
    }
    assert!(commands >= 20, "{commands}");
}

/// `send` makes a dry run. A command that needs a server, an app or a pipe has only its arguments checked.
#[test]
fn the_commands_in_the_docs_run() {
    let mut commands = 0;
    for (page, text) in pages() {
        let (folder, text) = (readers_folder(), text.replace("\\\n", ""));
        for line in code_blocks(&text, "sh").flat_map(str::lines) {
            let is_variable = |word: &String| word.contains('=');
            let mut words: Vec<_> = words(line).into_iter().skip_while(is_variable).collect();
            if words.first().is_none_or(|program| program != "spanglish") {
                continue;
            }
            let own = words.iter().position(|word| word == "--").unwrap_or(words.len());
            match words[1].as_str() {
                "record" | "relay" | "pull" => words.insert(own, "--help".into()),
                "send" if !line.contains("--dry-run") => words.push("--dry-run".into()),
                _ => {}
            }
            let run = run_example(&words, folder.path());
            assert!(run.code < 2, "{page:?}: {line}\n{}", run.stderr);
            commands += 1;
        }
    }
    assert!(commands >= 60, "{commands}");
}

#[test]
fn help_leads_with_examples_and_every_flag_in_one_is_its_commands() {
    let names = subcommands();
    let helps: Vec<_> = names.iter().map(|name| spanglish([name, "--help"]).ok()).collect();
    let texts: String = pages().into_iter().map(|(_, text)| text).chain(helps.clone()).collect();
    let text = texts.replace("\\\n", "");
    for (name, help) in names.iter().zip(&helps) {
        let (examples, options) = help.split_once("\nUsage:").expect(name);
        assert!(examples.contains(&format!("\n  spanglish {name} ")), "{name}");
        for usage in text.split(&format!("spanglish {name} ")).skip(1) {
            let line = usage.split(['\n', '`', '|', '&']).next().unwrap();
            let words = line.split(' ').take_while(|&word| word != "--");
            for flag in words.filter(|word| word.starts_with("--")) {
                assert!(options.contains(flag), "spanglish {name} {line}");
            }
        }
    }
}

/// As GitHub makes it from a heading.
fn anchor(heading: &str) -> String {
    let kept = heading.chars().filter(|&c| c.is_alphanumeric() || " -_".contains(c));
    kept.collect::<String>().trim().to_lowercase().replace(' ', "-")
}

#[test]
fn every_link_leads_somewhere_and_the_index_lists_every_page() {
    for (page, text) in pages() {
        let links = text.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.starts_with("https://")) {
            let (file, place) = link.split_once('#').unwrap_or((link, ""));
            let file = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_place = || {
                let text = fs::read_to_string(&file).unwrap();
                text.lines().any(|line| line.starts_with('#') && anchor(line) == place)
            };
            assert!(file.exists() && (place.is_empty() || has_place()), "{page:?}: {link}");
        }
        let name = page.file_name().unwrap().to_str().unwrap();
        let is_listed = include_str!("../../docs/README.md").contains(&format!("({name})"));
        assert!(is_listed || name == "README.md", "docs/README.md lacks {name}");
    }
}

#[test]
fn the_config_in_the_docs_is_taken() {
    for config in code_blocks(include_str!("../../docs/config.md"), "toml") {
        let folder = readers_folder();
        fs::write(folder.path().join("spanglish.toml"), config).unwrap();
        let prices = code_blocks(include_str!("../../docs/cost.md"), "toml").next().unwrap();
        fs::write(folder.path().join("prices.toml"), prices).unwrap();
        let run = run_example(&words("spanglish convert traces.jsonl --to genai"), folder.path());
        assert!(run.code < 2, "{}", run.stderr);
    }
}

#[test]
fn the_mapping_in_the_docs_is_the_one_that_is_tested() {
    let shown = code_blocks(include_str!("../../docs/mappings.md"), "toml").next().unwrap();
    assert_eq!(shown, fs::read_to_string(testdata("mappings/acme.toml")).unwrap());
}
