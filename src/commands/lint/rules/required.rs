//! Attributes that must, or should, be there.

use super::naming::after_operation;
use super::prelude::*;
use super::root::span_with;
use crate::genai::backends::genai::semconv::Spec;
use crate::genai::model::Source;

pub(super) static REQUIRED_ATTRIBUTE: Rule = Rule {
    name: "required-attribute",
    summary: "A required attribute is missing, or one whose condition the trace shows",
    why: "The GenAI conventions require the operation, the provider of a call or a remote \
          agent, and a tool's name. They require the model, or the name of an agent or workflow, once the span \
          shows that it is known, and `server.port` beside `server.address`. MLflow and Databricks \
          need something that gives the span a type. Phoenix needs `openinference.span.kind`, \
          `input.value` and `output.value`; or the `gen_ai.*` attributes that it translates; `agent` asks for these three on \
          the root, and for the provider of every agent. \
          `spanglish.toml` can require more.",
    severity: "error; warning for `server.port`, for a span that MLflow merely has no type \
               for, and for the input and output of an inner agent, a chain or an embedding that \
               records none in any convention. On a span that Phoenix translates, only a call's, \
               tool's or retriever's input or output that is recorded and not shown is an error",
    profiles: Profile::ALL,
    bad: r#"
span "chat gpt-4o"
  gen_ai.operation.name = "chat"
  gen_ai.request.model = "gpt-4o""#,
    good: r#"
span "chat gpt-4o"
  gen_ai.operation.name = "chat"
  gen_ai.provider.name = "openai"
  gen_ai.request.model = "gpt-4o""#,
    check: Check::Trace(required),
};

pub(super) static RECOMMENDED_ATTRIBUTE: Rule = Rule {
    name: "recommended-attribute",
    summary: "A recommended attribute is missing (off unless selected)",
    why: "Settings, finish reasons and the model that answered explain why two runs differ. Few \
          SDKs set them all, so the rule only runs when it is selected or given a severity.",
    severity: "note",
    profiles: &[Genai, Agent, OpenInference],
    bad: r#"
span "execute_tool search"
  gen_ai.operation.name = "execute_tool"
  gen_ai.tool.name = "search""#,
    good: r#"
span "execute_tool search"
  gen_ai.operation.name = "execute_tool"
  gen_ai.tool.name = "search"
  gen_ai.tool.type = "function"
  gen_ai.tool.call.id = "call_1"
  gen_ai.tool.description = "Searches the manual""#,
    check: Check::Span(recommended),
};

pub(super) static MISSING_ERROR_TYPE: Rule = Rule {
    name: "missing-error-type",
    summary: "The status is error and `error.type` is absent",
    why: "Error rates are counted and grouped by `error.type`, not by the status or its message.",
    severity: "error",
    profiles: &[Genai, Agent],
    bad: r#"
span "chat" status=ERROR
  gen_ai.operation.name = "chat""#,
    good: r#"
span "chat" status=ERROR
  gen_ai.operation.name = "chat"
  error.type = "RateLimitError""#,
    check: Check::Span(error_type),
};

/// An attribute that a span should have.
struct Need<'n> {
    key: &'n str,
    severity: Severity,
    effect: &'static str,
    /// The value that the trace shows.
    value: Option<&'n str>,
    /// The conversion that would set it.
    mended_by: Option<Profile>,
}

fn need<'n>(key: &'n str, effect: &'static str) -> Need<'n> {
    Need { key, severity: Error, effect, value: None, mended_by: None }
}

fn required(linted: &LintedTrace<'_>, reporter: &mut Reporter<'_>) {
    let mut needs = Vec::new();
    for span in linted.in_order().filter(|span| span.span.convention.is_some()) {
        operation(span, &mut needs);
        if let Some(spec) = span.spec.filter(|_| span.native.has_any(&[Genai, Agent])) {
            of_genai(span, spec, &mut needs);
        }
        of_openinference(linted, span, &mut needs);
        for requirement in reporter.project.requirements.iter().filter(|rule| rule.applies_to(span))
        {
            let keys = requirement.attributes.iter().filter(|key| !span.has(key));
            needs.extend(keys.map(|key| need(key, "The lint settings require it of such a span")));
        }
        for (index, need) in needs.iter().enumerate() {
            if needs[..index].iter().all(|earlier| earlier.key != need.key) {
                report(span, need, reporter);
            }
        }
        needs.clear();
    }
}

