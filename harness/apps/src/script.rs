//! What the applications' scripted cases share.

use heartrig_runner::Error;
use heartrig_suite::application::{Attempt, Check};

/// Fails the case, as the firmware's fault, unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($message:tt)+) => {{
        let holds: bool = $condition;
        if !holds {
            return Err(heartrig_runner::Error::firmware(format!($($message)+)));
        }
    }};
}

/// A script for our own firmware, which runs only on the boards whose pins heartrig knows.
pub fn check(name: &str, seconds: f64, script: fn(&mut Attempt) -> Result<(), Error>) -> Check {
    Check::new(name, script).lasting(seconds).needing_pins()
}
