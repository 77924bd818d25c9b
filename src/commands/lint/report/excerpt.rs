//! A few lines that show a span, and the place in them that is at fault.

use std::ops::Range;

use crate::commands::lint::finding::At;
use crate::commands::lint::rule::Violation;
use crate::genai::keys::{genai, mlflow, openinference};
use crate::text::json::Json;
use crate::text::terminal::printable;

/// Characters of a value to show from its start, and from its end, where a cut shows.
const HEAD: usize = 36;
const TAIL: usize = 14;

pub(super) struct Excerpt {
    pub text: String,
    pub marked: Range<usize>,
    pub is_missing: bool,
}

impl Excerpt {
    pub(super) fn of(violation: &Violation<'_>) -> Self {
        let span = &violation.span.span.raw;
        let mut excerpt = Excerpt { text: "span".to_owned(), marked: 0..0, is_missing: false };
        excerpt.push(
            " ",
            &shortened(Json::String(violation.span.source_name()).encode(violation.span.arena)),
            violation.at == At::Name,
        );
        excerpt.push(" ", &format!("id={}", span.id), violation.at == At::Id);
        match violation.at {
            At::Kind => excerpt.push(" ", &format!("kind={}", span.kind.name()), true),
            At::Parent => {
                excerpt.push(" ", &format!("parent={}", span.parent_id.unwrap_or_default()), true)
            }
            At::Time => excerpt.push(" ", &format!("start={} end={}", span.start, span.end), true),
            At::Name | At::Id | At::Key(_) => {}
        }
        if span.failed() {
            excerpt.push(" ", "status=ERROR", false);
        }
        let telling = [genai::OPERATION, mlflow::SPAN_TYPE, openinference::SPAN_KIND];
        let context = telling.into_iter().find(|key| violation.span.has(key));
        let keys = context
            .filter(|&key| violation.at != At::Key(key))
            .into_iter()
            .chain(violation.at.key());
        for key in keys {
            let is_at_fault = violation.at == At::Key(key);
            excerpt.push("\n  ", &shortened(key), is_at_fault);
            match violation.span.value(key).map(|value| value.to_json(violation.span.arena)) {
                Some(Json::String(text)) if text.contains('"') => {
                    excerpt.push(" = ", &format!("'{}'", shortened(text)), false);
                }
                Some(json) => {
                    excerpt.push(" = ", &shortened(json.encode(violation.span.arena)), false)
                }
                None => excerpt.is_missing = true,
            }
        }
        excerpt
    }

    fn push(&mut self, separator: &str, text: &str, is_at_fault: bool) {
        self.text.push_str(separator);
        let start = self.text.len();
        self.text.push_str(&printable(text));
        if is_at_fault {
            self.marked = start..self.text.len();
        }
    }
}

fn shortened(text: &str) -> String {
    let starts = || text.char_indices().map(|(at, _)| at);
    match (starts().nth(HEAD), starts().nth_back(TAIL - 1)) {
        (Some(head), Some(tail)) if head < tail => [&text[..head], "…", &text[tail..]].concat(),
        _ => text.to_owned(),
    }
}
