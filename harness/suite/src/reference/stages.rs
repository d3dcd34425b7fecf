//! A target's stages against the model's, as they arrive, so that none has to be kept.

use super::outputs::{Changes, is_near};
use crate::config::StageTolerance;
use heartrig_runner::{Event, EventKind};

/// What the model has for one stage.
pub struct ExpectedStage {
    /// Its place in the image's description.
    pub index: usize,
    pub name: String,
    /// At most one for a frame, in order. A frame without a row is not compared.
    pub rows: Changes,
    pub tolerance: StageTolerance,
}

/// A row of the model's that the target does not meet.
struct Miss<'a> {
    stage: &'a ExpectedStage,
    frame: u64,
    due: f64,
    /// None if the target did not report the stage in that frame.
    found: Option<f32>,
}

/// A stage's rows that are still to come, or else its first miss.
type Progress<'a> = Result<&'a [(u64, f64)], Miss<'a>>;

pub struct StageCheck<'a> {
    stages: Vec<(&'a ExpectedStage, Progress<'a>)>,
}

impl<'a> StageCheck<'a> {
    pub fn new(expected: &'a [ExpectedStage]) -> Self {
        Self { stages: expected.iter().map(|stage| (stage, Ok(&stage.rows[..]))).collect() }
    }

    pub fn hear(&mut self, event: Event) {
        let is_reported = |stage: &ExpectedStage| event.kind == EventKind::Stage(stage.index as u8);
        let Some((stage, state)) = self.stages.iter_mut().find(|(stage, _)| is_reported(stage)) else { return };
        let Ok(&[(frame, due), ref rest @ ..]) = *state else { return };
        let found = f32::from_bits(event.value);
        let StageTolerance { absolute, relative } = stage.tolerance;
        if frame < event.frame {
            *state = Err(Miss { stage, frame, due, found: None });
        } else if frame == event.frame {
            let fits = is_near(found.into(), due, absolute.0, relative.0, true);
            *state = if fits { Ok(rest) } else { Err(Miss { stage, frame, due, found: Some(found) }) };
        }
    }

    /// Of so many frames, the first in which a stage is out, and of those stages the first in the image's order.
    pub fn first_miss(self, frames: u64, rate_hz: f64) -> Option<String> {
        let misses = self.stages.into_iter().filter_map(|(stage, state)| match state {
            Ok(unmet) => {
                unmet.first().filter(|row| row.0 < frames).map(|&(frame, due)| Miss { stage, frame, due, found: None })
            }
            Err(miss) => Some(miss),
        });
        let Miss { stage, frame, due, found } = misses.min_by_key(|miss| (miss.frame, miss.stage.index))?;
        let found = found.map_or("nothing".into(), |value| value.to_string());
        Some(format!(
            "target and reference model first differ at sample {frame} ({:.3} s), in stage `{}`: the target has {found} \
             and the model {due}; allowed are absolute = {} and relative = {}",
            frame as f64 / rate_hz,
            stage.name,
            stage.tolerance.absolute.0,
            stage.tolerance.relative.0
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::Amount;

    /// The model has `a` and `b` at 1 in frames 0, 2 and 4, within 0.25, and the signal ends before 4.
    /// Each report is a frame, a stage and a value.
    fn first_miss(reports: &[(u64, u8, f32)]) -> Option<String> {
        let tolerance = StageTolerance { absolute: Amount(0.25), relative: Amount(0.0) };
        let stage = |index, name: &str| ExpectedStage {
            index,
            name: name.into(),
            rows: vec![(0, 1.0), (2, 1.0), (4, 1.0)],
            tolerance,
        };
        let expected = [stage(1, "b"), stage(0, "a")];
        let mut check = StageCheck::new(&expected);
        for &(frame, stage, value) in reports {
            check.hear(Event { frame, kind: EventKind::Stage(stage), value: value.to_bits() });
        }
        check.first_miss(4, 10.0)
    }

    #[test]
    fn only_the_frames_that_the_model_gives_are_compared() {
        assert_eq!(first_miss(&[(0, 0, 1.25), (0, 1, 0.75), (1, 0, 9.0), (2, 0, 1.0), (2, 1, 1.0), (3, 1, 9.0)]), None);
    }

    #[test]
    fn the_earliest_sample_and_then_the_earliest_stage_is_named() {
        let later_stage_first = first_miss(&[(0, 0, 1.0), (0, 1, 1.5), (2, 0, 9.0), (2, 1, 9.0)]).unwrap();
        assert!(later_stage_first.contains("sample 0 (0.000 s), in stage `b`: the target has 1.5 and the model 1;"));
        let both = first_miss(&[(0, 0, 1.0), (0, 1, 1.0), (2, 0, f32::NAN), (2, 1, 9.0)]).unwrap();
        assert!(both.contains("sample 2 (0.200 s), in stage `a`: the target has NaN"), "{both}");
    }

    #[test]
    fn a_stage_that_the_target_leaves_out_is_a_miss() {
        let skipped = first_miss(&[(0, 0, 1.0), (1, 1, 1.0), (2, 0, 1.0), (2, 1, 1.0)]).unwrap();
        assert!(skipped.contains("sample 0 (0.000 s), in stage `b`: the target has nothing"), "{skipped}");
        assert!(first_miss(&[(0, 0, 1.0), (0, 1, 1.0)]).unwrap().contains("sample 2 "));
    }
}
