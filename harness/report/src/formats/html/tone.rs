//! The page's classes for good and bad news.

use heartrig_results::Outcome;

pub(super) fn tone(outcome: Outcome) -> &'static str {
    match outcome {
        Outcome::Pass => "good",
        Outcome::ExpectedFailure | Outcome::Skipped => "warn",
        Outcome::Fail | Outcome::Error => "bad",
    }
}
