//! Trace and span ids, in each spelling that files use.

use std::fmt;

use base64::Engine;
use base64::engine::general_purpose::{STANDARD_NO_PAD, URL_SAFE_NO_PAD};

/// An id of `N` bytes. All zeros means that there is none.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Id<const N: usize>(pub [u8; N]);

pub(crate) type TraceId = Id<16>;
pub(crate) type SpanId = Id<8>;

impl<const N: usize> Default for Id<N> {
    fn default() -> Self {
        Id([0; N])
    }
}

impl<const N: usize> Id<N> {
    /// Takes no bytes, `N` bytes, or a 64-bit trace id, which is padded on the left.
    pub(crate) fn from_bytes(bytes: &[u8]) -> Option<Self> {
        [0, 8, N].contains(&bytes.len()).then(|| {
            let mut id = [0; N];
            id[N - bytes.len()..].copy_from_slice(bytes);
            Id(id)
        })
    }

    /// Takes hex of either case, with or without `0x` and leading zeros, or base64.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        Self::from_hex(text.strip_prefix("0x").unwrap_or(text)).or_else(|| {
            let digits = text.trim_end_matches('=');
            let bytes = STANDARD_NO_PAD.decode(digits).or_else(|_| URL_SAFE_NO_PAD.decode(digits));
            Self::from_bytes(&bytes.ok()?)
        })
    }

    fn from_hex(digits: &str) -> Option<Self> {
        if digits.len() > 2 * N {
            return None;
        }
        let (mut number, mut invalid) = (0u128, 0);
        for byte in digits.bytes() {
            let digit = HEX_VALUES[usize::from(byte)];
            invalid |= digit;
            number = number << 4 | u128::from(digit);
        }
        Self::from_bytes(&number.to_be_bytes()[16 - N..]).filter(|_| invalid < 16)
    }

    /// The start of the SHA-256 of these bytes.
    pub(crate) fn digest(bytes: &[u8]) -> Self {
        let digest = ring::digest::digest(&ring::digest::SHA256, bytes);
        Id(std::array::from_fn(|index| digest.as_ref()[index]))
    }

    pub(crate) fn non_zero(self) -> Option<Self> {
        (self.0 != [0; N]).then_some(self)
    }

    pub(crate) fn write_hex(self, out: &mut Vec<u8>) {
        let pairs = self.0.map(|byte| [byte >> 4, byte & 15].map(|n| HEX_DIGITS[usize::from(n)]));
        out.extend_from_slice(pairs.as_flattened());
    }
}

const HEX_DIGITS: &[u8; 16] = b"0123456789abcdef";

/// Ids are random, so a branch on each digit would be mispredicted half of the time.
const HEX_VALUES: [u8; 256] = {
    let (mut values, mut digit) = ([u8::MAX; 256], 0);
    while digit < 16 {
        values[HEX_DIGITS[digit] as usize] = digit as u8;
        values[HEX_DIGITS[digit].to_ascii_uppercase() as usize] = digit as u8;
        digit += 1;
    }
    values
};

impl<const N: usize> fmt::Display for Id<N> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut hex = Vec::with_capacity(2 * N);
        self.write_hex(&mut hex);
        formatter.pad(&String::from_utf8_lossy(&hex))
    }
}

impl<const N: usize> fmt::Debug for Id<N> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl<const N: usize> serde::Serialize for Id<N> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_gives_the_same_id() {
        for text in ["00fbefbe0000a1a1", "0x00FBEFBE0000A1A1", "fbefbe0000a1a1", "APvvvgAAoaE="] {
            assert_eq!(SpanId::parse(text).unwrap().to_string(), "00fbefbe0000a1a1");
        }
    }

    #[test]
    fn a_64_bit_trace_id_is_padded_on_the_left() {
        let id = TraceId::parse("a03ee8fff1dcd9b9").unwrap();
        assert_eq!(id.to_string(), "0000000000000000a03ee8fff1dcd9b9");
    }

    #[test]
    fn other_lengths_and_letters_are_refused() {
        assert_eq!(SpanId::parse("00fbefbe0000a1a1ff"), None);
        assert_eq!(SpanId::parse("not an id"), None);
    }
}
