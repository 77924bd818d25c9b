//! The order in which groups are listed.

use std::cmp::Ordering;

use super::key::{Column, Key};
use super::measures::{FIELDS, Getter};
use super::{Group, QueryError};
use crate::text::terminal::nearest;

const SHORT_NAMES: [(&str, &str); 4] = [
    ("calls", "model_calls"),
    ("tokens", "total_tokens"),
    ("latency", "latency_p95_ms"),
    ("time", "self_time_ms"),
];

#[derive(Debug)]
pub(super) enum Order {
    /// The largest first.
    Figure(Getter),
    /// The index of a column, whose values are listed from A to Z.
    Key(usize),
}

impl Order {
    /// By default, periods and calls are in the order of time, and other groups in that of their cost.
    pub(super) fn new(name: Option<&str>, columns: &[Column]) -> Result<Self, QueryError> {
        let Some(name) = name else {
            let leads = |at: usize| at == 0 || columns[at].key == Key::Start;
            let time = (0..columns.len()).find(|&at| columns[at].key.is_time() && leads(at));
            return Ok(time.map_or(Order::Figure(|measures| measures.cost.into()), Order::Key));
        };
        if let Some(at) = columns.iter().position(|column| column.name == name) {
            return Ok(Order::Key(at));
        }
        let spelled = name.to_ascii_lowercase().replace('-', "_");
        let long = SHORT_NAMES.iter().find(|entry| entry.0 == spelled).map_or(&*spelled, |it| it.1);
        FIELDS.iter().find(|field| field.0 == long).map(|field| Order::Figure(field.1)).ok_or_else(
            || {
                let figures = SHORT_NAMES.iter().map(|it| it.0).chain(FIELDS.iter().map(|it| it.0));
                let all: Vec<_> = columns.iter().map(|it| &*it.name).chain(figures).collect();
                let help = match nearest(name, all.iter().copied()) {
                    Some(near) => format!("did you mean `{near}`?"),
                    None => format!("give one of {}", all.join(", ")),
                };
                QueryError::Sort { name: name.to_owned(), help }
            },
        )
    }

    pub(super) fn compare(&self, a: &Group, b: &Group) -> Ordering {
        let (of_a, of_b) = (&a.measures, &b.measures);
        let first = match *self {
            Order::Figure(get) => get(of_b).partial_cmp(&get(of_a)).unwrap_or(Ordering::Equal),
            Order::Key(at) => {
                let (a, b) = (&a.keys[at].1, &b.keys[at].1);
                (a.is_none(), a).cmp(&(b.is_none(), b))
            }
        };
        first
            .then_with(|| of_b.total_tokens.cmp(&of_a.total_tokens))
            .then_with(|| of_b.self_time_ms.total_cmp(&of_a.self_time_ms))
            .then_with(|| a.keys.cmp(&b.keys))
    }
}
