//! How often a case is tried, and what its attempts add up to.
//!
//! A failure of the rig is tried again, a bounded number of times. A failure of the firmware has to
//! repeat: a probe that corrupts a word can make sound firmware look broken, but not twice alike,
//! and the runner checks every word of a case's later attempts.

use heartrig_runner::{Error, FirmwareError};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

/// The most attempts that end in a failure of the firmware before it is believed.
const MAX_FAILURES: usize = 3;

pub struct Attempts {
    rig_retries: u32,
    failures: Vec<Arc<FirmwareError>>,
    /// What was tried again, for the results.
    pub retried: Vec<String>,
}

/// probe-rs panics on some words that no sound chip sends. That must cost an attempt, not the run.
pub fn contain(work: impl FnOnce() -> Result<(), Error>) -> Result<(), Error> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(Error::rig(format!("the host's code panicked: {}", text.unwrap_or("no message"))))
    })
}

impl Attempts {
    pub fn new(rig_retries: u32) -> Self {
        Self { rig_retries, failures: Vec::new(), retried: Vec::new() }
    }

    /// Takes an attempt's result, and gives the case's, or none if it is to be tried again.
    pub fn settle(&mut self, result: Result<(), Error>) -> Option<Result<(), Error>> {
        match result {
            Err(Error::Rig(cause)) if self.rig_retries > 0 => {
                self.rig_retries -= 1;
                self.retried.push(cause.to_string());
                None
            }
            Err(Error::Firmware(cause)) => {
                let repeats = self.failures.iter().any(|earlier| cause.repeats(earlier));
                self.failures.push(cause.clone());
                (repeats || self.failures.len() == MAX_FAILURES).then_some(Err(Error::Firmware(cause)))
            }
            Ok(()) if !self.failures.is_empty() => Some(Err(Error::rig(format!(
                "a failure did not repeat, so either the rig corrupts data or the firmware fails now and then: {}",
                self.failures[0]
            )))),
            Err(Error::Rig(cause)) => {
                self.retried.extend(self.failures.drain(..).map(|failure| failure.to_string()));
                Some(Err(Error::Rig(cause)))
            }
            settled => Some(settled),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each letter is an attempt: `.` passes, `r` is the rig's failure, any other the firmware's.
    fn settle(script: &str) -> (usize, char) {
        let mut attempts = Attempts::new(2);
        let result = |letter: char| match letter {
            '.' => Ok(()),
            'r' => Err(Error::rig("r")),
            _ => Err(Error::firmware(letter.to_string())),
        };
        let (index, settled) = script
            .chars()
            .enumerate()
            .find_map(|(index, letter)| Some((index, attempts.settle(result(letter))?)))
            .unwrap();
        (index + 1, settled.map_or_else(|error| if matches!(error, Error::Rig(_)) { 'E' } else { 'F' }, |()| 'P'))
    }

    #[test]
    fn a_panic_is_a_failure_of_the_rig() {
        assert!(
            matches!(contain(|| panic!("bad DPIDR")), Err(Error::Rig(cause)) if cause.to_string().ends_with("bad DPIDR"))
        );
    }

    #[test]
    fn only_a_failure_that_repeats_is_the_firmware_s() {
        let scripts = ["..", "rr.", "rrr.", "aa.", "ara.", "a.", "ab.", "abc.", "arrr."];
        let expected = [(1, 'P'), (3, 'P'), (3, 'E'), (2, 'F'), (3, 'F'), (2, 'E'), (3, 'E'), (3, 'F'), (4, 'E')];
        assert_eq!(scripts.map(settle), expected);
    }
}
