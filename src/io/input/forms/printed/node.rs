//! The JavaScript SDK's console exporters, which print each object with `console.dir`.

use super::{Boundary, Printer};
use crate::io::input::forms::{Found, Refusal, literal, node_console, read_record};

pub(super) static PRINTER: Printer = Printer { markers: &TRACE_ID, boundary, read };

/// Node prints a string in single quotes, and Deno and Bun in double ones.
const TRACE_ID: [&str; 2] = ["  traceId: '", "  traceId: \""];

fn indent(line: &str) -> usize {
    line.len() - line.trim_start_matches(' ').len()
}

fn boundary(line: &str, first: Option<&str>) -> Boundary {
    let is_outermost = first.is_none_or(|first| indent(line) <= indent(first));
    match line.trim() {
        "{" if is_outermost => Boundary::Opens(0),
        "}" if is_outermost => Boundary::Closes,
        // A program that streams its answer has not ended its line.
        text if text.ends_with('{') && indent(line) == 0 => {
            Boundary::Opens(line.trim_end().len() - 1)
        }
        // The log has lost the start of this object.
        text if first.is_none() && text.starts_with("traceId: ") => Boundary::Opens(indent(line)),
        _ => Boundary::Neither,
    }
}

fn read<'a>(block: &'a str, found: &mut Found<'a>) -> Result<(), Refusal> {
    let arena = found.arena;
    // Another process may have written lines into the middle of the object.
    let without_intruders = || {
        let is_own = |line: &&str| line.starts_with(' ') || matches!(line.trim_end(), "{" | "}");
        let own: String = block.split_inclusive('\n').filter(is_own).collect();
        literal::parse(arena.alloc_str(&own), arena)
    };
    let has_any = |words: &[&str]| words.iter().any(|word| block.contains(word));
    if !has_any(&["traceId: ", " instrumentationScope: {", " resource: {"]) {
        return Ok(());
    }
    match literal::parse(block, arena).or_else(without_intruders) {
        Some(object) => {
            read_record(object.value, found)?;
            found.notes.shortened += u64::from(object.is_shortened && !found.spans.is_empty());
            Ok(())
        }
        None if has_any(&[
            " traceState: ",
            " instrumentationScope: {",
            " resource: {",
            " links: [",
        ]) =>
        {
            found.form = Some(node_console::CONVERTER.form);
            Err("a span that Node printed is cut off, or has other output inside it")
        }
        None => Ok(()),
    }
}
