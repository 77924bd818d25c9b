//! Each fault, put into a clean trace, draws just its own findings.

use super::{
    CLEAN, Folder, assert_finds, call_with, changed, findings, root_with, trace, with_child,
    without,
};

#[test]
fn each_rules_bad_example_fires_it_and_its_good_example_does_not() {
    let sections: Vec<_> = include_str!("../../../docs/rules.md").split("\n## ").skip(1).collect();
    assert!(sections.len() >= 24);
    for section in sections {
        let rule = section.lines().next().unwrap();
        let profile = section.split_once("- Profiles: `").unwrap().1.split('`').next().unwrap();
        let examples: Vec<_> = section.split("```text").skip(1).collect();
        let count = |example: &str| {
            let example = example.split("```").next().unwrap();
            let config: Vec<_> = example.lines().filter_map(|it| it.strip_prefix("# ")).collect();
            let flags = format!("--profile {profile} --select {rule}");
            Folder::with_config(&config.join("\n")).problems(&flags, &trace(example)).len()
        };
        assert!(count(examples[0]) > 0, "{rule} misses its bad example");
        assert_eq!(count(examples[1]), 0, "{rule} fires on its good example");
    }
}

#[test]
fn a_clean_trace_and_its_plain_http_span_draw_nothing() {
    assert_finds("", CLEAN, &[]);
}

#[test]
fn a_name_is_the_operation_and_its_subject_or_the_bare_operation() {
    assert_finds(
        "",
        &changed(CLEAN, "chat small", "chat"),
        &["warning span-name 2 ~ Name it `chat small`"],
    );
    let nameless = without(CLEAN, "gen_ai.agent.name");
    assert_finds("", &changed(&nameless, "invoke_agent helper", "invoke_agent"), &[]);
    assert_finds(
        "",
        &changed(&nameless, "invoke_agent helper", "run"),
        &["warning span-name 1 ~ Name it `invoke_agent`"],
    );
}

#[test]
fn a_call_may_be_internal_but_a_tool_is_no_client() {
    assert_finds("", &changed(CLEAN, "kind=CLIENT", "kind=INTERNAL"), &[]);
    assert_finds("", &changed(CLEAN, "kind=CLIENT", "kind=UNSPECIFIED"), &[]);
    assert_finds("", &changed(CLEAN, "kind=CLIENT", "kind=SERVER"), &["warning span-kind 2"]);
    assert_finds(
        "",
        &changed(CLEAN, "tool track\"", "tool track\" kind=CLIENT"),
        &["warning span-kind 4 ~ INTERNAL"],
    );
}

#[test]
fn a_missing_attribute_is_named_once_with_the_value_that_the_span_shows() {
    for (key, expected) in [
        (
            "gen_ai.operation.name",
            "error required-attribute 1 gen_ai.operation.name ~ `invoke_agent`",
        ),
        ("gen_ai.agent.name", "error required-attribute 1 gen_ai.agent.name ~ `helper`"),
        ("gen_ai.request.model", "error required-attribute 2 gen_ai.request.model ~ `small`"),
        ("gen_ai.tool.name", "error required-attribute 4 gen_ai.tool.name ~ `track`"),
    ] {
        assert_finds("", &without(CLEAN, key), &[expected]);
    }
    let empty = changed(CLEAN, "\"anthropic\"", "\"\"");
    assert_finds("", &empty, &["error required-attribute 2 gen_ai.provider.name"]);
}

