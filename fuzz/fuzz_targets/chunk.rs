#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| pipbag_fuzz::chunk::check(input));
