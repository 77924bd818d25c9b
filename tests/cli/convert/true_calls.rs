//! Traces are built from a known list of calls, and every target must give that list's totals back.

use fastrand::Rng;
use serde_json::{Value, json};

use super::{TARGETS, convert_text};
use crate::support::{key_values, parsed, spans};

const MILLISECOND: u64 = 1_000_000;
const SCOPES: [&str; 4] = ["genai", "openinference", "traceloop", "mlflow"];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Totals {
    input: i64,
    output: i64,
    /// In millionths of a dollar, so that sums are exact.
    cost: i64,
}

impl std::iter::Sum for Totals {
    fn sum<I: Iterator<Item = Self>>(all: I) -> Self {
        all.fold(Totals::default(), |a, b| Totals {
            input: a.input + b.input,
            output: a.output + b.output,
            cost: a.cost + b.cost,
        })
    }
}

#[derive(Clone)]
struct Call {
    used: Totals,
    question: String,
    answer: String,
    id: String,
}

/// A call's attributes as one instrumentation writes them.
fn record(scope: &str, call: &Call, has_content: bool) -> Value {
    let Totals { input, output, cost } = call.used;
    let (cost, model) = (cost as f64 / 1e6, "gpt-4o");
    let sent = json!([{"role": "user", "content": call.question}]).to_string();
    let received = json!([{"role": "assistant", "content": call.answer}]).to_string();
    let (mut attributes, content) = match scope {
        "genai" => (
            json!({"gen_ai.operation.name": "chat", "gen_ai.request.model": model, "gen_ai.response.id": call.id,
                "gen_ai.usage.input_tokens": input, "gen_ai.usage.output_tokens": output, "gen_ai.usage.cost": cost}),
            json!({"gen_ai.input.messages": sent, "gen_ai.output.messages": received}),
        ),
        "openinference" => (
            json!({"openinference.span.kind": "LLM", "llm.model_name": model, "llm.token_count.prompt": input,
                "llm.token_count.completion": output, "llm.cost.total": cost}),
            json!({"llm.input_messages.0.message.role": "user", "llm.input_messages.0.message.content": call.question,
                "llm.output_messages.0.message.role": "assistant", "llm.output_messages.0.message.content": call.answer}),
        ),
        "traceloop" => (
            json!({"llm.request.type": "chat", "gen_ai.request.model": model, "gen_ai.response.id": call.id,
                "gen_ai.usage.prompt_tokens": input, "gen_ai.usage.completion_tokens": output, "gen_ai.usage.cost": cost}),
            json!({"gen_ai.prompt.0.role": "user", "gen_ai.prompt.0.content": call.question,
                "gen_ai.completion.0.role": "assistant", "gen_ai.completion.0.content": call.answer}),
        ),
        _ => (
            json!({"mlflow.spanType": "CHAT_MODEL", "mlflow.llm.model": model,
                "mlflow.chat.tokenUsage": json!({"input_tokens": input, "output_tokens": output}).to_string(),
                "mlflow.llm.cost": json!({"total_cost": cost}).to_string()}),
            json!({"mlflow.spanInputs": sent, "mlflow.spanOutputs": received}),
        ),
    };
    if has_content {
        attributes.as_object_mut().unwrap().extend(content.as_object().unwrap().clone());
    }
    attributes
}

struct Builder {
    rng: Rng,
    trace: u64,
    /// Each span with its scope.
    spans: Vec<(&'static str, Value)>,
    last_id: u64,
    now: u64,
    calls: usize,
}

impl Builder {
    fn id(&mut self) -> u64 {
        self.last_id += 1;
        self.last_id
    }

    fn add(
        &mut self,
        scope: &'static str,
        [id, parent, start, end]: [u64; 4],
        attributes: &Value,
    ) -> &mut Value {
        let span = json!({
            "traceId": format!("{:032x}", self.trace),
            "spanId": format!("{id:016x}"),
            "parentSpanId": if parent == 0 { String::new() } else { format!("{parent:016x}") },
            "name": scope,
            "startTimeUnixNano": (start * MILLISECOND).to_string(),
            "endTimeUnixNano": (end * MILLISECOND).to_string(),
            "attributes": key_values(attributes),
        });
        self.spans.push((scope, span));
        &mut self.spans.last_mut().unwrap().1
    }

