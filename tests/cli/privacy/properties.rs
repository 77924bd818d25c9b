//! What must hold for any span, on seeded random ones.

use base64::Engine;
use fastrand::Rng;
use serde_json::{Value, json};

use super::{ALL_TARGETS, run};
use crate::support::{key_values, request, span, spans};

const MARKER: &str = "zqx";

/// Random spans with the marker in every string but those that the manual lists as kept.
struct Planter(Rng);

impl Planter {
    fn pick<'t>(&mut self, items: &[&'t str]) -> &'t str {
        items[self.0.usize(..items.len())]
    }

    /// No two are alike, so that none is removed merely as a repeat.
    fn word(&mut self) -> String {
        format!("{MARKER}{}", self.0.u32(..))
    }

    fn words(&mut self, count: std::ops::Range<usize>) -> String {
        (0..self.0.usize(count)).map(|_| self.word()).collect::<Vec<_>>().join(" ")
    }

    fn key(&mut self) -> String {
        #[rustfmt::skip]
        const KNOWN: &[&str] = &[
            "gen_ai.input.messages", "gen_ai.output.messages", "gen_ai.tool.call.arguments", "gen_ai.tool.description",
            "input.value", "output.value", "llm.input_messages.0.message.content", "llm.invocation_parameters",
            "mlflow.spanInputs", "ai.prompt", "traceloop.entity.output", "langfuse.observation.model.parameters",
            "spanglish.original.gen_ai.input.messages", "metadata", "exception.message", "exception.stacktrace",
            "url.full", "db.statement", "langfuse.observation.status_message",
        ];
        #[rustfmt::skip]
        const PREFIXES: &[&str] = &[
            "", "app.", "gen_ai.", "llm.", "mlflow.traceTag.", "ai.telemetry.metadata.", "ai.settings.", "spanglish.",
            "traceloop.association.properties.", "spanglish.original.", "service.", "http.request.header.",
        ];
        if self.0.bool() {
            return self.pick(KNOWN).to_owned();
        }
        format!(
            "{}{}{}",
            self.pick(PREFIXES),
            self.word(),
            self.pick(&["", ".id", ".name", ".type", ".model"])
        )
    }

    fn value(&mut self, depth: u8) -> Value {
        match self.0.u8(..if depth == 0 { 2 } else { 7 }) {
            0 => self.word().into(),
            1 => self.words(2..7).into(),
            2 => (0..self.0.u8(1..3)).map(|_| self.value(depth - 1)).collect(),
            3 => json!({self.word(): self.value(depth - 1), self.word(): 1}),
            4 => json!([{"role": "user", "content": self.words(1..4)}]),
            5 => self.value(depth - 1).to_string().into(),
            _ => format!("{{\"{}\": \"{}", self.word(), self.word()).into(),
        }
    }

    fn attributes(&mut self) -> Vec<Value> {
        let members: Value = (0..self.0.u8(1..6)).map(|_| (self.key(), self.value(3))).collect();
        let mut attributes = key_values(&members).as_array().unwrap().clone();
        let bytes = base64::engine::general_purpose::STANDARD.encode(self.word());
        attributes.push(json!({"key": self.word(), "value": {"bytesValue": bytes}}));
        attributes.push(json!({"key": self.word(), "value": {"intValue": "1"}}));
        attributes
    }

    fn span(&mut self, trace: u64, id: u64) -> Value {
        let kind = match self.0.u8(..5) {
            0 => json!({}),
            1 => {
                json!({"gen_ai.operation.name": self.pick(&["chat", "execute_tool", "invoke_agent"])})
            }
            2 => json!({"openinference.span.kind": self.pick(&["LLM", "RETRIEVER", "CHAIN"])}),
            3 => json!({"mlflow.spanType": "\"CHAT_MODEL\""}),
            _ => json!({"langfuse.observation.type": "generation"}),
        };
        // Short names stay, so only a name that is free text has the marker.
        let mut span = span(id, self.0.u64(..id), &self.words(5..8), kind);
        span["traceId"] = format!("{trace:032x}").into();
        span["attributes"].as_array_mut().unwrap().extend(self.attributes());
        span["traceState"] = self.word().into();
        span["status"] = json!({"code": 2, "message": self.words(1..5)});
        let names =
            [self.pick(&["exception", "gen_ai.user.message", "log"]).to_owned(), self.words(5..8)];
        span["events"] = names
            .into_iter()
            .map(|name| json!({"name": name, "attributes": self.attributes()}))
            .collect();
        span["links"] = json!([{"traceId": span["traceId"], "spanId": span["spanId"], "traceState": self.word(), "attributes": self.attributes()}]);
        span
    }

    fn trace(&mut self, id: u64) -> String {
        let entity = json!({"type": self.word(), "idKeys": [self.word()]});
        let resource = json!({"attributes": self.attributes(), "entityRefs": [entity]});
        let spans: Vec<_> = (1..self.0.u64(2..5)).map(|span| self.span(id, span)).collect();
        let scope =
            json!({"scope": {"name": "app", "attributes": self.attributes()}, "spans": spans});
        format!("{}\n", json!({"resourceSpans": [{"resource": resource, "scopeSpans": [scope]}]}))
    }
}

