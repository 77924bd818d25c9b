//! Parquet files, a row at a time.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use bytes::Bytes;
use parquet::errors::ParquetError;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::{Field, Row};

use super::Rows;
use crate::io::input::bytes::{Extent, Window};
use crate::io::input::error::{Cause, Fault};
use crate::io::input::scan::Start;
use crate::text::json::{Arena, Json, collect};

/// As for a compressed file, only growth beyond this counts toward the limit.
const FREE_EXPANSION: u64 = 128 << 20;
/// After this many rows of no known form, the table is taken to hold no spans.
const TRIED_ROWS: usize = 1000;

pub(super) fn read(window: &mut Window<'_>, rows: &mut Rows<'_>) -> Result<(), Fault> {
    let whole = |cause| Fault { offset: 0, cause };
    let length = window.len().try_into().map_err(|_| whole(Cause::TooLarge(u32::MAX.into())))?;
    let bytes = Bytes::from(window.bytes(Extent { offset: 0, length })?.into_owned());
    let outcome = without_panic(|| read_rows(bytes, rows));
    outcome.unwrap_or_else(|| Err(broken(ParquetError::General("it cannot be decoded".into()))))
}

/// The crate's reader of rows panics on some corrupt files, and on types that it lacks. Such a panic
/// is not printed, since the user gets an error instead. Any other goes to the hook that was set.
fn without_panic<T>(read: impl FnOnce() -> T) -> Option<T> {
    thread_local!(static IS_READING: Cell<bool> = const { Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let print = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !IS_READING.get() {
                print(info);
            }
        }));
    });
    IS_READING.set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(read));
    IS_READING.set(false);
    outcome.ok()
}

fn broken(error: ParquetError) -> Fault {
    Fault { offset: 0, cause: Cause::Compression("Parquet", std::io::Error::other(error)) }
}

fn read_rows(bytes: Bytes, rows: &mut Rows<'_>) -> Result<(), Fault> {
    let factor = rows.context.options.max_expansion;
    let limit = FREE_EXPANSION.max(factor.saturating_mul(bytes.len() as u64));
    let check =
        |size| (size <= limit).then_some(()).ok_or(Fault { offset: 0, cause: Cause::Bomb(factor) });
    let file = SerializedFileReader::new(bytes).map_err(broken)?;
    let columns = file.metadata().row_groups().iter().flat_map(|group| group.columns());
    let sizes = columns.map(|column| column.uncompressed_size().unsigned_abs());
    check(sizes.fold(0, u64::saturating_add))?;
    for (number, row) in file.get_row_iter(None).map_err(broken)?.enumerate() {
        let row = row.map_err(broken)?;
        // A row has no place of its own in the file, so its number stands in for one.
        rows.add(Start { offset: number as u64, line: 0 }, |arena| object(&row, arena))?;
        // A dictionary repeats a long value in any number of rows, at no cost in size.
        check(rows.segment.converted.len() + 8 * number as u64)?;
        if number >= TRIED_ROWS && rows.segment.form.is_none() {
            break;
        }
    }
    Ok(())
}

fn object<'a>(row: &Row, arena: &'a Arena) -> Json<'a> {
    let member = |(name, field): (&String, &Field)| (&*arena.alloc_str(name), value(field, arena));
    Json::Object(collect(arena, row.get_column_iter().map(member)))
}

fn value<'a>(field: &Field, arena: &'a Arena) -> Json<'a> {
    let text = |text: &str| Json::String(arena.alloc_str(text));
    match field {
        Field::Null => Json::Null,
        Field::Bool(flag) => Json::Bool(*flag),
        Field::Str(string) => text(string),
        // A time is a number since 1970, whose size shows its unit.
        Field::Long(number) | Field::TimestampMillis(number) | Field::TimestampMicros(number) => {
            Json::int(arena, *number)
        }
        Field::Byte(_)
        | Field::Short(_)
        | Field::Int(_)
        | Field::UByte(_)
        | Field::UShort(_)
        | Field::UInt(_)
        | Field::ULong(_) => Json::Number(arena.alloc_str(&field.to_string())),
        Field::Float(number) => Json::real(arena, f64::from(*number)),
        Field::Double(number) => Json::real(arena, *number),
        Field::Bytes(bytes) => text(&bytes_as_text(bytes.data())),
        Field::Group(row) => object(row, arena),
        Field::ListInternal(list) => {
            Json::array(arena, list.elements().iter().map(|item| value(item, arena)))
        }
        Field::MapInternal(map) => {
            let member = |(key, item): &(Field, Field)| {
                (value(key, arena).to_text(arena), value(item, arena))
            };
            Json::Object(collect(arena, map.entries().iter().map(member)))
        }
        other => text(&other.to_string()),
    }
}

/// Some writers keep ids as bytes, and others mark no text as text.
fn bytes_as_text(bytes: &[u8]) -> String {
    match str::from_utf8(bytes) {
        Ok(text) if !matches!(bytes.len(), 8 | 16) || !text.contains(char::is_control) => {
            text.into()
        }
        _ => bytes.iter().map(|byte| format!("{byte:02x}")).collect(),
    }
}
