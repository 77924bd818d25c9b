//! Finds where a JSON object or array ends, 64 bytes at a time, without checking what is in it.

use wide::u8x16;

pub(super) const BLOCK: usize = 64;

/// What to look at in one block, as a bit for each byte.
pub(super) struct BlockMasks {
    /// Brackets outside strings.
    pub opening: u64,
    pub closing: u64,
    pub line_feeds: u64,
    pub in_string: u64,
}

/// Carries over from block to block whether a string or an escape is open.
pub(super) struct BlockClassifier {
    opening: u8x16,
    closing: u8x16,
    /// All ones or all zeros.
    in_string: u64,
    escaped: u64,
}

impl BlockClassifier {
    /// Only one kind of bracket is counted. In valid JSON the other kind is balanced within it.
    pub(super) fn new(opening: u8, closing: u8) -> Self {
        let (opening, closing) = (u8x16::splat(opening), u8x16::splat(closing));
        BlockClassifier { opening, closing, in_string: 0, escaped: 0 }
    }

    #[inline(always)]
    pub(super) fn masks(&mut self, block: &[u8; BLOCK]) -> BlockMasks {
        let lanes = block.as_chunks().0;
        let positions = |wanted: u8x16| {
            let lane = |index: usize| {
                let equal = u8x16::from_array(lanes[index]).simd_eq(wanted);
                u64::from(equal.to_bitmask()) << (16 * index)
            };
            lane(0) | lane(1) | lane(2) | lane(3)
        };
        let escaped = self.escaped(positions(u8x16::splat(b'\\')));
        // A byte is in a string if an odd number of quotes stands before it.
        let mut in_string = positions(u8x16::splat(b'"')) & !escaped;
        for shift in [1, 2, 4, 8, 16, 32] {
            in_string ^= in_string << shift;
        }
        in_string ^= self.in_string;
        self.in_string = (in_string >> 63).wrapping_neg();
        BlockMasks {
            opening: positions(self.opening) & !in_string,
            closing: positions(self.closing) & !in_string,
            line_feeds: positions(u8x16::splat(b'\n')),
            in_string,
        }
    }

    /// The bytes that follow an odd number of backslashes, by the method of Langdale and Lemire's
    /// "Parsing Gigabytes of JSON per Second": a carry runs through each row of backslashes.
    #[inline(always)]
    fn escaped(&mut self, backslashes: u64) -> u64 {
        const EVEN: u64 = 0x5555_5555_5555_5555;
        let backslashes = backslashes & !self.escaped;
        let starts = backslashes & !(backslashes << 1);
        let after_even_start = backslashes.wrapping_add(starts & EVEN) & !backslashes;
        let (after_odd_start, overflow) = backslashes.overflowing_add(starts & !EVEN);
        let escaped = after_even_start & !EVEN | after_odd_start & !backslashes & EVEN;
        escaped | std::mem::replace(&mut self.escaped, overflow.into())
    }
}