fn planted(seed: u64) -> String {
    let mut planter = Planter(Rng::with_seed(seed));
    (1..=100).map(|id| planter.trace(id)).collect()
}

#[test]
fn no_marker_survives_strip_unknown() {
    let input = planted(1);
    let converted = run(&input, &[ALL_TARGETS]).ok();
    let as_trace_json = run(&input, &["--to=mlflow", "--format=mlflow-trace"]).ok();
    for input in [&input, &converted, &as_trace_json] {
        assert!(input.matches(MARKER).count() > 1000);
        for target in
            [&[ALL_TARGETS][..], &["--to=databricks"], &["--to=mlflow", "--format=mlflow-trace"]]
        {
            let output = run(input, &[target, &["--strip-unknown"]].concat()).ok();
            assert_eq!(output.lines().count(), 100);
            // The second is the marker in base64.
            let leak = output.find(MARKER).or(output.find("enF4"));
            assert_eq!(leak.map(|at| &output[at.saturating_sub(150)..at + 50]), None, "{target:?}");
        }
    }
}

#[test]
fn no_match_survives_a_pattern() {
    let output =
        run(&planted(2), &[ALL_TARGETS, "--redact-pattern", &format!(r"{MARKER}\d*")]).ok();
    assert!(output.contains("[REDACTED]") && !output.contains(MARKER) && !output.contains("enF4"));
}

#[test]
fn shortened_values_fit_and_json_stays_json() {
    let mut planter = Planter(Rng::with_seed(3));
    let big = |_| (0..planter.0.u8(1..30)).map(|_| planter.value(5)).collect::<Value>().to_string();
    let values: Value =
        (0..60).map(big).enumerate().map(|(index, text)| (index.to_string(), text)).collect();
    let input = request([span(1, 0, "step", values)]);
    for limit in [64, 65, 100, 257, 1000] {
        let output =
            spans(&run(&input, &["--to=genai", &format!("--max-value-bytes={limit}")]).ok());
        for index in 0..60 {
            let text = output[0]["attributes"][index.to_string()].as_str().unwrap();
            assert!(
                text.len() <= limit && serde_json::from_str::<Value>(text).unwrap().is_array(),
                "{text}"
            );
        }
    }
}

#[test]
fn no_text_makes_a_flag_panic() {
    #[rustfmt::skip]
    const PIECES: &[&str] = &[
        "\\", "\\u00", "\\u0040", "\\n", "\\/", "\"", "'", "{", "[", "]", "}", ":", "=", "@", "%", "%40", ".", "-", " ", "/", "(",
        ")", "+", ",", "4", "41", "0", "4111", "2001", "::", "é", "水", "\u{a0}", "DE89", "a", "ana", "com", "://", "sk-", "eyJ",
        "password", "token", "Bearer ", "content", "role", "user", "-----", "BEGIN PRIV", "ATE KEY", "END ", "Ab3dEf6hIj9lMn2pQr5t",
    ];
    let mut planter = Planter(Rng::with_seed(4));
    let mut text = || (0..planter.0.u8(1..40)).map(|_| planter.pick(PIECES)).collect::<String>();
    let traces = (1..1500_u64).map(|id| {
        let mut span = span(
            1,
            0,
            &text(),
            json!({"input.value": text(), "user.id": text(), "error": text(), text(): text()}),
        );
        span["traceId"] = format!("{id:032x}").into();
        span
    });
    let input = request(traces);
    for flags in [&["--redact", "--pseudonymize", "--max-value-bytes=64"][..], &["--strip-content"]]
    {
        assert_eq!(run(&input, &[&["--to=genai"], flags].concat()).ok().lines().count(), 1499);
    }
}
