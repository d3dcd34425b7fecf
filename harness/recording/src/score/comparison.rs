//! Beat-by-beat comparison after ANSI/AAMI EC57.

use std::ops::RangeInclusive;

/// How far a detection may be from its beat, inclusive.
const WINDOW_S: f64 = 0.15;

/// How a detector's beats pair up with the reference. Times are in seconds.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Comparison {
    /// The number of pairs: the true positives.
    pub matched: usize,
    /// The reference beats without a partner: the false negatives.
    pub missed: Vec<f64>,
    /// The detections without a partner: the false positives.
    pub false_detections: Vec<f64>,
}

impl Comparison {
    /// How far a detection may be from its beat, in seconds.
    pub const WINDOW_S: f64 = WINDOW_S;

    /// Compares two lists of times, to the microsecond, from `learning_s` on.
    pub fn of(reference: &[f64], detected: &[f64], learning_s: f64) -> Self {
        let grid = Grid { rate_hz: 1e6 };
        let span = grid.tick(learning_s)..=f64::INFINITY;
        grid.compare(&grid.ticks(reference), &grid.ticks(detected), span, &[])
    }
}

/// Times are compared in whole ticks, so that the window's edge is exact.
#[derive(Clone, Copy, Debug)]
pub(super) struct Grid {
    pub rate_hz: f64,
}

impl Grid {
    pub fn tick(self, seconds: f64) -> f64 {
        (seconds * self.rate_hz).round()
    }

    pub fn ticks(self, seconds: &[f64]) -> Vec<f64> {
        let mut ticks: Vec<_> = seconds.iter().map(|&time| self.tick(time)).filter(|tick| tick.is_finite()).collect();
        ticks.sort_by(f64::total_cmp);
        ticks
    }

    /// Both lists are sorted. A detection in one of the `ignored` stretches is never false.
    pub fn compare(
        self,
        reference: &[f64],
        detected: &[f64],
        span: RangeInclusive<f64>,
        ignored: &[RangeInclusive<f64>],
    ) -> Comparison {
        let (window, (start, end)) = (self.tick(WINDOW_S), span.into_inner());
        let mut reference = &reference[reference.partition_point(|&time| time < start)..];
        let (learning, mut detected) = detected.split_at(detected.partition_point(|&time| time < start));
        let mut result = Comparison::default();

        // A pair may straddle the end of the learning time, either way round.
        let [beat, _] = next_two(reference);
        let [first, second] = next_two(detected);
        if learning.last().is_some_and(|last| beat - last <= window && beat - last < (beat - first).abs()) {
            result.matched += 1;
            reference = &reference[1..];
        } else if first - start <= window && (beat.is_infinite() || (beat - second).abs() < (beat - first).abs()) {
            detected = &detected[1..];
        }

        loop {
            let (beats, detections) = (next_two(reference), next_two(detected));
            let detection_leads = detections[0] < beats[0];
            let (early, late) = if detection_leads { (detections, beats) } else { (beats, detections) };
            if early[0] > end || early[0].is_infinite() {
                return result;
            }
            // The early one's successor takes the partner if it is as near, and has no nearer one.
            let (gap, rival) = (late[0] - early[0], (late[0] - early[1]).abs());
            if gap <= window && (gap < rival || (late[1] - early[1]).abs() < rival) {
                result.matched += 1;
                (reference, detected) = (&reference[1..], &detected[1..]);
            } else if detection_leads {
                if !ignored.iter().any(|stretch| stretch.contains(&early[0])) {
                    result.false_detections.push(early[0] / self.rate_hz);
                }
                detected = &detected[1..];
            } else {
                result.missed.push(early[0] / self.rate_hz);
                reference = &reference[1..];
            }
        }
    }
}

/// What lies beyond a list's end is infinitely late.
fn next_two(times: &[f64]) -> [f64; 2] {
    [0, 1].map(|index| times.get(index).copied().unwrap_or(f64::INFINITY))
}
