//! A retriever's documents.

use super::prelude::*;
use super::shape::{each, member, number, object, optional, string};
use crate::genai::backends::mlflow::ingest::SpanType;

pub(super) static RETRIEVER_DOCUMENTS: Rule = Rule {
    name: "retriever-documents",
    summary: "A retriever's output is not a list of documents",
    why: "MLflow lists a retriever's documents, and its retrieval scorers read them, only if the \
          output is an array of objects with `page_content`. `gen_ai.retrieval.documents` is an \
          array of objects with `id` and, if there is one, `score`. Phoenix reads \
          `retrieval.documents.N.document.*`, or GenAI documents that all have both.",
    severity: "error; warning for a missing `id`, which many stores do not give, and \
               where the documents are only under a key that the profile does not read",
    profiles: &[Mlflow, Genai, OpenInference, Agent],
    bad: r#"
span "search"
  mlflow.spanType = "RETRIEVER"
  mlflow.spanOutputs = '["Refunds take five days."]'"#,
    good: r#"
span "search"
  mlflow.spanType = "RETRIEVER"
  mlflow.spanOutputs = '[{"page_content": "Refunds take five days.", "metadata": {}}]'"#,
    check: Check::Span(check),
};

fn check(span: &LintedSpan<'_>, reporter: &mut Reporter<'_>) {
    if span.read_by.has(Genai) && span.broken_json(genai::DOCUMENTS).is_none() {
        in_genai(span, reporter);
    }
    if span.family() != Some(Family::Retriever) || span.failed() {
        return;
    }
    let is_typed = matches!(
        ingest::span_type(span),
        Some(SpanType::Named(name)) if name.eq_ignore_ascii_case(ingest::type_of(Operation::Retrieval))
    );
    if is_typed && (span.native.has(Mlflow) || span.native.has(Agent) && span.has(mlflow::OUTPUTS))
    {
        in_mlflow(span, reporter);
    }
    let list = openinference::DOCUMENTS.trim_end_matches('N');
    if span.native.has(OpenInference) && !phoenix::lists_documents(span) && returned_any(span) {
        reporter.report(span, Warning, At::Key(list.trim_end_matches('.')), || {
            say(
                format!(
                    "The retriever has an output, but no `{}.document.*`",
                    openinference::DOCUMENTS
                ),
                "Phoenix will list no documents, and cannot evaluate the retrieval",
                mend(span, format!("Set `{list}0.document.content` and so on"), OpenInference),
            )
        });
    }
}

fn returned_any(span: &LintedSpan<'_>) -> bool {
    let facts = &span.span.facts;
    if facts.has(Fact::Documents) {
        !facts.documents(Fact::Documents).is_empty()
    } else {
        span.states(&[Fact::Output]).is_some()
    }
}

fn mend(span: &LintedSpan<'_>, fix: String, profile: Profile) -> String {
    if span.span.facts.has(Fact::Documents) { or_convert(fix, profile) } else { fix }
}

fn in_genai(span: &LintedSpan<'_>, reporter: &mut Reporter<'_>) {
    let Some(json) = span.json(genai::DOCUMENTS) else { return };
    let complete = |it| member(it, "id", string).and_then(|()| optional(it, "score", number));
    let (severity, breach) = match (each(json, object), each(json, complete)) {
        (Err(breach), _) => (Error, breach),
        (_, Err(breach)) => (Warning, breach),
        _ => return,
    };
    reporter.report_cause(span, severity, At::Key(genai::DOCUMENTS), breach.member(), || {
        say(
            format!("`{}` breaks its schema: {breach}", genai::DOCUMENTS),
            "A GenAI backend cannot rank the documents, or link them to their source",
            r#"Write it as [{"id": …, "score": …}]"#,
        )
    });
}

fn in_mlflow(span: &LintedSpan<'_>, reporter: &mut Reporter<'_>) {
    let document =
        |it| member(it, "page_content", string).and_then(|()| optional(it, "metadata", object));
    let shown = ingest::shown(span, Side::Output).and_then(|key| Some((key, span.json(key)?)));
    let (severity, key, breach) = match shown {
        Some((key, _)) if span.broken_json(key).is_some() => return,
        Some((key, json)) => match each(json, document) {
            Ok(()) => return,
            Err(breach) => (Error, key, Some(breach)),
        },
        None if returned_any(span) => (Warning, mlflow::OUTPUTS, None),
        None => return,
    };
    let cause = if breach.is_some() { "wrong shape" } else { WRONG_KEY };
    reporter.report_cause(span, severity, At::Key(key), cause, || {
        let problem = match &breach {
            Some(breach) => format!("The retriever's output is not a list of Documents: {breach}"),
            None => "The retriever's documents are not in an output that MLflow reads".to_owned(),
        };
        let fix =
            format!(r#"Set `{}` to [{{"page_content": …, "metadata": {{…}}}}]"#, mlflow::OUTPUTS);
        say(
            problem,
            "MLflow will list no documents, and its retrieval scorers will find no context",
            mend(span, fix, Mlflow),
        )
    });
}
