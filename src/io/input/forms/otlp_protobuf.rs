//! OTLP protobuf: one request, or the Collector's records, each behind its length.
//!
//! Requests for traces, logs and metrics have the same outer fields. Only their items differ.

use prost::encoding::{WireType, decode_key, decode_varint};

use super::Form;
use crate::io::input::ReadOptions;
use crate::io::input::bytes::{Extent, Window};
use crate::io::input::error::Fault;
use crate::io::input::scan::{self, Encoding, Group, Item, Result, Segment};
use crate::otlp::request::layout::{self, ItemShape, Member, RESOURCES_FIELD};
use crate::otlp::{Signal, TraceId};

const MALFORMED: &str = "a protobuf field is malformed";
const CUT_OFF: &str = "the protobuf message is cut off, or its length is wrong";

pub(in crate::io::input) fn scan(
    window: Window<'_>,
    is_framed: bool,
    options: &ReadOptions,
) -> Segment {
    let mut scanner = Scanner { window, segment: Segment::default(), options };
    let name = if is_framed { "otlp-protobuf-records" } else { "otlp-protobuf" };
    scanner.segment.form = Some(Form::named(name));
    let result = if is_framed { scanner.records() } else { scanner.message() };
    let mut segment = scanner.segment;
    segment.faults.extend(result.err());
    segment.has_traces |= segment.entries.is_empty() && segment.metrics == 0;
    segment.close();
    segment
}

struct Scanner<'s> {
    window: Window<'s>,
    segment: Segment,
    options: &'s ReadOptions,
}

/// A field whose tag and length have been read.
#[derive(Clone, Copy)]
struct WireField {
    number: u32,
    wire_type: WireType,
    start: u64,
    end: u64,
}

impl WireField {
    fn is_message(self, number: u32) -> bool {
        self.number == number && self.wire_type == WireType::LengthDelimited
    }

    fn member(self, by_number: fn(u32) -> Option<Member>) -> Option<Member> {
        by_number(self.number).filter(|_| self.wire_type == WireType::LengthDelimited)
    }
}

