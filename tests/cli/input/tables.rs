//! CSV and Parquet, as programs write them and as spreadsheets save them again.

use super::{assert_refused, convert, gzip, sample, sample_text};
use crate::support::spans;

const TABLES: [&str; 3] = ["flat-spans.csv", "langfuse.csv", "phoenix.csv"];

fn with_separator(table: &str, separator: u8) -> Vec<u8> {
    let mut writer = csv::WriterBuilder::new().delimiter(separator).from_writer(Vec::new());
    let mut reader = csv::ReaderBuilder::new().has_headers(false).from_reader(table.as_bytes());
    reader.records().for_each(|row| writer.write_record(&row.unwrap()).unwrap());
    writer.into_inner().unwrap()
}

#[test]
fn a_table_reads_alike_however_it_was_saved() {
    for name in TABLES {
        let table = sample_text(name);
        let utf16 = format!("\u{feff}{table}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        let variants: [(&str, Vec<u8>); 12] = [
            ("semicolons", with_separator(&table, b';')),
            ("tabs", with_separator(&table, b'\t')),
            ("bars", with_separator(&table, b'|')),
            ("byte-order mark", format!("\u{feff}{table}").into()),
            ("CRLF", table.replace('\n', "\r\n").into()),
            ("empty rows", table.replace('\n', "\n\n,,,\n").into()),
            ("title", format!("Ferry desk, June\n\n{table}").into()),
            ("joined", format!("{table}{table}").into()),
            ("code fence", format!("Here:\n```csv\n{table}```\n").into()),
            ("gzip", gzip(table.as_bytes())),
            ("UTF-16", utf16),
            ("Windows-1252", encoding_rs::WINDOWS_1252.encode(&table).0.into()),
        ];
        let clean = convert(&table, &[]).ok();
        for (change, bytes) in variants {
            assert_eq!(convert(bytes, &[]).ok(), clean, "{name} with {change}");
        }
    }
}

#[test]
fn a_broken_row_is_named_and_the_others_can_be_kept() {
    let table = sample_text("flat-spans.csv");
    let cut = &table[..table.len() - 30];
    assert_refused(&convert(cut, &[]), &["line 4", "ends inside a quoted cell"]);
    assert_eq!(spans(&convert(cut, &["--skip-invalid"]).ok()).len(), 2);
    let short = table.replace(",timetable,", ",");
    assert_refused(&convert(short, &[]), &["line 3", "one cell for each heading"]);
}

#[test]
fn headings_in_upper_case_are_read_in_lower_case() {
    let table = sample_text("phoenix.csv");
    let (headings, rows) = table.split_once('\n').unwrap();
    let upper = format!("{}\n{rows}", headings.to_uppercase());
    assert_eq!(convert(upper, &[]).ok(), convert(&table, &[]).ok());
}

#[test]
fn a_space_after_each_separator_is_no_part_of_a_cell() {
    let table = "trace_id,span_id,entity_name,start\n5b8efff798038103d269b633813fc60c,eee19b7ec3c1b172,ask,1750455428\n";
    let spaced = table.replace(',', ", ");
    let span = &spans(&convert(&spaced, &[]).ok())[0];
    assert_eq!([&span["spanId"], &span["name"]], ["eee19b7ec3c1b172", "ask"]);
    let quoted = format!("{spaced}{}", spaced.replace("ask", "\"ask\""));
    assert_refused(&convert(quoted, &[]), &["line 4", "a space stands before a quoted cell"]);
}

#[test]
fn an_id_that_a_spreadsheet_rounded_is_refused() {
    let table = sample_text("flat-spans.csv").replace("eee19b7ec3c1b173", "1.23457E+15");
    assert_refused(&convert(table, &[]), &["line 3", "a spreadsheet has rounded an id"]);
}

#[test]
fn a_table_of_something_else_is_refused() {
    let run = convert("trace_id,score\n5b8efff798038103d269b633813fc60c,1\n", &[]);
    assert_refused(&run, &["CSV whose rows are not spans"]);
}

#[test]
fn a_damaged_parquet_file_gives_an_error_and_no_panic() {
    let whole = sample("phoenix.parquet");
    assert_refused(&convert(&whole[..whole.len() / 2], &[]), &["Parquet data is cut off"]);
    for at in (4..whole.len()).step_by(whole.len() / 40) {
        let mut damaged = whole.clone();
        damaged[at] ^= 0x5f;
        let run = convert(damaged, &[]);
        assert!(matches!(run.code, 0 | 2) && !run.stderr.contains("panic"), "{}", run.stderr);
    }
}
