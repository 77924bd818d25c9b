//! Operations, span types and kinds that no backend knows.

use super::prelude::*;
use crate::genai::backends::genai::semconv::Spec;
use crate::genai::backends::mlflow::ingest::SpanType;
use crate::genai::conventions::BUILT_IN;
use crate::text::terminal::nearest;

pub(super) static UNKNOWN_VALUE: Rule = Rule {
    name: "unknown-value",
    summary: "An operation, span type or OpenInference kind is not a known one",
    why: "Backends match these values exactly, and give any other span no icon, no chat view and \
          no place in their statistics. The finding suggests the nearest known value.",
    severity: "error for a misspelling and for an OpenInference kind; warning for an operation or \
               span type of the application's own, which the conventions allow",
    profiles: Profile::ALL,
    bad: r#"
span "embeddings"
  gen_ai.operation.name = "embedding""#,
    good: r#"
span "embeddings"
  gen_ai.operation.name = "embeddings""#,
    check: Check::Span(check),
};

fn check(span: &LintedSpan<'_>, reporter: &mut Reporter<'_>) {
    let mlflow_lacks_type =
        span.native.has(Mlflow) && !matches!(ingest::span_type(span), Some(SpanType::Named(_)));
    if let Some(value) = span.text(genai::OPERATION) {
        let standard = || semconv::SPECS.iter().map(Spec::name);
        let accepted = ingest::knows_operation(value);
        let wants_standard = span.native.has_any(&[Genai, Agent]) || mlflow_lacks_type;
        if wants_standard && span.spec.is_none() {
            let meant = span.operation().and_then(Spec::of).map(Spec::name);
            report(span, genai::OPERATION, value, standard().collect(), meant, reporter);
        } else if span.native.has(Databricks) && !accepted {
            report(
                span,
                genai::OPERATION,
                value,
                ingest::OPERATIONS.map(|(name, _)| name).to_vec(),
                None,
                reporter,
            );
        }
    }
    let checked = [
        (mlflow::SPAN_TYPE, span.read_by.has_any(&[Mlflow, Agent])),
        (
            openinference::SPAN_KIND,
            span.read_by.has_any(&[OpenInference, Agent]) || mlflow_lacks_type,
        ),
    ];
    for (key, _) in checked.into_iter().filter(|&(_, is_read)| is_read) {
        let Some(value) = span.text(key) else { continue };
        let tables = BUILT_IN.iter().flat_map(|convention| convention.operations);
        let known =
            tables.filter(|table| table.0 == key).flat_map(|table| table.1).map(|row| row.0);
        if !known.clone().any(|known| known == value) {
            report(span, key, value, known.collect(), None, reporter);
        }
    }
}

/// `meant` is the known value that the span's own convention takes this one for.
fn report(
    span: &LintedSpan<'_>,
    key: &'static str,
    value: &str,
    known: Vec<&'static str>,
    meant: Option<&'static str>,
    reporter: &mut Reporter<'_>,
) {
    // `chat_completion` is spelt more like `text_completion`, but it means `chat`.
    let extended = known.iter().copied().find(|name| value.starts_with(name));
    let misspelt = extended.or_else(|| nearest(value, known.iter().copied()));
    let severity = Severity::error_if(misspelt.is_some() || key == openinference::SPAN_KIND);
    reporter.report_cause(span, severity, At::Key(key), value, || {
        let words: Vec<_> =
            value.split(['_', '.', '-', ' ']).filter(|word| word.len() > 2).collect();
        let shares_word = |name: &&str| {
            name.split('_').any(|part| words.iter().any(|word| word.eq_ignore_ascii_case(part)))
        };
        let is_standard = key == genai::OPERATION && span.spec.is_some();
        let similar = || known.iter().copied().find(shares_word).filter(|_| !is_standard);
        let fix = match misspelt.or(meant).or_else(similar) {
            Some(near) => format!("Set it to `{near}`"),
            None => format!("Use one of {}", known.join(", ")),
        };
        let to_whom = if is_standard { " on Databricks" } else { "" };
        say(
            format!("{} is not a known value of `{key}`{to_whom}", Quoted(value)),
            "The span will not be shown or counted as its kind of step",
            fix,
        )
    });
}
