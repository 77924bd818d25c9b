//! The second pass: fetches and decodes a few whole traces.

use foldhash::HashMap;

use super::bytes::Extent;
use super::error::{Cause, Fault};
use super::file::FileContent;
use super::forms::updates;
use super::index::{PlacedGroup, StoreId};
use super::scan::{Encoding, Entry, Group, Item};
use super::wrappers::windows_1252;
use super::{Dump, InputError, ReadOptions};
use crate::io::input::source::DecodedBatch;
use crate::otlp::proto_decode::Message;
use crate::otlp::{Origin, Place, Span, Trace, json_decode, proto_decode};
use crate::text::json::{Arena, Cursor, SyntaxError};

/// Reading over a gap this small costs less than another system call.
const SMALL_GAP: u64 = 2048;

/// The bytes of a batch's items, read from their stores.
pub(super) struct BatchBytes<'a> {
    bytes: &'a [u8],
    /// For each read, in order: its store and offset, and where it stands in `bytes`.
    reads: Vec<(StoreId, u64, usize)>,
}

impl<'a> BatchBytes<'a> {
    pub(super) fn fetch(
        dump: &Dump,
        entries: &[Entry],
        bytes: &'a mut Vec<u8>,
    ) -> Result<Self, InputError> {
        let placed = |number: u32| &dump.index.groups[number as usize];
        let mut groups: Vec<u32> = entries.iter().map(|entry| entry.group).collect();
        groups.sort_unstable();
        groups.dedup();
        let parts = groups.into_iter().map(placed).filter(|placed| placed.group.item == Item::Span);
        let parts = parts.flat_map(|placed| {
            let Group { resource, resource_schema, scope, scope_schema, .. } = placed.group;
            [resource, resource_schema, scope, scope_schema].map(|extent| (placed, extent))
        });
        let items = entries.iter().map(|entry| (placed(entry.group), entry.extent()));
        let mut wanted: Vec<_> =
            items.chain(parts).filter(|(_, extent)| extent.length > 0).collect();
        wanted.sort_unstable_by_key(|(placed, extent)| (placed.store, extent.offset));

        let (mut reads, mut filled) = (Vec::new(), 0);
        for mut rest in wanted.chunk_by(|a, b| a.0.store == b.0.store) {
            let &PlacedGroup { store, file, .. } = rest[0].0;
            let fail = |cause| InputError::new(&dump.contents[file as usize].path, cause);
            let reader = dump.store(store).reader().map_err(fail)?;
            while let Some((_, first)) = rest.first() {
                let mut end = first.end();
                while let Some((_, next)) =
                    rest.first().filter(|(_, next)| next.offset <= end + SMALL_GAP)
                {
                    end = end.max(next.end());
                    rest = &rest[1..];
                }
                let room = filled..filled + (end - first.offset) as usize;
                if bytes.len() < room.end {
                    bytes.resize(room.end, 0);
                }
                reads.push((store, first.offset, filled));
                filled = room.end;
                reader.read(&mut bytes[room], first.offset).map_err(fail)?;
            }
        }
        Ok(BatchBytes { bytes, reads })
    }

    fn get(&self, store: StoreId, extent: Extent) -> &'a [u8] {
        if extent.length == 0 {
            return &[];
        }
        let after = self.reads.partition_point(|read| (read.0, read.1) <= (store, extent.offset));
        let (_, offset, start) = self.reads[after - 1];
        &self.bytes[start + (extent.offset - offset) as usize..][..extent.length as usize]
    }
}

pub(super) fn decode<'a>(
    dump: &Dump,
    entries: &[Entry],
    fetched: BatchBytes<'a>,
    arena: &'a Arena,
) -> Result<DecodedBatch<'a>, InputError> {
    let mut decoder = Decoder {
        contents: &dump.contents,
        fetched,
        arena,
        options: dump.options,
        origins: HashMap::default(),
        updates: Vec::new(),
    };
    let mut batch = DecodedBatch { arena, traces: Vec::new(), stray_logs: Vec::new() };
    for entries in entries.chunk_by(|a, b| a.trace == b.trace) {
        let id = dump.index.trace_ids[entries[0].trace as usize];
        let mut trace = Trace { id, spans: Vec::with_capacity(entries.len()), ..Trace::default() };
        for entry in entries {
            let placed = &dump.index.groups[entry.group as usize];
            let line = dump.contents[placed.file as usize].line_number(entry.line);
            if let Err(fault) =
                decoder.add(entry, placed, Place { file: placed.file, line }, &mut trace)
            {
                dump.reject(placed.file, fault)?;
            }
        }
        trace.leave_out_repeats();
        updates::apply(std::mem::take(&mut decoder.updates), &mut trace, arena);
        if trace.spans.is_empty() {
            batch.stray_logs.append(&mut trace.logs);
        } else {
            batch.traces.push(trace);
        }
    }
    Ok(batch)
}

