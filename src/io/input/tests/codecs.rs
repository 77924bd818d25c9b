//! Holds our codecs to `opentelemetry-proto`, and to the bytes of real SDKs.

use opentelemetry_proto::tonic::trace::v1::TracesData;
use proptest::prelude::*;
use prost::Message;

use super::generate::resource_spans;
use super::{as_json_line, as_protobuf, rewritten, seeded, testdata};

fn request() -> impl Strategy<Value = TracesData> {
    resource_spans(1).prop_map(|resource| TracesData { resource_spans: vec![resource] })
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn protobuf_comes_back_exactly(request in request()) {
        let protobuf = rewritten(&request.encode_to_vec(), as_protobuf);
        prop_assert_eq!(TracesData::decode(&*protobuf).unwrap(), request);
    }

    #[test]
    fn protobuf_comes_back_exactly_through_json(request in request()) {
        let json = rewritten(&request.encode_to_vec(), as_json_line);
        prop_assert_eq!(&rewritten(&json, as_json_line), &json);
        prop_assert_eq!(TracesData::decode(&*rewritten(&json, as_protobuf)).unwrap(), request);
    }

    #[test]
    fn indented_json_with_its_keys_in_another_order_is_the_same(request in request()) {
        let json = rewritten(&request.encode_to_vec(), as_json_line);
        let mut value: serde_json::Value = serde_json::from_slice(&json).unwrap();
        // serde_json may round a double that it parses, so both sides pass through it.
        let compact = rewritten(value.to_string().as_bytes(), as_protobuf);
        reverse_keys(&mut value);
        prop_assert_eq!(rewritten(format!("{value:#}").as_bytes(), as_protobuf), compact);
    }
}

fn reverse_keys(value: &mut serde_json::Value) {
    match value {
        serde_json::Value::Object(members) => {
            members.values_mut().for_each(reverse_keys);
            *members = std::mem::take(members).into_iter().rev().collect();
        }
        serde_json::Value::Array(items) => items.iter_mut().for_each(reverse_keys),
        _ => {}
    }
}

#[test]
fn json_and_protobuf_of_a_capture_give_the_same_spans() {
    let folders = testdata("captures").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let folders: Vec<_> = folders.filter(|folder| folder.join("trace.otlp.pb").exists()).collect();
    assert!(folders.len() > 20);
    for folder in folders {
        let read = |name| rewritten(&std::fs::read(folder.join(name)).unwrap(), as_json_line);
        assert!(read("trace.otlp.json") == read("trace.otlp.pb"), "{folder:?}");
    }
}
