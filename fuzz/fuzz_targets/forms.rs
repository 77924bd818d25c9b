//! The readers of console output, tables and the backends' exports.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    spanglish::checks::reading(input);
});
