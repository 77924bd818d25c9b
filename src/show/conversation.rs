//! A trace's conversation, with each message once although every call repeats the history.

use foldhash::HashMap;

use super::View;
use crate::json::Arena;
use crate::model::{Fact, Family, Role, Standing, Step, Story};
use crate::page::Tone;
use crate::page::width::{clip, padding, wrap};
use crate::terminal::printable;
use crate::transcript::{self, Act, Line, document_text, payload_text};

const LABEL_WIDTH: usize = 9;

pub(super) fn lines<'a>(story: &Story<'a>, arena: &'a Arena, view: View) -> Vec<String> {
    let told = told(story, arena);
    if told.is_empty() {
        return vec![Tone::Faint.paint("(no messages were recorded)", view.look)];
    }
    told.iter().flat_map(|line| draw(line, view)).collect()
}

fn told<'a>(story: &Story<'a>, arena: &'a Arena) -> Vec<Line<'a>> {
    let all = story.order.iter().map(|&index| &story.steps[index]);
    let mut steps: Vec<_> = all.clone().filter(|step| step.standing == Standing::Own).collect();
    steps.sort_by_key(|step| step.span.start);
    let is_call = |step: &Step<'_>| step.family() == Some(Family::ModelCall);
    let calls_have = |fact| steps.iter().any(|step| is_call(step) && step.facts.has(fact));
    let top = story.root.map(|root| &story.steps[root]).or(all.clone().next());
    // Where the calls recorded no messages, the root may still have the question and the answer.
    let top = top.filter(|step| step.family().is_none_or(Family::encloses));
    let of_top = |messages, whole: Fact, read: fn(_, _) -> Vec<Line<'a>>| {
        let Some(step) = top.filter(|_| !calls_have(messages)) else { return Vec::new() };
        let payload = step.facts.payload(whole).filter(|_| !step.facts.has(messages));
        let payload = payload.map(|json| Line {
            role: Role::Other(whole.name()),
            act: Act::Says,
            text: payload_text(json, arena).into(),
        });
        read(&step.facts, arena).into_iter().chain(payload).collect()
    };

    let mut told = Told::default();
    told.add_unless_told(of_top(Fact::InputMessages, Fact::Input, transcript::sent));
    // A later call that is sent a tool's result tells it as the model saw it.
    let mut sent: Vec<_> = steps
        .iter()
        .map(|step| if is_call(step) { transcript::sent(&step.facts, arena) } else { Vec::new() })
        .collect();
    let last_with_results =
        sent.iter().rposition(|lines| lines.iter().any(|line| line.role == Role::Tool));
    for (position, step) in steps.iter().enumerate() {
        match step.family() {
            Some(Family::ModelCall) => {
                told.add_unless_told(std::mem::take(&mut sent[position]));
                transcript::received(&step.facts, arena)
                    .into_iter()
                    .for_each(|line| told.add(line));
            }
            Some(Family::Tool) if Some(position) > last_with_results => {
                let (call, result) = tool_lines(step, arena);
                told.add_unless_told(call);
                result.into_iter().for_each(|line| told.add(line));
            }
            Some(Family::Retriever) => search_lines(step).for_each(|line| told.add(line)),
            _ => {}
        }
    }
    told.add_unless_told(of_top(Fact::OutputMessages, Fact::Output, transcript::received));
    told.lines
}

#[derive(Default)]
struct Told<'a> {
    lines: Vec<Line<'a>>,
    times: HashMap<Line<'a>, usize>,
}

impl<'a> Told<'a> {
    fn add(&mut self, line: Line<'a>) {
        *self.times.entry(line.clone()).or_default() += 1;
        self.lines.push(line);
    }

    /// A user may well say "yes" twice, so it counts how often each line is there.
    fn add_unless_told(&mut self, history: impl IntoIterator<Item = Line<'a>>) {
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

fn tool_lines<'a>(step: &Step<'a>, arena: &'a Arena) -> (Option<Line<'a>>, Option<Line<'a>>) {
    let name = step.facts.text(Fact::ToolName).unwrap_or(step.name);
    let act = if step.failed() { Act::Fails } else { Act::Returns };
    let result = |json| Line { role: Role::Tool, act, text: payload_text(json, arena).into() };
    (
        step.facts.payload(Fact::ToolArguments).map(|json| Line::tool_call(name, json, arena)),
        step.facts.payload(Fact::ToolResult).map(result),
    )
}

fn search_lines<'a>(step: &Step<'a>) -> impl Iterator<Item = Line<'a>> + use<'a> {
    let line = |act, text| Line { role: Role::Other("retriever"), act, text };
    let query = step.facts.text(Fact::RetrievalQuery).map(|query| line(Act::Calls, query.into()));
    let found = step.facts.documents(Fact::Documents).iter().map(move |document| {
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
    let (mark, tone) = match line.act {
        Act::Says => ("", Tone::Plain),
        Act::Thinks => ("(thinks) ", Tone::Faint),
        Act::Calls => ("→ ", Tone::Plain),
        Act::Returns => ("← ", Tone::Plain),
        Act::Fails => ("✗ ", Tone::Bad),
    };
    let room = view.width() - LABEL_WIDTH - 1;
    let text = format!("{mark}{}", line.text.trim_end().trim_start_matches(['\r', '\n']))
        .replace('\t', "    ");
    let mut start = label_tone.paint(&label, view.look) + &padding(&label, LABEL_WIDTH);
    let mut drawn = Vec::new();
    for paragraph in text.split('\n').map(|line| line.trim_end_matches('\r')) {
        for part in wrap(&printable(paragraph), room, room) {
            drawn.push(format!("{start} {}", tone.paint(part, view.look)));
            start = " ".repeat(LABEL_WIDTH);
        }
    }
    drawn
}
