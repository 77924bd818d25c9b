//! A log record with every field that OTLP gives it.

use super::{Item, Result, Signal};
use crate::otlp::json_encode::{self, Fields};
use crate::otlp::proto_decode::{self, Field, Message};
use crate::otlp::{LogRecord, Value, json_decode};
use crate::text::json::{Cursor, Json};

/// A [`LogRecord`], which is all that translation needs, with the other fields beside it.
#[derive(Default)]
pub(crate) struct FullLogRecord<'a> {
    pub(super) record: LogRecord<'a>,
    /// Zero if the sender gave none. `record.time` then holds the observed time instead.
    time: u64,
    observed_time: u64,
    severity_number: u32,
    severity_text: &'a str,
    dropped_attributes: u32,
    flags: u32,
}

impl<'a> Item<'a> for FullLogRecord<'a> {
    const SIGNAL: Signal = Signal::Logs;
    const KEYS: [&'static str; 3] = ["resourceLogs", "scopeLogs", "logRecords"];

    fn from_json(cursor: &mut Cursor<'a>) -> Result<Self> {
        let mut again = cursor.clone();
        let mut log =
            FullLogRecord { record: json_decode::log_record(cursor)?, ..FullLogRecord::default() };
        again.object(|cursor, key| {
            match key {
                "timeUnixNano" | "time_unix_nano" => log.time = json_decode::unsigned(cursor)?,
                "observedTimeUnixNano" | "observed_time_unix_nano" => {
                    log.observed_time = json_decode::unsigned(cursor)?;
                }
                "severityNumber" | "severity_number" => {
                    log.severity_number = severity(cursor.value()?)
                }
                "severityText" | "severity_text" => log.severity_text = json_decode::text(cursor)?,
                "droppedAttributesCount" | "dropped_attributes_count" => {
                    log.dropped_attributes = json_decode::unsigned(cursor)?;
                }
                "flags" => log.flags = json_decode::unsigned(cursor)?,
                _ => cursor.value().map(drop)?,
            }
            Ok(())
        })?;
        Ok(log)
    }

    fn from_protobuf(message: Message<'a>) -> Result<Self> {
        let mut log = FullLogRecord {
            record: proto_decode::log_record(message)?,
            ..FullLogRecord::default()
        };
        message.fields(|number, field| {
            match (number, field) {
                (1, Field::Fixed(time)) => log.time = time,
                (2, Field::Varint(number)) => log.severity_number = number as u32,
                (3, Field::Bytes(text)) => log.severity_text = text.text(),
                (7, Field::Varint(count)) => log.dropped_attributes = count as u32,
                (8, Field::Fixed(flags)) => log.flags = flags as u32,
                (11, Field::Fixed(time)) => log.observed_time = time,
                _ => {}
            }
            Ok(())
        })?;
        Ok(log)
    }

    fn write_json(&self, out: &mut Vec<u8>) {
        let LogRecord { trace_id, span_id, event_name, body, attributes, .. } = self.record;
        Fields::write(out, |fields| {
            for (key, time) in
                [("timeUnixNano", self.time), ("observedTimeUnixNano", self.observed_time)]
            {
                if time != 0 {
                    fields.time(key, time);
                }
            }
            fields.count("severityNumber", self.severity_number);
            fields.text("severityText", self.severity_text);
            if body != Value::Empty {
                json_encode::value(&body, fields.key("body"));
            }
            fields.attributes(attributes, self.dropped_attributes);
            fields.count("flags", self.flags);
            if let Some(id) = trace_id.non_zero() {
                fields.id("traceId", id);
            }
            if let Some(id) = span_id.non_zero() {
                fields.id("spanId", id);
            }
            fields.text("eventName", event_name);
        });
    }
}

/// Takes a number, or a name such as `SEVERITY_NUMBER_WARN2`. Each level has four numbers.
fn severity(json: Json<'_>) -> u32 {
    const LEVELS: [&str; 6] = ["TRACE", "DEBUG", "INFO", "WARN", "ERROR", "FATAL"];
    let (Json::Number(text) | Json::String(text)) = json else { return 0 };
    let name = text.trim_start_matches("SEVERITY_NUMBER_");
    let named = LEVELS.iter().zip((0..).step_by(4)).find_map(|(level, below)| {
        let step = name.strip_prefix(level)?.parse().map_or(1, |step: u32| step.clamp(1, 4));
        Some(below + step)
    });
    named.or_else(|| text.parse().ok()).unwrap_or_default()
}
