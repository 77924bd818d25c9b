//! Measures, cuts and wraps printable text by the columns that it takes in a terminal.

use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

pub(crate) fn width(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { text.graphemes(true).map(|g| g.width()).sum() }
}

/// The length in bytes of the longest start of `text` that fits. No character is cut in two.
fn fitting(text: &str, room: usize) -> usize {
    let mut used = 0;
    let overflows = |(_, grapheme): &(usize, &str)| {
        used += grapheme.width();
        used > room
    };
    text.grapheme_indices(true).find(overflows).map_or(text.len(), |(at, _)| at)
}

/// The text, or as much as fits with an ellipsis.
pub(crate) fn clip(text: &str, room: usize) -> String {
    match room {
        _ if fitting(text, room) == text.len() => text.to_owned(),
        0 => String::new(),
        _ => format!("{}…", &text[..fitting(text, room - 1)]),
    }
}

/// The blanks that fill a column after or before this text.
pub(crate) fn padding(text: &str, column: usize) -> String {
    " ".repeat(column.saturating_sub(width(text)))
}

/// Breaks a line at blanks, a word that is too long after punctuation, and failing that anywhere.
pub(crate) fn wrap(line: &str, first_room: usize, later_room: usize) -> Vec<&str> {
    let (mut lines, mut rest, mut room) = (Vec::new(), line, first_room);
    loop {
        let fits = fitting(rest, room);
        if fits == rest.len() {
            lines.extend((lines.is_empty() || !rest.is_empty()).then_some(rest));
            return lines;
        }
        let end = break_within(rest, fits, later_room);
        lines.push(rest[..end].trim_end_matches(' '));
        (rest, room) = (rest[end..].trim_start_matches(' '), later_room);
    }
}

fn break_within(text: &str, fits: usize, next_room: usize) -> usize {
    if fits == 0 {
        return text.graphemes(true).next().map_or(text.len(), str::len);
    } else if text[fits..].starts_with(' ') {
        return fits;
    }
    let after_blank = text[..fits].rfind(' ').map(|at| at + 1);
    let word_moves_whole = |start: &usize| {
        let end = start + fitting(&text[*start..], next_room);
        end == text.len() || text[end..].starts_with(' ') || text[*start..end].contains(' ')
    };
    let after = |markers: &[char]| {
        let found = text[..fits].rfind(markers).map(|at| at + 1);
        found.filter(|&at| Some(at) > after_blank && at > fits / 3)
    };
    let at_blank = after_blank.filter(word_moves_whole);
    at_blank.or_else(|| after(&['.', '/', ',', '#'])).or_else(|| after(&['_', '-'])).unwrap_or(fits)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn a_wide_character_is_never_cut_in_two() {
        assert_eq!(clip("天気予報", 6), "天気…");
        assert_eq!(clip("👩‍👩‍👧👩‍👩‍👧👩‍👩‍👧", 5), "👩‍👩‍👧👩‍👩‍👧…");
        assert_eq!(clip("天気", 4), "天気");
    }

    #[test]
    fn a_long_key_breaks_after_a_dot() {
        assert_eq!(wrap("2/2 one.long.dotted.key", 15, 15), ["2/2 one.long.", "dotted.key"]);
        assert_eq!(wrap("it costs 0.25 a day", 11, 11), ["it costs", "0.25 a day"]);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn wrapping_fits_and_drops_only_blanks(line in "[a .天🌦é]{0,60}", room in 2..20usize) {
            let lines = wrap(&line, room, room);
            prop_assert!(lines.iter().all(|line| width(line) <= room));
            prop_assert_eq!(lines.concat().replace(' ', ""), line.replace(' ', ""));
        }
    }
}
