//! Fuzzes [`heartrig_fuzz::edf`].
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| heartrig_fuzz::edf(bytes));
