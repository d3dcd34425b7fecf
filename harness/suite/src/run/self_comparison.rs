//! Finds state that outlives a reset, with no model: a fixture must give the same stages and outputs
//! after other fixtures as it does after power-up. Both plays start with a reset.
//!
//! Every frame is traced, but of the stages only a hash of each block of frames is kept. The first block
//! that differs is played again on both sides, to name the sample.

use crate::application::Attempt;
use crate::play::{Playback, cues_of, outputs, reset_frame};
use heartrig_recording::Fixture;
use heartrig_runner::{Description, Error, Event, EventKind, Output, OutputKind};
use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

const BLOCK_FRAMES: u64 = 512;

/// What one fixture gave, in its own frames.
#[derive(Default)]
struct Part {
    /// By the block's number.
    stage_hashes: BTreeMap<u64, u64>,
    /// Those of the one block that was asked for.
    stages: Vec<Event>,
    /// By the output's index.
    outputs: BTreeMap<u8, Reports>,
}

#[derive(Clone, Default)]
struct Reports {
    /// The last one before the fixture's first frame.
    earlier: Option<u32>,
    /// Each frame and value.
    own: Vec<(u64, u32)>,
}

/// A frame in which the two plays differ, with what the session and the power-up have there.
struct Mismatch {
    frame: u64,
    what: String,
    values: [Option<String>; 2],
}

/// The index of the first fixture that plays differently in the session, and how it does.
pub fn first_leak(attempt: &mut Attempt, fixtures: &[Arc<Fixture>]) -> Result<Option<(usize, String)>, Error> {
    let image = attempt.image();
    for (index, in_session) in play(attempt, fixtures, None)?.iter().enumerate().skip(1) {
        let alone = play(attempt, &fixtures[index..=index], None)?.remove(0);
        let hashes = [&in_session.stage_hashes, &alone.stage_hashes];
        let blocks = hashes.into_iter().flat_map(BTreeMap::keys).copied();
        let mut mismatches = Vec::new();
        if let Some(block) = blocks.filter(|block| hashes[0].get(block) != hashes[1].get(block)).min() {
            let in_session = play(attempt, &fixtures[..=index], Some(block))?.remove(index);
            let alone = play(attempt, &fixtures[index..=index], Some(block))?.remove(0);
            let Some(mismatch) = in_stages(&in_session.stages, &alone.stages, image) else {
                let from = block * BLOCK_FRAMES;
                return Ok(Some((
                    index,
                    format!("its stages differed after sample {from}, but not when played again"),
                )));
            };
            mismatches.push(mismatch);
        }
        for (place, output) in (0..).zip(&image.outputs) {
            let reports = [in_session, &alone].map(|part| part.outputs.get(&place).cloned().unwrap_or_default());
            mismatches.extend(in_output(output, &reports[0], &reports[1]));
        }
        if let Some(first) = mismatches.into_iter().min_by_key(|mismatch| mismatch.frame) {
            return Ok(Some((index, explain(first, image.rate))));
        }
    }
    Ok(None)
}

/// From power-up, with a part for each fixture.
fn play(attempt: &mut Attempt, fixtures: &[Arc<Fixture>], kept_block: Option<u64>) -> Result<Vec<Part>, Error> {
    let image = attempt.image();
    let mut target = attempt.playback.start(attempt.rig, Playback::EVERY_FRAME)?;
    target.play(Box::new(attempt.parameters.iter().copied().map(Ok)), &mut |_| ())?;
    let mut parts = Vec::<Part>::new();
    let mut start = 0;
    for fixture in fixtures {
        let mut part = Part::default();
        for (&index, Reports { earlier, own }) in parts.last().into_iter().flat_map(|before| &before.outputs) {
            part.outputs.entry(index).or_default().earlier = own.last().map(|report| report.1).or(*earlier);
        }
        // The reset has a frame of its own.
        start += 1;
        let mut samples = 0;
        let cues = reset_frame(image).chain(cues_of(fixture, image)?.inspect(|_| samples += 1));
        target.play(Box::new(cues), &mut |event| part.record(event, start, kept_block))?;
        start += samples / image.channels.len() as u64;
        parts.push(part);
    }
    target.finish().map(|_| parts)
}

impl Part {
    /// `start` is the fixture's first frame. What a reset reports depends on what there was to clear, so of
    /// its frame only the values that the outputs are left with count.
    fn record(&mut self, event: Event, start: u64, kept_block: Option<u64>) {
        match (event.kind, event.frame.checked_sub(start)) {
            (EventKind::Output(index), None) => self.outputs.entry(index).or_default().earlier = Some(event.value),
            (EventKind::Output(index), Some(frame)) => {
                self.outputs.entry(index).or_default().own.push((frame, event.value))
            }
            (EventKind::Stage(index), Some(frame)) => {
                let hash = self.stage_hashes.entry(frame / BLOCK_FRAMES).or_default();
                let mut hasher = DefaultHasher::new();
                (*hash, frame, index, event.value).hash(&mut hasher);
                *hash = hasher.finish();
                self.stages.extend((kept_block == Some(frame / BLOCK_FRAMES)).then_some(Event { frame, ..event }));
            }
            _ => {}
        }
    }
}