fn report(span: &LintedSpan<'_>, need: &Need<'_>, reporter: &mut Reporter<'_>) {
    let cause = cause_of_absence(need.value.is_some() || need.mended_by.is_some());
    reporter.report_cause(span, need.severity, At::Key(need.key), cause, || {
        let key = Quoted(need.key);
        let set =
            need.value.map_or(format!("Set {key}"), |it| format!("Set {key} to {}", Quoted(it)));
        let fix = need.mended_by.map_or(set.clone(), |profile| or_convert(&set, profile));
        say(format!("The required attribute {key} is missing"), need.effect, fix)
    });
}

/// Requires the attribute that tells the kind of span. A wrong value is for `unknown-value`.
fn operation<'n>(span: &LintedSpan<'n>, needs: &mut Vec<Need<'n>>) {
    const UNTYPED: &str = "The span will show with no type";
    // Most MCP methods are no GenAI operation, and for the others it is only recommended.
    if span.is_mcp() {
        return;
    }
    let could_name = |&profile: &Profile| {
        span.native.has(profile) && (span.operation().is_none() || span.has_name_in(profile))
    };
    let by_genai = [Genai, Agent, Databricks].into_iter().find(could_name);
    if by_genai.is_some() && !span.has(genai::OPERATION) {
        let value = span.operation().and_then(Spec::of).map(Spec::name);
        needs.push(Need {
            value,
            mended_by: value.and(by_genai),
            ..need(genai::OPERATION, UNTYPED)
        });
    } else if span.native.has(Mlflow) && ingest::span_type(span).is_none() {
        let is_standard = span.spec.is_some() && span.has(genai::OPERATION);
        if is_standard || !span.has_any(&[genai::OPERATION, openinference::SPAN_KIND]) {
            let value = match span.family() {
                Some(Family::Retriever) => Some(ingest::type_of(Operation::Retrieval)),
                Some(Family::Workflow) => Some(ingest::type_of(Operation::Workflow)),
                _ => None,
            };
            needs.push(Need {
                severity: Severity::error_if(!is_standard && span.has_name_in(Mlflow)),
                value,
                mended_by: span.operation().and(Some(Mlflow)),
                ..need(mlflow::SPAN_TYPE, "MLflow will show the span's type as UNKNOWN")
            });
        }
    }
}

fn of_genai<'n>(span: &LintedSpan<'n>, spec: &Spec, needs: &mut Vec<Need<'n>>) {
    let facts = &span.span.facts;
    let known = |key, fact, effect| {
        let value = facts.text(fact);
        Need { value, mended_by: value.and(Some(Genai)), ..need(key, effect) }
    };
    // The newest conventions ask no provider of an agent that runs in the process.
    let is_local_agent = spec.operation == Operation::InvokeAgent
        && span.span.raw.kind != crate::otlp::SpanKind::Client
        && !span.native.has(Agent);
    let is_due = |key: &str| !span.has(key) && (key != genai::PROVIDER || !is_local_agent);
    for &key in spec.required.iter().filter(|key| is_due(key)) {
        needs.push(if key == genai::PROVIDER {
            known(key, Fact::Provider, "Cost and latency cannot be told by provider")
        } else {
            known(key, Fact::ToolName, "Runs and failures cannot be told by tool")
        });
    }
    let name_fact = match spec.operation.family() {
        Family::ModelCall | Family::Embedding => {
            Some((Fact::RequestModel, "Tokens and cost cannot be told by model"))
        }
        Family::Agent => Some((Fact::AgentName, "Runs cannot be told by agent")),
        Family::Workflow if spec.named_after == genai::WORKFLOW_NAME => {
            Some((Fact::WorkflowName, "Runs cannot be told by workflow"))
        }
        _ => None,
    };
    if let Some((fact, effect)) = name_fact.filter(|_| !span.has(spec.named_after)) {
        let shown = facts.text(fact).filter(|_| facts.source(fact) != Some(Source::SpanName));
        let value = shown.or(after_operation(span));
        // OpenAI's page of the conventions requires the model outright.
        let is_openai_call = spec.operation.family() == Family::ModelCall
            && span.text(genai::PROVIDER) == Some("openai");
        if value.is_some() || is_openai_call {
            needs.push(Need { value, ..known(spec.named_after, fact, effect) });
        }
    }
    let has_server = spec.kinds.contains(&crate::otlp::SpanKind::Client)
        && span.native.has(Genai)
        && span.has(genai::SERVER_ADDRESS)
        && span.text(genai::PROVIDER) != Some("azure.ai.inference");
    if has_server && !span.has(genai::SERVER_PORT) {
        // Only a warning: OpenTelemetry's own instrumentations leave out port 443.
        let effect = "Two servers on the host in `server.address` will look like one";
        needs.push(Need { severity: Warning, ..need(genai::SERVER_PORT, effect) });
    }
}