impl Scanner<'_> {
    /// Each resource counts as a record, since requests in a row look like one request.
    fn message(&mut self) -> Result<()> {
        let end = self.window.len();
        while self.window.offset() < end {
            self.segment.records.push(self.window.offset());
            let field = self.field(u64::MAX)?;
            if field.end > end {
                // The whole spans before the cut are worth saving.
                let fault =
                    Fault::invalid(self.segment.records.last().copied().unwrap_or(0), CUT_OFF);
                let saved = if field.is_message(RESOURCES_FIELD) {
                    self.resource(field.end).err()
                } else {
                    None
                };
                return Err(saved.filter(|fault| !fault.cause.is_skippable()).unwrap_or(fault));
            }
            if field.is_message(RESOURCES_FIELD) {
                self.skippable(|scanner| scanner.resource(field.end))?;
            }
            self.window.seek(field.end);
        }
        Ok(())
    }

    fn records(&mut self) -> Result<()> {
        while self.window.offset() < self.window.len() {
            let start = self.window.offset();
            self.segment.records.push(start);
            let length = self.window.ahead(4)?.first_chunk().copied().map(u32::from_be_bytes);
            let end = length.map(|length| start + 4 + u64::from(length));
            let end = end.filter(|&end| end <= self.window.len());
            let end = end.ok_or(Fault::invalid(start, CUT_OFF))?;
            self.window.advance(4);
            self.skippable(|scanner| {
                scanner.fields(end, |scanner, field| match field.is_message(RESOURCES_FIELD) {
                    true => scanner.resource(field.end),
                    false => Ok(()),
                })
            })?;
            self.window.seek(end);
        }
        Ok(())
    }

    /// Reads a record whose end is known, so that the next can be read even if this one is broken.
    fn skippable(&mut self, read: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let entries = self.segment.entries.len();
        let Err(fault) = read(self) else { return Ok(()) };
        self.segment.entries.truncate(entries);
        if !(self.options.skip_invalid && fault.cause.is_skippable()) {
            return Err(fault);
        }
        self.segment.faults.push(fault);
        Ok(())
    }

    fn resource(&mut self, end: u64) -> Result<()> {
        let (mut shared, mut scopes) = (Group::default(), Vec::new());
        let result = self.fields(end, |scanner, field| {
            match field.member(layout::resource_field) {
                Some(Member::Origin) if shared.resource.length == 0 => {
                    shared.resource = scanner.part(field)?;
                }
                Some(Member::List(_)) => {
                    let first = scanner.segment.entries.len();
                    let mut group = Group { encoding: Encoding::Protobuf, ..Group::default() };
                    let result = scanner.scope(field.end, &mut group);
                    scopes.push((first..scanner.segment.entries.len(), group));
                    result?;
                }
                Some(Member::SchemaUrl) => shared.resource_schema = scanner.part(field)?,
                Some(Member::Origin) | None => {}
            }
            Ok(())
        });
        self.segment.assign_scopes(scopes, shared);
        result
    }

    fn scope(&mut self, end: u64, group: &mut Group) -> Result<()> {
        let mut kind = None;
        self.fields(end, |scanner, field| {
            match field.member(layout::scope_field) {
                Some(Member::Origin) => group.scope = scanner.part(field)?,
                Some(Member::List(_)) => {
                    let item = match kind {
                        Some(item) => item,
                        None => *kind.insert(scanner.kind_of(field)?),
                    };
                    group.item = item.unwrap_or_default();
                    match item {
                        Some(item) => scanner.item(item, field)?,
                        None => scanner.segment.metrics += 1,
                    }
                }
                Some(Member::SchemaUrl) => group.scope_schema = scanner.part(field)?,
                None => {}
            }
            Ok(())
        })
    }

    /// Whether an item is a span or a log record. A metric gives `None`.
    fn kind_of(&mut self, item: WireField) -> Result<Option<Item>> {
        let mut shape = ItemShape::default();
        self.fields(item.end, |_, field| {
            shape.add_field(field.number, field.wire_type, field.end - field.start);
            Ok(())
        })?;
        self.window.seek(item.start);
        Ok(match shape.likely_signal() {
            Signal::Traces => Some(Item::Span),
            Signal::Logs => Some(Item::LogRecord),
            Signal::Metrics => None,
        })
    }

    fn item(&mut self, item: Item, message: WireField) -> Result<()> {
        self.segment.has_traces |= item == Item::Span;
        self.require(message)?;
        let mut trace_id = Ok(TraceId::default());
        while self.window.offset() < message.end {
            let field = self.field(message.end)?;
            if field.is_message(if item == Item::Span { 1 } else { 9 }) {
                let digits = self.window.ahead(16)?.get(..(field.end - field.start) as usize);
                let fault = Fault::invalid(field.start, "an id has the wrong length");
                trace_id = digits.and_then(TraceId::from_bytes).ok_or(fault);
                break;
            }
            self.window.seek(field.end);
        }
        match (trace_id, scan::extent(message.start, message.end, self.options)) {
            (Ok(trace_id), Ok(extent)) => self.segment.push(trace_id, extent, 0),
            (Err(fault), _) | (_, Err(fault)) => self.segment.faults.push(fault),
        }
        Ok(())
    }

    fn part(&mut self, field: WireField) -> Result<Extent> {
        self.require(field)?;
        self.segment.first_copy(scan::extent(field.start, field.end, self.options)?, &self.window)
    }

    /// Fails unless all of the field is in the file.
    fn require(&self, field: WireField) -> Result<()> {
        (field.end <= self.window.len()).then_some(()).ok_or(Fault::invalid(field.start, CUT_OFF))
    }

    fn fields(
        &mut self,
        end: u64,
        mut visit: impl FnMut(&mut Self, WireField) -> Result<()>,
    ) -> Result<()> {
        while self.window.offset() < end {
            let field = self.field(end)?;
            visit(self, field)?;
            self.window.seek(field.end);
        }
        Ok(())
    }

    /// Reads a tag and a length, in a message that stops at `end`.
    fn field(&mut self, end: u64) -> Result<WireField> {
        const LONGEST_HEADER: usize = 20;
        let offset = self.window.offset();
        let bytes = self.window.ahead(LONGEST_HEADER)?;
        let mut rest = bytes;
        let header = decode_key(&mut rest).ok().and_then(|(number, wire_type)| {
            let length = match wire_type {
                WireType::Varint => decode_varint(&mut rest).map(|_| 0).ok()?,
                WireType::LengthDelimited => decode_varint(&mut rest).ok()?,
                WireType::SixtyFourBit => 8,
                WireType::ThirtyTwoBit => 4,
                WireType::StartGroup | WireType::EndGroup => return None,
            };
            Some((number, wire_type, length))
        });
        let (number, wire_type, length) = header.ok_or(Fault::invalid(offset, MALFORMED))?;
        let passed = bytes.len() - rest.len();
        self.window.advance(passed);
        let start = self.window.offset();
        let field_end = start.checked_add(length).filter(|&field_end| field_end <= end);
        Ok(WireField {
            number,
            wire_type,
            start,
            end: field_end.ok_or(Fault::invalid(offset, CUT_OFF))?,
        })
    }
}
