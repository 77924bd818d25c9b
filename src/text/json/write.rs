//! Writes compact JSON, with only the escapes that JSON requires.

use std::cell::RefCell;

use super::{Arena, Json, scan};

/// Appends `text` as a JSON string, quotes included.
pub(crate) fn write_string(text: &str, out: &mut Vec<u8>) {
    let bytes = text.as_bytes();
    out.reserve(bytes.len() + scan::BLOCK);
    out.push(b'"');
    let mut at = scan::copy_plain(bytes, 0, out);
    while let Some(&byte) = bytes.get(at) {
        match byte {
            b'"' | b'\\' => out.extend_from_slice(&[b'\\', byte]),
            b'\n' => out.extend_from_slice(b"\\n"),
            b'\r' => out.extend_from_slice(b"\\r"),
            b'\t' => out.extend_from_slice(b"\\t"),
            _ => out.extend_from_slice(format!("\\u{byte:04x}").as_bytes()),
        }
        at = scan::copy_plain(bytes, at + 1, out);
    }
    out.push(b'"');
}

/// Appends the shortest text that reads back as this number.
pub(crate) fn write_real(number: f64, out: &mut Vec<u8>) {
    if number.is_finite() {
        // Writing a number to memory cannot fail.
        let _ = serde_json::to_writer(out, &number);
    } else {
        write_string(non_finite_name(number), out);
    }
}

/// How protobuf's JSON mapping spells a number that JSON lacks.
pub(super) fn non_finite_name(number: f64) -> &'static str {
    match number {
        f64::INFINITY => "Infinity",
        f64::NEG_INFINITY => "-Infinity",
        _ => "NaN",
    }
}

impl<'a> Json<'a> {
    pub(crate) fn write(self, out: &mut Vec<u8>) {
        match self {
            Json::Null => out.extend_from_slice(b"null"),
            Json::Bool(true) => out.extend_from_slice(b"true"),
            Json::Bool(false) => out.extend_from_slice(b"false"),
            Json::Number(digits) => out.extend_from_slice(digits.as_bytes()),
            Json::String(text) => write_string(text, out),
            Json::Array(items) => {
                out.push(b'[');
                for (index, item) in items.iter().enumerate() {
                    if index > 0 {
                        out.push(b',');
                    }
                    item.write(out);
                }
                out.push(b']');
            }
            Json::Object(members) => {
                out.push(b'{');
                for (index, (key, value)) in members.iter().enumerate() {
                    if index > 0 {
                        out.push(b',');
                    }
                    write_string(key, out);
                    out.push(b':');
                    value.write(out);
                }
                out.push(b'}');
            }
        }
    }

    /// This value as JSON text.
    pub(crate) fn encode(self, arena: &'a Arena) -> &'a str {
        thread_local!(static BUFFER: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) });
        BUFFER.with_borrow_mut(|buffer| {
            buffer.clear();
            self.write(buffer);
            &*arena.alloc_str(simdutf8::basic::from_utf8(buffer).unwrap_or_default())
        })
    }
}

impl std::fmt::Display for Json<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut bytes = Vec::new();
        self.write(&mut bytes);
        formatter.write_str(&String::from_utf8_lossy(&bytes))
    }
}