/// The first place at which two lists differ, with the frame that comes first there and what each has in it.
fn first_difference<T: Copy + PartialEq>(
    lists: [&[T]; 2],
    frame_of: impl Fn(T) -> u64,
) -> Option<(u64, [Option<T>; 2])> {
    let mut pairs = (0..lists[0].len().max(lists[1].len())).map(|index| lists.map(|list| list.get(index).copied()));
    let pair = pairs.find(|[one, other]| one != other)?;
    let frame = pair.into_iter().flatten().map(&frame_of).min()?;
    Some((frame, pair.map(|item| item.filter(|&item| frame_of(item) == frame))))
}

fn in_stages(in_session: &[Event], alone: &[Event], image: &Description) -> Option<Mismatch> {
    let (frame, pair) = first_difference([in_session, alone], |event| event.frame)?;
    let kind = pair.into_iter().flatten().next()?.kind;
    let name = (0..).zip(&image.stages).find(|(index, _)| kind == EventKind::Stage(*index)).map(|(_, name)| name);
    let value =
        |event: Option<Event>| Some(f32::from_bits(event.filter(|event| event.kind == kind)?.value).to_string());
    Some(Mismatch {
        frame,
        what: name.map_or("an undescribed stage".into(), |name| format!("stage `{name}`")),
        values: pair.map(value),
    })
}

fn in_output(output: &Output, in_session: &Reports, alone: &Reports) -> Option<Mismatch> {
    let (frame, values) = match output.kind {
        OutputKind::Time => {
            let (frame, pair) = first_difference([&in_session.own, &alone.own], |report| report.0)?;
            (frame, pair.map(|report| Some(report?.1)))
        }
        _ => first_other_value(in_session, alone).map(|(frame, values)| (frame, values.map(Some)))?,
    };
    let text = |bits| match output.kind {
        OutputKind::Float => f32::from_bits(bits).to_string(),
        kind => outputs::decode(kind, bits).to_string(),
    };
    Some(Mismatch { frame, what: format!("output `{}`", output.name), values: values.map(|bits| bits.map(text)) })
}

/// A number holds until it is reported again. Firmware need not report the zeros of a reset, so a value
/// from before the fixture counts only from when the other play has reported one too.
fn first_other_value(in_session: &Reports, alone: &Reports) -> Option<(u64, [u32; 2])> {
    let own_at = |reports: &Reports, frame| {
        reports.own[..reports.own.partition_point(|report| report.0 <= frame)].last().map(|report| report.1)
    };
    let frames = in_session.own.iter().chain(&alone.own).map(|report| report.0).chain([0]);
    let values_at = |frame| match own_at(alone, frame).or(alone.earlier) {
        Some(due) => (frame, [own_at(in_session, frame).or(in_session.earlier).unwrap_or(0), due]),
        None => (frame, [own_at(in_session, frame).unwrap_or(0), 0]),
    };
    frames.map(values_at).filter(|(_, [found, due])| found != due).min()
}

fn explain(Mismatch { frame, what, values }: Mismatch, rate_hz: f64) -> String {
    let [in_session, alone] = values.map(|value| value.unwrap_or_else(|| "not reported".into()));
    format!(
        "at sample {frame} ({:.3} s) {what} is {in_session}, and after power-up {alone}\n\
         clear that state at a reset or, if it is meant to stay, set `all_in_one_session = false` in heartrig.toml",
        frame as f64 / rate_hz
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn reports(earlier: Option<u32>, own: &[(u64, u32)]) -> Reports {
        Reports { earlier, own: own.into() }
    }

    #[test]
    fn no_way_of_reporting_a_number_passes_for_a_leak() {
        let alone = reports(None, &[(5, 72), (9, 0)]);
        let says_zero_at_a_reset = reports(Some(0), &[(5, 72), (9, 0)]);
        let says_nothing_at_a_reset = reports(Some(60), &[(5, 72), (9, 0)]);
        let says_zero_afterwards = reports(Some(60), &[(0, 0), (5, 72), (9, 0)]);
        let leaves_out_what_it_said_last = reports(Some(72), &[(9, 0)]);
        let repeats_itself = reports(Some(0), &[(5, 72), (6, 72), (9, 0)]);
        for in_session in [
            says_zero_at_a_reset,
            says_nothing_at_a_reset,
            says_zero_afterwards,
            leaves_out_what_it_said_last,
            repeats_itself,
        ] {
            assert_eq!(first_other_value(&in_session, &alone), None, "{:?}", in_session.own);
        }
    }

    #[test]
    fn a_number_that_is_early_late_wrong_or_not_cleared_is_a_leak() {
        let alone = reports(None, &[(5, 72)]);
        assert_eq!(first_other_value(&reports(None, &[(2, 72)]), &alone), Some((2, [72, 0])));
        assert_eq!(first_other_value(&reports(Some(60), &[(7, 72)]), &alone), Some((5, [60, 72])));
        assert_eq!(first_other_value(&reports(None, &[(5, 71)]), &alone), Some((5, [71, 72])));
        assert_eq!(first_other_value(&reports(Some(60), &[]), &reports(Some(0), &[])), Some((0, [60, 0])));
    }
}
