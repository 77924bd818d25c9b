//! The source keeps to the layers that `docs/architecture.md` describes.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// Each layer, and the layers that it may import.
const LAYERS: [(&str, &[&str]); 7] = [
    ("text", &[]),
    ("otlp", &["text"]),
    ("genai", &["otlp", "text"]),
    ("io", &["otlp", "text"]),
    ("commands", &["genai", "io", "otlp", "text"]),
    ("cli", &["commands", "genai", "io", "otlp", "text"]),
    ("api", &["commands", "genai", "io", "otlp", "text"]),
];

struct Module {
    /// Such as `["genai", "model", "fact"]`.
    path: Vec<String>,
    /// Without its comments and its unit tests.
    code: String,
}

fn modules() -> Vec<Module> {
    let src = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let files = walkdir::WalkDir::new(&src).into_iter().map(|entry| entry.unwrap().into_path());
    let module = |file: std::path::PathBuf| {
        let relative = file.strip_prefix(&src).unwrap().with_extension("");
        let names = relative.iter().map(|name| name.to_str().unwrap().to_owned());
        let text = std::fs::read_to_string(&file).unwrap();
        let lines = text.lines().take_while(|&line| line != "mod tests {");
        let code = lines.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>();
        Module { path: names.filter(|name| name != "mod").collect(), code: code.join("\n") }
    };
    let all = files.filter(|file| file.extension().is_some_and(|end| end == "rs")).map(module);
    all.filter(|module| module.path != ["lib"] && module.path != ["main"]).collect()
}

/// The paths that a `use` tree names, such as `a::b` and `a::c` for `a::{b, c}`.
fn expand(prefix: &[String], text: &mut &str, found: &mut Vec<Vec<String>>) {
    let mut path = prefix.to_vec();
    loop {
        *text = text.trim_start();
        if let Some(rest) = text.strip_prefix('{') {
            *text = rest;
            while !text.trim_start().starts_with('}') {
                expand(&path, text, found);
                *text = text[text.find([',', '}']).unwrap()..].trim_start_matches(',');
            }
            *text = &text.trim_start()[1..];
            return;
        }
        let end = text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len());
        match &text[..end] {
            "crate" => path.clear(),
            "super" => drop(path.pop()),
            name => path.push(name.to_owned()),
        }
        match text[end..].strip_prefix("::") {
            Some(rest) => *text = rest,
            None => {
                *text = &text[end..];
                return found.push(path);
            }
        }
    }
}

/// Every path in the crate that a module names through `crate::` or `super::`.
fn imports(module: &Module) -> Vec<Vec<String>> {
    let (mut found, mut rest) = (Vec::new(), module.code.as_str());
    while let Some(at) = ["crate::", "super::"].iter().filter_map(|word| rest.find(word)).min() {
        rest = &rest[at..];
        expand(&module.path, &mut rest, &mut found);
    }
    found
}

#[test]
fn imports_are_read_in_every_spelling() {
    let code = "use super::{b, c::{D, e}};\nfn f() { crate::io::g() }".to_owned();
    let found = imports(&Module { path: vec!["genai".into(), "a".into()], code });
    let found: Vec<_> = found.iter().map(|path| path.join("::")).collect();
    assert_eq!(found, ["genai::b", "genai::c::D", "genai::c::e", "io::g"]);
}

#[test]
fn imports_run_one_way() {
    for module in modules() {
        let layer = LAYERS.iter().find(|layer| layer.0 == module.path[0]);
        let (own, beneath) = layer.unwrap_or_else(|| panic!("{:?} is in no layer", module.path));
        for import in imports(&module) {
            let is_allowed = import[0] == *own || beneath.contains(&import[0].as_str());
            assert!(is_allowed, "{} imports {}", module.path.join("::"), import.join("::"));
        }
    }
}

/// Where a name that a module passes on with `pub use` is defined.
fn resolved(import: Vec<String>, modules: &[Module]) -> Vec<String> {
    let exporter = modules.iter().filter(|module| import.starts_with(&module.path));
    let exporter = exporter.max_by_key(|module| module.path.len()).unwrap();
    let Some(name) = import.get(exporter.path.len()) else { return import };
    let mut passed_on = Vec::new();
    for mut tree in
        exporter.code.split(") use ").skip(1).chain(exporter.code.split("pub use ").skip(1))
    {
        expand(&exporter.path, &mut tree, &mut passed_on);
    }
    let is_child = |path: &Vec<String>| {
        modules
            .iter()
            .any(|child| child.path.len() > exporter.path.len() && path.starts_with(&child.path))
    };
    passed_on.into_iter().find(|path| path.last() == Some(name) && is_child(path)).unwrap_or(import)
}

#[test]
fn the_parts_of_a_folder_do_not_import_each_other_in_a_circle() {
    const FOLDERS: [&str; 6] =
        ["text", "genai", "io", "commands", "genai::conventions", "commands::lint"];
    let modules = modules();
    for folder in FOLDERS.map(|folder| Vec::from_iter(folder.split("::").map(str::to_owned))) {
        let part = |path: &[String]| path.strip_prefix(&folder[..])?.first().cloned();
        let mut needs: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
        for module in &modules {
            let Some(own) = part(&module.path) else { continue };
            let others =
                imports(module).into_iter().filter_map(|path| part(&resolved(path, &modules)));
            needs.entry(own.clone()).or_default().extend(others.filter(|other| *other != own));
        }
        assert!(needs.len() > 2, "{folder:?}");
        // What is left after taking away the parts at either end of the imports is a circle.
        let is_at_an_end = |needs: &BTreeMap<String, BTreeSet<String>>, part: &String| {
            needs[part].iter().all(|other| !needs.contains_key(other))
                || needs.values().all(|others| !others.contains(part))
        };
        while let Some(end) = needs.keys().find(|part| is_at_an_end(&needs, part)).cloned() {
            needs.remove(&end);
        }
        assert!(needs.is_empty(), "a circle in {}: {needs:?}", folder.join("::"));
    }
}

#[test]
fn only_the_cli_draws_progress_or_has_untyped_errors_and_nothing_leaks() {
    for module in modules() {
        let of_the_cli: &[&str] = match module.path[0].as_str() {
            "cli" => &[],
            _ => &["ProgressBar", "miette!", "miette::Result", "clap::Args", "process::exit"],
        };
        for word in of_the_cli.iter().chain(&["Box::leak", ".leak()"]) {
            assert!(!module.code.contains(word), "{} has {word}", module.path.join("::"));
        }
    }
}
