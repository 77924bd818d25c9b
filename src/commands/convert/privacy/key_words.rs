//! Splits a key into its words, whether it is written `api_key`, `api.key`, `Api-Key` or `apiKey`.

/// No word that is looked for is longer.
const LONGEST_WORD: usize = 16;

/// One word of a key, in lower case. A word that is too long to be a known one is empty.
#[derive(Clone, Copy, Default)]
pub(super) struct Word {
    letters: [u8; LONGEST_WORD],
    length: usize,
}

impl Word {
    pub(super) fn as_str(&self) -> &str {
        str::from_utf8(&self.letters[..self.length]).unwrap_or_default()
    }

    pub(super) fn is_in(&self, words: &[&str]) -> bool {
        words.iter().any(|word| word.as_bytes() == &self.letters[..self.length])
    }
}

/// The words from last to first, since the end of a key says most about it. Digits are left out.
pub(super) fn from_last(key: &[u8]) -> impl Iterator<Item = Word> {
    let mut rest = key;
    std::iter::from_fn(move || {
        let end = rest.iter().rposition(u8::is_ascii_alphabetic)? + 1;
        let run = |end: usize, test: fn(&u8) -> bool| {
            end - rest[..end].iter().rev().take_while(|&byte| test(byte)).count()
        };
        let start = match run(end, u8::is_ascii_lowercase) {
            start if start == end => run(end, u8::is_ascii_uppercase),
            start => start - usize::from(start > 0 && rest[start - 1].is_ascii_uppercase()),
        };
        let mut word = Word::default();
        if let Some(letters) = word.letters.get_mut(..end - start) {
            letters.copy_from_slice(&rest[start..end]);
            letters.make_ascii_lowercase();
            word.length = end - start;
        }
        rest = &rest[..start];
        Some(word)
    })
}

/// The last word and the one before it.
pub(super) fn last_two(key: &[u8]) -> (Word, Word) {
    let mut words = from_last(key);
    (words.next().unwrap_or_default(), words.next().unwrap_or_default())
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_style_of_key_gives_the_same_words() {
        for key in ["x_api_key", "X-Api-Key", "xApiKey", "X_API_KEY", "x.0.APIKey"] {
            let words = super::from_last(key.as_bytes()).map(|word| word.as_str().to_owned());
            assert_eq!(words.collect::<Vec<_>>(), ["key", "api", "x"], "{key}");
        }
    }
}
