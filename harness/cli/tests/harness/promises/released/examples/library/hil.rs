//! A test target of your own: some of heartrig's cases, and a test that calls the runner itself.

use heartrig::libtest_mimic::{self, Arguments, Failed, Trial};
use heartrig::{Options, Outcome};
use std::path::Path;
use std::process::ExitCode;

fn main() -> Result<ExitCode, heartrig::Error> {
    let mut trials = heartrig::trials(options("synth-072-bpm::register", "cases"))?;
    trials.push(Trial::test("a_high_threshold_silences_the_detector", silence));
    Ok(libtest_mimic::run(&Arguments::from_args(), trials).exit_code())
}

/// Each run needs a folder of its own, as tests run side by side.
fn options(filter: &str, folder: &str) -> Options {
    let mut options = Options::default();
    options.filters = vec![filter.into()];
    options.out = Some(Path::new(env!("CARGO_TARGET_TMPDIR")).join(folder));
    options
}

fn silence() -> Result<(), Failed> {
    let mut options = options("synth-120-bpm::register", "silence");
    options.parameters = vec![("threshold".into(), 3.0)];
    for case in heartrig::run(options)?.cases {
        // The case misses its reference, which is the point. An error would be the rig's.
        let bpm = case.measured.get("bpm").and_then(|value| value.number());
        if case.outcome != Outcome::Fail || bpm != Some(0.0) {
            return Err(format!("{}: {bpm:?} BPM. {}", case.name, case.message).into());
        }
    }
    Ok(())
}
