//! Log prefixes, envelopes, encodings, compression and archives.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    spanglish::checks::wrapping(input);
});
