use super::Folder;
use crate::support::spanglish;

#[test]
fn an_attribute_has_its_meaning_emitter_and_other_names() {
    let shown = Folder::with(&[]).run_at(80, &["explain", "llm.token_count.prompt"]).ok();
    for part in [
        "Tokens sent",
        "Emitted by: OpenInference",
        "gen_ai.usage.input_tokens",
        "ai.usage.inputTokens",
    ] {
        assert!(shown.contains(part), "{part}: {shown}");
    }
    insta::assert_snapshot!("attribute", shown);
}

#[test]
fn a_convention_has_its_whole_table() {
    let shown = Folder::with(&[]).run_at(50, &["explain", "Strands"]).ok();
    assert!(shown.contains("Checked against: captures of the real SDK"));
    insta::assert_snapshot!("convention", shown);
}

#[test]
fn rules_facts_and_indexed_keys_are_explained() {
    for (name, part) in [
        ("missing-usage", "Good:"),
        ("cache_read_tokens", "llm.token_count.prompt_details.cache_read"),
        ("llm.input_messages.10.message.role", "Listed as: llm.input_messages.N"),
        ("llm.input_messages", "gen_ai.input.messages"),
        ("openinference.span.kind", "RETRIEVER"),
        ("mlflow.chat.tokenUsage", "gen_ai.usage.output_tokens"),
        ("llm.cost.total", "US dollars"),
        ("llm.prompt_template.version", "Bookkeeping"),
    ] {
        let shown = spanglish(["explain", name]).ok();
        assert!(shown.contains(part), "{name}: {shown}");
    }
}

#[test]
fn a_near_miss_gets_a_suggestion() {
    for (name, meant) in [
        ("langfuze", "`langfuse`"),
        ("missing_usage", "`missing-usage`"),
        ("gen_ai.usage.input_token", "`gen_ai.usage.input_tokens`"),
        ("token_count", "`llm.token_count.prompt`"),
        ("\u{1b}[2J", "name one of: claude-code"),
    ] {
        let run = spanglish(["explain", name]);
        assert!(
            run.code == 2 && run.stderr.contains(meant) && !run.stderr.contains('\u{1b}'),
            "{}",
            run.stderr
        );
    }
}

#[test]
fn a_users_mapping_is_explained_like_any_other() {
    let folder = Folder::with(&[]);
    for name in ["acme", "acme.tokens.in", "gen_ai.usage.input_tokens"] {
        assert!(
            folder
                .run(&["explain", name, "--mapping", "acme.toml"])
                .ok()
                .contains("acme.tokens.in"),
            "{name}"
        );
    }
    assert_eq!(folder.run(&["explain", "acme"]).code, 2);
}
