//! Small inputs that other converters get wrong, each with the right values in its `case.json`.

use serde_json::Value;

use super::{convert_files, words};
use crate::support::{folders, parsed, spans, testdata};

#[test]
fn every_case_gives_its_expected_values() {
    for name in folders("cases") {
        let folder = testdata(&format!("cases/{name}"));
        let case: Value =
            serde_json::from_slice(&std::fs::read(folder.join("case.json")).unwrap()).unwrap();
        let files = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
        let inputs: Vec<_> = files
            .filter(|path| !path.ends_with("case.json"))
            .map(|path| path.display().to_string())
            .collect();
        let output =
            spans(&convert_files(&inputs, &format!("--to {}", case["to"].as_str().unwrap())));
        assert_eq!(output.len(), case["spans"], "{name}");
        for check in case["expect"].as_array().unwrap() {
            let span = output.iter().find(|span| span["spanId"] == check["span"]).unwrap();
            assert!(holds(check, span), "{name}: {check} does not hold for {span:#}");
        }
    }
}

fn holds(check: &Value, span: &Value) -> bool {
    let Some(key) = check["attribute"].as_str() else { return span["name"] == check["name"] };
    let value = check["path"]
        .as_array()
        .into_iter()
        .flatten()
        .fold(span["attributes"][key].clone(), step_into);
    let (whole, texts) = (words(&value), |name: &str| {
        check[name].as_array().map(|texts| texts.iter().map(|text| text.as_str().unwrap()))
    });
    if let Some(expected) = check.get("equals") {
        *expected == value || !expected.is_number() && *expected == parsed(&value)
    } else if let Some(mut texts) = texts("contains") {
        texts.try_fold(whole.as_str(), |rest, text| Some(rest.split_once(text)?.1)).is_some()
    } else if let Some(mut texts) = texts("lacks") {
        !value.is_null() && !texts.any(|text| whole.contains(text))
    } else {
        check["absent"] == value.is_null()
    }
}

fn step_into(value: Value, step: &Value) -> Value {
    let value = parsed(&value);
    match (step.as_i64(), value.as_array()) {
        (Some(index), Some(items)) => {
            value[(if index < 0 { items.len() as i64 + index } else { index }) as usize].clone()
        }
        _ => value[step.as_str().unwrap_or_default()].clone(),
    }
}
