//! A span that speaks another convention gets one finding, not one for each attribute.

use super::prelude::*;

pub(in crate::commands::lint) static OTHER_CONVENTION: Rule = Rule {
    name: "other-convention",
    summary: "The span follows a convention that the profile does not read",
    why: "The backend shows such a span as a plain one, with no type, model or tokens. It lacks \
          nearly every attribute of the profile, so that profile's other rules leave it alone.",
    severity: "error",
    profiles: Profile::ALL,
    bad: r#"
span "ChatCompletion"
  openinference.span.kind = "LLM"
  llm.model_name = "gpt-4o""#,
    good: r#"
span "chat gpt-4o"
  gen_ai.operation.name = "chat"
  gen_ai.request.model = "gpt-4o""#,
    check: Check::Span(check),
};

fn check(span: &LintedSpan<'_>, reporter: &mut Reporter<'_>) {
    let (Some(profile), Some(convention)) = (span.foreign.iter().next(), span.span.convention)
    else {
        return;
    };
    reporter.report_cause(span, Error, At::Name, convention, || {
        let listed = |name: fn(Profile) -> &'static str| {
            span.foreign.iter().map(name).collect::<Vec<_>>().join(",")
        };
        say(
            format!(
                "The span follows the {} convention, which the profile `{}` does not read",
                Quoted(convention),
                listed(Profile::name)
            ),
            format!("{} will not know what kind of step it is", profile.reader()),
            format!(
                "Run `spanglish convert --to {}`, or choose another `--profile`",
                if span.foreign.has(Agent) {
                    Agent.targets().into()
                } else {
                    listed(Profile::targets)
                }
            ),
        )
    });
}
