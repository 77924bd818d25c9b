//! `[[lint.expect]]`.

use super::{CLEAN, Folder, call_with, changed, trace, without};

fn problems(expect: &str, notation: &str) -> Vec<String> {
    let folder = Folder::with_config(&format!("[[lint.expect]]\n{expect}"));
    folder.problems("--select expectation", &trace(notation))
}

/// An agent that runs these tools, one after the other.
fn running(tools: &str) -> String {
    let tool = |name| {
        format!(
            "  span \"{name}\"\n  gen_ai.operation.name = \"execute_tool\"\n  gen_ai.tool.name = \"{name}\"\n"
        )
    };
    format!("span \"agent\"\n{}", tools.split(' ').map(tool).collect::<String>())
}

#[test]
fn tools_must_or_must_not_run() {
    assert_eq!(problems("tools = [\"track\"]\nforbidden-tools = \"refund\"", CLEAN), [""; 0]);
    assert_eq!(
        problems("tools = \"trak\"", CLEAN),
        ["The tool `trak` did not run, though `track` did"]
    );
    assert_eq!(
        problems("forbidden-tools = \"track\"", CLEAN),
        ["The forbidden tool `track` was called"]
    );
}

#[test]
fn without_tool_spans_the_calls_that_the_model_asked_for_count() {
    let asked = r#"
span "chat"
  gen_ai.operation.name = "chat"
  gen_ai.output.messages = '[{"role": "assistant", "parts": [{"type": "tool_call", "name": "refund"}]}]'"#;
    assert_eq!(problems("forbidden-tools = \"refund\"", asked).len(), 1);
    assert_eq!(problems("tools = \"refund\"", asked).len(), 0);
}

#[test]
fn tools_first_run_in_the_given_order() {
    for (order, ran, problem) in [
        (r#"["find", "pay"]"#, "find log pay find", None),
        (r#"["find", "pay"]"#, "pay find pay", Some("The tool `pay` ran before `find`")),
        (r#"["find", "pay"]"#, "find", Some("The tool `pay` did not run")),
        (r#"["find", "pay", "find"]"#, "find pay find", None),
        (
            r#"["find", "pay", "find"]"#,
            "find find pay",
            Some("The tool `find` did not run again after `pay`"),
        ),
    ] {
        assert_eq!(problems(&format!("tool-order = {order}"), &running(ran)), problem.as_slice());
    }
}

#[test]
fn a_bound_may_be_met_but_not_passed() {
    let priced = call_with("gen_ai.usage.cost = 0.25");
    assert_eq!(
        problems("max-model-calls = 1\nmax-tokens = 192\nmax-cost = 0.25", &priced),
        [""; 0]
    );
    assert_eq!(
        problems("max-model-calls = 0\nmax-tokens = 191\nmax-cost = 0.2", &priced),
        [
            "The trace has 1 model call, and may have 0",
            "The trace used 192 tokens, and may use 191",
            "The trace cost $0.25, and may cost $0.2",
        ]
    );
}

#[test]
fn a_bound_that_cannot_be_checked_fails() {
    let unknown = "The cost of 1 call is unknown, so `max-cost` cannot be checked";
    assert_eq!(problems("max-cost = 9", CLEAN), [unknown]);
    let bare = without(&without(CLEAN, "gen_ai.usage.input_tokens"), "gen_ai.usage.output_tokens");
    assert_eq!(problems("max-cost = 9", &bare), [unknown]);
    assert_eq!(
        problems("max-tokens = 999", &bare),
        ["The call has no token counts, so `max-tokens` cannot be checked"]
    );
}

#[test]
fn a_filter_chooses_the_traces_and_must_match_one() {
    let folder = Folder::with_config(
        "[[lint.expect]]\nfilter = \"span.attributes.session.id = 'thread-1'\"\nforbidden-tools = \"refund\"",
    );
    let refund = CLEAN.replace("track", "refund");
    let other = trace(&refund.replace("thread-1", "thread-2"))
        .replace(&format!("{:032x}", 1), &format!("{:032x}", 2));
    assert_eq!(folder.problems("", &(trace(CLEAN) + &other)), [""; 0]);
    assert_eq!(folder.problems("", &(trace(&refund) + &other)).len(), 1);
    assert_eq!(
        folder.problems("", &other),
        ["No trace in the input matches the expectation's filter"]
    );
    let misspelt = "filter = \"span.attributes.gen_ai.tool.nmae = 'a'\"\nmax-tokens = 1";
    assert!(
        problems(misspelt, &changed(CLEAN, "Here.", "There."))[0]
            .ends_with("did you mean `gen_ai.tool.name`")
    );
}

#[test]
fn a_mistake_in_an_expectation_is_refused() {
    for (expect, words) in [
        ("name = \"idle\"", "expects nothing"),
        ("max-token = 1", "did you mean `max-tokens`?"),
        ("max-cost = nan", "no amount"),
        ("max-cost = -1", "no amount"),
        ("tools = \"a\"\nfilter = \"span.nmae = 'a'\"", "did you mean `span.name`?"),
    ] {
        let run =
            Folder::with_config(&format!("[[lint.expect]]\n{expect}")).run("lint -", &trace(CLEAN));
        assert!(run.code == 2 && run.stderr.contains(words), "{}", run.stderr);
    }
}

#[test]
fn a_call_that_states_no_cost_gets_its_list_price() {
    let listed = CLEAN.replace("small", "gpt-4o").replace("anthropic", "openai");
    assert_eq!(problems("max-cost = 0.01", &listed), [""; 0]);
    assert!(problems("max-cost = 0.0001", &listed)[0].starts_with("The trace cost $0.000"));
}
