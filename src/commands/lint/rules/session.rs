//! The session that a trace belongs to.

use super::prelude::*;
use crate::otlp::Attributes;

pub(super) static SESSION_PROPAGATION: Rule = Rule {
    name: "session-propagation",
    summary: "A trace has two session ids, or its session is not where the profile reads it",
    why: "A backend files each trace under one session. MLflow reads `session.id` or \
          `gen_ai.conversation.id` from any span, and so does Phoenix. Databricks reads \
          `session.id` and `user.id` from the root. `genai` wants `gen_ai.conversation.id` on or \
          above the first agent or model call, and `agent` wants it on the root. A trace with no \
          session at all is fine.",
    severity: "error in `databricks` and `agent` for a session that the root lacks, and in `agent` \
               for two ids; otherwise warning",
    profiles: Profile::ALL,
    bad: r#"
span "invoke_agent"
  gen_ai.operation.name = "invoke_agent"
  gen_ai.conversation.id = "thread-1"
  span "chat"
    gen_ai.operation.name = "chat"
    gen_ai.conversation.id = "thread-2""#,
    good: r#"
span "invoke_agent"
  gen_ai.operation.name = "invoke_agent"
  gen_ai.conversation.id = "thread-1"
  span "chat"
    gen_ai.operation.name = "chat"
    gen_ai.conversation.id = "thread-1""#,
    check: Check::Trace(check),
};

const SESSION_KEYS: [&str; 2] = [genai::CONVERSATION_ID, keys::SESSION_ID];

/// A session's or a user's id, and where it was found.
#[derive(Clone, Copy)]
struct Stated<'s> {
    span: &'s LintedSpan<'s>,
    key: &'s str,
    id: &'s str,
}

fn stated<'s>(span: &'s LintedSpan<'s>, fact: Fact) -> Option<Stated<'s>> {
    Some(Stated { span, key: span.states(&[fact])?, id: span.span.facts.text(fact)? })
}

fn check(linted: &LintedTrace<'_>, reporter: &mut Reporter<'_>) {
    let mut sessions = linted.in_order().filter_map(|span| stated(span, Fact::Session));
    let in_resource = || {
        let span = linted.in_order().next()?;
        let resource = span.span.raw.origin.resource.attributes;
        SESSION_KEYS.into_iter().find_map(|key| Some(Stated { span, key, id: resource.text(key)? }))
    };
    if let Some(first) = sessions.next().or_else(in_resource) {
        if let Some(other) = sessions.find_map(|other| conflict(first, other)) {
            two_ids(linted, other, reporter);
        }
        placement(linted, first, reporter);
    }
    if let Some(root) =
        linted.root().filter(|it| it.read_by.has(Databricks) && !it.has(keys::USER_ID))
        && let Some(user) = linted.in_order().find_map(|span| stated(span, Fact::User))
    {
        misplaced(root, Warning, keys::USER_ID, user, Databricks, reporter);
    }
}

/// Two ids that disagree. An app may keep a login's `session.id` beside a conversation's id, so
/// where two spans share a key, only the values of that key are compared.
fn conflict<'s>(first: Stated<'s>, other: Stated<'s>) -> Option<[Stated<'s>; 2]> {
    let under = |side: Stated<'s>, key| Some(Stated { key, id: side.span.text(key)?, ..side });
    let pairs = SESSION_KEYS.map(|key| Some([under(first, key)?, under(other, key)?]));
    let mut pairs = pairs.into_iter().flatten().peekable();
    match pairs.peek() {
        Some(_) => pairs.find(|[a, b]| a.id != b.id),
        None => (first.id != other.id).then_some([first, other]),
    }
}

fn two_ids(linted: &LintedTrace<'_>, [first, other]: [Stated<'_>; 2], reporter: &mut Reporter<'_>) {
    let severity = Severity::error_if(linted.profiles.has(Agent));
    reporter.report_cause(other.span, severity, At::Key(other.key), "two ids", || {
        say(
            format!(
                "The trace has two session ids: {} here, and {} on {}",
                Quoted(other.id),
                Quoted(first.id),
                Quoted(first.span.name())
            ),
            "The trace will be filed under one of them, and be missing from the other",
            format!("Give {} one value throughout a trace", Quoted(other.key)),
        )
    });
}

fn placement(linted: &LintedTrace<'_>, session: Stated<'_>, reporter: &mut Reporter<'_>) {
    let lacking_root =
        |profile, key| linted.root().filter(|it| it.read_by.has(profile) && !it.has(key));
    let agent_root = lacking_root(Agent, genai::CONVERSATION_ID).map(|root| (root, Agent));
    let lacking = agent_root.or_else(|| Some((first_without_conversation(linted)?, Genai)));
    if let Some((span, profile)) = lacking {
        let severity = Severity::error_if(profile == Agent);
        misplaced(span, severity, genai::CONVERSATION_ID, session, profile, reporter);
    }
    let Some(top) = linted.top() else { return };
    // A conversation id would serve MLflow too, and its own exports have the session as metadata.
    let mlflow_lacks_it = top.read_by.has(Mlflow)
        && lacking.is_none()
        && linted.trace.info.is_none()
        && !linted.any_span_has(ingest::SESSION.read)
        && !linted.any_span_has(ingest::SESSION.ignored);
    if let Some(root) = lacking_root(Databricks, keys::SESSION_ID) {
        misplaced(root, Error, keys::SESSION_ID, session, Databricks, reporter);
    } else if top.read_by.has(OpenInference) && !linted.any_span_has(phoenix::SESSION_KEYS) {
        misplaced(top, Warning, keys::SESSION_ID, session, OpenInference, reporter);
    } else if mlflow_lacks_it {
        misplaced(top, Warning, keys::SESSION_ID, session, Mlflow, reporter);
    }
}

/// The first agent or model call, if neither it nor a span above it has a conversation id.
fn first_without_conversation<'s, 'a>(linted: &'s LintedTrace<'a>) -> Option<&'s LintedSpan<'a>> {
    let first = linted.in_order().find(|span| {
        span.native.has(Genai)
            && span.spec.is_some_and(|spec| {
                spec.operation == Operation::InvokeAgent
                    || spec.operation.family() == Family::ModelCall
            })
    })?;
    let parent =
        |span: &&LintedSpan<'a>| span.span.parent.index().map(|index| &linted.spans[index]);
    let mut upward = std::iter::successors(Some(first), parent);
    (!upward.any(|span| span.has(genai::CONVERSATION_ID))).then_some(first)
}

fn misplaced(
    span: &LintedSpan<'_>,
    severity: Severity,
    key: &'static str,
    stated: Stated<'_>,
    profile: Profile,
    reporter: &mut Reporter<'_>,
) {
    reporter.report_cause(span, severity, At::Key(key), WRONG_KEY, || {
        let what = if key == keys::USER_ID { "user" } else { "session" };
        let this = if span.is_root { "the root" } else { "this span" };
        let place = match stated.span.states(&[Fact::Session, Fact::User]) {
            None => "the resource".to_owned(),
            Some(_) => Quoted(stated.span.name()).to_string(),
        };
        say(
            format!(
                "The {what} is in {} on {place}, but {this} has no `{key}`",
                Quoted(stated.key)
            ),
            format!("{} will not file the trace under its {what}", profile.reader()),
            or_convert(format_args!("Set `{key}` on {this}"), profile),
        )
    });
}