#[test]
fn a_conditional_attribute_is_only_required_once_its_condition_shows() {
    let no_model = changed(&without(CLEAN, "gen_ai.request.model"), "chat small", "chat");
    assert_finds("", &no_model, &[]);
    assert_finds(
        "",
        &changed(&no_model, "anthropic", "openai"),
        &["error required-attribute 2 gen_ai.request.model"],
    );
    assert_finds(
        "",
        &call_with(r#"server.address = "models.example""#),
        &["warning required-attribute 2 server.port"],
    );
}

#[test]
fn recommended_attributes_are_off_until_selected() {
    let found = findings("--select all", &trace(CLEAN));
    assert!(
        found.iter().all(|it| it["rule"] == "recommended-attribute" && it["severity"] == "note")
    );
    assert!(found.iter().any(|it| it["attribute"] == "gen_ai.response.model"));
}

#[test]
fn a_wrong_type_is_an_error_unless_the_backend_reads_it_anyway() {
    let text = changed(CLEAN, "= 150", "= \"150\"");
    assert_finds("", &text, &["error attribute-type 2 gen_ai.usage.input_tokens ~ an integer"]);
    assert_finds("--profile mlflow", &text, &[]);
    assert_finds(
        "--profile mlflow",
        &changed(CLEAN, "= 150", "= 150.5"),
        &["error attribute-type 2 gen_ai.usage.input_tokens"],
    );
    assert_finds(
        "",
        &changed(CLEAN, r#"["stop"]"#, r#""stop""#),
        &["error attribute-type 2 gen_ai.response.finish_reasons"],
    );
    assert_finds(
        "",
        &call_with(r#"mlflow.chat.tokenUsage = '{"input_tokens": "1"}'"#),
        &["error attribute-type 2 mlflow.chat.tokenUsage"],
    );
}

#[test]
fn an_unknown_value_gets_the_nearest_known_one() {
    let operation = |name: &str| changed(CLEAN, "= \"chat\"", &format!("= \"{name}\""));
    for profile in ["genai", "mlflow", "genai,mlflow"] {
        assert_finds(
            &format!("--profile {profile}"),
            &operation("chatt"),
            &["error unknown-value 2 gen_ai.operation.name ~ `chat`"],
        );
    }
    assert_finds(
        "",
        &operation("chat_completion"),
        &["error unknown-value 2 gen_ai.operation.name ~ `chat`"],
    );
    assert_finds(
        "",
        &operation("daydream"),
        &["warning unknown-value 2 gen_ai.operation.name ~ one of"],
    );
    assert_finds("--profile mlflow", &operation("response"), &[]);
    assert_finds(
        "",
        &call_with(r#"mlflow.spanType = "CHATMODEL""#),
        &["error unknown-value 2 mlflow.spanType ~ `CHAT_MODEL`"],
    );
    assert_finds("", &call_with(r#"mlflow.spanType = "LLM""#), &[]);
}

#[test]
fn a_near_miss_is_reported_and_a_vendors_key_is_not() {
    assert_finds(
        "",
        &call_with("gen_ai.request.max_token = 5"),
        &["warning unknown-attribute 2 gen_ai.request.max_token ~ `gen_ai.request.max_tokens`"],
    );
    assert_finds("", &call_with("gen_ai.usage.cost = 0.5\ngen_ai.usage.total_tokens = 192"), &[]);
}

#[test]
fn an_old_key_is_fine_beside_its_successor() {
    assert_finds(
        "",
        &call_with("gen_ai.system = \"anthropic\"\ngen_ai.usage.prompt_tokens = 150"),
        &[],
    );
    assert_finds(
        "",
        &changed(CLEAN, "input_tokens", "prompt_tokens"),
        &[
            "warning deprecated-attribute 2 gen_ai.usage.prompt_tokens ~ `gen_ai.usage.input_tokens`",
        ],
    );
}

#[test]
fn a_wrong_shape_is_reported_with_its_path() {
    for (old, new, expected) in [
        (
            r#""type": "text", "#,
            "",
            "error message-schema 2 gen_ai.input.messages ~ `$[0].parts[0].type` is missing",
        ),
        (
            r#""role": "user""#,
            r#""role": 1"#,
            "error message-schema 2 gen_ai.input.messages ~ `$[0].role` is a number",
        ),
        (
            r#""finish_reason": "stop""#,
            r#""finish_reason": 1"#,
            "error message-schema 2 gen_ai.output.messages ~ `$[0].finish_reason`",
        ),
        (
            r#""content": "#,
            r#""text": "#,
            "warning message-part 2 gen_ai.input.messages ~ `$[0].parts[0].content`",
        ),
    ] {
        assert_finds("", &changed(CLEAN, old, new), &[expected]);
    }
    for (line, expected) in [
        (
            r#"gen_ai.system_instructions = "Be brief.""#,
            "gen_ai.system_instructions ~ `$` is a string",
        ),
        (
            r#"gen_ai.tool.definitions = '[{"type": "function", "function": {}}]'"#,
            "gen_ai.tool.definitions ~ `$[0].name`",
        ),
        (
            r#"mlflow.chat.tools = '[{"type": "function", "name": "a"}]'"#,
            "mlflow.chat.tools ~ `$[0].function`",
        ),
        (r#"mlflow.chat.messages = '[{"content": "Hi"}]'"#, "mlflow.chat.messages ~ `$[0].role`"),
        (
            r#"mlflow.chat.tokenUsage = '{"prompt_tokens": 1}'"#,
            "mlflow.chat.tokenUsage ~ `$.input_tokens`",
        ),
    ] {
        assert_finds("", &call_with(line), &[&format!("error message-schema 2 {expected}")]);
    }
}

#[test]
fn messages_may_be_structured_values() {
    assert_finds("", &call_with(r#"gen_ai.input.messages = [{"role": "user", "parts": []}]"#), &[]);
}

#[test]
fn broken_json_is_one_finding_and_bracketed_prose_is_none() {
    assert_finds(
        "",
        &changed(CLEAN, r#"Where?"}]}]'"#, "Wh'"),
        &["error invalid-json 2 gen_ai.input.messages ~ cut off after 59 characters"],
    );
    assert_finds(
        "",
        &call_with(r#"gen_ai.input.messages = "[{'role': 'user'}]""#),
        &["error invalid-json 2 gen_ai.input.messages ~ malformed at character 3"],
    );
    assert_finds(
        "",
        &call_with(r#"mlflow.spanInputs = '{"query": "wh'"#),
        &["error invalid-json 2 mlflow.spanInputs"],
    );
    assert_finds("", &changed(CLEAN, "Where is my order?", "[urgent] where is it?"), &[]);
}

#[test]
fn a_failed_call_needs_an_error_type_but_no_usage() {
    let failed = changed(CLEAN, "kind=CLIENT", "kind=CLIENT status=ERROR");
    let failed =
        without(&without(&failed, "gen_ai.usage.input_tokens"), "gen_ai.usage.output_tokens");
    assert_finds("", &failed, &["error missing-error-type 2 error.type"]);
    assert_finds(
        "",
        &changed(&failed, "gen_ai.request.temperature = 1", "error.type = \"Timeout\""),
        &[],
    );
    assert_finds(
        "",
        &changed(&failed, " status=ERROR", ""),
        &["warning missing-usage 2 gen_ai.usage.input_tokens"],
    );
}

#[test]
fn an_empty_root_names_the_child_that_has_its_input_or_output() {
    assert_finds(
        "",
        &without(CLEAN, "mlflow.spanInputs"),
        &["error root-input 1 mlflow.spanInputs ~ `chat small` (0000000000000002)"],
    );
    let silent = without(CLEAN, "mlflow.spanOutputs");
    assert_finds("", &silent, &["error root-output 1 mlflow.spanOutputs ~ `chat small`"]);
    assert_finds("--profile genai", &silent, &[]);
    assert_finds(
        "",
        &without(&silent, "gen_ai.output.messages"),
        &["warning root-output 1 mlflow.spanOutputs"],
    );
    assert_finds("", &changed(CLEAN, "mlflow.spanOutputs", "output.value"), &[]);
}

#[test]
fn a_session_must_be_one_and_be_where_the_profile_reads_it() {
    assert_finds(
        "",
        &call_with(r#"gen_ai.conversation.id = "thread-2""#),
        &["warning session-propagation 2 gen_ai.conversation.id ~ `thread-1`"],
    );
    assert_finds("", &root_with(CLEAN, r#"session.id = "login-9""#), &[]);
    let only_beneath = without(CLEAN, "gen_ai.conversation.id");
    assert_finds("--profile mlflow", &only_beneath, &[]);
    assert_finds("", &only_beneath, &["warning session-propagation 1 gen_ai.conversation.id"]);
    assert_finds("", &without(&only_beneath, "gen_ai.conversation.id"), &[]);
}

#[test]
fn a_key_that_mlflow_ignores_is_fine_beside_the_one_that_it_reads() {
    let sessionless = CLEAN.replace("gen_ai.conversation.id", "app.thread");
    for (ignored, read) in [
        ("mlflow.trace.session", "session.id"),
        ("mlflow.user", "user.id"),
        ("mlflow.traceName", "mlflow.traceTag.mlflow.traceName"),
        ("mlflow.span.chat_usage", "mlflow.chat.tokenUsage"),
    ] {
        let line = |key: &str| format!(r#"{key} = '{{"input_tokens": 150}}'"#);
        let alone = root_with(&sessionless, &line(ignored));
        assert_finds(
            "--profile mlflow",
            &alone,
            &[&format!("warning ignored-attribute 1 {ignored} ~ `{read}`")],
        );
        assert_finds("--profile mlflow", &root_with(&alone, &line(read)), &[]);
    }
}

#[test]
fn a_retrievers_output_is_a_list_of_documents() {
    let retriever = |output: &str| {
        with_child(&format!(
            "span \"find\"\nmlflow.spanType = \"RETRIEVER\"\nmlflow.spanOutputs = '{output}'"
        ))
    };
    for output in ["[]", r#"[{"page_content": "a"}]"#] {
        assert_finds("--profile mlflow", &retriever(output), &[]);
    }
    for output in ["some text", r#"{"documents": []}"#, r#"[{"text": "a"}]"#] {
        assert_finds(
            "--profile mlflow",
            &retriever(output),
            &["error retriever-documents 5 mlflow.spanOutputs"],
        );
    }
}

#[test]
fn a_span_in_another_convention_gets_one_finding() {
    let foreign = with_child(
        r#"span "Completion" kind=SERVER status=ERROR
        openinference.span.kind = "LLM"
        gen_ai.system = "openai"
        llm.token_count.prompt = "5""#,
    );
    assert_finds("", &foreign, &["error other-convention 5 ~ convert --to genai"]);
    assert_finds("--profile mlflow", &foreign, &[]);
}

#[test]
fn faults_of_the_tree_are_found_on_plain_spans_too() {
    assert_finds(
        "",
        &with_child(r#"span "SELECT" parent=00000000000000ff"#),
        &["warning orphan-span 5 ~ 00000000000000ff"],
    );
    assert_finds(
        "",
        &changed(CLEAN, "helper\"", "helper\" parent=00000000000000ff"),
        &["error orphan-span 1 ~ no root"],
    );
    assert_finds(
        "",
        &with_child(r#"span "SELECT" id=0000000000000004"#),
        &["error duplicate-span 4"],
    );
    assert_finds(
        "",
        &with_child(r#"span "SELECT" start=2000 end=1000"#),
        &["error span-time 5 ~ 1µs"],
    );
    assert_finds("", &with_child(r#"span "SELECT" start=2000 end=2000"#), &[]);
}

#[test]
fn a_span_that_was_exported_twice_is_a_warning() {
    let found = findings("", &trace(CLEAN).repeat(2));
    assert_eq!(found.len(), 4);
    assert!(found.iter().all(|it| it["rule"] == "duplicate-span" && it["severity"] == "warning"));
}