struct Decoder<'d, 'a> {
    contents: &'d [FileContent],
    fetched: BatchBytes<'a>,
    arena: &'a Arena,
    options: ReadOptions,
    origins: HashMap<u32, &'a Origin<'a>>,
    /// Those of the trace that is being decoded.
    updates: Vec<Span<'a>>,
}

impl<'a> Decoder<'_, 'a> {
    fn add(
        &mut self,
        entry: &Entry,
        placed: &PlacedGroup,
        place: Place,
        trace: &mut Trace<'a>,
    ) -> Result<(), Fault> {
        let extent = entry.extent();
        match placed.group.item {
            Item::Span => {
                let span = self.read(placed, extent, json_decode::span, proto_decode::span)?;
                if span.trace_id != trace.id {
                    return Err(Fault::invalid(extent.offset, "a span has two trace ids"));
                }
                let origin = match self.origins.get(&entry.group) {
                    Some(origin) => *origin,
                    None => self.origin(placed)?,
                };
                self.origins.insert(entry.group, origin);
                trace.spans.push(Span { origin, place, ..span });
            }
            Item::SpanUpdate => {
                let update = self.read(placed, extent, json_decode::span, proto_decode::span)?;
                self.updates.push(Span { place, ..update });
            }
            Item::LogRecord => {
                let (json, protobuf) = (json_decode::log_record, proto_decode::log_record);
                trace.logs.push(self.read(placed, extent, json, protobuf)?);
            }
            Item::TraceInfo => trace.info = Some(self.json(placed, extent, Cursor::value)?),
        }
        Ok(())
    }

    fn origin(&self, placed: &PlacedGroup) -> Result<&'a Origin<'a>, Fault> {
        let group = &placed.group;
        let url = |extent| self.read(placed, extent, json_decode::text, |url| Ok(url.text()));
        let mut resource =
            self.read(placed, group.resource, json_decode::resource, proto_decode::resource)?;
        let mut scope = self.read(placed, group.scope, json_decode::scope, proto_decode::scope)?;
        (resource.schema_url, scope.schema_url) =
            (url(group.resource_schema)?, url(group.scope_schema)?);
        Ok(self.arena.alloc(Origin { resource, scope }))
    }

    fn read<T: Default>(
        &self,
        placed: &PlacedGroup,
        extent: Extent,
        json: impl FnOnce(&mut Cursor<'a>) -> Result<T, SyntaxError>,
        protobuf: impl FnOnce(Message<'a>) -> Result<T, SyntaxError>,
    ) -> Result<T, Fault> {
        let max_depth = match placed.group.encoding {
            _ if extent.length == 0 => return Ok(T::default()),
            Encoding::Json => {
                return self
                    .json(placed, extent, |cursor| cursor.deeper(json_decode::OWN_LEVELS, json));
            }
            Encoding::Protobuf => self.options.max_depth,
            // Its depth was checked as JSON.
            Encoding::Converted => usize::MAX,
        };
        protobuf(Message::new(self.fetched.get(placed.store, extent), self.arena, max_depth))
            .map_err(|error| Fault::syntax(extent.offset, error, &self.options))
    }

    fn json<T>(
        &self,
        placed: &PlacedGroup,
        extent: Extent,
        read: impl FnOnce(&mut Cursor<'a>) -> Result<T, SyntaxError>,
    ) -> Result<T, Fault> {
        let bytes = self.fetched.get(placed.store, extent);
        let text = match utf8(bytes, extent.offset) {
            Err(_)
                if placed.group.encoding == Encoding::Json
                    && self.contents[placed.file as usize].is_windows_1252() =>
            {
                self.arena.alloc_str(&windows_1252::decoded(bytes))
            }
            text => text?,
        };
        parse_text(text, extent.offset, self.arena, &self.options, read)
    }
}

/// Reads the one JSON value in `bytes`, which stand at `offset` of their file.
pub(super) fn parse_json<'a, T>(
    bytes: &'a [u8],
    offset: u64,
    arena: &'a Arena,
    options: &ReadOptions,
    read: impl FnOnce(&mut Cursor<'a>) -> Result<T, SyntaxError>,
) -> Result<T, Fault> {
    parse_text(utf8(bytes, offset)?, offset, arena, options, read)
}

fn utf8(bytes: &[u8], offset: u64) -> Result<&str, Fault> {
    simdutf8::compat::from_utf8(bytes).map_err(|error| Fault {
        offset: offset + error.valid_up_to() as u64,
        cause: Cause::Invalid("the text is not UTF-8"),
    })
}

fn parse_text<'a, T>(
    text: &'a str,
    offset: u64,
    arena: &'a Arena,
    options: &ReadOptions,
    read: impl FnOnce(&mut Cursor<'a>) -> Result<T, SyntaxError>,
) -> Result<T, Fault> {
    let mut cursor = Cursor::new(text, arena, options.max_depth);
    let value = read(&mut cursor).and_then(|value| cursor.finish().map(|()| value));
    value.map_err(|error| Fault::syntax(offset, error, options))
}
