//! A trace's conversation, with each message once although every call repeats the history.

use foldhash::HashMap;

use super::View;
use crate::genai::model::{CallRole, Fact, Family, Role, SpanFacts, TraceFacts};
use crate::genai::transcript::{self, Act, Line, document_text, payload_text};
use crate::text::json::Arena;
use crate::text::page::Tone;
use crate::text::page::width::{clip, padding, wrap};
use crate::text::terminal::printable;

const LABEL_WIDTH: usize = 9;

pub(super) fn lines<'a>(trace: &TraceFacts<'a>, arena: &'a Arena, view: View) -> Vec<String> {
    let conversation = conversation(trace, arena);
    if conversation.is_empty() {
        return vec![Tone::Faint.paint("(no messages were recorded)", view.terminal)];
    }
    conversation.iter().flat_map(|line| draw(line, view)).collect()
}

fn conversation<'a>(trace: &TraceFacts<'a>, arena: &'a Arena) -> Vec<Line<'a>> {
    let all = trace.order.iter().map(|&index| &trace.spans[index]);
    let mut spans: Vec<_> = all.clone().filter(|span| span.role == CallRole::Own).collect();
    spans.sort_by_key(|span| span.raw.start);
    let is_call = |span: &SpanFacts<'_>| span.family() == Some(Family::ModelCall);
    let calls_have = |fact| spans.iter().any(|span| is_call(span) && span.facts.has(fact));
    let top = trace.root.map(|root| &trace.spans[root]).or(all.clone().next());
    // Where the calls recorded no messages, the root may still have the question and the answer.
    let top = top.filter(|span| span.family().is_none_or(Family::encloses));
    let of_top = |messages, whole: Fact, read: fn(_, _) -> Vec<Line<'a>>| {
        let Some(span) = top.filter(|_| !calls_have(messages)) else { return Vec::new() };
        let payload = span.facts.payload(whole).filter(|_| !span.facts.has(messages));
        let payload = payload.map(|json| Line {
            role: Role::Other(whole.name()),
            act: Act::Says,
            text: payload_text(json, arena).into(),
        });
        read(&span.facts, arena).into_iter().chain(payload).collect()
    };

    let mut conversation = Conversation::default();
    conversation.add_history(of_top(Fact::InputMessages, Fact::Input, transcript::sent));
    // If a later call was sent a tool's result, that message is shown in place of the tool span's.
    let mut sent: Vec<_> = spans
        .iter()
        .map(|span| if is_call(span) { transcript::sent(&span.facts, arena) } else { Vec::new() })
        .collect();
    let last_with_results =
        sent.iter().rposition(|lines| lines.iter().any(|line| line.role == Role::Tool));
    for (position, span) in spans.iter().enumerate() {
        match span.family() {
            Some(Family::ModelCall) => {
                conversation.add_history(std::mem::take(&mut sent[position]));
                transcript::received(&span.facts, arena)
                    .into_iter()
                    .for_each(|line| conversation.add(line));
            }
            Some(Family::Tool) if Some(position) > last_with_results => {
                let (call, result) = tool_lines(span, arena);
                conversation.add_history(call);
                result.into_iter().for_each(|line| conversation.add(line));
            }
            Some(Family::Retriever) => search_lines(span).for_each(|line| conversation.add(line)),
            _ => {}
        }
    }
    conversation.add_history(of_top(Fact::OutputMessages, Fact::Output, transcript::received));
    conversation.lines
}

#[derive(Default)]
struct Conversation<'a> {
    lines: Vec<Line<'a>>,
    times: HashMap<Line<'a>, usize>,
}

impl<'a> Conversation<'a> {
    fn add(&mut self, line: Line<'a>) {
        *self.times.entry(line.clone()).or_default() += 1;
        self.lines.push(line);
    }

    /// Adds the lines of a history that are not shown yet. Repeats are counted, because a user may
    /// really have said "yes" twice.
    fn add_history(&mut self, history: impl IntoIterator<Item = Line<'a>>) {
        let mut seen = HashMap::<_, usize>::default();
        for line in history {
            let seen = seen.entry(line.clone()).or_default();
            *seen += 1;
            if *seen > self.times.get(&line).copied().unwrap_or_default() {
                self.add(line);
            }
        }
    }
}

fn tool_lines<'a>(span: &SpanFacts<'a>, arena: &'a Arena) -> (Option<Line<'a>>, Option<Line<'a>>) {
    let name = span.facts.text(Fact::ToolName).unwrap_or(span.name);
    let act = if span.failed() { Act::Fails } else { Act::Returns };
    let result = |json| Line { role: Role::Tool, act, text: payload_text(json, arena).into() };
    (
        span.facts.payload(Fact::ToolArguments).map(|json| Line::tool_call(name, json, arena)),
        span.facts.payload(Fact::ToolResult).map(result),
    )
}

fn search_lines<'a>(span: &SpanFacts<'a>) -> impl Iterator<Item = Line<'a>> + use<'a> {
    let line = |act, text| Line { role: Role::Other("retriever"), act, text };
    let query = span.facts.text(Fact::RetrievalQuery).map(|query| line(Act::Calls, query.into()));
    let found = span.facts.documents(Fact::Documents).iter().map(move |document| {
        let text = document_text(document);
        line(
            Act::Returns,
            document.score.map_or(text.into(), |score| format!("({score:.2}) {text}").into()),
        )
    });
    query.into_iter().chain(found)
}

fn draw(line: &Line<'_>, view: View) -> Vec<String> {
    let label = clip(&printable(line.role.name()), LABEL_WIDTH);
    let label_tone = match line.role {
        Role::User => Tone::Strong,
        Role::Assistant => Tone::Accent,
        Role::Tool => Tone::Notice,
        Role::System | Role::Other(_) => Tone::Faint,
    };
    let (marker, tone) = match line.act {
        Act::Says => ("", Tone::Plain),
        Act::Thinks => ("(thinks) ", Tone::Faint),
        Act::Calls => ("→ ", Tone::Plain),
        Act::Returns => ("← ", Tone::Plain),
        Act::Fails => ("✗ ", Tone::Bad),
    };
    let room = view.width() - LABEL_WIDTH - 1;
    let text = format!("{marker}{}", line.text.trim_end().trim_start_matches(['\r', '\n']))
        .replace('\t', "    ");
    let mut start = label_tone.paint(&label, view.terminal) + &padding(&label, LABEL_WIDTH);
    let mut drawn = Vec::new();
    for paragraph in text.split('\n').map(|line| line.trim_end_matches('\r')) {
        for part in wrap(&printable(paragraph), room, room) {
            drawn.push(format!("{start} {}", tone.paint(part, view.terminal)));
            start = " ".repeat(LABEL_WIDTH);
        }
    }
    drawn
}
