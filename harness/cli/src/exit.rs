//! Exit codes.

use heartrig_results::{Outcome, Results};
use heartrig_suite::Blame;

pub const HELP: &str = "Exit codes: 0 all passed; 1 a case failed, or a budget or threshold was exceeded; 2 bad usage, configuration or input; \
                        3 the rig failed; 4 no case matched; 130 or 143 interrupted.";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Exit {
    Passed = 0,
    Failed = 1,
    Usage = 2,
    Rig = 3,
    NoCase = 4,
    /// 128 and the signal's number, as in a shell.
    Interrupted = 130,
    Terminated = 143,
}

impl Exit {
    /// An interruption or a failure of the rig outranks one of the firmware: the run is incomplete.
    pub fn of_results(results: &Results) -> Self {
        match heartrig_report::worst(results) {
            _ if results.cases.iter().any(|case| case.interrupted) => Self::Interrupted,
            None => Self::NoCase,
            Some(Outcome::Error) if results.cases.iter().any(|case| case.outcome == Outcome::Error) => Self::Rig,
            // A budget or a baseline that cannot be applied.
            Some(Outcome::Error) => Self::Usage,
            Some(Outcome::Fail) => Self::Failed,
            Some(Outcome::Pass | Outcome::ExpectedFailure | Outcome::Skipped) => Self::Passed,
        }
    }

    pub fn of_error(error: &anyhow::Error) -> Self {
        match error.downcast_ref().map(heartrig_suite::Error::blame) {
            Some(Blame::Rig) => Self::Rig,
            Some(Blame::Firmware) => Self::Failed,
            _ => Self::Usage,
        }
    }
}
