//! The logs and tables of other programs' simulations.
#![no_main]

libfuzzer_sys::fuzz_target!(init: cloudpoint_import::silence_contained_panics(), |input: &[u8]| {
    if let Some((&choice, bytes)) = input.split_last() {
        cloudpoint_fuzz::read_data(choice, bytes);
    }
});
