//! Token counts and their arithmetic.

use super::Fact;

/// An absent count is unknown, which is not the same as zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Usage {
    pub input: Option<i64>,
    pub output: Option<i64>,
    /// As stated. See [`Usage::total`].
    pub stated_total: Option<i64>,
    pub cache_read: Option<i64>,
    pub cache_write: Option<i64>,
    pub reasoning: Option<i64>,
}

impl Usage {
    pub(crate) const FACTS: [Fact; 6] = [
        Fact::InputTokens,
        Fact::OutputTokens,
        Fact::TotalTokens,
        Fact::CacheReadTokens,
        Fact::CacheWriteTokens,
        Fact::ReasoningTokens,
    ];

    pub(crate) fn from_fn(count: impl FnMut(Fact) -> Option<i64>) -> Self {
        let [input, output, stated_total, cache_read, cache_write, reasoning] =
            Self::FACTS.map(count);
        Usage { input, output, stated_total, cache_read, cache_write, reasoning }
    }

    pub(crate) fn get(self, fact: Fact) -> Option<i64> {
        match fact {
            Fact::InputTokens => self.input,
            Fact::OutputTokens => self.output,
            Fact::TotalTokens => self.total(),
            Fact::CacheReadTokens => self.cache_read,
            Fact::CacheWriteTokens => self.cache_write,
            Fact::ReasoningTokens => self.reasoning,
            _ => None,
        }
    }

    /// The counts that are known, with a total only if one was stated.
    pub(crate) fn stated(self) -> impl Iterator<Item = (Fact, i64)> {
        let is_stated =
            move |fact: &Fact| *fact != Fact::TotalTokens || self.stated_total.is_some();
        Self::FACTS
            .into_iter()
            .filter(is_stated)
            .filter_map(move |fact| Some((fact, self.get(fact)?)))
    }

    /// The input tokens that the cache had no part in.
    pub(crate) fn uncached_input(self) -> Option<i64> {
        Some(self.input?.saturating_sub(add(self.cache_read, self.cache_write).unwrap_or(0)))
    }

    /// Input and output together, or the stated total where that is more.
    pub(crate) fn total(self) -> Option<i64> {
        add(self.input, self.output).max(self.stated_total)
    }

    pub(crate) fn is_empty(self) -> bool {
        self == Usage::default()
    }

    pub(crate) fn plus(self, other: Usage) -> Usage {
        Usage::from_fn(|fact| add(self.get(fact), other.get(fact)))
    }

    /// The larger of each count.
    pub(crate) fn max(self, other: Usage) -> Usage {
        Usage::from_fn(|fact| self.get(fact).max(other.get(fact)))
    }

    /// Whether any count is more than `other` has.
    pub(crate) fn exceeds(self, other: Usage) -> bool {
        Self::FACTS.iter().any(|&fact| self.get(fact).unwrap_or(0) > other.get(fact).unwrap_or(0))
    }

    /// The output tokens that are not reasoning.
    pub(crate) fn visible_output(self) -> Option<i64> {
        Some(self.output?.saturating_sub(self.reasoning.unwrap_or(0)))
    }

    /// Each count less the other's, and no less than zero.
    pub(crate) fn beyond(self, other: Usage) -> Usage {
        Usage::from_fn(|fact| {
            Some(self.get(fact)?.saturating_sub(other.get(fact).unwrap_or(0)).max(0))
        })
    }

    /// Whether the two could be of one call. Input and output must be equal wherever both know them,
    /// unless one knows nothing of the cache or of reasoning, and has left it out. Counts that are all
    /// zero say nothing, as streams often end without theirs.
    pub(crate) fn agrees_with(self, other: Usage) -> bool {
        let same = |whole: fn(Usage) -> Option<i64>, part: fn(Usage) -> Option<i64>| {
            let leaves_out = |a: Usage, b: Usage| whole(a) == part(a) && whole(a) == part(b);
            whole(self).zip(whole(other)).is_none_or(|(a, b)| a == b)
                || leaves_out(self, other)
                || leaves_out(other, self)
        };
        let is_only_total = |usage: Usage| usage.input.or(usage.output).is_none();
        if self.total() <= Some(0) || other.total() <= Some(0) {
            true
        } else if is_only_total(self) || is_only_total(other) {
            self.total() == other.total()
        } else {
            same(|usage| usage.input, Usage::uncached_input)
                && same(|usage| usage.output, Usage::visible_output)
        }
    }

    /// What two records of one call say together.
    pub(crate) fn merged(self, other: Usage) -> Usage {
        // Only a stated total can show what was left out, and `max` would work one out.
        let stated_total = self.stated_total.max(other.stated_total);
        Usage { stated_total, ..self.max(other) }.inclusive(false)
    }

    /// Makes input include cached tokens, and output include reasoning.
    ///
    /// They were left out if the convention says so, if the stated total has room for just them,
    /// or if the part is larger than the whole.
    pub(crate) fn inclusive(self, cache_is_apart: bool) -> Usage {
        let cache = add(self.cache_read, self.cache_write).unwrap_or(0);
        let reasoning = self.reasoning.unwrap_or(0);
        let room = self.stated_total.zip(add(self.input, self.output));
        let room = room.map(|(total, sum)| total.saturating_sub(sum));
        let both_fit = room == Some(cache.saturating_add(reasoning));
        let cache_fits = both_fit || room == Some(cache);
        let reasoning_fits = both_fit || !cache_fits && room == Some(reasoning);
        let include = |whole: i64, part: i64, apart: bool| {
            if apart || whole < part { whole.saturating_add(part) } else { whole }
        };
        Usage {
            input: self.input.map(|input| include(input, cache, cache_is_apart || cache_fits)),
            output: self.output.map(|output| include(output, reasoning, reasoning_fits)),
            ..self
        }
    }
}

fn add(a: Option<i64>, b: Option<i64>) -> Option<i64> {
    a.zip(b).map(|(a, b)| a.saturating_add(b)).or(a).or(b)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn inclusive(input: i64, output: i64, total: Option<i64>, apart: bool) -> (i64, i64) {
        let usage = Usage {
            input: Some(input),
            output: Some(output),
            stated_total: total,
            cache_read: Some(60),
            cache_write: Some(4),
            reasoning: Some(7),
        };
        let usage = usage.inclusive(apart);
        (usage.input.unwrap(), usage.output.unwrap())
    }

    #[test]
    fn the_stated_total_tells_what_was_left_out() {
        assert_eq!(inclusive(100, 10, Some(110), false), (100, 10));
        assert_eq!(inclusive(100, 10, Some(174), false), (164, 10));
        assert_eq!(inclusive(100, 10, Some(117), false), (100, 17));
        assert_eq!(inclusive(100, 10, Some(181), false), (164, 17));
    }

    #[test]
    fn without_a_total_the_convention_or_the_sizes_tell() {
        assert_eq!(inclusive(100, 10, None, false), (100, 10));
        assert_eq!(inclusive(100, 10, None, true), (164, 10));
        assert_eq!(inclusive(3, 2, None, false), (67, 9));
    }

    #[test]
    fn counts_near_the_limit_saturate() {
        assert_eq!(inclusive(i64::MAX, i64::MAX, Some(0), true), (i64::MAX, i64::MAX));
    }
}
