//! `--strip-content`, `--strip-unknown` and `--keep`.

use serde_json::{Value, json};

use super::{ALL_TARGETS, all_outputs, attributes_after, chat, event, link, reported, run};
use crate::support::{capture, captures, key_values, request, span, spanglish, spans, testdata};

const QUESTION: &str = "Where does my neighbour hide the spare key?";

/// What becomes of a plain root above a call that asks the question.
#[track_caller]
fn root_after(root: Value, flags: &[&str]) -> Value {
    let input = request([root, chat(2, 1, QUESTION, "Under the mat.")]);
    spans(&run(&input, &[&["--to=genai", "--keep-names"], flags].concat()).ok()).remove(0)
}

fn own_keys(span: &Value) -> Vec<&str> {
    let keys = span["attributes"].as_object().unwrap().keys().map(String::as_str);
    keys.filter(|key| !key.starts_with("gen_ai.") && !key.starts_with("spanglish.")).collect()
}

#[test]
fn no_private_sample_leaks() {
    let files: Vec<_> =
        testdata("private").read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(files.len() >= 10);
    for file in files {
        let output =
            run(&std::fs::read_to_string(&file).unwrap(), &[ALL_TARGETS, "--strip-content"]).ok();
        assert!(!spans(&output).is_empty() && !output.contains("PRIVATE"), "{file:?}: {output}");
    }
}

#[test]
fn a_repeat_of_the_prompt_goes_from_every_place_in_every_format() {
    for output in all_outputs(QUESTION, &["--strip-content"]) {
        // The second is the start of the question in base64.
        assert!(
            output.contains("gpt-4o")
                && !output.contains("neighbour")
                && !output.contains("V2hlcmUg"),
            "{output}"
        );
    }
}

#[test]
fn an_unknown_sdk_loses_what_has_the_shape_or_the_name_of_content() {
    let content = json!({
        "a": r#"[{"role": "user", "content": "Hi"}]"#,
        "b": r#"{"choices": [{"message": {"content": "Hel"#,
        "c": "[HumanMessage(content='Hi', id=None)]",
        "d": [["user", "Hi"]],
        "e": {"contents": [{"parts": [{"text": "Hi"}]}]},
        "f": "data:image/png;base64,QUJD",
        "acme.turns.0.says": "Hi",
        "acme.userPrompt": "Hi",
        "acme.tool.args": r#"{"amount": 500}"#,
        "g": "ChatMessage(role=user, content=Is it late)",
        "h": r#"[{"from": "human", "value": "Hi"}]"#,
        "i": "Human: Is it late?\nAssistant: No.",
        "j": "<|im_start|>user\nIs it late?",
        "k": "SXMgaXQgbGF0ZSBhbHJlYWR5Pw==",
        "acme.llm.system": "You are a butler.",
        "acme.tool.description": "Finds the next train",
        "acme.tool.args.name": "Ana",
        "acme.tool.args.amount": 500,
        "acme.tool.parameters": r#"{"city": "Bern"}"#,
        "acme.step.input.city": "Bern",
        "acme.token": " the",
        "acme.embedding": [0.1, 0.2],
        "acme.api_key": "abc",
        "http.request.header.x-team": ["blue"],
    });
    let ordinary = json!({
        "acme.turns.0.role": "user",
        "app.tenant": "acme",
        "app.flags": r#"{"beta": true, "plan": "pro"}"#,
        "cache.result": "hit",
        "messaging.system": "kafka",
        "app.plan": "enterprise",
        "app.build": "0123456789abcdef0123456789abcdef",
        "acme.tool.args.count": 2,
        "acme.input.mime_type": "text/plain",
        "acme.input_tokens": 12,
        "acme.response.id": "r-1",
        "acme.request.model": "m",
        "http.request.method": "POST",
    });
    let mut all = ordinary.clone();
    all.as_object_mut().unwrap().extend(content.as_object().unwrap().clone());
    assert_eq!(attributes_after(all, &["--strip-content"]), ordinary);
}

#[test]
fn a_repeat_is_found_when_cut_escaped_or_in_a_url() {
    let attributes = json!({
        "cut": "Where does my neighb...",
        "upper": "MY NEIGHBOUR HIDE THE",
        "url.full": "https://example.com/?q=where+does%20my+neighbour",
        "wrapped": r"Event(x='hide\nthe spare key')",
        "cache.key": "where-does-my-neighbour",
        "other": "the key",
    });
    assert_eq!(
        own_keys(&root_after(span(1, 0, "GET", attributes), &["--strip-content"])),
        ["other"]
    );
}

