//! The lines of Docker's json-file log driver: `{"log":"...\n","stream":"stdout","time":"..."}`.
//!
//! Docker cuts a long line into pieces, of which only the last ends with a line feed. Fluent Bit
//! writes the same records, but joins the pieces and drops every line feed.

use super::lines::{contains, each_line};
use super::rewriter::Rewriter;
use crate::io::input::bytes::Store;
use crate::io::input::error::Cause;
use crate::text::json::{self, Arena};

pub(super) const OPENING: &[u8] = br#"{"log":"#;

pub(super) struct DockerRecord<'a> {
    pub text: &'a str,
    stream: [&'a str; 3],
}

pub(super) fn record<'a>(line: &'a [u8], arena: &'a Arena) -> Option<DockerRecord<'a>> {
    if !(line.starts_with(b"{") && contains(line, "\"log\"") && contains(line, "\"stream\"")) {
        return None;
    }
    let record = json::parse(str::from_utf8(line).ok()?, arena).ok()?;
    let stream = record.get("stream").as_str().filter(|name| name.starts_with("std"))?;
    let [pod, container] = ["pod_name", "container_name"].map(|key| {
        record.get("kubernetes").get(key).as_str().or(record.get(key).as_str()).unwrap_or_default()
    });
    Some(DockerRecord { text: record.get("log").as_str()?, stream: [pod, container, stream] })
}

pub(super) fn unwrap(
    store: &Store,
    has_line_feeds: bool,
    out: &mut Rewriter<'_>,
) -> Result<(), Cause> {
    let mut arena = Arena::new();
    each_line(store, |line| {
        arena.reset();
        let Some(record) = record(line.bytes, &arena).filter(|_| !line.is_continued) else {
            out.switch_to(b"");
            return out.write(line.number, line.bytes);
        };
        out.switch_to(record.stream.join(" ").as_bytes());
        out.write(line.number, record.text.as_bytes())?;
        out.write(line.number, if has_line_feeds { b"" } else { b"\n" })
    })
}
