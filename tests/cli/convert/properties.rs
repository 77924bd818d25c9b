//! What holds for any trace: these are made of the captures' attributes, mixed at random.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};
use serde_json::{Value, json};

use super::{TARGETS, convert_text, words};
use crate::support::{capture, captures, request, span, spans};

static REAL_SPANS: LazyLock<Vec<Value>> = LazyLock::new(|| {
    let read = |name: &String| spans(&std::fs::read_to_string(&capture(name)[0]).unwrap());
    captures().iter().flat_map(read).collect()
});

/// A real span's attributes less a few, and one of an app's own.
fn attributes() -> impl Strategy<Value = Value> {
    let choices = (any::<Index>(), vec(any::<Index>(), 0..4), ".{0,12}");
    choices.prop_map(|(real, dropped, custom)| {
        let mut members = real.get(&REAL_SPANS)["attributes"].as_object().unwrap().clone();
        for index in dropped {
            let key = members.keys().nth(index.index(members.len().max(1))).cloned();
            key.map(|key| members.shift_remove(&key));
        }
        members.insert("app.note".into(), json!(custom));
        Value::Object(members)
    })
}

/// Any span may be any span's parent, so there are orphans, cycles and several roots.
fn traces() -> impl Strategy<Value = Vec<Value>> {
    vec(vec((0..7u64, attributes()), 1..6), 20).prop_map(|traces| {
        let mut all = Vec::new();
        for (trace, number) in traces.into_iter().zip(1..) {
            for ((parent, attributes), id) in trace.into_iter().zip(1..) {
                all.push(span(id, if id == 1 { parent / 6 } else { parent }, "step", attributes));
                all.last_mut().unwrap()["traceId"] = json!(format!("{number:032x}"));
            }
        }
        all
    })
}

fn by_id(otlp: &str) -> BTreeMap<String, Value> {
    let keyed = |span: Value| (format!("{} {}", span["traceId"], span["spanId"]), span);
    spans(otlp).into_iter().map(keyed).collect()
}

fn seeded() -> Config {
    let setting = |name| std::env::var(name).ok().map(|value| value.parse::<u32>().unwrap());
    let (cases, seed) = (setting("PROPTEST_CASES").unwrap_or(6), RngSeed::Fixed(1));
    Config {
        cases,
        rng_seed: seed,
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    }
}

/// Compares span by span, so that a failure shows only the attributes that differ.
fn assert_same_spans(left: &str, right: &str, target: &str) {
    let (left, right) = (by_id(left), by_id(right));
    assert!(left.keys().eq(right.keys()), "{target}");
    for (id, span) in &left {
        let [a, b] = [span, &right[id]].map(|span| span["attributes"].as_object().unwrap());
        let differing = a.keys().chain(b.keys()).filter(|&key| a.get(key) != b.get(key));
        let differing: Vec<_> = differing.map(|key| (key, a.get(key), b.get(key))).collect();
        assert!(*span == right[id], "{target}, {id}: {differing:?}");
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn converting_twice_is_converting_once(traces in traces()) {
        for target in TARGETS.into_iter().chain(["genai,mlflow,openinference"]) {
            let args = format!("--to {target}");
            let once = convert_text(&request(traces.clone()), &args);
            assert_same_spans(&once, &convert_text(&once, &args), target);
        }
    }

    #[test]
    fn any_split_or_order_gives_the_same_spans(
        (traces, shuffled) in traces().prop_flat_map(|all| (Just(all.clone()), Just(all).prop_shuffle())),
        per_line in 1..9usize,
    ) {
        let split: String = shuffled.chunks(per_line).map(|some| request(some.to_vec())).collect();
        for target in TARGETS {
            let convert = |input: &str| convert_text(input, &format!("--to {target}"));
            assert_same_spans(&convert(&request(traces.clone())), &convert(&split), target);
        }
    }

    #[test]
    fn no_span_or_attribute_is_lost(traces in traces()) {
        let input = request(traces);
        for target in TARGETS {
            let output = by_id(&convert_text(&input, &format!("--to {target}")));
            for (id, span) in by_id(&input) {
                let written = &output[&id]["attributes"];
                for (key, value) in span["attributes"].as_object().unwrap() {
                    // A value may change its type, and an empty one may be filled.
                    let holds = |kept: &Value| words(kept).contains(words(value).trim());
                    let put_aside = &written[format!("spanglish.original.{key}")];
                    let is_kept = holds(&written[key]) || put_aside == value || value == "null";
                    assert!(is_kept, "{target}, {id}: {key} = {value}, now {}", written[key]);
                }
            }
        }
    }
}
