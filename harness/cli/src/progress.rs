//! A progress bar on a terminal, and plain lines anywhere else. Both go to standard error.

use heartrig_report::case_line;
use heartrig_results::{Case, Outcome};
use heartrig_suite::Observer;
use indicatif::{ProgressBar, ProgressStyle};
use std::io::Write;
use std::time::Duration;

pub struct Progress(ProgressBar);

impl Progress {
    pub fn new(cases: usize) -> Self {
        let style = ProgressStyle::with_template("{bar:30} {pos}/{len} {elapsed} {wide_msg}");
        let bar = ProgressBar::new(cases as u64).with_style(style.expect("the template is valid"));
        bar.enable_steady_tick(Duration::from_millis(500));
        Self(bar)
    }

    pub fn clear(&self) {
        self.0.finish_and_clear();
    }
}

impl Observer for Progress {
    fn say(&self, line: &str) {
        // A closed pipe must not stop the run.
        let _ = self.0.suspend(|| writeln!(std::io::stderr(), "{line}"));
    }

    fn finished(&self, case: &Case) {
        let news = self.0.is_hidden() || matches!(case.outcome, Outcome::Fail | Outcome::Error);
        if news && !case.interrupted {
            self.say(&case_line(case, console::colors_enabled_stderr()));
        }
        self.0.set_message(case.name.clone());
        self.0.inc(1);
    }
}
