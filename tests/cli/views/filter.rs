use serde_json::json;

use super::{Folder, captured, chat, failing, in_trace, messages};
use crate::support::{request, span, spanglish, spans};

/// Six traces in five conventions, numbered from 1.
fn mixed() -> Folder {
    let genai = [
        span(1, 0, "run", json!({"session.id": "conversation-123"})),
        chat(
            2,
            1,
            json!({"gen_ai.request.model": "claude-opus", "gen_ai.usage.input_tokens": "999"}),
        ),
        span(3, 1, "lookup", json!({"gen_ai.operation.name": "execute_tool", "tags": ["a", "b"]})),
    ];
    let openinference = json!({
        "openinference.span.kind": "LLM", "llm.model_name": "gpt-4o", "llm.token_count.prompt": 1500,
        "llm.input_messages.0.message.role": "user", "llm.input_messages.0.message.content": "Grüß Gott",
        "user.id": "user-456",
    });
    let vercel = json!({
        "ai.operationId": "ai.generateText.doGenerate", "ai.model.id": "GPT-5", "ai.usage.inputTokens": 1000,
        "ai.telemetry.metadata.sessionId": "conversation-123",
    });
    let mlflow = json!({
        "mlflow.spanType": "\"CHAT_MODEL\"", "mlflow.llm.model": "\"my-gpt\"", "mlflow.user": "\"user-456\"",
        "mlflow.chat.tokenUsage": r#"{"input_tokens": 20000, "output_tokens": 1}"#,
    });
    let langfuse =
        json!({"langfuse.observation.type": "tool", "langfuse.session.id": "conversation-1234"});
    let others = [openinference, vercel, mlflow, langfuse].into_iter().zip(2..);
    let others = others.map(|(attributes, trace)| in_trace(trace, span(1, 0, "step", attributes)));
    let plain =
        failing(in_trace(6, span(1, 0, "GET /", json!({"cached": true, "ratio": 0.25}))), "");
    Folder::with(&[("mixed.jsonl", &request(genai.into_iter().chain(others).chain([plain])))])
}

fn chosen(folder: &Folder, args: &[&str]) -> Vec<u64> {
    let shown = folder.run(&[&["show", "mixed.jsonl"], args].concat()).ok();
    let ids = shown.lines().filter_map(|line| line.strip_prefix("trace "));
    let mut numbers: Vec<_> =
        ids.map(|rest| u64::from_str_radix(&rest[..32], 16).unwrap()).collect();
    numbers.sort_unstable();
    numbers
}

#[track_caller]
fn assert_picks(searches: &[(&str, &[u64])]) {
    let folder = mixed();
    for (search, traces) in searches {
        assert_eq!(chosen(&folder, &["--filter", search]), *traces, "{search}");
    }
}

#[test]
fn databricks_five_examples_pick_their_traces_in_every_convention() {
    assert_picks(&[
        ("span.attributes.session.id = 'conversation-123'", &[1, 3]),
        ("span.attributes.user.id = 'user-456'", &[2, 4]),
        ("span.attributes.gen_ai.request.model LIKE '%gpt%'", &[2, 4]),
        ("span.attributes.gen_ai.operation.name = 'chat'", &[1, 2, 3, 4]),
        ("span.attributes.gen_ai.usage.input_tokens > 1000", &[2, 4]),
    ]);
}

#[test]
fn each_comparison_holds_only_where_the_span_has_the_value() {
    assert_picks(&[
        ("span.attributes.gen_ai.usage.input_tokens >= 1000", &[2, 3, 4]),
        ("span.attributes.gen_ai.usage.input_tokens < '1000'", &[1]),
        ("span.attributes.gen_ai.usage.input_tokens<=1e3", &[1, 3]),
        ("span.attributes.gen_ai.usage.input_tokens != 1000", &[1, 2, 4]),
        ("span.attributes.gen_ai.request.model != 'my-gpt'", &[1, 2, 3]),
        ("span.attributes.gen_ai.request.model ilike 'gpt-_'", &[3]),
        ("span.attributes.gen_ai.input.messages ILIKE '%GRÜß%'", &[2]),
        ("span.attributes.tags = 'b'", &[1]),
        ("span.attributes.cached = true AND span.attributes.`ratio` < 0.5", &[6]),
        ("span.attributes.absent != 'x'", &[]),
    ]);
}

