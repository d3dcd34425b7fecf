//! Fuzzes [`heartrig_fuzz::annotations`].
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| heartrig_fuzz::annotations(bytes));
