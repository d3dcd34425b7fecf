//! The default suite on two cores and on one, and what its results say of cycles and of the probe.

use crate::command::{heartrig, measure};
use anyhow::{Context, Result};
use heartrig_report::Results;

const CALL_SECONDS: f64 = 1.5e-3;
const BYTES_A_SECOND: f64 = 50e3;

pub fn run() -> Result<()> {
    let (out, heartrig) = (tempfile::tempdir()?, heartrig()?);
    measure(&[&heartrig, &"build", &out.path()])?;
    let on = |cores: &str| measure(&[&"taskset", &"-c", &cores, &heartrig, &"run", &"--out", &out.path()]);
    let (one, two) = (on("0")?, on("0,1")?);
    println!(
        "default suite: one core {:.1} s, two {:.1} s and {:.0} MB: {:.2} times as fast",
        one.seconds,
        two.seconds,
        two.peak_mb,
        one.seconds / two.seconds
    );
    let results: Results = serde_json::from_slice(&std::fs::read(out.path().join("results.json"))?)?;
    let half_minutes = results.cases.iter().filter(|case| case.headline.is_some() && case.signal_seconds == 30.0);
    let seconds =
        half_minutes.map(|case| case.probe.calls as f64 * CALL_SECONDS + case.probe.bytes as f64 / BYTES_A_SECOND);
    println!("probe's time for 30 s, counted: at most {:.2} s", seconds.reduce(f64::max).context("no case of 30 s")?);
    for image in &results.images {
        let task = image.tasks.iter().find(|task| task.name == "sample").context("no task `sample`")?;
        println!(
            "sample, {}, estimated cycles: mean {:.0}, worst {}",
            image.drivers, task.cycles_mean, task.cycles_max
        );
    }
    Ok(())
}
