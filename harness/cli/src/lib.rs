//! heartrig's cases as a test target: `cargo test` and `cargo nextest run` list, filter and run them.

pub use heartrig_suite::{Inject, Link, Options};

use heartrig_report::{Journal, Outcome};
use heartrig_suite::{Observer, Suite};
use libtest_mimic::{Arguments, Failed, Trial};
use std::process::ExitCode;
use std::sync::{Arc, LazyLock};

/// The `main` of a test target with `harness = false`. `HEARTRIG_BOARD` names the board, or several
/// with commas between them, in place of those in `options`.
pub fn test_main(mut options: Options) -> ExitCode {
    let arguments = Arguments::from_args();
    if let Some(boards) = std::env::var("HEARTRIG_BOARD").ok().filter(|boards| !boards.is_empty()) {
        options.boards = boards.split(',').map(|name| name.trim().into()).collect();
    }
    match Suite::plan(&options) {
        Ok(suite) => libtest_mimic::run(&arguments, trials(Arc::new(suite))).exit_code(),
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}

/// The test runner shows the verdicts itself.
struct Plain;

impl Observer for Plain {
    fn say(&self, line: &str) {
        eprintln!("{line}");
    }

    fn finished(&self, _: &heartrig_report::Case) {}
}

fn trials(suite: Arc<Suite>) -> Vec<Trial> {
    let out = suite.out().to_owned();
    // Opened by the first case that runs, so that listing leaves the last results alone. nextest
    // starts a process for each case, and its run's ID gathers them in one file.
    let journal = Arc::new(LazyLock::new(move || {
        Journal::create(&out, std::env::var("NEXTEST_RUN_ID").ok().as_deref()).map(Arc::new)
    }));
    let trial = |case: &heartrig_suite::Case| {
        let (suite, journal, case) = (suite.clone(), journal.clone(), case.clone());
        Trial::test(case.name().to_owned(), move || {
            let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build()?;
            let record =
                runtime.block_on(suite.run_alone(&case, journal.as_ref().as_ref()?.clone(), Arc::new(Plain)))?;
            match record.outcome {
                Outcome::Fail => Err(Failed::from(record.message)),
                Outcome::Error => Err(Failed::from(format!("the rig failed: {}", record.message))),
                Outcome::Pass | Outcome::ExpectedFailure | Outcome::Skipped => Ok(()),
            }
        })
    };
    suite.cases().iter().map(trial).collect()
}
