//! Tells what a file is from its first bytes. Its name is never looked at.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

/// How many bytes are enough to tell.
pub(super) const HEAD: usize = 4096;
pub(super) const UTF8_BOM: &[u8] = b"\xef\xbb\xbf";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Packing {
    Gzip,
    Zstd,
    /// The Collector's file exporter compresses each record apart, behind its length.
    ZstdRecords,
    Utf16(&'static Encoding),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Content {
    Packed(Packing),
    Text,
    Protobuf,
    /// Protobuf messages, each behind its length in four bytes.
    ProtobufRecords,
    Other,
}

pub(super) fn content(head: &[u8]) -> Content {
    let is_binary = |byte: &u8| matches!(byte, 0..=6 | 0x0e..=0x19);
    let start = &head[..head.len().min(64)];
    match head {
        [0x1f, 0x8b, ..] => Content::Packed(Packing::Gzip),
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
            Content::Packed(Packing::Zstd)
        }
        [_, _, _, _, 0x28, 0xb5, 0x2f, 0xfd, ..] => Content::Packed(Packing::ZstdRecords),
        [0xff, 0xfe, ..] | [b'{' | b'[', 0, 1..=0x7f, 0, ..] => {
            Content::Packed(Packing::Utf16(UTF_16LE))
        }
        [0xfe, 0xff, ..] | [0, b'{' | b'[', 0, 1..=0x7f, 0, ..] => {
            Content::Packed(Packing::Utf16(UTF_16BE))
        }
        // The tag of a request's first field is also a line feed.
        [0x0a, rest @ ..] if opens_message(rest) && head.iter().any(is_binary) => Content::Protobuf,
        [0..=8, _, _, _, 0x0a, rest @ ..] if opens_message(rest) => Content::ProtobufRecords,
        _ if signature(head).is_some() => Content::Other,
        [b'{' | b'[', ..] => Content::Text,
        _ if start.iter().any(is_binary) => Content::Other,
        _ => Content::Text,
    }
}

/// Whether a length comes next, and then a field of `ResourceSpans`.
fn opens_message(mut bytes: &[u8]) -> bool {
    let length = prost::encoding::decode_varint(&mut bytes);
    matches!((length, bytes), (Ok(0), [] | [0x0a, ..]) | (Ok(2..), [0x0a | 0x12 | 0x1a | 0xc2, ..]))
}

fn signature(head: &[u8]) -> Option<&'static str> {
    const SIGNATURES: [(usize, &[u8], &str); 12] = [
        (0, b"PAR1", "a Parquet file whose rows are not spans"),
        (0, b"ARROW1", "an Arrow file"),
        (0, b"Obj\x01", "an Avro file"),
        (0, b"SQLite format 3", "an SQLite database"),
        (0, b"PK\x03\x04", "a zip archive; unpack it first"),
        (257, b"ustar", "a tar archive; unpack it first"),
        (0, b"BZh9", "bzip2 data; unpack it first"),
        (0, b"\xfd7zXZ", "xz data; unpack it first"),
        (0, b"%PDF", "a PDF document"),
        (0, b"\x89PNG", "an image"),
        (0, b"\xff\xd8\xff", "an image"),
        (0, b"version https://git-lfs", "a Git LFS pointer; run `git lfs pull`"),
    ];
    let stands = |at: usize, magic| head.get(at..).is_some_and(|rest| rest.starts_with(magic));
    SIGNATURES.iter().find(|(at, magic, _)| stands(*at, magic)).map(|found| found.2)
}

/// Says what a file that holds no traces seems to be.
pub(super) fn describe(head: &[u8]) -> String {
    let text = String::from_utf8_lossy(head.strip_prefix(UTF8_BOM).unwrap_or(head));
    let text = text.trim_start();
    let has_columns = |separator: char| {
        let mut counts = text.lines().take(2).map(|line| line.matches(separator).count());
        counts.next().is_some_and(|first| first > 0 && counts.all(|next| next >= first))
    };
    let look = match signature(head) {
        Some(look) => look,
        None if text.is_empty() => return "it is empty".into(),
        None if content(head) != Content::Text => "binary data of an unknown kind",
        None if text.starts_with('<') && text.to_lowercase().contains("html") => "an HTML page",
        None if text.starts_with('<') => "XML",
        None if opens_json(text) => return describe_json(text),
        None if has_columns('\t') => "a tab-separated table whose rows are not spans",
        None if has_columns(',') || has_columns(';') => "CSV whose rows are not spans",
        None => "plain text",
    };
    format!("it looks like {look}")
}

fn opens_json(text: &str) -> bool {
    let item = text.strip_prefix('[').map(str::trim_start);
    let opens_value = |first: char| first.is_ascii_digit() || "{[]\"-".contains(first);
    text.starts_with('{') || item.is_some_and(|item| item.starts_with(opens_value))
}

fn describe_json(text: &str) -> String {
    let object = text.trim_start_matches(|c: char| c == '[' || c.is_whitespace()).strip_prefix('{');
    let key = object.and_then(|object| object.trim_start().strip_prefix('"')?.split_once('"'));
    match key.filter(|(key, _)| key.len() <= 60) {
        Some((key, _)) => format!("it looks like some other JSON, whose first key is {key:?}"),
        None => "it looks like some other JSON, with no span in it".into(),
    }
}
