//! Damages files: as bytes, and as JSON values, so that the damage also gets past the parser.

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};
use serde_json::{Value, json};

const TOKENS: [&[u8]; 24] = [
    b"{",
    b"}",
    b"[",
    b"]",
    b"\"",
    b"\\",
    b",",
    b":",
    b"\n",
    b"\n{",
    b"\r\n",
    b"null",
    b"NaN",
    b"-",
    b"e999",
    b"\\ud83d",
    b"\\u0000",
    b"\xef\xbb\xbf",
    b"\xf0\x9f",
    b"\0",
    b"\x0a\x00",
    b"\x12\x7f",
    b"\xff\xff\xff\xff\x0f",
    b"\xff\xff\xff\xff\xff\xff\xff\xff\xff\x01",
];

pub(super) struct Mutator(TestRng);

impl Mutator {
    pub(super) fn new(seed: u64) -> Self {
        Mutator(TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(4)))
    }

    pub(super) fn below(&mut self, limit: usize) -> usize {
        self.0.next_u64() as usize % limit.max(1)
    }

    pub(super) fn pick<'i, T>(&mut self, items: &'i [T]) -> &'i T {
        &items[self.below(items.len())]
    }

    pub(super) fn bytes(&mut self, bytes: &mut Vec<u8>, donor: &[u8]) {
        for _ in 0..=self.below(3) {
            let start = self.below(bytes.len());
            let longest = *self.pick(&[2, 2, 16, 400]);
            let end = bytes.len().min(start + self.below(longest));
            match self.below(8) {
                0 => bytes.truncate(start),
                1 => drop(bytes.drain(start..end)),
                2 | 3 => drop(bytes.splice(start..end, self.pick(&TOKENS).to_vec())),
                4 => {
                    let piece = donor.iter().skip(self.below(donor.len())).take(self.below(2000));
                    bytes.splice(start..end, piece.copied());
                }
                5 => drop(bytes.splice(start..start, bytes[start..end].repeat(self.below(40)))),
                _ => {
                    let change = self.below(256) as u8 >> self.below(8);
                    bytes.iter_mut().skip(start).take(1).for_each(|byte| *byte ^= change);
                }
            }
        }
    }

    /// Changes one value anywhere in `value`, also inside a string that holds JSON.
    pub(super) fn value(&mut self, value: &mut Value, donor: &Value) {
        let other = self.node(&mut donor.clone()).take();
        let node = self.node(value);
        let inner = node.as_str().and_then(|text| serde_json::from_str::<Value>(text).ok());
        if let Some(mut inner) = inner.filter(|inner| inner.is_object() || inner.is_array()) {
            self.value(&mut inner, donor);
            *node = inner.to_string().into();
            return;
        }
        let odd = json!([
            null,
            true,
            0,
            -1,
            0.5,
            1e308,
            i64::MAX,
            i64::MIN,
            u64::MAX,
            "",
            "é",
            "NaN",
            "0",
            "9223372036854775807",
            "4000000000",
            "[",
            "{\"",
            "0000000000000000",
            [],
            {},
            [[]],
            [null],
            [{}]
        ]);
        *node = match (self.below(8), node.take()) {
            (0, _) => other,
            (1, old) => json!([old, old]),
            (2, old) => old.to_string().into(),
            (3, Value::Object(mut members)) => {
                let key = members.keys().nth(self.below(members.len())).cloned();
                members.shift_remove(&key.unwrap_or_default());
                members.into()
            }
            (3..=5, Value::String(text)) => {
                let mut bytes = text.into_bytes();
                self.bytes(&mut bytes, other.to_string().as_bytes());
                String::from_utf8_lossy(&bytes).into()
            }
            _ => self.pick(odd.as_array().unwrap()).clone(),
        };
    }

    /// Any node, each as likely as the next.
    fn node<'v>(&mut self, value: &'v mut Value) -> &'v mut Value {
        let (mut index, mut node) = (self.below(size(value)), value);
        while index > 0 {
            index -= 1;
            let children: Vec<_> = match node {
                Value::Array(items) => items.iter_mut().collect(),
                Value::Object(members) => members.values_mut().collect(),
                _ => unreachable!("a leaf has only the index 0"),
            };
            let holds_it = |child: &&mut Value| {
                index.checked_sub(size(child)).map(|rest| index = rest).is_none()
            };
            node = children.into_iter().find(holds_it).unwrap();
        }
        node
    }
}

fn size(value: &Value) -> usize {
    match value {
        Value::Array(items) => 1 + items.iter().map(size).sum::<usize>(),
        Value::Object(members) => 1 + members.values().map(size).sum::<usize>(),
        _ => 1,
    }
}
