//! The library reads bytes in memory as the command reads a file.

use serde_json::Value;
use spanglish::{Format, Profile, Target, Traces};

use super::{clean_result, gzip, sample};
use crate::support::{captures, testdata};

fn converted(bytes: Vec<u8>, targets: &[Target], format: Format) -> Vec<u8> {
    let mut out = Vec::new();
    Traces::from_bytes(bytes).unwrap().convert(targets, format, &mut out).unwrap();
    out
}

#[test]
fn bytes_give_what_a_file_gives() {
    for bytes in [sample("otlp.json"), gzip(&sample("otlp.pb")), sample("jaeger.json")] {
        assert_eq!(converted(bytes, &[Target::Genai], Format::Jsonl), clean_result().as_bytes());
    }
    let error = Traces::from_bytes(&sample("otlp.json")[..900]).unwrap_err().to_string();
    assert!(error.starts_with("<bytes>, line ") && error.ends_with("cut off"), "{error}");
}

fn attribute_values<'v>(json: &'v mut Value, found: &mut Vec<&'v mut Value>) {
    match json {
        Value::Object(members) => members.iter_mut().for_each(|(key, member)| match key.as_str() {
            "value" => found.push(member),
            _ => attribute_values(member, found),
        }),
        Value::Array(items) => items.iter_mut().for_each(|item| attribute_values(item, found)),
        _ => {}
    }
}

#[test]
fn captures_whose_values_are_under_the_wrong_keys_lose_no_span() {
    let mut random = fastrand::Rng::with_seed(1);
    for name in captures() {
        let Ok(file) = std::fs::read(testdata(&format!("captures/{name}/trace.otlp.json"))) else {
            continue;
        };
        let spans = Traces::from_bytes(&file[..]).unwrap().span_count();
        let requests = serde_json::Deserializer::from_slice(&file).into_iter::<Value>();
        let (mut json, mut values) = (Value::from_iter(requests.map(Result::unwrap)), Vec::new());
        attribute_values(&mut json, &mut values);
        for _ in 0..values.len() / 3 {
            let donor = values[random.usize(..values.len())].clone();
            let place = random.usize(..values.len());
            *values[place] = donor;
        }
        let damaged = json.to_string().into_bytes();
        Traces::from_bytes(&damaged[..]).unwrap().lint(&[Profile::Genai, Profile::Mlflow]).unwrap();
        let together = [Target::Genai, Target::Mlflow, Target::OpenInference];
        for targets in [&together[..], &[Target::Databricks]] {
            let output = converted(damaged.clone(), targets, Format::Proto);
            assert_eq!(Traces::from_bytes(output).unwrap().span_count(), spans, "{name}");
        }
    }
}
