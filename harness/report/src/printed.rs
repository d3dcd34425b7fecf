//! The last lines that a failing firmware printed.

use crate::words::one_line;
use heartrig_results::Case;

/// The lines under a heading, made safe to show; empty if there are none. Each starts with a bar, so that neither a
/// reader nor a CI system that scans its log for commands can take it for one of ours.
pub fn last_printed(case: &Case) -> String {
    if case.serial_tail.is_empty() {
        return String::new();
    }
    let file = case.serial_log.as_ref().map(|path| format!(", from {}", one_line(path))).unwrap_or_default();
    let lines = case.serial_tail.iter().map(|line| format!("\n| {}", one_line(&line.replace('\t', "    "))));
    format!("the last lines that it printed{file}:{}", String::from_iter(lines))
}
