//! Compares a span's values with the one that a search gives.

use std::cmp::Ordering;

use wildmatch::WildMatchPattern;

use crate::text::json::Json;

type LikePattern = WildMatchPattern<'%', '_'>;

#[derive(Clone, Debug)]
pub(super) enum Condition {
    Equal(Literal),
    NotEqual(Literal),
    /// The function says which orders of the span's value against the literal are wanted.
    Ordered(fn(Ordering) -> bool, Literal),
    Like(LikePattern),
}

#[derive(Clone, Debug)]
pub(super) enum Literal {
    Text(String),
    /// As written, so that a large integer keeps its digits.
    Number(String),
    Flag(bool),
}

impl Condition {
    pub(super) fn like(pattern: &str) -> Self {
        Condition::Like(LikePattern::new(pattern))
    }

    pub(super) fn like_in_any_case(pattern: &str) -> Self {
        Condition::Like(LikePattern::new_case_insensitive(pattern))
    }

    /// `values` are the items of a list, or the spellings of one fact. If it is empty, the
    /// condition is false.
    pub(super) fn holds_for(&self, values: &[Json<'_>]) -> bool {
        let equals = |literal: &Literal| {
            values.iter().any(|&value| literal.order_of(value) == Some(Ordering::Equal))
        };
        match self {
            Condition::Equal(literal) => equals(literal),
            Condition::NotEqual(literal) => !values.is_empty() && !equals(literal),
            Condition::Ordered(wanted, literal) => {
                values.iter().any(|&value| literal.order_of(value).is_some_and(wanted))
            }
            Condition::Like(pattern) => {
                values.iter().filter_map(|&value| spelled(value)).any(|text| pattern.matches(text))
            }
        }
    }
}

impl Literal {
    /// For `<` and `>`, quoted digits count as a number: as text, `'1000'` would come before `'9'`.
    pub(super) fn for_ordering(self) -> Self {
        match self {
            Literal::Text(text) if is_number(&text) => Literal::Number(text),
            other => other,
        }
    }

    /// Whether a span's value is less than, equal to or greater than this one.
    fn order_of(&self, value: Json<'_>) -> Option<Ordering> {
        match self {
            Literal::Text(text) => Some(spelled(value)?.cmp(text)),
            Literal::Flag(flag) => Some(value.as_bool()?.cmp(flag)),
            Literal::Number(digits) => {
                let number = Json::Number(digits);
                match value.as_i64().zip(number.as_i64()) {
                    Some((value, number)) => Some(value.cmp(&number)),
                    None => value.as_f64()?.partial_cmp(&number.as_f64()?),
                }
            }
        }
    }
}

pub(super) fn is_number(text: &str) -> bool {
    Json::Number(text).as_f64().is_some()
}

fn spelled(value: Json<'_>) -> Option<&str> {
    match value {
        Json::String(text) | Json::Number(text) => Some(text),
        Json::Bool(flag) => Some(if flag { "true" } else { "false" }),
        Json::Null | Json::Array(_) | Json::Object(_) => None,
    }
}