    fn call(&mut self) -> Call {
        let rng = &mut self.rng;
        let used = Totals { input: rng.i64(10..14), output: rng.i64(1..4), cost: rng.i64(1..900) };
        // Few values, so that unrelated calls often agree in some of them.
        Call {
            used,
            question: format!("question {}", rng.u8(..3)),
            answer: format!("answer {}", rng.u8(..3)),
            id: format!("chatcmpl-{}", rng.u8(..3)),
        }
    }

    /// An agent, a chain, a tool or a plain span, which may repeat the sum of its calls.
    fn step(&mut self, parent: u64, depth: u8) -> Totals {
        let (id, start) = (self.id(), self.now);
        let children = (0..self.rng.u8(1..4)).map(|_| {
            self.now += 10;
            if depth < 2 && self.rng.u8(..3) == 0 {
                self.step(id, depth + 1)
            } else {
                self.calls_at_once(id)
            }
        });
        let used: Totals = children.sum();
        self.now += 10;
        let operation =
            self.rng.choice(["invoke_agent", "invoke_workflow", "execute_tool", ""]).unwrap();
        let mut attributes = if operation.is_empty() {
            json!({})
        } else {
            json!({"gen_ai.operation.name": operation})
        };
        if operation.starts_with("invoke") && self.rng.bool() {
            attributes["gen_ai.request.model"] = json!("gpt-4o");
            attributes["gen_ai.usage.input_tokens"] = json!(used.input);
            attributes["gen_ai.usage.output_tokens"] = json!(used.output);
            attributes["gen_ai.usage.cost"] = json!(used.cost as f64 / 1e6);
        }
        self.add("agents", [id, parent, start, self.now], &attributes);
        used
    }