#[test]
fn a_tool_argument_goes_where_it_is_repeated_but_labels_stay() {
    let tool = json!({
        "gen_ai.operation.name": "execute_tool",
        "gen_ai.tool.name": "weather",
        "gen_ai.tool.call.arguments": r#"{"city": "Bern", "tenant": "acme", "tool": "weather"}"#,
        "city": "Bern",
        "app.tenant": "acme",
        "app.step": "weather",
    });
    let after = json!({"attributes": attributes_after(tool, &["--strip-content"])});
    assert_eq!(own_keys(&after), ["app.tenant", "app.step"]);
}

#[test]
fn an_error_keeps_its_own_words_and_loses_what_it_quotes() {
    let mut root = span(1, 0, "GET", json!({}));
    root["status"] =
        json!({"code": 2, "message": "Invalid prompt: 'Where does my neighbour hi...'"});
    let exception = |stack: &str, message: &str| json!({"exception.type": "BadRequest", "exception.stacktrace": stack, "exception.message": message});
    let thrown = exception(
        &format!("Error: {QUESTION}\n  at ask (app.js:3)"),
        "400 {'message': 'too long', 'input': 'Seen only here'}",
    );
    root["events"] = json!([event("exception", thrown)]);
    let after = root_after(root, &["--strip-content"]);
    assert_eq!(after["status"]["message"], "Invalid prompt: [CONTENT]");
    let left = exception(
        "Error: [CONTENT]\n  at ask (app.js:3)",
        "400 {'message': 'too long', 'input': [CONTENT]",
    );
    assert_eq!(after["events"][0]["attributes"], key_values(&left));
}

#[test]
fn an_event_that_is_a_message_loses_its_sentences_and_keeps_its_labels() {
    let mut root = span(1, 0, "GET", json!({}));
    root["events"] = json!([
        event("user.message", json!({"v": "seen only here", "channel": "web"})),
        event("step", json!({"role": "user", "v": "and only there"})),
    ]);
    let after = root_after(root, &["--strip-content"]);
    assert_eq!(after["events"][0]["attributes"], key_values(&json!({"channel": "web"})));
    assert_eq!(after["events"][1]["attributes"], key_values(&json!({"role": "user"})));
}

#[test]
fn an_evaluation_keeps_its_score_and_loses_its_explanation() {
    let score = json!({
        "gen_ai.evaluation.name": "tone",
        "gen_ai.evaluation.score.value": 0.5,
        "gen_ai.evaluation.score.label": "polite",
    });
    let mut whole = score.clone();
    whole["gen_ai.evaluation.explanation"] = "Curt".into();
    for mut root in [span(1, 0, "GET", json!({})), chat(1, 0, "Why?", "Because.")] {
        root["events"] = json!([event("gen_ai.evaluation.result", whole.clone())]);
        for flag in ["--strip-content", "--strip-unknown"] {
            let after = root_after(root.clone(), &[flag, "--keep=gen_ai.*"]);
            assert_eq!(after["events"][0]["attributes"], key_values(&score), "{flag}");
        }
    }
}

#[test]
fn an_earlier_conversion_keeps_its_costs_and_its_copies() {
    let marks = ["cost", "spanglish.copy_of", "spanglish.own_", "spanglish.assumed_provider"];
    let call = |id, parent| {
        let mut call = chat(id, parent, "Why?", "Because.");
        let id = key_values(&json!({"gen_ai.response.id": "r-1", "gen_ai.usage.output_tokens": 5}));
        call["attributes"].as_array_mut().unwrap().extend(id.as_array().unwrap().clone());
        call
    };
    // Two instrumentations record the one call side by side.
    let scope = |name, spans| json!({"scope": {"name": name}, "spans": spans});
    let scopes = [
        scope("first", json!([span(1, 0, "ask", json!({})), call(2, 1)])),
        scope("second", json!([call(3, 1)])),
    ];
    let input = json!({"resourceSpans": [{"scopeSpans": scopes}]}).to_string();
    let marked = |output: &str| -> Vec<(String, Value)> {
        let all = spans(output)
            .into_iter()
            .flat_map(|span| span["attributes"].as_object().unwrap().clone());
        let mut found: Vec<_> =
            all.filter(|(key, _)| marks.iter().any(|mark| key.contains(mark))).collect();
        found.sort_by(|a, b| a.0.cmp(&b.0));
        found
    };
    // A provider is assumed only for a call that has no cost.
    let mut all = String::new();
    for flags in [&[ALL_TARGETS][..], &[ALL_TARGETS, "--price"]] {
        let converted = run(&input, flags).ok();
        let afterwards = run(&converted, &[ALL_TARGETS, "--strip-unknown"]).ok();
        let at_once = run(&input, &[flags, &["--strip-unknown"]].concat()).ok();
        assert_eq!(marked(&afterwards), marked(&converted));
        assert_eq!(marked(&at_once), marked(&converted));
        all += &converted;
    }
    assert!(marks.iter().all(|mark| all.contains(mark)), "{all}");
}

