//! Tells quickly that a text does not start with a prefix, which is the usual answer.

/// The first eight bytes of a text, as one number.
#[derive(Clone, Copy, Debug)]
pub(super) struct Head(u64);

impl Head {
    pub(super) fn of(text: &str) -> Self {
        let bytes = text.as_bytes();
        let short = || bytes.iter().rev().fold(0, |head, &byte| head << 8 | u64::from(byte));
        Head(bytes.first_chunk().map_or_else(short, |&head| u64::from_le_bytes(head)))
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Prefix {
    head: u64,
    mask: u64,
}

impl Prefix {
    pub(super) fn new(text: &str) -> Self {
        let unused = 8usize.saturating_sub(text.len()) as u32 * 8;
        Prefix { head: Head::of(text).0, mask: u64::MAX.checked_shr(unused).unwrap_or(0) }
    }

    /// False if no text with this head has the prefix.
    pub(super) fn may_start(self, text: Head) -> bool {
        text.0 & self.mask == self.head
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_text_without_the_prefix_is_ruled_out() {
        let texts = ["", "l", "llm.", "llm.tools", "llm.tools.0", "gen_ai.", "gen_ai.usage", "é."];
        for (prefix, text) in texts.iter().flat_map(|prefix| texts.map(|text| (prefix, text))) {
            let may_start = Prefix::new(prefix).may_start(Head::of(text));
            assert!(may_start == text.starts_with(prefix) || may_start && prefix.len() > 8);
        }
    }
}
