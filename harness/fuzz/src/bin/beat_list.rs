//! Fuzzes [`heartrig_fuzz::beat_list`].
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| heartrig_fuzz::beat_list(bytes));
