#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| hvmls_fuzz::run(text));
