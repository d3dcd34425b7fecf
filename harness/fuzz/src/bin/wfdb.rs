//! Fuzzes [`heartrig_fuzz::wfdb`].
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| heartrig_fuzz::wfdb(bytes));
