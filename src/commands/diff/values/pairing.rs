//! Pairs the items of two lists, by one key after another.

use std::collections::VecDeque;
use std::hash::Hash;

use foldhash::HashMap;

pub(super) struct Pairing<'t, T> {
    a: Vec<&'t T>,
    /// For each of `a`, its partner.
    partners: Vec<Option<&'t T>>,
    /// An item is taken out once it is a partner.
    b: Vec<Option<&'t T>>,
}

pub(super) struct Pair<'t, T> {
    /// The position in the first list, or in the second if the item is only there.
    pub position: usize,
    pub sides: [Option<&'t T>; 2],
}

impl<'t, T> Pairing<'t, T> {
    pub(super) fn new(a: Vec<&'t T>, b: Vec<&'t T>) -> Self {
        Pairing { partners: vec![None; a.len()], a, b: b.into_iter().map(Some).collect() }
    }

    /// Pairs the items that have no partner yet and have the same key, in the lists' order.
    pub(super) fn by<K: Hash + Eq>(mut self, key: impl Fn(&'t T) -> Option<K>) -> Self {
        let mut single = HashMap::<K, VecDeque<usize>>::default();
        for (position, item) in self.b.iter().enumerate() {
            if let Some(key) = item.and_then(&key) {
                single.entry(key).or_default().push_back(position);
            }
        }
        for (item, partner) in self.a.iter().zip(&mut self.partners).filter(|pair| pair.1.is_none())
        {
            let position = key(item).and_then(|key| single.get_mut(&key)?.pop_front());
            *partner = position.and_then(|position| self.b[position].take());
        }
        self
    }

    pub(super) fn finish(self) -> Vec<Pair<'t, T>> {
        let first = self.a.into_iter().zip(self.partners).map(|(a, b)| [Some(a), b]).enumerate();
        let second =
            self.b.into_iter().map(|b| [None, b]).enumerate().filter(|pair| pair.1[1].is_some());
        first.chain(second).map(|(position, sides)| Pair { position, sides }).collect()
    }
}
