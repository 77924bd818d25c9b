//! Parses a search string, and points at the mistake in one.

use std::cmp::Ordering;
use std::ops::Range;

use miette::SourceSpan;

use super::condition::{Condition, Literal, is_number};
use crate::text::terminal::{nearest, printable};

const ATTRIBUTE_PREFIX: &str = "span.attributes.";
const EXAMPLE: &str = "for example: span.attributes.gen_ai.usage.input_tokens > 1000";

/// What a clause looks at.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Field {
    Attribute(String),
    SpanName,
    SpanType,
    SpanStatus,
    TraceStatus,
    TraceMilliseconds,
}

const NAMED_FIELDS: [(&str, Field); 5] = [
    ("span.name", Field::SpanName),
    ("span.type", Field::SpanType),
    ("span.status", Field::SpanStatus),
    ("trace.status", Field::TraceStatus),
    ("trace.execution_time_ms", Field::TraceMilliseconds),
];

/// Clauses joined by `AND`.
#[derive(Clone, Debug)]
pub(crate) struct Search {
    pub(super) clauses: Vec<(Field, Condition)>,
}

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
#[error("cannot read the filter: {cause}")]
pub(crate) struct SearchError {
    cause: String,
    #[source_code]
    text: String,
    #[label("here")]
    span: SourceSpan,
    #[help]
    pub help: String,
}

impl Search {
    pub(crate) fn parse(text: &str) -> Result<Self, SearchError> {
        let mut parser = Parser { text, at: 0 };
        let mut clauses = Vec::new();
        loop {
            clauses.push((parser.field()?, parser.condition()?));
            let (joint, place) = parser.word();
            if place.start == text.len() {
                return Ok(Search { clauses });
            } else if joint.eq_ignore_ascii_case("OR") {
                let help = "clauses can only be joined by AND: run once for each alternative";
                return Err(parser.error(place, "OR is not supported", help));
            } else if !joint.eq_ignore_ascii_case("AND") {
                let help = "join clauses with AND, and write a quote inside a text twice";
                return Err(parser.error(place, "expected AND or the end", help));
            }
        }
    }
}

struct Parser<'t> {
    text: &'t str,
    at: usize,
}

fn is_comparison(character: char) -> bool {
    matches!(character, '=' | '!' | '<' | '>')
}

impl<'t> Parser<'t> {
    fn rest(&self) -> &'t str {
        &self.text[self.at..]
    }

    fn skip_blanks(&mut self) {
        self.at = self.text.len() - self.rest().trim_start().len();
    }

    fn take(&mut self, wanted: impl Fn(char) -> bool) -> (&'t str, Range<usize>) {
        self.skip_blanks();
        let start = self.at;
        self.at += self.rest().find(|character| !wanted(character)).unwrap_or(self.rest().len());
        (&self.text[start..self.at], start..self.at)
    }

    fn word(&mut self) -> (&'t str, Range<usize>) {
        self.take(|c| !c.is_whitespace() && !is_comparison(c) && !"'\"`()".contains(c))
    }

    /// The text between quotes, if one of these comes next. A doubled quote stands for itself.
    fn quoted(&mut self, quotes: &[char]) -> Result<Option<String>, SearchError> {
        let Some(quote) = self.rest().chars().next().filter(|next| quotes.contains(next)) else {
            return Ok(None);
        };
        let (start, mut text) = (self.at, String::new());
        loop {
            let Some((part, rest)) = self.rest()[1..].split_once(quote) else {
                let help = format!("end the text with {quote}");
                return Err(self.error(start..self.text.len(), "this quote is not closed", help));
            };
            text.push_str(part);
            self.at = self.text.len() - rest.len();
            if !rest.starts_with(quote) {
                return Ok(Some(text));
            }
            text.push(quote);
        }
    }

    fn field(&mut self) -> Result<Field, SearchError> {
        let (name, place) = self.word();
        match name.strip_prefix(ATTRIBUTE_PREFIX) {
            Some("") => match self.quoted(&['`', '"'])?.filter(|key| !key.is_empty()) {
                Some(key) => Ok(Field::Attribute(key)),
                None => Err(self.error(place, "expected an attribute's key", EXAMPLE)),
            },
            Some(key) => Ok(Field::Attribute(key.to_owned())),
            None if name.is_empty() => Err(self.error(place, "expected a field", EXAMPLE)),
            None => {
                let known = NAMED_FIELDS.into_iter().find(|(known, _)| *known == name);
                let unknown = || self.error(place, "unknown field", field_help(name));
                known.map(|(_, field)| field).ok_or_else(unknown)
            }
        }
    }

    fn condition(&mut self) -> Result<Condition, SearchError> {
        let (operator, place) = match self.take(is_comparison) {
            ("", _) => self.word(),
            symbols => symbols,
        };
        let ordered = |wanted, literal: Literal| Condition::Ordered(wanted, literal.for_ordering());
        Ok(match operator.to_ascii_uppercase().as_str() {
            "=" => Condition::Equal(self.literal()?),
            "!=" => Condition::NotEqual(self.literal()?),
            "<" => ordered(Ordering::is_lt, self.literal()?),
            "<=" => ordered(Ordering::is_le, self.literal()?),
            ">" => ordered(Ordering::is_gt, self.literal()?),
            ">=" => ordered(Ordering::is_ge, self.literal()?),
            "LIKE" => Condition::like(&self.pattern()?),
            "ILIKE" => Condition::like_in_any_case(&self.pattern()?),
            _ => {
                let help = "use one of =, !=, <, <=, >, >=, LIKE and ILIKE";
                return Err(self.error(place, "expected a comparison", help));
            }
        })
    }

    fn pattern(&mut self) -> Result<String, SearchError> {
        let start = self.text.len() - self.rest().trim_start().len();
        match self.literal()? {
            Literal::Text(pattern) => Ok(pattern),
            Literal::Number(_) | Literal::Flag(_) => {
                let help = "quote it: in '%gpt_4%', % is any text and _ is any one character";
                Err(self.error(start..self.at, "expected a pattern", help))
            }
        }
    }

    fn literal(&mut self) -> Result<Literal, SearchError> {
        self.skip_blanks();
        if let Some(text) = self.quoted(&['\'', '"'])? {
            return Ok(Literal::Text(text));
        }
        let (word, place) = self.word();
        if is_number(word) {
            return Ok(Literal::Number(word.to_owned()));
        }
        word.to_ascii_lowercase().parse().map(Literal::Flag).map_err(|_| {
            let help = match word {
                "" => "give a number, true, false or a text in quotes".to_owned(),
                _ => format!("put a text in quotes: '{}'", printable(word)),
            };
            self.error(place, "expected a value", help)
        })
    }

    fn error(&self, place: Range<usize>, cause: &str, help: impl Into<String>) -> SearchError {
        // The blank gives a mistake at the very end something to point at.
        let offset = |at: usize| printable(&self.text[..at]).len();
        let text = format!("{} ", printable(self.text));
        let start = offset(place.start);
        let first = text[start..].chars().next().map_or(1, char::len_utf8);
        let span = (start..offset(place.end).max(start + first)).into();
        SearchError { cause: cause.to_owned(), text, span, help: help.into() }
    }
}

