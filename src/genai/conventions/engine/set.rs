//! A set of conventions, by their positions in the registry. It takes any number of them.

use crate::text::json::Arena;

const WORD: usize = u64::BITS as usize;

pub(super) struct ConventionSet<'a>(&'a mut [u64]);

impl<'a> ConventionSet<'a> {
    /// An empty set with room for the positions below `count`.
    pub(super) fn new(count: usize, arena: &'a Arena) -> Self {
        ConventionSet(arena.alloc_slice_fill_copy(count.div_ceil(WORD), 0))
    }

    pub(super) fn insert(&mut self, position: usize) {
        self.0[position / WORD] |= 1 << (position % WORD);
    }

    pub(super) fn contains(&self, position: usize) -> bool {
        self.0[position / WORD] & 1 << (position % WORD) != 0
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.iter().all(|&word| word == 0)
    }

    /// The positions, lowest first.
    pub(super) fn iter(&self) -> impl Iterator<Item = usize> {
        self.0.iter().enumerate().flat_map(|(index, &word)| {
            let without_lowest = |rest: &u64| Some(rest & rest.wrapping_sub(1));
            let rests = std::iter::successors(Some(word), without_lowest);
            rests
                .take_while(|&rest| rest != 0)
                .map(move |rest| index * WORD + rest.trailing_zeros() as usize)
        })
    }
}
