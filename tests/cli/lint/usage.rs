//! Token counts that do not add up, or that a backend would add twice.

use super::{CLEAN, assert_finds, call_with, changed, root_with, with_child};

#[test]
fn counts_must_add_up_and_zero_is_a_count() {
    assert_finds("", &changed(&changed(CLEAN, "Here.", ""), "= 42", "= 0"), &[]);
    assert_finds(
        "",
        &changed(CLEAN, "= 42", "= -1"),
        &["error usage-mismatch 2 gen_ai.usage.output_tokens"],
    );
    assert_finds("", &call_with("gen_ai.usage.cache_read.input_tokens = 150"), &[]);
    for (line, expected) in [
        (
            "gen_ai.usage.cache_read.input_tokens = 151",
            "error usage-mismatch 2 gen_ai.usage.cache_read.input_tokens ~ 301",
        ),
        (
            "gen_ai.usage.total_tokens = 100",
            "error usage-mismatch 2 gen_ai.usage.total_tokens ~ 192",
        ),
        (
            r#"mlflow.chat.tokenUsage = '{"input_tokens": 1, "output_tokens": 1, "total_tokens": 9}'"#,
            "warning usage-mismatch 2 mlflow.chat.tokenUsage",
        ),
    ] {
        assert_finds("", &call_with(line), &[expected]);
    }
}

const SECOND_CALL: &str = r#"span "chat" kind=CLIENT
  gen_ai.operation.name = "chat"
  gen_ai.provider.name = "anthropic"
  gen_ai.usage.input_tokens = 150
  gen_ai.usage.output_tokens = 42"#;

#[test]
fn siblings_are_counted_twice_only_if_they_are_one_call() {
    assert_finds("", &with_child(SECOND_CALL), &[]);
    let id = r#"gen_ai.response.id = "r1""#;
    assert_finds(
        "",
        &format!("{}  {SECOND_CALL}\n{id}", call_with(id)),
        &["error double-counted-usage 5 gen_ai.usage.input_tokens ~ `chat small`"],
    );
}

#[test]
fn a_parent_may_repeat_its_childs_tokens_unless_it_is_added_up_as_a_call() {
    let sum = root_with(CLEAN, "gen_ai.usage.input_tokens = 150\ngen_ai.usage.output_tokens = 42");
    assert_finds("", &sum, &[]);
    let nested = call_with(&format!("    {SECOND_CALL}\ngen_ai.request.model = \"small\""));
    let nested = changed(&nested, "span \"chat\"", "span \"chat small\"");
    assert_finds("--profile mlflow", &nested, &[]);
    assert_finds(
        "--profile genai",
        &nested,
        &["warning double-counted-usage 2 gen_ai.usage.input_tokens"],
    );
    assert_finds(
        "",
        &changed(&sum, "kind=CLIENT", "kind=CLIENT parent=00000000000000ff"),
        &["error double-counted-usage 2 gen_ai.usage.input_tokens", "warning orphan-span 2"],
    );
}
