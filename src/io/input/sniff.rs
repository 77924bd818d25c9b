//! Tells what a file is from its first bytes. Its name is never looked at.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

use super::refusal::signature;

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
    NulHead,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Archive {
    Zip,
    Tar,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Content {
    Packed(Packing),
    Archive(Archive),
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
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Content::Archive(Archive::Zip),
        _ if matches!(head.get(257..265), Some(b"ustar\x0000" | b"ustar  \0")) => {
            Content::Archive(Archive::Tar)
        }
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
        [0, 0, 0, 0, ..]
        | [0, b'{', b'"', ..]
        | [0, 0, b'{', b'"', ..]
        | [0, 0, 0, b'{', b'"', ..] => Content::Packed(Packing::NulHead),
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

/// Whether these bytes start with a binary record behind its length.
pub(super) fn is_framed(head: &[u8]) -> bool {
    matches!(content(head), Content::ProtobufRecords | Content::Packed(Packing::ZstdRecords))
}

/// Whether the rest of a stream that starts so is worth keeping.
pub(super) fn may_hold_traces(head: &[u8]) -> bool {
    is_parquet(head) || !matches!(content(head), Content::Other | Content::Packed(_))
}

pub(super) fn is_parquet(head: &[u8]) -> bool {
    head.starts_with(b"PAR1")
}
