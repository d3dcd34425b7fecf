//! An error and its sources as one line of text.

use std::error::Error;

/// The error, then its source, and so on.
pub(crate) fn causes<'a>(error: &'a (dyn Error + 'static)) -> impl Iterator<Item = &'a (dyn Error + 'static)> {
    std::iter::successors(Some(error), |&error| error.source())
}

/// An error and its causes on one line. probe-rs keeps what happened in the innermost one.
pub fn chain(error: &(dyn Error + 'static)) -> String {
    let mut lines: Vec<_> =
        causes(error).map(|cause| cause.to_string().trim_end_matches('.').replace('\n', " ")).collect();
    lines.dedup();
    lines.join(": ")
}
