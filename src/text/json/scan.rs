//! The inner loop of reading and writing strings, sixteen bytes at a time.

use wide::u8x16;

pub(super) const BLOCK: usize = 16;

/// Whether a byte cannot stand for itself in a JSON string.
fn is_special(byte: u8) -> bool {
    byte == b'"' || byte == b'\\' || byte < 0x20
}

/// The index of the block's first special byte, or [`BLOCK`] if it has none.
#[inline(always)]
fn first_special(block: &[u8; BLOCK]) -> usize {
    let bytes = u8x16::from_array(*block);
    let special = bytes.simd_eq(u8x16::splat(b'"'))
        | bytes.simd_eq(u8x16::splat(b'\\'))
        | (bytes & u8x16::splat(0xE0)).simd_eq(u8x16::splat(0));
    (special.to_bitmask() | 1 << BLOCK).trailing_zeros() as usize
}

/// The index of the next special byte from `at`, or the end of `bytes`.
#[inline(always)]
pub(super) fn skip_plain(bytes: &[u8], mut at: usize) -> usize {
    while let Some(block) = bytes.get(at..).and_then(<[u8]>::first_chunk) {
        let plain = first_special(block);
        at += plain;
        if plain < BLOCK {
            return at;
        }
    }
    while bytes.get(at).is_some_and(|&byte| !is_special(byte)) {
        at += 1;
    }
    at
}

/// Like [`skip_plain`], and appends the bytes that it passes to `out`.
#[inline(always)]
pub(super) fn copy_plain(bytes: &[u8], mut at: usize, out: &mut Vec<u8>) -> usize {
    while let Some(block) = bytes.get(at..).and_then(<[u8]>::first_chunk) {
        // Copying a whole block and taking the excess back is faster than an exact copy.
        let (plain, length) = (first_special(block), out.len());
        out.extend_from_slice(block);
        at += plain;
        if plain < BLOCK {
            out.truncate(length + plain);
            return at;
        }
    }
    let rest = bytes.get(at..).unwrap_or_default();
    let plain = rest.iter().position(|&byte| is_special(byte)).unwrap_or(rest.len());
    out.extend_from_slice(&rest[..plain]);
    at + plain
}
