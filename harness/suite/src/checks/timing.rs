//! Whether firmware kept up with its sample rate.

use heartrig_runner::{Description, Error, Measurements};

/// Far more than a crystal's error, and far less than any wrong divider's.
pub(crate) const RATE_TOLERANCE: f64 = 0.005;

/// Memory injection has no pace, so each task's longest call is checked against its period.
pub fn check_deadlines(measured: &Measurements, image: &Description, is_estimate: bool) -> Result<(), Error> {
    for (task, cycles) in image.tasks.iter().zip(&measured.tasks) {
        let period = task.rate_hz.map_or(f64::INFINITY, |hertz| f64::from(measured.clock_hz) / hertz);
        if measured.clock_hz > 0 && f64::from(cycles.max) > period {
            let estimate = if is_estimate { " (an estimate)" } else { "" };
            // The count stands apart, as on silicon it need not repeat.
            return Err(Error::firmware(format!(
                "`{}` missed its deadline of {period:.0} cycles\nit took {} cycles{estimate} at sample {}",
                task.name, cycles.max, cycles.max_frame
            )));
        }
    }
    check_missed(measured)
}

/// The periods that the firmware itself counts as missed.
fn check_missed(measured: &Measurements) -> Result<(), Error> {
    match measured.missed {
        0 => Ok(()),
        missed => Err(Error::firmware(format!("the firmware missed {missed} timer periods while it sampled"))),
    }
}

/// Under DAC injection: that the DAC had its samples, and that the firmware took them at `rate_hz`.
pub fn check_pace(measured: &Measurements, rate_hz: f64) -> Result<(), Error> {
    if measured.underruns > 0 {
        let count = measured.underruns;
        return Err(Error::rig(format!(
            "the DAC ran out of samples {count} times: the link stalled for longer than its ring lasts"
        )));
    }
    check_missed(measured)?;
    match &measured.rate_hz {
        Some(seen)
            if *seen.end() < rate_hz * (1.0 - RATE_TOLERANCE) || *seen.start() > rate_hz * (1.0 + RATE_TOLERANCE) =>
        {
            let seen = seen.start().midpoint(*seen.end());
            Err(Error::firmware(format!(
                "the firmware samples at {seen:.0} Hz, not {rate_hz} Hz; check its timer and clock tree"
            )))
        }
        _ => Ok(()),
    }
}
