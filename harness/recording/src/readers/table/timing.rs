//! Finds the sample rate from a time column, and refuses one that is not evenly spaced.

use std::ops::RangeInclusive;
use std::path::Path;

use crate::error::Error;

/// Rates at which ECGs are recorded. Outside them, the time's unit is more likely wrong.
const PLAUSIBLE_HZ: RangeInclusive<f64> = 50.0..=200_000.0;

/// What one pass over a time column found, in the column's own unit.
#[derive(Default)]
pub(super) struct Timing {
    first: f64,
    last: f64,
    count: u64,
    longest: Option<Step>,
    shortest: Option<Step>,
}

#[derive(Clone, Copy)]
struct Step {
    size: f64,
    line: u64,
}

impl Timing {
    pub(super) fn add(&mut self, path: &Path, line: u64, time: f64) -> Result<(), Error> {
        if self.count == 0 {
            self.first = time;
        } else {
            let size = time - self.last;
            if size < 0.0 {
                let last = self.last;
                return Err(Error::at_line(
                    path,
                    line,
                    format!("time runs backwards, from {last} to {time}: sort the rows, or split the file here"),
                ));
            }
            if self.longest.is_none_or(|step| size > step.size) {
                self.longest = Some(Step { size, line });
            }
            if self.shortest.is_none_or(|step| size < step.size) {
                self.shortest = Some(Step { size, line });
            }
        }
        self.last = time;
        self.count += 1;
        Ok(())
    }

    fn mean_step(&self) -> f64 {
        (self.last - self.first) / (self.count as f64 - 1.0)
    }

    /// For time without a unit: the only one that gives a usual rate, as units in a second and by
    /// name. Steps of 1 could be milliseconds or a row count, so they give none.
    pub(super) fn guess_unit(&self) -> Option<(f64, &'static str)> {
        let step = self.mean_step();
        let units = [(1.0, "seconds"), (1e3, "milliseconds"), (1e6, "microseconds"), (1e9, "nanoseconds")];
        units.into_iter().find(|unit| (step - 1.0).abs() > 0.01 && (99.0..=2100.0).contains(&(unit.0 / step)))
    }

    /// The mean rate, if an ECG could have it. Time is in seconds unless `per_second` says otherwise.
    pub(super) fn rate_hz(&self, per_second: Option<f64>) -> Option<f64> {
        let rate = per_second.unwrap_or(1.0) / self.mean_step();
        // Rounded time stamps give 509.9999 Hz for 510. Take the whole number if it moves no
        // sample by half a period.
        let shift = (rate.round() / rate - 1.0).abs();
        let rate = if shift < 5e-4 && shift * (self.count as f64) < 0.5 { rate.round() } else { rate };
        PLAUSIBLE_HZ.contains(&rate).then_some(rate)
    }

    /// Refuses a missing or a doubled row.
    pub(super) fn check_steps(&self, path: &Path) -> Result<(), Error> {
        let mean = self.mean_step();
        let gap = self.longest.filter(|step| step.size > 1.5 * mean).map(|step| (step, "has a gap"));
        let stall = self.shortest.filter(|step| step.size < 0.5 * mean).map(|step| (step, "stalls"));
        match gap.or(stall) {
            None => Ok(()),
            Some((Step { size, line }, fault)) => Err(Error::at_line(
                path,
                line,
                format!(
                    "time {fault}: it steps by {size:.6}, and by {mean:.6} on average. Fix or split the file, or give --rate HZ if only the time stamps are uneven"
                ),
            )),
        }
    }

    /// Refuses row `index` if it is over a period from its place, as when the rate changes midway.
    pub(super) fn check_place(&self, path: &Path, line: u64, index: u64, time: f64) -> Result<(), Error> {
        if ((time - self.first) / self.mean_step() - index as f64).abs() <= 1.0 {
            return Ok(());
        }
        Err(Error::at_line(
            path,
            line,
            format!(
                "the sample rate is not constant: time {time} is over a sample from where the mean rate puts it. Resample the file, or give --rate HZ if only the time stamps are uneven"
            ),
        ))
    }
}
