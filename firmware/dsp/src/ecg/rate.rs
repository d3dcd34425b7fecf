//! The mean and deviation of the beat-to-beat rate.

/// A sum that carries its rounding error along (Kahan). After a day of beats each term is smaller
/// than the last bit of a plain `f32` sum, which would then stop moving.
#[derive(Default)]
struct Sum {
    value: f32,
    error: f32,
}

impl Sum {
    fn add(&mut self, term: f32) {
        let term = term - self.error;
        let value = self.value + term;
        self.error = (value - self.value) - term;
        self.value = value;
    }
}

/// Welford's running mean and variance.
#[derive(Default)]
pub(super) struct RateStatistics {
    count: u32,
    mean: Sum,
    squares: Sum,
}

impl RateStatistics {
    pub(super) fn add(&mut self, bpm: f32) {
        self.count = self.count.saturating_add(1);
        let distance = bpm - self.mean.value;
        self.mean.add(distance / self.count as f32);
        self.squares.add(distance * (bpm - self.mean.value));
    }

    /// The mean and the sample standard deviation, saturated at 255.
    pub(super) fn rounded_up(&self) -> (u8, u8) {
        let variance = if self.count < 2 { 0.0 } else { self.squares.value / (self.count - 1) as f32 };
        (ceiling(self.mean.value), ceiling(libm::sqrtf(variance)))
    }
}

fn ceiling(value: f32) -> u8 {
    let floor = value as u8;
    floor.saturating_add((f32::from(floor) < value).into())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(rates: impl IntoIterator<Item = f32>) -> (u8, u8) {
        let mut statistics = RateStatistics::default();
        rates.into_iter().for_each(|bpm| statistics.add(bpm));
        statistics.rounded_up()
    }

    #[test]
    fn rounds_up_last_and_saturates() {
        assert_eq!(of([]), (0, 0));
        assert_eq!(of([60.2]), (61, 0));
        assert_eq!(of([60.0; 50]), (60, 0));
        assert_eq!(of([60.0, 63.0]), (62, 3));
        assert_eq!(of([100.0, 15300.0]), (255, 255));
    }

    #[test]
    fn still_follows_the_rate_after_a_month() {
        let month = |bpm| core::iter::repeat_n(bpm, 3_000_000);
        assert_eq!(of(month(70.0).chain(month(75.0))), (73, 3));
    }
}
