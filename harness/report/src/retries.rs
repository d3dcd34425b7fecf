//! A case's retries. The results format holds each as a sentence, so this module alone writes the
//! sentence for a replaced attempt, and reads back who was at fault.

use heartrig_results::{Case, Outcome};

const EARLIER_FAILURE: &str = "an earlier attempt failed";

/// The entry in `retries` for an attempt that a later one replaced.
pub(crate) fn earlier_attempt(case: &Case) -> String {
    let what = match case.outcome {
        Outcome::Pass => "an earlier attempt passed",
        Outcome::ExpectedFailure => "an earlier attempt was an expected failure",
        Outcome::Skipped => "an earlier attempt was skipped",
        Outcome::Fail => EARLIER_FAILURE,
        Outcome::Error => "an earlier attempt ended in an error",
    };
    if case.message.is_empty() { what.into() } else { format!("{what}: {}", case.message) }
}

/// One thing that was tried again.
pub(crate) enum Retry<'a> {
    /// The firmware failed.
    AfterFailure(&'a str),
    /// The rig failed, or the case was run again for another reason.
    AfterError(&'a str),
}

pub(crate) fn retries(case: &Case) -> impl Iterator<Item = Retry<'_>> {
    case.retries.iter().map(|text| match text.starts_with(EARLIER_FAILURE) {
        true => Retry::AfterFailure(text),
        false => Retry::AfterError(text),
    })
}
