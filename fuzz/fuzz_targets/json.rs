//! The JSON parser, against `serde_json`.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    spanglish::checks::json(input);
});
