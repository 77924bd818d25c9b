//! Looks at a team's real traces for `init`: which profiles suit them, and which facts they have.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use super::profile::Profile::{self, Genai, Mlflow, OpenInference};
use super::profile::Profiles;
use super::required_fact::{RequiredFact, Steps};
use super::span::{LintedSpan, LintedTrace};
use crate::commands::coverage::{SpanCategory, Topic};
use crate::commands::reader::Reader;
use crate::genai::model::{Fact, Family};
use crate::io::input::InputError;

/// The profiles that `init` chooses from. Of two that read as many spans, it takes the earlier.
const CANDIDATES: [Profile; 3] = [Genai, OpenInference, Mlflow];

/// The profile that reads the most steps as they are. None if each leaves most of them unread.
pub(crate) fn best_profile(reader: &Reader) -> Result<Option<Profile>, InputError> {
    let (mut steps, mut read) = (0, [0u64; CANDIDATES.len()]);
    reader.process(
        |batch| {
            let (arena, mut steps, mut read) = (batch.arena, 0u64, [0; CANDIDATES.len()]);
            for trace in batch {
                let linted = LintedTrace::new(&trace, Profiles::of(&CANDIDATES), arena);
                for span in linted.spans.iter().filter(|span| is_main_step(span)) {
                    steps += 1;
                    for (count, profile) in read.iter_mut().zip(CANDIDATES) {
                        *count += u64::from(is_written_for(span, profile));
                    }
                }
            }
            (steps, read)
        },
        |(more_steps, more_read)| {
            steps += more_steps;
            read.iter_mut().zip(more_read).for_each(|(sum, count)| *sum += count);
            Ok(ControlFlow::Continue(()))
        },
    )?;
    let best = CANDIDATES.into_iter().zip(read).rev().max_by_key(|&(_, count)| count);
    Ok(best.filter(|&(_, count)| count * 2 > steps).map(|(profile, _)| profile))
}

/// Frameworks add any number of chains and tasks, which must not outvote the calls.
fn is_main_step(span: &LintedSpan<'_>) -> bool {
    span.span.family().is_some_and(|family| !matches!(family, Family::Workflow | Family::Other))
}

/// MLflow and Phoenix translate parts of other conventions, but that does not show them to be the
/// team's backend.
fn is_written_for(span: &LintedSpan<'_>, profile: Profile) -> bool {
    span.native.has(profile)
        && match profile {
            OpenInference => !span.is_translated_by_phoenix(),
            Mlflow => span.has(crate::genai::keys::mlflow::SPAN_TYPE),
            _ => true,
        }
}

#[derive(Clone, Copy, Default)]
struct FactTally {
    having: u64,
    lacking: u64,
}

/// The facts that the traces have, as requirements that they meet.
pub(crate) fn facts_of(
    reader: &Reader,
    profiles: &[Profile],
) -> Result<Vec<RequiredFact>, InputError> {
    type Tallies = BTreeMap<(SpanCategory, Topic), FactTally>;
    let topics = SpanCategory::ALL.map(SpanCategory::topics);
    let mut whole = Tallies::new();
    reader.process(
        |batch| {
            let (arena, mut tallies) = (batch.arena, Tallies::new());
            for trace in batch {
                let linted = LintedTrace::new(&trace, Profiles::of(profiles), arena);
                let steps = Steps::new(&linted, &reader.registry);
                for (kind, span) in steps.all().filter(|_| linted.genai_spans() > 0) {
                    for &topic in &topics[kind as usize] {
                        let tally = tallies.entry((kind, topic)).or_default();
                        let has = steps.has(kind, span, topic);
                        tally.having += u64::from(has);
                        tally.lacking += u64::from(!has && !steps.may_lack(kind, span, topic));
                    }
                }
            }
            tallies
        },
        |tallies| {
            for (key, more) in tallies {
                let tally = whole.entry(key).or_default();
                tally.having += more.having;
                tally.lacking += more.lacking;
            }
            Ok(ControlFlow::Continue(()))
        },
    )?;
    // An error is no fact to insist on, and the other two follow from facts that are listed.
    let is_idle =
        |topic| matches!(topic, Topic::Fact(Fact::ErrorType | Fact::Operation | Fact::TotalTokens));
    let present =
        whole.into_iter().filter(|&((_, topic), tally)| tally.having > 0 && !is_idle(topic));
    let required = present.map(|((kind, topic), tally)| RequiredFact {
        kind,
        topic,
        on_every: tally.lacking == 0 && is_constant(kind, topic),
    });
    Ok(required.collect())
}

/// Whether an SDK that records the fact at all does so whatever the application asks for. That each
/// call of a sample has a temperature says nothing of the next call.
fn is_constant(kind: SpanCategory, topic: Topic) -> bool {
    use Fact::*;
    let Topic::Fact(fact) = topic else { return false };
    let is_model = matches!(fact, RequestModel | ResponseModel | Provider);
    let is_count = matches!(fact, InputTokens | OutputTokens);
    match kind {
        SpanCategory::Trace => is_count || matches!(fact, Input | Output | Session | User),
        SpanCategory::Agent => matches!(fact, Input | Output),
        SpanCategory::ModelCall => {
            is_model || is_count || matches!(fact, InputMessages | OutputMessages)
        }
        SpanCategory::Embedding => is_model || is_count,
        SpanCategory::Tool => fact == ToolName,
        SpanCategory::Retriever => fact == RetrievalQuery,
        SpanCategory::Other => false,
    }
}