fn field_help(name: &str) -> String {
    let names = NAMED_FIELDS.map(|(name, _)| name);
    if let Some(near) = nearest(name, names) {
        return format!("did you mean `{near}`?");
    }
    let misspelt_prefixes = ["span.attribute.", "attributes.", "attribute.", "span."];
    let key = misspelt_prefixes.iter().find_map(|prefix| name.strip_prefix(prefix));
    format!(
        "for an attribute, write `{ATTRIBUTE_PREFIX}{}`; the other fields are {}",
        printable(key.unwrap_or(name)),
        names.join(", ")
    )
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    /// The cause, and the text that the error points at.
    fn mistake(search: &str) -> (String, String) {
        let error = Search::parse(search).unwrap_err();
        (error.cause, error.text[error.span.offset()..][..error.span.len()].to_owned())
    }

    #[test]
    fn each_mistake_is_pointed_at() {
        for (search, cause, place) in [
            ("", "expected a field", " "),
            ("session.id = 'a'", "unknown field", "session.id"),
            ("span.name == 'a'", "expected a comparison", "=="),
            ("span.name IN ('a')", "expected a comparison", "IN"),
            ("span.name = chat", "expected a value", "chat"),
            ("span.name = NaN", "expected a value", "NaN"),
            ("span.name LIKE 4", "expected a pattern", "4"),
            ("span.name = 'ü\u{1b}", "this quote is not closed", "'ü\\u{1b}"),
            ("span.name = 'a' or span.name = 'b'", "OR is not supported", "or"),
            ("span.name = 'a' 'b'", "expected AND or the end", "'"),
            ("span.name = 'a' AND", "expected a field", " "),
            ("(span.name = 'a')", "expected a field", "("),
        ] {
            assert_eq!(mistake(search), (cause.to_owned(), place.to_owned()), "{search}");
        }
    }

    #[test]
    fn quotes_hold_blanks_keywords_and_doubled_quotes() {
        let search = Search::parse("span.attributes.`a b`='it''s AND'and span.name>=-1.5").unwrap();
        let [(key, Condition::Equal(Literal::Text(text))), (Field::SpanName, _)] =
            search.clauses.as_slice()
        else {
            panic!("{search:?}");
        };
        assert_eq!((key, text.as_str()), (&Field::Attribute("a b".to_owned()), "it's AND"));
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn any_mistake_lies_within_the_text(
            search in "(span\\.name|span\\.attributes\\.|AND|LIKE|[ ='\"`<!(1ü\u{1b}\u{a0}]){0,12}"
        ) {
            if let Err(SearchError { text, span, .. }) = Search::parse(&search) {
                prop_assert!(text.get(span.offset()..span.offset() + span.len()).is_some());
            }
        }
    }
}
