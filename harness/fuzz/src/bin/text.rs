//! Fuzzes [`heartrig_fuzz::text`].
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| heartrig_fuzz::text(bytes));