#[test]
fn settings_stay_without_the_request_among_them() {
    let settings =
        json!({"temperature": 0.5, "reasoning": {"effort": "low"}, "service_tier": "flex"});
    let mut given = settings.clone();
    given["preamble"] = "Be brief".into();
    given["extra_headers"] = json!({"x-version": "1"});
    let after = attributes_after(
        json!({"llm.invocation_parameters": given.to_string()}),
        &["--strip-content"],
    );
    assert_eq!(after["llm.invocation_parameters"], settings.to_string());
}

#[test]
fn a_credential_inside_an_ordinary_value_is_replaced() {
    let url = format!("postgres://app:{}@db/shop", "made-up");
    let after =
        attributes_after(json!({"db.url": url, "peer": "203.0.113.9"}), &["--strip-content"]);
    assert_eq!(
        after,
        json!({"db.url": "postgres://app:[PASSWORD]@db/shop", "peer": "203.0.113.9"})
    );
}

#[test]
fn free_text_that_survives_is_named_by_key_and_fails_strict() {
    let mut root =
        span(1, 0, "GET", json!({"app.remark": "called twice about it", "app.tenant": "acme"}));
    root["status"] = json!({"code": 2, "message": "called twice and failed"});
    root["links"] = json!([link(json!({"app.why": "他打了两次电话来问"}))]);
    let input = request([root, span(2, 1, "chat", json!({"gen_ai.operation.name": "chat"}))]);
    let (warned, report) = reported(&input, &["--to=genai", "--strip-content"]);
    assert_eq!(warned.code, 0);
    assert!(
        warned
            .stderr
            .contains("free text is left under 3 keys: (status message), app.remark, app.why;")
    );
    assert_eq!(report["free_text"]["app.remark"]["count"], 1);
    assert!(!format!("{report}{}", warned.stderr).contains("called"));

    let strict = |flags: &[&str]| {
        run(&input, &[&["--to=genai", "--strip-content", "--strict", "--quiet"], flags].concat())
    };
    let failed = strict(&[]);
    assert!(failed.code == 1 && failed.stderr.contains("app.remark"), "{}", failed.stderr);
    assert_eq!(strict(&["--drop=app.*", "--keep=(status message)"]).code, 0);
    assert_eq!(strict(&["--strip-unknown"]).code, 0);
}

#[test]
fn keep_saves_unknown_keys_but_never_content() {
    let attributes = json!({
        "app.tenant": "acme",
        "app.query": "orders",
        "app.asked": QUESTION,
        "app.log": r#"[{"role": "user", "content": "Hi"}]"#,
        "other": 1,
        "http.route": "/chat",
    });
    let after = root_after(span(1, 0, "GET", attributes), &["--strip-unknown", "--keep=app.*"]);
    assert_eq!(own_keys(&after), ["app.tenant", "app.query", "http.route"]);
    assert_eq!(run("", &["--to=genai", "--keep=app.*"]).code, 2);
}

#[test]
fn each_capture_keeps_its_types_models_settings_usage_and_times() {
    let facts = |files: &[String], flag: &str| -> Vec<Value> {
        let output = spanglish(
            ["convert", "--to=genai", flag].into_iter().chain(files.iter().map(String::as_str)),
        );
        let is_fact = |key: &str| {
            let key = key.strip_prefix("gen_ai.").unwrap_or_default();
            [
                "operation.name",
                "provider.name",
                "request.model",
                "response.model",
                "request.temperature",
                "request.max_tokens",
                "usage.input_tokens",
                "usage.output_tokens",
                "tool.name",
                "agent.name",
                "conversation.id",
            ]
            .contains(&key)
        };
        let outline = |mut span: Value| {
            let attributes = span["attributes"].as_object_mut().unwrap();
            attributes.retain(|key, _| is_fact(key));
            json!([
                span["spanId"],
                span["startTimeUnixNano"],
                span["endTimeUnixNano"],
                span["attributes"]
            ])
        };
        spans(&output.ok()).into_iter().map(outline).collect()
    };
    for name in captures() {
        let (files, flags) = (capture(&name), ["--strip-content", "--strip-unknown"]);
        let whole = facts(&files, "--quiet");
        flags.into_iter().for_each(|flag| assert_eq!(facts(&files, flag), whole, "{name} {flag}"));
    }
}
