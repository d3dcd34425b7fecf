//! How `ecg` states a rate.

use heartrig_results::Value;

/// The most that it can report in its byte.
pub const HIGHEST_BPM: f64 = 255.0;

/// Times in decimal are not exact, and that must not round a steady 60 BPM up to 61.
pub fn rounded_up(rate: f64) -> Value {
    Value::Integer((rate - 1e-6).ceil() as i64)
}