fn of_openinference<'n>(
    linted: &LintedTrace<'_>,
    span: &LintedSpan<'n>,
    needs: &mut Vec<Need<'n>>,
) {
    let is_agent_root = span.is_root && span.native.has(Agent);
    if !is_agent_root && !span.native.has(OpenInference) {
        return;
    }
    let is_translated = !is_agent_root && span.is_translated_by_phoenix();
    if !span.has(openinference::SPAN_KIND) && (is_agent_root || phoenix::kind(span).is_none()) {
        needs.push(Need {
            severity: Severity::error_if(!is_translated),
            value: span
                .operation()
                .filter(|it| it.family() == Family::Agent)
                .and_then(phoenix::kind_of),
            mended_by: span.operation().and(Some(OpenInference)),
            ..need(openinference::SPAN_KIND, "Phoenix will show the span's kind as unknown")
        });
    }
    let mut side = |side: Side, effect| {
        let is_shown = match (is_agent_root, is_translated) {
            (true, _) => span.has(phoenix::content_key(side)),
            // `root-input` and `root-output` speak for the root.
            (_, true) => span.is_root || phoenix::shown(span, side).is_some(),
            _ => phoenix::value(span, side).is_some(),
        };
        if is_shown {
            return;
        }
        let is_recorded = span.states(side.facts()).is_some();
        let is_beneath = span.is_root && span_with(linted, side).is_some();
        // `root-input` and `root-output` say this better: they name the span that has it.
        if is_beneath && !is_agent_root {
            return;
        }
        // A span that only encloses others may have no input or output of its own.
        let has_one = matches!(
            span.span.family(),
            Some(Family::ModelCall | Family::Tool | Family::Retriever)
        );
        needs.push(Need {
            // The GenAI conventions leave content out unless it is asked for.
            severity: Severity::error_if(match is_translated {
                true => is_recorded && has_one,
                false => is_recorded || has_one || span.is_root,
            }),
            mended_by: (is_recorded || is_beneath).then_some(OpenInference),
            ..need(phoenix::content_key(side), effect)
        });
    };
    side(Side::Input, "Phoenix will show no input for the span");
    if !span.failed() {
        side(Side::Output, "Phoenix will show no output for the span");
    }
}

fn recommended(span: &LintedSpan<'_>, reporter: &mut Reporter<'_>) {
    let spec = span.spec.filter(|_| span.native.has_any(&[Genai, Agent]));
    let mut keys = spec.map_or(Vec::new(), |spec| spec.recommended.to_vec());
    if span.native.has(Agent) && span.operation() == Some(Operation::InvokeAgent) {
        keys.push(genai::RESPONSE_MODEL);
    }
    let is_openinference = span.native.has(OpenInference) && !span.is_translated_by_phoenix();
    if is_openinference && span.family() == Some(Family::ModelCall) {
        keys.extend([openinference::MODEL, openinference::SYSTEM]);
    }
    let needs_answer = |key: &str| key.contains(".response.") || key.contains(".usage.");
    let is_local = span.span.raw.kind == crate::otlp::SpanKind::Internal;
    for key in keys {
        let cannot_have =
            span.failed() && needs_answer(key) || is_local && key == genai::SERVER_ADDRESS;
        if !span.has(key) && !cannot_have {
            reporter.report(span, Note, At::Key(key), || {
                say(
                    format!("The recommended attribute `{key}` is missing"),
                    "Spans cannot be searched or compared by it",
                    format!("Set `{key}` where the value is known"),
                )
            });
        }
    }
}

fn error_type(span: &LintedSpan<'_>, reporter: &mut Reporter<'_>) {
    if span.span.raw.failed() && span.native.has_any(&[Genai, Agent]) && !span.has(keys::ERROR_TYPE)
    {
        reporter.report(span, Error, At::Key(keys::ERROR_TYPE), || {
            let class = span.span.facts.text(Fact::ErrorType).filter(|&class| class != "_OTHER");
            let value = class.map_or("the exception's class".into(), |it| Quoted(it).to_string());
            say(
                "The span failed, but has no `error.type`",
                "Error rates by type will leave this failure out",
                or_convert(format_args!("Set `error.type` to {value}"), Genai),
            )
        });
    }
}
