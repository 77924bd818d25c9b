//! Values that are there, and say nothing.

use super::prelude::*;
use crate::commands::coverage::placeholder::{is_blank, is_placeholder, may_be_silent};
use crate::genai::model::{Field, Source};

pub(super) static PLACEHOLDER_VALUE: Rule = Rule {
    name: "placeholder-value",
    summary: "A call that succeeded has zero tokens, an empty answer, or a model called `unknown`",
    why: "An instrumentation that no longer understands a provider's response often writes a default \
          in place of the value. The attribute is then there, and the value is lost all the same. An \
          empty answer is fine if the span explains it: the model wrote no token, a filter or the \
          token limit stopped it, or the prompt was not recorded either.",
    severity: "error; warning for the tokens of an embedding, which local models often do not count",
    profiles: Profile::ALL,
    bad: r#"
span "chat unknown"
  gen_ai.operation.name = "chat"
  gen_ai.request.model = "unknown""#,
    good: r#"
span "chat gpt-4o"
  gen_ai.operation.name = "chat"
  gen_ai.request.model = "gpt-4o""#,
    check: Check::Span(check),
};

fn check(span: &LintedSpan<'_>, reporter: &mut Reporter<'_>) {
    if !span.span.is_call() || span.failed() {
        return;
    }
    let is_model_call = span.span.family() == Some(Family::ModelCall);
    let first = |facts: [Fact; 2]| facts.into_iter().find(|&fact| is_placeholder(span.span, fact));
    if let Some(fact) = first([Fact::RequestModel, Fact::ResponseModel]) {
        reporter.report_cause(span, Error, place(span, fact), "no model", || {
            say(
                format!(
                    "The model is called {}",
                    Quoted(span.span.facts.text(fact).unwrap_or_default())
                ),
                "The call cannot be priced, or told from those of other models",
                "Record the model's real name",
            )
        });
    }
    if let Some(fact) = first([Fact::InputTokens, Fact::OutputTokens]) {
        let severity = Severity::error_if(is_model_call);
        reporter.report_cause(span, severity, place(span, fact), "zero tokens", || {
            say(
                format!("The call succeeded, but its `{}` is 0", fact.name()),
                "Token totals and costs will be too low",
                "Record the provider's counts. A streamed call often gets them only if it asks",
            )
        });
    }
    if let Some(at) = emptied_answer(span).filter(|_| is_model_call) {
        reporter.report_cause(span, Error, at, "empty answer", || {
            say(
                "The call succeeded, but its answer is empty",
                "The backend will show a question with no answer",
                "Record the answer's text and tool calls once the whole response has arrived",
            )
        });
    }
}

fn place<'a>(span: &LintedSpan<'a>, fact: Fact) -> At<'a> {
    match span.span.facts.source(fact) {
        Some(Source::Key(key) | Source::Inside(key)) if span.value(key).is_some() => At::Key(key),
        _ => At::Name,
    }
}

fn emptied_answer<'a>(span: &LintedSpan<'a>) -> Option<At<'a>> {
    let facts = &span.span.facts;
    // With content capture off, some SDKs still write each message's role.
    if is_placeholder(span.span, Fact::InputMessages) {
        return None;
    }
    if facts.has(Fact::OutputMessages) {
        let is_empty = is_placeholder(span.span, Fact::OutputMessages);
        return is_empty.then(|| place(span, Fact::OutputMessages));
    }
    let has_output = facts.payload(Fact::Output).is_some_and(|json| !is_blank(json));
    if has_output || !facts.has(Fact::InputMessages) || may_be_silent(span.span) {
        return None;
    }
    let mut keys = span.span.raw.attributes.iter().zip(span.span.keys);
    let blank = keys.find(|(attribute, read)| {
        let field = read.field();
        matches!(field, Some(Field::Is(Fact::OutputMessages | Fact::Output) | Field::AnswerText))
            && span.json(attribute.key).is_some_and(is_blank)
    });
    blank.map(|(attribute, _)| At::Key(attribute.key))
}
