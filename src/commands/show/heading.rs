//! What is true of a whole trace: its id, session, user and totals.

use super::selection::stated;
use super::{View, describe};
use crate::genai::conventions::Registry;
use crate::genai::model::{Fact, Family, Parent, SpanFacts, TraceFacts, Usage};
use crate::text::json::Arena;
use crate::text::numbers::{HumanCount, duration};
use crate::text::page::Tone;
use crate::text::page::width::{clip, width};
use crate::text::terminal::{counted, printable};

const JOINT: &str = " · ";

type Item = (String, Tone);

pub(super) fn lines<'a>(
    trace: &TraceFacts<'a>,
    registry: &Registry,
    arena: &'a Arena,
    view: View,
) -> Vec<String> {
    let time = trace.time();
    let mut title = vec![(format!("trace {}", trace.id), Tone::Strong)];
    let start = jiff::Timestamp::from_second((time.start / 1_000_000_000).cast_signed());
    title.extend(
        start.ok().filter(|_| time.start != 0).map(|start| (start.to_string(), Tone::Faint)),
    );
    title.push((duration(time.end - time.start), Tone::Plain));

    let labelled = [(Fact::Session, "session"), (Fact::User, "user"), (Fact::TraceName, "name")];
    let mut about: Vec<_> = labelled
        .into_iter()
        .filter_map(|(fact, label)| {
            let value = stated(trace, fact, registry, arena).next()?;
            Some((format!("{label} {}", printable(value)), Tone::Plain))
        })
        .collect();
    let tags = describe::tags(trace, arena).into_iter();
    about.extend(tags.map(|tag| (format!("tag {}", printable(&tag)), Tone::Plain)));
    let conventions = registry.conventions().iter().map(|convention| convention.name);
    let used =
        conventions.filter(|&name| trace.spans.iter().any(|span| span.convention == Some(name)));
    about.extend(used.map(|name| (name.to_owned(), Tone::Faint)));

    [title, about, totals(trace)].iter().flat_map(|items| flow(items, view)).collect()
}

fn totals(trace: &TraceFacts<'_>) -> Vec<Item> {
    let count =
        |wanted: fn(&SpanFacts<'_>) -> bool| trace.spans.iter().filter(|span| wanted(span)).count();
    let counts = [
        (trace.spans.len(), "span", Tone::Plain),
        (count(|span| span.family() == Some(Family::ModelCall)), "model call", Tone::Plain),
        (count(|span| span.failed()), "error", Tone::Bad),
        (count(|span| span.parent == Parent::Missing), "missing parent", Tone::Notice),
    ];
    let counts = counts.into_iter().filter(|entry| entry.0 > 0);
    let counts = counts.map(|(count, noun, tone)| (counted(count as u64, noun), tone));
    counts.chain(tokens(trace.total).into_iter().map(|text| (text, Tone::Plain))).collect()
}

fn tokens(usage: Usage) -> Vec<String> {
    let number = |count: i64| HumanCount(count.unsigned_abs());
    let side = |whole: Option<i64>, label, parts: &[(Option<i64>, &str)]| {
        let known =
            parts.iter().filter_map(|(count, name)| Some((count.filter(|&n| n > 0)?, name)));
        let parts: Vec<_> =
            known.map(|(count, name)| format!("{} {name}", number(count))).collect();
        let parts =
            if parts.is_empty() { String::new() } else { format!(" ({})", parts.join(", ")) };
        Some(format!("{} {label}{parts}", number(whole?)))
    };
    let sides = [
        side(
            usage.input,
            "tokens in",
            &[(usage.cache_read, "cached"), (usage.cache_write, "to cache")],
        ),
        side(usage.output, "tokens out", &[(usage.reasoning, "reasoning")]),
    ];
    match sides {
        [None, None] => Vec::from_iter(side(usage.total(), "tokens", &[])),
        _ => sides.into_iter().flatten().collect(),
    }
}

/// Puts as many items on each line as fit.
fn flow(items: &[Item], view: View) -> Vec<String> {
    let (mut lines, mut used) = (Vec::<String>::new(), 0);
    for (text, tone) in items {
        let text = clip(text, view.width());
        let painted = tone.paint(&text, view.terminal);
        used += width(JOINT) + width(&text);
        match lines.last_mut() {
            Some(line) if used <= view.width() => line.extend([JOINT, &painted]),
            _ => {
                lines.push(painted);
                used = width(&text);
            }
        }
    }
    lines
}