    /// Calls that run at the same time, under the same instrumentations.
    fn calls_at_once(&mut self, parent: u64) -> Totals {
        let mut scopes = SCOPES;
        self.rng.shuffle(&mut scopes);
        let [has_wrapper, has_copy, has_content, are_samples] = [(); 4].map(|()| self.rng.bool());
        let (count, sample, start) =
            (self.rng.choice([1, 1, 2, 5, 40]).unwrap(), self.call(), self.now);
        self.now += 200;
        let calls = (0..count).map(|_| {
            let call = if are_samples { sample.clone() } else { self.call() };
            let (begin, end, mut above) = (start + 50 + self.rng.u64(..20), start + 150 + self.rng.u64(..20), parent);
            if has_wrapper {
                above = self.id();
                self.add(scopes[2], [above, parent, start + 1, end + 5], &record(scopes[2], &call, true));
            }
            if self.rng.u8(..4) == 0 {
                let attempt = json!({"gen_ai.operation.name": "chat", "gen_ai.request.model": "gpt-4o", "error.type": "429"});
                let id = self.id();
                self.add(scopes[0], [id, above, start + 5, start + 40], &attempt)["status"] = json!({"code": 2});
            }
            let id = self.id();
            let span = self.add(scopes[0], [id, above, begin, end], &record(scopes[0], &call, true)).clone();
            if self.rng.u8(..8) == 0 {
                self.spans.push((scopes[0], span));
            }
            if has_copy {
                let id = self.id();
                self.add(scopes[1], [id, above, begin + 1, end - 1], &record(scopes[1], &call, has_content));
            }
            self.calls += 1;
            call.used
        });
        calls.sum()
    }
}

/// A trace as OTLP/JSON lines in random order, its totals, and its number of calls.
fn trace(seed: u64) -> (String, Totals, usize) {
    let rng = Rng::with_seed(seed);
    let mut builder = Builder {
        rng,
        trace: seed,
        spans: Vec::new(),
        last_id: 0,
        now: 1_750_000_000_000,
        calls: 0,
    };
    let used = builder.step(0, 0);
    builder.rng.shuffle(&mut builder.spans);
    let line = |(scope, span): &(&str, Value)| {
        format!(
            "{}\n",
            json!({"resourceSpans": [{"scopeSpans": [{"scope": {"name": scope}, "spans": [span]}]}]})
        )
    };
    (builder.spans.iter().map(line).collect(), used, builder.calls)
}

/// What the target's backend would add up, and how many calls it would see, if it can tell.
fn shown(target: &str, output: &str) -> (Totals, Option<usize>) {
    let spans = spans(output);
    let all = || spans.iter().map(|span| &span["attributes"]);
    let root =
        &spans.iter().find(|span| span["parentSpanId"].as_str().is_none_or(str::is_empty)).unwrap()
            ["attributes"];
    let cost = |amount: &dyn Fn(&Value) -> Value| {
        all().map(|span| (amount(span).as_f64().unwrap_or(0.0) * 1e6).round() as i64).sum()
    };
    let tokens = |holder: &Value, [input, output]: [&str; 2]| Totals {
        input: holder[input].as_i64().unwrap_or(0),
        output: holder[output].as_i64().unwrap_or(0),
        cost: 0,
    };
    let of_calls = |kind: [&str; 2], keys: [&str; 2]| {
        let calls = all().filter(|span| span[kind[0]] == kind[1] && !span[keys[0]].is_null());
        (calls.clone().map(|span| tokens(span, keys)).sum(), Some(calls.count()))
    };
    let standard = ["gen_ai.usage.input_tokens", "gen_ai.usage.output_tokens"];
    let ((used, calls), cost) = match target {
        "genai" => (
            of_calls(["gen_ai.operation.name", "chat"], standard),
            cost(&|span| span["gen_ai.usage.cost"].clone()),
        ),
        "openinference" => (
            of_calls(
                ["openinference.span.kind", "LLM"],
                ["llm.token_count.prompt", "llm.token_count.completion"],
            ),
            cost(&|span| span["llm.cost.total"].clone()),
        ),
        "mlflow" => (
            (
                tokens(&parsed(&root["mlflow.chat.tokenUsage"]), ["input_tokens", "output_tokens"]),
                None,
            ),
            cost(&|span| parsed(&span["mlflow.llm.cost"])["total_cost"].clone()),
        ),
        "langfuse" => {
            let usage = all().map(|span| parsed(&span["langfuse.observation.usage_details"]));
            let usage = usage.filter(|usage| !usage["input"].is_null());
            let used = usage.clone().map(|usage| tokens(&usage, ["input", "output"])).sum();
            (
                (used, Some(usage.count())),
                cost(&|span| parsed(&span["langfuse.observation.cost_details"])["total"].clone()),
            )
        }
        _ => ((tokens(root, standard), None), cost(&|span| span["gen_ai.usage.cost"].clone())),
    };
    (Totals { cost, ..used }, calls)
}

#[test]
fn every_target_shows_the_true_calls_and_a_second_conversion_changes_nothing() {
    let cases = std::env::var("PROPTEST_CASES").map_or(25, |cases| cases.parse().unwrap());
    for seed in 1..=cases {
        let (input, used, calls) = trace(seed);
        for target in TARGETS {
            let args = format!("--to {target}");
            let once = convert_text(&input, &args);
            let (totals, seen) = shown(target, &once);
            assert_eq!((totals, seen.unwrap_or(calls)), (used, calls), "seed {seed}, {target}");
            assert!(convert_text(&once, &args) == once, "seed {seed}, {target}: changed again");
            let onward = if target == "genai" { "mlflow" } else { "genai" };
            let (totals, _) = shown(onward, &convert_text(&once, &format!("--to {onward}")));
            assert_eq!(totals, used, "seed {seed}, {target} and then {onward}");
        }
    }
}
