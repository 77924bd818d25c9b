//! The decoders of OTLP/JSON and protobuf, and then every target on what they accept.

#![no_main]

use spanglish::{Format, Profile, Target, Traces};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    if !spanglish::checks::reading(input) {
        return;
    }
    let traces = Traces::from_bytes(input).unwrap();
    let targets = [Target::Genai, Target::Mlflow, Target::OpenInference, Target::Langfuse];
    traces.convert(&targets, Format::MlflowTrace, std::io::sink()).unwrap();
    traces.lint(&[Profile::Genai, Profile::Mlflow, Profile::OpenInference]).unwrap();
});