#[test]
fn names_types_and_statuses_can_be_searched() {
    assert_picks(&[
        ("span.name LIKE 'GET %'", &[6]),
        ("span.type = 'TOOL'", &[1, 5]),
        ("span.attributes.openinference.span.kind = 'LLM'", &[1, 2, 3, 4]),
        ("span.status = 'ERROR'", &[6]),
        ("trace.status = 'OK' AND trace.execution_time_ms = 999", &[1, 2, 3, 4, 5]),
    ]);
}

#[test]
fn one_span_must_meet_all_clauses_but_any_may_give_the_session() {
    assert_picks(&[
        ("span.name = 'lookup' AND span.attributes.gen_ai.usage.input_tokens > 0", &[]),
        ("span.name = 'lookup' AND span.attributes.session.id = 'conversation-123'", &[1]),
    ]);
}

#[test]
fn a_session_on_the_resource_is_found() {
    let resource = json!({"attributes": [{"key": "session.id", "value": {"stringValue": "s"}}]});
    let dump = json!({"resourceSpans": [{"resource": resource, "scopeSpans": [{"spans": [chat(1, 0, json!({}))]}]}]});
    let folder = Folder::with(&[("mixed.jsonl", &dump.to_string())]);
    assert_eq!(chosen(&folder, &["--filter", "span.attributes.gen_ai.conversation.id = 's'"]), [1]);
    assert_eq!(chosen(&folder, &["--session", "s"]), [1]);
}

#[test]
fn a_genai_key_matches_its_fact_in_a_users_mapping() {
    let dump = request([span(1, 0, "ask", json!({"acme.kind": "ask", "acme.tokens.in": 7}))]);
    let folder = Folder::with(&[("mixed.jsonl", &dump)]);
    let search = ["--filter", "span.attributes.gen_ai.usage.input_tokens = 7"];
    assert_eq!(chosen(&folder, &[&search[..], &["--mapping", "acme.toml"]].concat()), [1]);
    assert!(chosen(&folder, &search).is_empty());
}

#[test]
fn convert_keeps_the_whole_of_a_matching_trace() {
    let other =
        request([chat(1, 0, json!({"gen_ai.input.messages": messages(&[("user", "Hello")])}))]);
    let folder = Folder::with(&[("a.json", &captured("laminar-weather")), ("b.json", &other)]);
    let search = "span.attributes.gen_ai.tool.name = 'get_weather'";
    let kept = spans(
        &folder.run(&["convert", "a.json", "b.json", "--to", "genai", "--filter", search]).ok(),
    );
    assert_eq!(kept.len(), 4);
    assert!(kept.iter().all(|span| span["traceId"] == kept[0]["traceId"]));
}

#[test]
fn lint_checks_only_the_matching_traces() {
    let traces_with_findings = |args: &[&str]| {
        let report =
            mixed().run(&[&["lint", "mixed.jsonl", "--format", "json"], args].concat()).json();
        let ids = report["findings"]
            .as_array()
            .unwrap()
            .iter()
            .map(|found| found["trace_id"].to_string());
        ids.collect::<std::collections::BTreeSet<_>>().len()
    };
    assert_eq!(traces_with_findings(&["--filter", "span.name = 'lookup'"]), 1);
    assert!(traces_with_findings(&[]) > 1);
}

#[test]
fn a_syntax_error_is_pointed_at_before_any_file_is_read() {
    for command in [&["show"][..], &["lint"], &["convert", "--to", "genai"]] {
        let run = spanglish([command, &["absent.json", "--filter", "span.name = chat"]].concat());
        assert_eq!(run.code, 2);
        insta::assert_snapshot!("syntax_error", run.stderr);
    }
}

#[test]
fn a_clause_that_cannot_match_gets_a_warning_in_every_command() {
    let folder = mixed();
    for command in [&["show"][..], &["stats"], &["lint"], &["convert", "--to", "genai"]] {
        let warned =
            |search| folder.run(&[command, &["mixed.jsonl", "--filter", search]].concat()).stderr;
        let of_key = warned("span.attributes.gen_ai.request.modle = 'x'");
        assert!(of_key.contains("did you mean `gen_ai.request.model`?"), "{of_key}");
        assert!(warned("span.status = 'EROR'").contains("did you mean `ERROR`?"));
        assert!(!warned("span.attributes.gen_ai.request.model = 'x'").contains("--filter: "));
    }
}
