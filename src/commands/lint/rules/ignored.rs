//! Attributes that MLflow stores but does not act on.

use super::prelude::*;

pub(super) static IGNORED_ATTRIBUTE: Rule = Rule {
    name: "ignored-attribute",
    summary: "Only a key that MLflow ignores is set",
    why: "Guides ask for `mlflow.trace.session`, `mlflow.user`, `mlflow.traceName` and \
          `mlflow.span.chat_usage`, but MLflow ignores them as span attributes. It reads \
          `session.id`, `user.id`, `mlflow.traceTag.mlflow.traceName` and `mlflow.chat.tokenUsage`. \
          Setting both is fine.",
    severity: "warning",
    profiles: &[Mlflow],
    bad: r#"
span "answer"
  mlflow.spanType = "AGENT"
  mlflow.user = "ada""#,
    good: r#"
span "answer"
  mlflow.spanType = "AGENT"
  user.id = "ada""#,
    check: Check::Trace(ignored),
};

pub(in crate::commands::lint) static UNTRANSLATED_ATTRIBUTE: Rule = Rule {
    name: "untranslated-attribute",
    summary: "The span's input, output or model is where MLflow's ingest does not look",
    why: "MLflow translates only some keys of each convention, and no log records. The span's panel \
          then looks empty, though the value was recorded. The root has rules of its own.",
    severity: "note",
    profiles: &[Mlflow],
    bad: r#"
span "answer"
  span "chat"
    gen_ai.operation.name = "chat"
    gen_ai.prompt = "Where is my order?""#,
    good: r#"
span "answer"
  span "chat"
    gen_ai.operation.name = "chat"
    mlflow.spanInputs = "Where is my order?""#,
    check: Check::Span(untranslated),
};

fn ignored(linted: &LintedTrace<'_>, reporter: &mut Reporter<'_>) {
    let mut report = |span: &LintedSpan<'_>, key: &'static str, instead: &str, shows: &str| {
        reporter.report(span, Warning, At::Key(key), || {
            let place = if instead == mlflow::TRACE_NAME_TAG { " on the root" } else { "" };
            say(
                format!("MLflow ignores `{key}` as a span attribute"),
                format!("The trace will show {shows}"),
                or_convert(format_args!("Set `{instead}`{place}"), Mlflow),
            )
        });
    };
    let of_trace = [
        (&ingest::SESSION, "no session"),
        (&ingest::USER, "no user"),
        (&ingest::TRACE_NAME, "under another name"),
    ];
    // A trace that was exported from MLflow has these in its metadata already.
    for (keys, shows) in of_trace.into_iter().filter(|_| linted.trace.info.is_none()) {
        for &key in keys.ignored {
            let Some(span) = linted.in_order().find(|span| span.has(key)) else { continue };
            let is_set = match keys.fact {
                Fact::TraceName => linted.root().is_none_or(|root| root.has_any(keys.read)),
                _ => linted.any_span_has(keys.read),
            };
            if !is_set {
                report(span, key, keys.read[0], shows);
            }
        }
    }
    for span in linted.in_order() {
        if span.has(mlflow::CHAT_USAGE) && ingest::usage(span).is_none() {
            report(span, mlflow::CHAT_USAGE, mlflow::TOKEN_USAGE, "no tokens for this span");
        }
    }
}

fn untranslated(span: &LintedSpan<'_>, reporter: &mut Reporter<'_>) {
    if !span.native.has(Mlflow) || !span.foreign.is_empty() {
        return;
    }
    let lost = |side: Side| {
        let key = span
            .states(side.facts())
            .filter(|_| !span.is_root && ingest::shown(span, side).is_none())?;
        Some((key, side.name(), ingest::content_key(side)))
    };
    let model = || {
        let key = span.states(&[Fact::ResponseModel, Fact::RequestModel])?;
        (span.span.is_call() && !ingest::shows_model(span)).then_some((key, "model", mlflow::MODEL))
    };
    let is_retriever = span.family() == Some(Family::Retriever);
    let lost = [lost(Side::Input), lost(Side::Output).filter(|_| !is_retriever), model()];
    let Some(&(source, _, key)) = lost.iter().flatten().next() else { return };
    reporter.report_cause(span, Note, At::Key(key), WRONG_KEY, || {
        let (words, keys): (Vec<_>, Vec<_>) = lost.iter().flatten().map(|it| (it.1, it.2)).unzip();
        say(
            format!("MLflow does not translate {} here", Quoted(source)),
            format!("It will show the span with no {}", words.join(" and no ")),
            or_convert(format_args!("Set `{}`", keys.join("` and `")), Mlflow),
        )
    });
}
