//! Writes a gate as a `spanglish.toml` that explains itself.

use std::path::PathBuf;

use super::{BASELINE_NAME, Gate};
use crate::commands::config::VERSION;
use crate::commands::coverage::SpanCategory;

const CONVERTED: &str = "\
# Judge the spans as `spanglish convert` would hand them to the backend.
converted = true
";

const FACTS: &str = "
# The facts that the traces had. Losing one fails the run: to allow that, delete its name.
# Each step that succeeds must have those under `every`. For `some`, one step in the run is enough.";

const EXPECT: &str = r#"
# You can also check what the application does in each trace:
# [[lint.expect]]
# tools = ["look_up_order"]
# max-model-calls = 5
"#;

pub(super) fn write(gate: &Gate, mappings: &[PathBuf]) -> String {
    let settings = &gate.settings;
    let mut text = format!("# Written by `spanglish init`. Edit it freely.\nversion = {VERSION}\n");
    text += &list("mappings", mappings.iter().map(|path| path.to_string_lossy()));
    text += "\n[lint]\n# Whose requirements to check: genai, mlflow, databricks, openinference or agent.\n";
    text += &list("profiles", settings.profiles.iter().map(|profile| profile.name()));
    if settings.converted {
        text += CONVERTED;
    }
    if gate.baseline.size() > 0 {
        text += "# The findings that the traces had. Only other kinds are reported.\n";
        text += &format!("baseline = \"{BASELINE_NAME}\"\n");
    }
    if !settings.facts.is_empty() {
        text += FACTS;
    }
    for kind in SpanCategory::ALL {
        let lists = [("every", true), ("some", false)].map(|(key, on_every)| {
            let facts =
                settings.facts.iter().filter(|it| (it.kind, it.on_every) == (kind, on_every));
            list(key, facts.map(|fact| fact.topic.name()))
        });
        if lists.iter().any(|list| !list.is_empty()) {
            text += &format!("\n[lint.facts.{}]\n{}", kind.name(), lists.concat());
        }
    }
    text + EXPECT
}

/// `key = [...]` in lines of a readable length, or nothing if there are no items.
fn list(key: &str, items: impl Iterator<Item = impl AsRef<str>>) -> String {
    const WIDTH: usize = 96;
    let mut lines: Vec<String> = Vec::new();
    for item in items.map(|item| toml::Value::from(item.as_ref()).to_string()) {
        match lines.last_mut() {
            Some(line) if line.len() + item.len() + key.len() + 7 <= WIDTH => {
                *line += &format!(", {item}")
            }
            _ => lines.push(item),
        }
    }
    match lines.as_slice() {
        [] => String::new(),
        [line] => format!("{key} = [{line}]\n"),
        _ => format!("{key} = [\n  {},\n]\n", lines.join(",\n  ")),
    }
}
