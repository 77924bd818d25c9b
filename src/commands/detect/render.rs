//! Prints the counts as tables or as JSON.

use std::cmp::Reverse;

use comfy_table::{Cell, CellAlignment};
use serde_json::{Map, Value, json};

use super::{ConventionCount, ConventionCounts, FileCount};
use crate::io::input::{FileInfo, Wrapper};
use crate::text::numbers::HumanCount;
use crate::text::terminal::{Terminal, counted, printable};

impl ConventionCounts<'_> {
    pub(crate) fn tables(&self, terminal: Terminal) -> String {
        let files = self.source.files().iter().zip(&self.files);
        let tables: Vec<_> =
            files.map(|(info, count)| heading(info, count) + &table(count, terminal)).collect();
        tables.join("\n")
    }

    pub(crate) fn json(&self) -> String {
        let files = self.source.files().iter().zip(&self.files).map(|(info, count)| {
            let by_convention = |value: fn(&ConventionCount) -> Value| -> Map<_, _> {
                count.conventions.iter().map(|(&name, count)| (name.to_owned(), value(count))).collect()
            };
            json!({
                "path": info.path,
                "form": info.form,
                "compression": info.wrappers.compression().map(Wrapper::name),
                "wrappers": Value::from_iter(info.wrappers.all().map(Wrapper::name)),
                "spans": count.spans(),
                "traces": count.traces,
                "log_records": info.log_records,
                "metrics": info.metrics,
                "notes": info.notes,
                "conventions": by_convention(|count| count.spans.into()),
                "libraries": by_convention(|count| {
                    count.named_libraries().map(|(name, version)| json!({"name": name, "version": version})).collect()
                }),
                "evidence": by_convention(|count| json!(count.evidence)),
            })
        });
        let passed_over = self
            .source
            .passed_over()
            .iter()
            .map(|file| json!({"path": file.path, "reason": file.reason}));
        format!(
            "{:#}\n",
            json!({"files": Value::from_iter(files), "passed_over": Value::from_iter(passed_over)})
        )
    }
}

impl ConventionCount {
    fn named_libraries(&self) -> impl Iterator<Item = &(String, String)> {
        self.libraries.iter().filter(|(name, _)| !name.is_empty())
    }
}

fn heading(info: &FileInfo, count: &FileCount) -> String {
    let wrappers: Vec<_> = info.wrappers.all().map(Wrapper::name).collect();
    let mut parts = vec![match wrappers.join(", ").as_str() {
        "" => info.form.to_owned(),
        wrappers => format!("{} ({wrappers})", info.form),
    }];
    parts.extend([counted(count.spans(), "span"), counted(count.traces, "trace")]);
    let others = [(info.log_records, "log record"), (info.metrics, "metric")];
    parts.extend(
        others.into_iter().filter(|other| other.0 > 0).map(|(count, noun)| counted(count, noun)),
    );
    format!("{}: {}\n", printable(&info.path), parts.join(", "))
}

fn table(count: &FileCount, terminal: Terminal) -> String {
    if count.conventions.is_empty() {
        return String::new();
    }
    let mut rows: Vec<_> = count.conventions.iter().collect();
    rows.sort_by_key(|(_, count)| Reverse(count.spans));
    let mut table = terminal.table(["Convention", "Spans", "Library", "Recognised by"]);
    for (name, count) in rows {
        let libraries = count.named_libraries().map(|(name, version)| format!("{name} {version}"));
        table.add_row([
            Cell::new(printable(name)),
            Cell::new(HumanCount(count.spans)).set_alignment(CellAlignment::Right),
            lines(libraries),
            lines(count.evidence.iter().cloned()),
        ]);
    }
    format!("{table}\n")
}

fn lines(texts: impl Iterator<Item = String>) -> Cell {
    Cell::new(
        texts.map(|text| printable(text.trim_end()).into_owned()).collect::<Vec<_>>().join("\n"),
    )
}
