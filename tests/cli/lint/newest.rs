//! What is right draws no finding: the newest conventions, exports' strings, and what Phoenix translates.

use serde_json::json;

use super::{CLEAN, assert_finds, changed, findings, trace, with_child, without};

#[test]
fn an_answer_needs_no_finish_reason_and_a_document_no_score() {
    assert_finds("", &changed(CLEAN, r#", "finish_reason": "stop""#, ""), &[]);
    let retrieval = r#"span "retrieval" kind=CLIENT
        gen_ai.operation.name = "retrieval"
        gen_ai.retrieval.documents = '[{"id": "a"}, {"id": "b", "score": null}]'"#;
    assert_finds("--profile genai", &with_child(retrieval), &[]);
}

#[test]
fn only_a_remote_agent_needs_a_provider() {
    let local = without(CLEAN, "gen_ai.provider.name");
    assert_finds("", &local, &[]);
    let remote = changed(&local, "helper\"", "helper\" kind=CLIENT");
    assert_finds("", &remote, &["error required-attribute 1 gen_ai.provider.name ~ `anthropic`"]);
}

#[test]
fn skill_and_mcp_spans_have_names_and_kinds_of_their_own() {
    for span in [
        r#"span "execute_tool load_skill pruning"
        gen_ai.operation.name = "execute_tool"
        gen_ai.tool.name = "load_skill"
        gen_ai.skill.name = "pruning""#,
        r#"span "tools/call frost_date" kind=SERVER
        mcp.method.name = "tools/call"
        gen_ai.operation.name = "execute_tool"
        gen_ai.tool.name = "frost_date""#,
        r#"span "tools/call frost_date" kind=CLIENT
        mcp.method.name = "tools/call"
        gen_ai.tool.name = "frost_date""#,
        r#"span "prompts/get planting" kind=CLIENT
        mcp.method.name = "prompts/get"
        gen_ai.prompt.name = "planting""#,
    ] {
        assert_finds("", &with_child(span), &[]);
    }
}

#[test]
fn a_string_is_not_the_sdks_fault_if_the_export_has_only_strings() {
    let zipkin = |tokens: &str| {
        let tags = json!({
            "gen_ai.operation.name": "chat", "gen_ai.usage.input_tokens": tokens,
            "gen_ai.request.temperature": "0.2", "gen_ai.request.stream": "true",
            "gen_ai.response.finish_reasons": "[\"stop\"]",
        });
        let (trace, id) = (format!("{:032x}", 1), format!("{:016x}", 1));
        let span = json!({"traceId": trace, "id": id, "name": "chat", "timestamp": 1_700_000_000_000_000u64,
            "duration": 5, "localEndpoint": {"serviceName": "shop"}, "tags": tags});
        findings("--select attribute-type", &json!([span]).to_string()).len()
    };
    assert_eq!((zipkin("150"), zipkin("many")), (0, 1));
    assert_eq!(findings("", &trace(&changed(CLEAN, "= 150", "= \"150\""))).len(), 1);
}

#[test]
fn phoenix_is_only_missing_what_it_does_not_translate() {
    let rooted = CLEAN
        .replace("mlflow.spanInputs", "input.value")
        .replace("mlflow.spanOutputs", "output.value");
    let rooted = changed(
        &rooted,
        "  gen_ai.agent.name",
        "  openinference.span.kind = \"AGENT\"\n  gen_ai.agent.name",
    );
    let whole = rooted
        + "    gen_ai.tool.call.arguments = '{\"id\": 7}'\n    gen_ai.tool.call.result = \"Late.\"";
    assert_finds("--profile phoenix", &whole, &[]);
    let unfinished = changed(&whole, r#", "finish_reason": "stop""#, "");
    assert_finds("--profile phoenix", &unfinished, &["error required-attribute 2 output.value"]);
}
