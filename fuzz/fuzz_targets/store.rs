#![no_main]

use libfuzzer_sys::{fuzz_mutator, fuzz_target, fuzzer_mutate};

/// How many bytes an edit in place may touch.
const WINDOW: usize = 24;

fuzz_target!(|input: &[u8]| pipbag_fuzz::store::check(input));

// A store is full of offsets, which any insertion spoils, so most edits keep the length.
fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    if seed.is_multiple_of(16) || size <= WINDOW || size > max_size {
        return fuzzer_mutate(data, size, max_size);
    }
    let start = (seed / 16) as usize % (size - WINDOW + 1);
    fuzzer_mutate(&mut data[start..start + WINDOW], WINDOW, WINDOW);
    size
});
