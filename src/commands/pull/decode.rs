//! Turns a backend's records of one trace into OTLP spans, through the reader of its export files.

use crate::genai::keys::openinference;
use crate::genai::tags::Tags;
use crate::io::api::{Backend, MAX_REPLY_DEPTH};
use crate::io::input::source::{BatchMemory, Source};
use crate::io::input::{Dump, ReadOptions};
use crate::otlp::keys::TRACE_METADATA_PREFIX;
use crate::otlp::{Attribute, Attributes, Span, Trace, Value};
use crate::text::json::{Arena, collect};

/// The error is why the records cannot be read.
pub(super) fn with_trace<T>(
    backend: Backend,
    records: Vec<u8>,
    take: impl for<'a> FnOnce(&Trace<'a>, &'a Arena) -> T,
) -> Result<T, String> {
    let options = ReadOptions { max_depth: MAX_REPLY_DEPTH, ..ReadOptions::default() };
    let dump = Dump::from_bytes("the answer", records.into(), &options);
    let dump = dump.map_err(|error| error.to_string())?;
    if dump.trace_count() != 1 {
        return Err(format!("its spans have {} trace ids", dump.trace_count()));
    }
    let mut memory = BatchMemory::default();
    let mut batch = dump.read_batch(0, &mut memory).map_err(|error| error.to_string())?;
    let (trace, arena) = (batch.traces.first_mut().ok_or("it has no span")?, batch.arena);
    if backend == Backend::Phoenix {
        let roots = trace.spans.iter_mut().filter(|span| span.parent_id.is_none());
        roots.for_each(|root| add_trace_metadata(root, arena));
    }
    Ok(take(trace, arena))
}

/// Phoenix shows the metadata of a trace's root as the trace's.
fn add_trace_metadata<'a>(root: &mut Span<'a>, arena: &'a Arena) {
    let metadata = root.attributes.value(openinference::METADATA).unwrap_or_default();
    let Tags { tags, metadata: known } = Tags::of(root.attributes, arena);
    let is_new = |name: &str| !tags.iter().chain(&known).any(|(key, _)| *key == name);
    let members = metadata.to_json(arena).decoded(arena).members().iter();
    let new =
        members.filter(|(name, value)| is_new(name) && !value.is_null()).map(|(name, value)| {
            let key = arena.alloc_str(&format!("{TRACE_METADATA_PREFIX}{name}"));
            Attribute::new(key, Value::Str(value.to_text(arena)))
        });
    root.attributes = collect(arena, root.attributes.iter().copied().chain(new));
}
