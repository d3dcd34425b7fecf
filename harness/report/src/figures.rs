//! The figures that follow from an image's and a task's counts.

use heartrig_results::{Image, Task};

pub(crate) trait TaskFigures {
    /// Whether it is a part of another task, such as `sample.adc`.
    fn is_part(&self) -> bool;
    /// The fewest cycles that 99 % of the calls stay within.
    fn percentile_99(&self) -> Option<u64>;
    /// How many calls outlasted the task's period.
    fn deadline_misses(&self, clock_hz: u64) -> Option<u64>;
    /// The load in percent of calls of so many cycles; none without a period.
    fn load(&self, cycles: f64, clock_hz: u64) -> Option<f64>;
}

pub(crate) trait ImageFigures {
    /// Whether `profile` timed its calls one by one.
    fn is_profiled(&self) -> bool;
    /// The mean and the worst load of all periodic tasks together, in percent.
    fn total_load(&self) -> Option<(f64, f64)>;
    /// So many cycles in microseconds, if the clock is known.
    fn micros(&self, cycles: f64) -> Option<f64>;
    /// The task of that name, if it was ever called.
    fn ran(&self, name: &str) -> Option<&Task>;
}

/// The histogram, if it covers every call: results of `run` and `profile` may have been merged.
fn calls_by_cycles(task: &Task) -> Option<impl Iterator<Item = (&u64, &u64)>> {
    let counted = task.histogram.values().fold(0u64, |sum, &calls| sum.saturating_add(calls));
    (task.calls > 0 && counted == task.calls).then(|| task.histogram.iter())
}

impl TaskFigures for Task {
    fn is_part(&self) -> bool {
        self.name.contains('.')
    }

    fn percentile_99(&self) -> Option<u64> {
        let mut left = self.calls - self.calls / 100;
        let mut reached = calls_by_cycles(self)?.filter(|&(_, &calls)| {
            left = left.saturating_sub(calls);
            left == 0
        });
        reached.next().map(|(&cycles, _)| cycles)
    }

    fn deadline_misses(&self, clock_hz: u64) -> Option<u64> {
        let period = clock_hz as f64 / self.rate_hz?;
        Some(calls_by_cycles(self)?.filter(|&(&cycles, _)| cycles as f64 > period).map(|(_, calls)| calls).sum())
    }

    fn load(&self, cycles: f64, clock_hz: u64) -> Option<f64> {
        self.rate_hz.filter(|_| clock_hz > 0).map(|hz| cycles * hz / clock_hz as f64 * 100.0)
    }
}

impl ImageFigures for Image {
    fn is_profiled(&self) -> bool {
        self.tasks.iter().any(|task| !task.histogram.is_empty())
    }

    fn total_load(&self) -> Option<(f64, f64)> {
        let loads = self.tasks.iter().filter(|task| task.calls > 0 && !task.is_part()).filter_map(|task| {
            task.load(task.cycles_mean, self.clock_hz).zip(task.load(task.cycles_max as f64, self.clock_hz))
        });
        loads.reduce(|sum, load| (sum.0 + load.0, sum.1 + load.1))
    }

    fn micros(&self, cycles: f64) -> Option<f64> {
        (self.clock_hz > 0).then(|| cycles * 1e6 / self.clock_hz as f64)
    }

    fn ran(&self, name: &str) -> Option<&Task> {
        self.tasks.iter().find(|task| task.name == name && task.calls > 0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentile_misses_and_load_come_from_the_histogram() {
        let task = |histogram: &[(u64, u64)]| Task {
            calls: 1000,
            rate_hz: Some(100.0),
            histogram: histogram.iter().copied().collect(),
            ..Task::default()
        };
        let (within, beyond) = (task(&[(5, 990), (1000, 7), (1001, 3)]), task(&[(5, 989), (8, 1), (9, 10)]));
        assert_eq!([within.percentile_99(), beyond.percentile_99()], [Some(5), Some(8)]);
        assert_eq!((within.deadline_misses(100_000), within.load(250.0, 100_000)), (Some(3), Some(25.0)));
        assert_eq!(task(&[(5, 500)]).percentile_99(), None);
    }
}
