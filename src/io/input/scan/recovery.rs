//! Works out what a broken record was, and where the next one starts.

use super::Result;
use crate::io::input::bytes::{Extent, Window};
use crate::io::input::error::Fault;
use crate::text::json::SyntaxError;

/// How the keys that mark telemetry end, in lower case and without underscores.
const TELLING_KEYS: [&str; 7] = [
    "resourcespans",
    "resourcelogs",
    "resourcemetrics",
    "batches",
    "traceid",
    "spanid",
    "requestmetadata",
];

pub(super) struct Recovery {
    start: u64,
    /// Absent if the record does not seem meant to hold telemetry.
    fault: Option<Fault>,
    /// From its brace to the end of its first key.
    opening: Vec<u8>,
}

impl Recovery {
    pub(super) fn new(
        window: &Window<'_>,
        start: u64,
        fault: Fault,
        among_records: bool,
    ) -> Result<Self> {
        let length = (window.offset().max(fault.offset).min(window.len()) - start).min(4096) as u32;
        let head = window.bytes(Extent { offset: start, length })?;
        let key_end = memchr::memchr_iter(b'"', &head).nth(1).map_or(0, |quote| quote + 1);
        let spelled = String::from_utf8_lossy(&head).replace('_', "").to_lowercase();
        let is_telling = |key: &&str| spelled.contains(&format!("{key}\""));
        let is_cut_off = fault.offset >= window.len() || window.offset() >= window.len();
        let is_pretty = head.starts_with(b"{\n") || head.starts_with(b"{\r\n");
        let is_telemetry = TELLING_KEYS.iter().any(is_telling)
            || among_records && (is_cut_off || is_pretty && spelled.contains("\"name\""));
        Ok(Recovery {
            start,
            fault: is_telemetry.then_some(fault),
            opening: head[..key_end].to_vec(),
        })
    }

    /// Gives the fault to report, and the offset from which to go on, which is at least `from`.
    pub(super) fn resume(self, window: &mut Window<'_>, from: u64) -> Result<(Option<Fault>, u64)> {
        window.seek(from.max(self.start + 1));
        let Some(mut fault) = self.fault else {
            window.find(b"\n", u64::MAX)?;
            return Ok((None, window.offset()));
        };
        // An opening that is long or indented starts a record wherever it stands: in an array, or
        // where a writer has crashed in the middle of a line and started again.
        let is_distinct =
            self.opening.len() >= r#"{"resourceLogs""#.len() || self.opening.contains(&b'\n');
        let mut end_of_text = window.offset();
        loop {
            let bytes = window.ahead(self.opening.len().max(2))?;
            let starts_line = bytes.starts_with(b"\n{");
            if bytes.is_empty() || starts_line || is_distinct && bytes.starts_with(&self.opening) {
                break;
            }
            let passed = 1 + memchr::memchr2(b'\n', b'{', &bytes[1..]).unwrap_or(bytes.len() - 1);
            window.advance(passed);
            end_of_text = window.offset();
        }
        // A record that is cut off between two values runs on into the next, and fails only there.
        let next = window.ahead(self.opening.len() + 1)?;
        let is_alike = next.strip_prefix(b"\n").unwrap_or(next).starts_with(&self.opening);
        if is_alike && end_of_text <= fault.offset {
            fault = Fault::invalid(end_of_text, SyntaxError::CUT_OFF);
        }
        Ok((Some(fault), end_of_text))
    }
}
