#![no_main]

use hvmls_syntax::Language;

libfuzzer_sys::fuzz_target!(|text: &str| hvmls_fuzz::parse(Language::Hvm3, text));
