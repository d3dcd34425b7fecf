//! How far an output may be from the model's, in value and in time.

use crate::config::OutputTolerance;
use heartrig_runner::OutputKind;
use std::ops::Range;

/// An output's or a stage's reports, as the frame and the value.
pub type Changes = Vec<(u64, f64)>;

/// Whether `found` is within either tolerance of `due`. The closest that an `f32` comes counts as equal.
pub fn is_near(found: f64, due: f64, absolute: f64, relative: f64, is_float: bool) -> bool {
    (found - due).abs() <= absolute.max(relative * due.abs()) || (is_float && found == f64::from(due as f32))
}

/// The frames for which an output holds a value.
type Step = (Range<u64>, f64);

/// An output is 0 until it is reported, and of several reports in a frame the last counts.
fn steps(changes: &Changes, frames: u64) -> Vec<Step> {
    let starts = [(0, 0.0)].into_iter().chain(changes.iter().copied());
    let ends = changes.iter().map(|change| change.0).chain([frames]);
    let steps = starts.zip(ends).map(|((start, value), end)| (start..end.min(frames), value));
    steps.filter(|step| !step.0.is_empty()).collect()
}

/// The first frame of `ours` for which `theirs` has no value that `fits` within `reach` frames.
fn first_stray(ours: &[Step], theirs: &[Step], reach: u64, fits: impl Fn(f64, f64) -> bool) -> Option<u64> {
    ours.iter().find_map(|(frames, value)| {
        let near = &theirs[theirs.partition_point(|step| step.0.end.saturating_add(reach) <= frames.start)..];
        let mut covered = frames.start;
        for (other, other_value) in near {
            if covered >= frames.end || other.start > covered.saturating_add(reach) {
                break;
            } else if fits(*value, *other_value) {
                covered = other.end.saturating_add(reach);
            }
        }
        (covered < frames.end).then_some(covered)
    })
}

impl OutputTolerance {
    /// The first difference that is too large.
    pub fn compare(
        &self,
        kind: OutputKind,
        target: &Changes,
        model: &Changes,
        frames: u64,
        rate_hz: f64,
    ) -> Option<String> {
        // 0.1 s at 510 Hz must be 51 frames, though 0.1 is not exact.
        let reach = (self.time_s.0 * rate_hz + 1e-6) as u64;
        if kind == OutputKind::Time {
            return self.compare_times(target, model, reach as f64, rate_hz);
        }
        let (absolute, relative) = (self.absolute.0, self.relative.0);
        let fits = |found: f64, due: f64| is_near(found, due, absolute, relative, kind == OutputKind::Float);
        let (target, model) = (steps(target, frames), steps(model, frames));
        let strays = [
            first_stray(&target, &model, reach, fits),
            first_stray(&model, &target, reach, |due, found| fits(found, due)),
        ];
        let frame = strays.into_iter().flatten().min()?;
        let at = |steps: &[Step]| steps[steps.partition_point(|step| step.0.end <= frame)].1;
        let found = if kind == OutputKind::Float { (at(&target) as f32).to_string() } else { at(&target).to_string() };
        Some(format!(
            "at sample {frame} ({:.3} s) the target has {found} and the model {}; allowed are absolute = {absolute}, \
             relative = {relative} and time_s = {}",
            frame as f64 / rate_hz,
            at(&model),
            self.time_s.0
        ))
    }

    fn compare_times(&self, target: &Changes, model: &Changes, reach: f64, rate_hz: f64) -> Option<String> {
        let [target, model] = [target, model].map(|changes| {
            let mut times: Vec<_> = changes.iter().map(|change| change.1).collect();
            times.sort_by(f64::total_cmp);
            times
        });
        let agreed = target.iter().zip(&model).take_while(|(found, due)| (*found - *due).abs() <= reach).count();
        let next = |times: &[f64]| times.get(agreed).map(|frame| format!("at {:.3} s", frame / rate_hz));
        let (found, due) = (next(&target), next(&model));
        (found.is_some() || due.is_some()).then(|| {
            let [found, due] = [found, due].map(|time| time.unwrap_or_else(|| "missing".into()));
            format!(
                "event {} is {found} on the target and {due} in the model; allowed is time_s = {}",
                agreed + 1,
                self.time_s.0
            )
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::Amount;

    fn first_miss(limits: [f64; 3], kind: OutputKind, target: &[(u64, f64)], model: &[(u64, f64)]) -> Option<String> {
        let [absolute, relative, time_s] = limits.map(Amount);
        OutputTolerance { absolute, relative, time_s }.compare(kind, &target.into(), &model.into(), 100, 10.0)
    }

    #[test]
    fn each_tolerance_ends_where_it_says() {
        let model = [(10, 50.0), (40, 100.0)];
        let miss = |limits, target: &[_]| first_miss(limits, OutputKind::Float, target, &model);
        assert_eq!(miss([0.0; 3], &model), None);
        assert_eq!(miss([1.0, 0.0, 0.0], &[(10, 51.0), (40, 99.0)]), None);
        assert!(miss([1.0, 0.0, 0.0], &[(10, 51.0), (40, 98.5)]).unwrap().contains("sample 40 (4.000 s)"));
        assert_eq!(miss([0.0, 0.02, 0.0], &[(10, 51.0), (40, 98.0)]), None);
        assert!(miss([0.0, 0.02, 0.0], &[(10, 51.5), (40, 98.0)]).unwrap().contains("has 51.5 and the model 50"));
        assert_eq!(miss([0.0, 0.0, 0.3], &[(7, 50.0), (43, 100.0)]), None);
        assert!(miss([0.0, 0.0, 0.3], &[(7, 50.0), (44, 100.0)]).is_some());
        assert!(miss([9.0, 9.0, 9.0], &[(10, f64::NAN)]).is_some());
    }

    #[test]
    fn a_short_pulse_on_either_side_is_seen() {
        let pulse = [(20, 1.0), (21, 0.0)];
        for (target, model) in [(&pulse[..], &[][..]), (&[], &pulse)] {
            assert!(first_miss([0.0, 0.0, 1.0], OutputKind::Unsigned, target, model).unwrap().contains("sample 20"));
        }
    }

    #[test]
    fn events_pair_off_one_to_one() {
        let miss = |target: &[_]| first_miss([0.0, 0.0, 0.1], OutputKind::Time, target, &[(9, 5.0), (30, 25.0)]);
        assert_eq!(miss(&[(12, 6.0), (31, 24.0)]), None);
        assert!(miss(&[(12, 6.0)]).unwrap().contains("event 2 is missing on the target and at 2.500 s"));
        assert!(miss(&[(12, 5.0), (13, 6.0), (31, 25.0)]).unwrap().contains("event 2 is at 0.600 s"));
    }
}
