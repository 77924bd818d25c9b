//! What each target writes, and the forms of the output.

use serde_json::{Value, json};

use super::{convert, convert_files, convert_one, convert_text};
use crate::support::{capture, parsed, piped, request, span, spanglish, spans};

#[test]
fn genai_renames_spans_and_keeps_the_old_name() {
    let tool = || [span(1, 0, "stir", json!({"traceloop.span.kind": "tool"}))];
    let renamed = &convert(tool(), "--to genai")[0];
    assert_eq!(
        [&renamed["name"], &renamed["attributes"]["spanglish.original_name"]],
        ["execute_tool stir", "stir"]
    );
    assert_eq!(convert(tool(), "--to genai --keep-names")[0]["name"], "stir");
}

#[test]
fn genai_makes_a_model_call_a_client_span() {
    let call = &convert([span(1, 0, "call", json!({"llm.model_name": "m"}))], "--to genai")[0];
    assert_eq!(json!([call["name"], call["kind"]]), json!(["chat m", 3]));
}

#[test]
fn a_value_that_gives_way_is_put_aside() {
    let written = convert_one(
        json!({"gen_ai.operation.name": "chat", "gen_ai.provider.name": "vertex_ai", "gen_ai.usage.input_tokens": "12"}),
        "genai",
    );
    assert_eq!(
        written,
        json!({
            "gen_ai.operation.name": "chat",
            "gen_ai.provider.name": "gcp.vertex_ai",
            "gen_ai.usage.input_tokens": 12,
            "spanglish.original.gen_ai.provider.name": "vertex_ai",
            "spanglish.original_name": "step",
        })
    );
}

#[test]
fn openinference_flattens_documents_and_embeddings() {
    let documents =
        json!([{"id": "d", "score": 0.5, "content": "Tides.", "metadata": {"page": 3}}])
            .to_string();
    let found = convert_one(
        json!({"gen_ai.retrieval.query.text": "sea", "gen_ai.retrieval.documents": documents}),
        "phoenix",
    );
    let keys = ["id", "content", "score", "metadata"]
        .map(|key| &found[format!("retrieval.documents.0.document.{key}")]);
    assert_eq!(json!(keys), json!(["d", "Tides.", 0.5, r#"{"page":3}"#]));
    assert_eq!(
        [&found["openinference.span.kind"], &found["input.value"], &found["input.mime_type"]],
        ["RETRIEVER", "sea", "text/plain"]
    );

    let embedded = convert_one(
        json!({"ai.operationId": "ai.embed", "ai.model.id": "e", "ai.value": "\"sea\"", "ai.embedding": "[0.5,1]"}),
        "phoenix",
    );
    let keys = ["model_name", "embeddings.0.embedding.text", "embeddings.0.embedding.vector"];
    assert_eq!(
        json!(keys.map(|key| &embedded[format!("embedding.{key}")])),
        json!(["e", "sea", [0.5, 1.0]])
    );
}

#[test]
fn a_provider_comes_back_from_openinference() {
    for provider in [
        "gcp.gemini",
        "gcp.vertex_ai",
        "aws.bedrock",
        "azure.ai.openai",
        "azure.ai.inference",
        "mistral_ai",
        "x_ai",
        "acme",
    ] {
        let input = request([span(
            1,
            0,
            "chat",
            json!({"gen_ai.operation.name": "chat", "gen_ai.provider.name": provider}),
        )]);
        let back =
            convert_text(&convert_text(&input, "--to openinference --drop gen_ai.*"), "--to genai");
        assert_eq!(spans(&back)[0]["attributes"]["gen_ai.provider.name"], provider);
    }
}

#[test]
fn databricks_gets_role_and_content_and_a_root_that_holds_the_trace() {
    let output = spans(&convert_files(&capture("genai-openai-logs-weather"), "--to databricks"));
    let root = &output.iter().find(|span| span["parentSpanId"].is_null()).unwrap()["attributes"];
    assert_eq!(
        parsed(&root["gen_ai.output.messages"]),
        json!([{"role": "assistant", "content": "It is 4 °C and overcast in Zürich."}])
    );
    let keys = ["gen_ai.operation.name", "gen_ai.usage.input_tokens", "gen_ai.usage.output_tokens"];
    assert_eq!(json!(keys.map(|key| &root[key])), json!(["invoke_agent", 149, 29]));
}

#[test]
fn databricks_gets_only_the_operations_that_it_knows() {
    let trace = [
        span(1, 0, "ask", json!({})),
        span(2, 1, "find", json!({"gen_ai.operation.name": "retrieval"})),
    ];
    let databricks = convert_text(&request(trace), "--to databricks");
    assert_eq!(spans(&databricks)[1]["attributes"]["gen_ai.operation.name"], Value::Null);
    assert_eq!(
        spans(&convert_text(&databricks, "--to mlflow"))[1]["attributes"]["mlflow.spanType"],
        "RETRIEVER"
    );
}

#[test]
fn targets_that_need_one_key_in_two_shapes_are_refused() {
    let run = piped(["convert", "-", "--to", "databricks,genai"], "");
    assert_eq!(run.code, 2);
    assert!(run.stderr.contains("gen_ai.input.messages"), "{}", run.stderr);
}

#[test]
fn the_extension_chooses_the_form_and_every_form_holds_the_same_spans() {
    let folder = tempfile::tempdir().unwrap();
    let files = [capture("langfuse-rag"), capture("strands-weather")].concat();
    let expected = convert_files(&files, "--to mlflow");
    assert_eq!(expected.lines().count(), 2);
    for (name, form) in [
        ("a.json", "otlp-json"),
        ("a.jsonl", "otlp-jsonl"),
        ("a.pb", "otlp-protobuf"),
        ("a.pb.gz", "otlp-protobuf"),
        ("a.json.zst", "otlp-json"),
    ] {
        let path = folder.path().join(name).display().to_string();
        spanglish(["convert", &files[0], &files[1], "--to", "mlflow", "-o", &path]).ok();
        assert_eq!(
            spanglish(["detect", &path, "--format", "json"]).json()["files"][0]["form"],
            form,
            "{name}"
        );
        assert!(convert_files(&[path], "--to mlflow") == expected, "{name}");
    }
}

#[test]
fn databricks_keeps_a_tools_payload_that_looks_like_messages() {
    let arguments = r#"{"messages":[{"role":"user","content":"Why?"}]}"#;
    let tool =
        json!({"gen_ai.operation.name": "execute_tool", "gen_ai.tool.call.arguments": arguments});
    let once = convert_one(tool, "databricks");
    assert_eq!(once["gen_ai.input.messages"], arguments);
    assert_eq!(convert_one(once.clone(), "databricks"), once);
}
