//! The profiles beyond the default two, and what is left to find after a conversion.

use std::collections::BTreeSet;

use super::{assert_finds, changed, findings, without};
use crate::support::{capture, captures, spanglish};

/// What the `agent` profile's guide has its example agent emit.
const AGENT: &str = r#"
span "invoke_agent helper"
  gen_ai.operation.name = "invoke_agent"
  gen_ai.provider.name = "langchain"
  gen_ai.agent.name = "helper"
  gen_ai.conversation.id = "thread-1"
  mlflow.spanInputs = "Where is my order?"
  mlflow.spanType = "AGENT"
  mlflow.traceName = "helper"
  mlflow.version = "1.0.0"
  openinference.span.kind = "AGENT"
  input.value = "Where is my order?"
  gen_ai.completion = "It ships today."
  mlflow.spanOutputs = "It ships today."
  output.value = "It ships today."
  span "chat small" kind=CLIENT
    gen_ai.operation.name = "chat"
    gen_ai.provider.name = "openai"
    gen_ai.request.model = "small"
    gen_ai.conversation.id = "thread-1"
    gen_ai.usage.input_tokens = 150
"#;

#[test]
fn the_example_agent_passes_also_when_it_fails_or_cuts_its_input() {
    assert_finds("--profile agent", AGENT, &[]);
    let failed = changed(AGENT, "helper\"", "helper\" status=ERROR\nerror.type = \"Timeout\"");
    assert_finds(
        "--profile agent",
        &without(&without(&failed, "output.value"), "mlflow.spanOutputs"),
        &[],
    );
    let cut = changed(AGENT, r#""Where is my order?""#, r#"'{"question": "Wh'"#);
    assert_finds("--profile agent", &cut, &["warning invalid-json 1 mlflow.spanInputs"]);
}

#[test]
fn each_of_the_agents_six_end_to_end_checks_is_an_error() {
    assert_finds(
        "--profile agent",
        &changed(AGENT, "invoke_agent helper", "run"),
        &["error span-name 1"],
    );
    for (key, rule) in [
        ("gen_ai.operation.name", "required-attribute 1"),
        ("gen_ai.provider.name", "required-attribute 1"),
        ("mlflow.spanInputs", "root-input 1"),
        ("mlflow.spanOutputs", "root-output 1"),
        ("openinference.span.kind", "required-attribute 1"),
        ("input.value", "required-attribute 1"),
        ("output.value", "required-attribute 1"),
        ("gen_ai.conversation.id", "session-propagation 1"),
        ("gen_ai.usage.input_tokens", "missing-usage 2"),
    ] {
        assert_finds("--profile agent", &without(AGENT, key), &[&format!("error {rule} {key}")]);
    }
}

#[test]
fn an_agent_beneath_an_http_span_is_not_the_root() {
    let wrapped = format!("span \"POST /\"\nhttp.route = \"/\"{}", AGENT.replace('\n', "\n  "));
    assert_finds(
        "--profile agent --select root-agent",
        &wrapped,
        &["error root-agent 1 gen_ai.operation.name ~ `invoke_agent helper`"],
    );
}

/// As the Databricks page's full example does, the root calls itself a chat and repeats the usage.
const DATABRICKS: &str = r#"
span "agent-run"
  gen_ai.operation.name = "chat"
  session.id = "thread-1"
  user.id = "ada"
  gen_ai.input.messages = '[{"role": "user", "content": "Where is my order?"}]'
  gen_ai.output.messages = "It ships today."
  gen_ai.usage.input_tokens = 150
  gen_ai.usage.output_tokens = 42
  span "chat"
    gen_ai.operation.name = "chat"
    session.id = "thread-1"
    user.id = "ada"
    gen_ai.input.messages = '[{"role": "user", "content": "Where is my order?"}]'
    gen_ai.output.messages = '[{"role": "assistant", "content": "It ships today."}]'
    gen_ai.usage.input_tokens = 150
    gen_ai.usage.output_tokens = 42
"#;

#[test]
fn databricks_reads_everything_from_the_root() {
    let flags = "--profile databricks";
    assert_finds(flags, DATABRICKS, &[]);
    for (key, rule) in [
        ("gen_ai.input.messages", "error root-input"),
        ("gen_ai.output.messages", "error root-output"),
        ("gen_ai.usage.input_tokens", "error root-usage"),
        ("gen_ai.usage.output_tokens", "error root-usage"),
        ("session.id", "error session-propagation"),
        ("user.id", "warning session-propagation"),
        ("gen_ai.operation.name", "error required-attribute"),
    ] {
        assert_finds(flags, &without(DATABRICKS, key), &[&format!("{rule} 1 {key}")]);
    }
    assert_finds(
        flags,
        &changed(DATABRICKS, "= 150", "= 100"),
        &["error root-usage 1 gen_ai.usage.input_tokens ~ to 150"],
    );
    assert_finds(
        flags,
        &changed(DATABRICKS, "\"content\"", "\"parts\""),
        &["warning message-schema 1 gen_ai.input.messages ~ `$[0].content`"],
    );
}

const PHOENIX: &str = r#"
span "answer"
  openinference.span.kind = "CHAIN"
  input.value = "Where is my order?"
  output.value = "It ships today."
  span "Completion"
    openinference.span.kind = "LLM"
    input.value = '{"messages": []}'
    input.mime_type = "application/json"
    output.value = "It ships today."
    llm.input_messages.0.message.role = "user"
    llm.input_messages.0.message.content = "Where is my order?"
    llm.token_count.prompt = 150
"#;

#[test]
fn phoenix_needs_a_kind_an_input_and_an_output() {
    let flags = "--profile phoenix";
    assert_finds(flags, PHOENIX, &[]);
    for (key, expected) in [
        ("openinference.span.kind", "error required-attribute 1"),
        ("input.value", "error root-input 1"),
        ("llm.input_messages.0.message.role", "error message-schema 2"),
        ("llm.token_count.prompt", "warning missing-usage 2"),
    ] {
        assert_finds(flags, &without(PHOENIX, key), &[&format!("{expected} {key}")]);
    }
    for (old, new, expected) in [
        ("    output.value", "    app.answer", "error required-attribute 2 output.value"),
        ("\"LLM\"", "\"LMM\"", "error unknown-value 2 openinference.span.kind ~ `LLM`"),
        ("[]}", "[", "error invalid-json 2 input.value"),
        ("= 150", "= \"150\"", "error attribute-type 2 llm.token_count.prompt"),
    ] {
        assert_finds(flags, &changed(PHOENIX, old, new), &[expected]);
    }
}

/// The target, the capture, and the required attribute whose fact the capture never held.
const NEVER_HELD: &[&str] = &[
    // These SDKs name no provider, or only themselves.
    "genai codex-trip gen_ai.provider.name",
    "genai haystack-trip gen_ai.provider.name",
    "genai strands-weather gen_ai.provider.name",
    "genai voltagent-orders gen_ai.provider.name",
    "genai voltagent-weather gen_ai.provider.name",
    // Only its embedding call lacks one.
    "genai mlflow-langchain-rag gen_ai.provider.name",
    // Content capture is off.
    "openinference google-adk-defaults-weather input.value",
    "openinference google-adk-defaults-weather output.value",
    // A model call's span records no prompt, or no answer.
    "openinference claude-agent-sdk-trip input.value",
    "openinference claude-agent-sdk-trip output.value",
    "openinference codex-trip input.value",
    "openinference codex-trip output.value",
    "openinference voltagent-orders output.value",
    "openinference voltagent-weather output.value",
];

#[test]
fn a_conversion_leaves_no_error_but_for_facts_that_the_source_never_held() {
    let mut errors = BTreeSet::new();
    for target in ["genai", "mlflow", "databricks", "openinference"] {
        for name in captures() {
            let flags = ["convert", "--quiet", "--to", target].map(String::from);
            let converted = spanglish(flags.into_iter().chain(capture(&name))).ok();
            let found = findings(&format!("--profile {target}"), &converted);
            for finding in found.iter().filter(|finding| finding["severity"] == "error") {
                assert_eq!(finding["rule"], "required-attribute", "{target} {name}: {finding}");
                errors
                    .insert(format!("{target} {name} {}", finding["attribute"].as_str().unwrap()));
            }
        }
    }
    assert_eq!(errors, NEVER_HELD.iter().map(|entry| entry.to_string()).collect());
}
