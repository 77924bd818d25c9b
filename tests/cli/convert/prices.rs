//! `--price` and `--prices`. The expected amounts are worked out from the providers' price pages.

use serde_json::{Value, json};

use super::{TARGETS, convert, convert_text};
use crate::support::{piped, request, span};

fn call(provider: &str, model: &str, input: i64, output: i64) -> Value {
    json!({"gen_ai.operation.name": "chat", "gen_ai.provider.name": provider, "gen_ai.request.model": model,
        "gen_ai.usage.input_tokens": input, "gen_ai.usage.output_tokens": output})
}

fn with(mut attributes: Value, more: Value) -> Value {
    attributes.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    attributes
}

/// The cost of one call that starts this many seconds after 1970.
fn cost_at(seconds: u64, attributes: Value, args: &str) -> Option<f64> {
    let mut call = span(1, 0, "chat", attributes);
    call["startTimeUnixNano"] = json!(format!("{seconds}000000000"));
    call["endTimeUnixNano"] = json!(format!("{}000000000", seconds + 1));
    convert([call], &format!("--to genai {args}"))[0]["attributes"]["gen_ai.usage.cost"].as_f64()
}

const NOVEMBER_2025: u64 = 1_763_000_000;

fn cost(attributes: Value, args: &str) -> Option<f64> {
    cost_at(NOVEMBER_2025, attributes, args)
}

fn price_file(text: &str) -> tempfile::NamedTempFile {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    file
}

#[test]
fn nothing_is_priced_unless_asked() {
    let call = call("openai", "gpt-4o", 1000, 100);
    assert_eq!(cost(call.clone(), "--keep-names"), None);
    assert_eq!(cost(call, "--price"), Some(0.0035));
}

#[test]
fn a_stated_cost_wins() {
    let call = with(call("openai", "gpt-4o", 1000, 100), json!({"gen_ai.usage.cost": 0.5}));
    assert_eq!(cost(call, "--price"), Some(0.5));
}

#[test]
fn cache_reads_and_writes_have_their_own_prices() {
    let cache = json!({"gen_ai.usage.cache_read.input_tokens": 6000, "gen_ai.usage.cache_creation.input_tokens": 3000});
    let call = with(call("anthropic", "claude-sonnet-4-5", 10_000, 100), cache);
    // 1,000 at $3, 6,000 at $0.30, 3,000 at $3.75, and 100 at $15.
    assert_eq!(cost(call, "--price"), Some(0.01755));
}

#[test]
fn a_long_prompt_is_priced_at_its_tier() {
    let of = |input| cost(call("gcp.gemini", "gemini-2.5-pro", input, 1000), "--price");
    assert_eq!((of(100_000), of(300_000)), (Some(0.135), Some(0.765)));
}

#[test]
fn the_price_is_that_of_the_spans_time() {
    const MAY_2025: u64 = 1_747_000_000;
    let at = |time| cost_at(time, call("openai", "o3", 1_000_000, 0), "--price");
    assert_eq!((at(MAY_2025), at(NOVEMBER_2025)), (Some(10.0), Some(2.0)));
}

#[test]
fn an_unknown_model_is_named_as_unpriced_and_fails_strict() {
    let input = request([span(1, 0, "chat", call("ollama", "house-model", 1000, 100))]);
    let run = piped(["convert", "-", "--to", "genai", "--price", "--strict"], input);
    assert_eq!(run.code, 1);
    assert!(
        run.stderr.contains("unpriced") && run.stderr.contains("house-model"),
        "{}",
        run.stderr
    );
    assert!(!run.stdout.contains("cost"));
}

#[test]
fn a_price_file_overrides_and_adds_models() {
    let file = price_file(
        "version = 1\n\
        [[model]]\nname = 'house-*'\ninput = 1\noutput = 2\ncache_read = 0.5\n\
        [[model]]\nname = 'gpt-4o'\nprovider = 'azure.ai.openai'\ninput = 0\noutput = 0\n",
    );
    let args = format!("--prices {}", file.path().display());
    let cached = json!({"gen_ai.usage.cache_read.input_tokens": 400});
    assert_eq!(cost(with(call("ollama", "House-7b", 1000, 100), cached), &args), Some(0.001));
    assert_eq!(cost(call("azure.ai.openai", "gpt-4o", 1000, 100), &args), Some(0.0));
    assert_eq!(cost(call("openai", "gpt-4o", 1000, 100), &args), Some(0.0035));
}

#[test]
fn a_bad_price_file_is_refused_with_its_place() {
    for (text, cause) in [
        ("[[model]]\nname = 'm'\ninput = -1\noutput = 1\n", "zero or more"),
        ("[[model]]\nname = 'm'\ninput = 1\noutput = 1\ncached = 1\n", "cached"),
        ("version = 2\nmodel = []\n", "version 2"),
        ("[{\"id\": 1}]", "genai-prices"),
    ] {
        let file = price_file(text);
        let path = file.path().to_str().unwrap();
        let input = request([span(1, 0, "chat", call("openai", "gpt-4o", 1, 1))]);
        let run = piped(["convert", "-", "--to", "genai", "--prices", path], input);
        assert_eq!((run.code, run.stdout.as_str()), (2, ""), "{text}");
        assert!(run.stderr.contains(cause) && run.stderr.contains(path), "{}", run.stderr);
    }
}

#[test]
fn an_agent_that_repeats_its_calls_tokens_adds_no_cost() {
    let agent =
        with(call("openai", "gpt-4o", 2000, 200), json!({"gen_ai.operation.name": "invoke_agent"}));
    let chat = |id| span(id, 1, "chat", call("openai", "gpt-4o", 1000, 100));
    let trace = [span(1, 0, "agent", agent), chat(2), chat(3)];
    let costs = convert(trace.clone(), "--to genai --price")
        .into_iter()
        .map(|span| span["attributes"]["gen_ai.usage.cost"].as_f64());
    assert_eq!(Vec::from_iter(costs), [None, Some(0.0035), Some(0.0035)]);
    for target in TARGETS {
        let args = format!("--to {target} --price");
        let once = convert_text(&request(trace.clone()), &args);
        assert!(once.contains("0.0035"), "{target}");
        assert_eq!(convert_text(&once, &args), once, "{target}");
    }
}
