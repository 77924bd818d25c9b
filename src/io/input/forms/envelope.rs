//! Finds the records in a JSON value, and hands each to the form that recognises it.
//!
//! APIs and scripts wrap records in many ways: in a list under any key, as JSON text in a log
//! event's `message`, or as the columns and rows of a table. None of that changes the records.

use std::sync::LazyLock;

use memchr::memmem::Finder;

use super::unread::{self, Before};
use super::{CONVERTED, FormConverter, Found, Refusal, fields};
use crate::text::json::{Json, collect};

/// How many objects, lists and JSON texts may stand around a record.
const DEEPEST: usize = 8;

/// Whether these bytes mention a key of any form. Most other JSON is then passed without parsing.
pub(in crate::io::input) fn may_hold_records(bytes: &[u8]) -> bool {
    static KEYS: LazyLock<Vec<Finder<'static>>> = LazyLock::new(|| {
        CONVERTED.iter().flat_map(|converter| converter.keys).map(Finder::new).collect()
    });
    KEYS.iter().any(|key| key.find(bytes).is_some())
}

/// Reads a record, or all the records inside it. `found.form` then tells whether there were any.
pub(in crate::io::input) fn read_record<'a>(
    json: Json<'a>,
    found: &mut Found<'a>,
) -> Result<(), Refusal> {
    search(json, DEEPEST, found).map(drop)
}

fn converter_of(record: Json<'_>) -> Option<&'static FormConverter> {
    CONVERTED.into_iter().find(|converter| (converter.recognises)(record))
}

fn search<'a>(json: Json<'a>, depth: usize, found: &mut Found<'a>) -> Result<bool, Refusal> {
    let Some(depth) = depth.checked_sub(1) else { return Ok(false) };
    let arena = found.arena;
    match json {
        Json::String(text) if text.trim_start().starts_with(['{', '[']) => {
            match crate::text::json::parse(text, arena) {
                Ok(inner) => search(inner, depth, found),
                Err(_) if is_broken_span(text) => Err("a span in a JSON string is cut off"),
                Err(_) => Ok(false),
            }
        }
        // A row of CloudWatch Logs Insights.
        Json::Array(cells @ [first, ..]) if first.has("field") && first.has("value") => {
            let member = |cell: &Json<'a>| (fields::text(cell.get("field")), cell.get("value"));
            search(Json::Object(collect(arena, cells.iter().map(member))), depth, found)
        }
        Json::Array(items) => search_list(items.iter().copied(), depth, found),
        Json::Object(_) => {
            found.reading(json);
            search_object(json, depth, found)
        }
        _ => Ok(false),
    }
}

fn is_broken_span(text: &str) -> bool {
    text.contains("\"spanId\"") && text.contains("\"startTimeUnixNano\"")
}

fn search_list<'a>(
    items: impl Iterator<Item = Json<'a>>,
    depth: usize,
    found: &mut Found<'a>,
) -> Result<bool, Refusal> {
    let (mut any_read, mut any_other) = (false, false);
    for item in items {
        let is_read = search(item, depth, found)?;
        any_read |= is_read;
        any_other |= !is_read && !item.members().is_empty();
    }
    found.has_strays |= any_read && any_other;
    Ok(any_read)
}

fn search_object<'a>(json: Json<'a>, depth: usize, found: &mut Found<'a>) -> Result<bool, Refusal> {
    let arena = found.arena;
    // The other fields of a query's row repeat parts of its message.
    if search(json.get("@message"), depth, found)? {
        return Ok(true);
    }
    if let Some(rows) = rows_by_column(json, found) {
        return search_list(rows.into_iter(), depth, found);
    }
    if let Some(converter) = converter_of(json) {
        return convert(converter, json, found).map(|()| true);
    }
    // pandas' orient `split`, ClickHouse's `JSONCompact` and Azure Monitor's tables.
    if let (columns @ [_, ..], rows @ [Json::Array(_), ..]) =
        (json.any(&["columns", "meta"]).items(), json.any(&["data", "rows"]).items())
    {
        let name = |column: &Json<'a>| column.as_str().unwrap_or(fields::text(column.get("name")));
        let row = |cells: &Json<'a>| {
            Json::Object(collect(
                arena,
                columns.iter().map(name).zip(cells.items().iter().copied()),
            ))
        };
        return search_list(rows.iter().map(row), depth, found);
    }
    let mut any_read = false;
    // The spans of an OTLP request would lose their resource and scope here.
    for &(_, value) in json.members().iter().filter(|(key, _)| !is_otlp_list(key)) {
        any_read |= search(value, depth, found)?;
    }
    Ok(any_read)
}

fn is_otlp_list(key: &str) -> bool {
    matches!(
        fields::Letters::of(key).as_bytes(),
        b"scopespans" | b"instrumentationlibraryspans" | b"scopelogs"
    )
}

/// The rows of a table that is saved a column at a time, as pandas does by default.
fn rows_by_column<'a>(table: Json<'a>, found: &Found<'a>) -> Option<Vec<Json<'a>>> {
    let height = |column: Json<'a>| column.members().len().max(column.items().len());
    let columns = table.members();
    let rows = height(columns.first()?.1);
    if rows == 0 || columns.iter().any(|(_, column)| height(*column) != rows) {
        return None;
    }
    let row = |index: usize| {
        let cell = |column: Json<'a>| match column {
            Json::Object(cells) => cells[index].1,
            _ => column.items()[index],
        };
        Json::Object(collect(
            found.arena,
            columns.iter().map(|&(name, column)| (name, cell(column))),
        ))
    };
    let labels = |column: Json<'a>| column.members().iter().map(|(label, _)| *label);
    let is_aligned = columns.iter().all(|(_, column)| labels(*column).eq(labels(columns[0].1)));
    (is_aligned && converter_of(row(0)).is_some()).then(|| (0..rows).map(row).collect())
}

fn convert<'a>(
    converter: &FormConverter,
    record: Json<'a>,
    found: &mut Found<'a>,
) -> Result<(), Refusal> {
    // Records are named after the first span's form, whatever logs come before it.
    if found.spans.is_empty() {
        found.form = Some(converter.form);
    }
    let before = Before::now(found);
    (converter.read)(record, found)?;
    unread::check(record, before, found);
    Ok(())
}
