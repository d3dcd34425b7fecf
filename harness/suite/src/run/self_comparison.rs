//! Finds state that outlives a reset, with no model: a fixture must give the same stages and outputs
//! after other fixtures as it does after power-up. Both plays start with a reset.
//!
//! Every frame is traced, but only a hash of each block of frames is kept, so memory does not grow with
//! the signal. The first block that differs is played again on both sides, to name the sample.

use crate::application::Attempt;
use crate::play::{Playback, cues_of, outputs, reset_frame};
use heartrig_recording::Fixture;
use heartrig_runner::{Description, Error, Event, EventKind, OutputKind};
use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

const BLOCK_FRAMES: u64 = 512;

/// A hash for each block that has events, by the fixture's index and the block's.
type Hashes = BTreeMap<(usize, u64), u64>;

/// The index of the first fixture that plays differently in the session, and how it does.
pub fn first_leak(attempt: &mut Attempt, fixtures: &[Arc<Fixture>]) -> Result<Option<(usize, String)>, Error> {
    let in_session = hashes(attempt, fixtures, 0)?;
    for index in 1..fixtures.len() {
        let alone = hashes(attempt, &fixtures[index..=index], index)?;
        let blocks = in_session.range((index, 0)..(index + 1, 0)).chain(&alone).map(|(key, _)| key);
        let Some(&(_, block)) = blocks.filter(|key| in_session.get(key) != alone.get(key)).min() else { continue };
        let in_session = events_of_last(attempt, &fixtures[..=index], block)?;
        let alone = events_of_last(attempt, &fixtures[index..=index], block)?;
        return Ok(Some((index, explain(&in_session, &alone, block, attempt.image()))));
    }
    Ok(None)
}

/// The first of `fixtures` has the index `first`.
fn hashes(attempt: &mut Attempt, fixtures: &[Arc<Fixture>], first: usize) -> Result<Hashes, Error> {
    let mut hashes = Hashes::new();
    play(attempt, fixtures, &mut |index, event| {
        let hash = hashes.entry((first + index, event.frame / BLOCK_FRAMES)).or_default();
        let mut hasher = DefaultHasher::new();
        let (EventKind::Stage(place) | EventKind::Output(place)) = event.kind else { return };
        (*hash, event.frame, std::mem::discriminant(&event.kind), place, event.value).hash(&mut hasher);
        *hash = hasher.finish();
    })?;
    Ok(hashes)
}

/// The events of one block of the last fixture.
fn events_of_last(attempt: &mut Attempt, fixtures: &[Arc<Fixture>], block: u64) -> Result<Vec<Event>, Error> {
    let mut events = Vec::new();
    play(attempt, fixtures, &mut |index, event| {
        events.extend((index + 1 == fixtures.len() && event.frame / BLOCK_FRAMES == block).then_some(event));
    })?;
    Ok(events)
}

/// From power-up. `hear` gets each fixture's index with its stages and changes of outputs, in its own frames.
fn play(attempt: &mut Attempt, fixtures: &[Arc<Fixture>], hear: &mut dyn FnMut(usize, Event)) -> Result<(), Error> {
    let image = attempt.image();
    let mut target = attempt.playback.start(attempt.rig, Playback::EVERY_FRAME)?;
    target.play(Box::new(attempt.parameters.iter().copied().map(Ok)), &mut |_| ())?;
    let mut start = 0;
    for (index, fixture) in fixtures.iter().enumerate() {
        // What a reset reports depends on what there was to clear, so its own frame is left out.
        start += 1;
        let mut outputs = HeldOutputs::new(image);
        let mut samples = 0;
        let cues = reset_frame(image).chain(cues_of(fixture, image)?.inspect(|_| samples += 1));
        target.play(Box::new(cues), &mut |event| {
            if let Some(frame) = event.frame.checked_sub(start).filter(|_| outputs.is_news(event)) {
                hear(index, Event { frame, ..event });
            }
        })?;
        start += samples / image.channels.len() as u64;
    }
    target.finish().map(drop)
}

/// Firmware may report a number again or only when it changes, and may or may not report the zeros of a
/// reset. So each number counts as 0 after one, and only its changes are compared.
struct HeldOutputs(Vec<Option<u32>>);

impl HeldOutputs {
    fn new(image: &Description) -> Self {
        Self(image.outputs.iter().map(|output| (output.kind != OutputKind::Time).then_some(0)).collect())
    }

    fn is_news(&mut self, event: Event) -> bool {
        match event.kind {
            EventKind::Output(index) => match self.0.get_mut(usize::from(index)) {
                Some(Some(held)) => std::mem::replace(held, event.value) != event.value,
                _ => true,
            },
            EventKind::Stage(_) => true,
            EventKind::Checkpoint | EventKind::Captured(_) => false,
        }
    }
}

fn explain(in_session: &[Event], alone: &[Event], block: u64, image: &Description) -> String {
    let pairs = (0..in_session.len().max(alone.len())).map(|index| [in_session.get(index), alone.get(index)]);
    let Some(pair) = pairs.into_iter().find(|[ours, theirs]| ours != theirs) else {
        let from = block * BLOCK_FRAMES;
        return format!("they differed between samples {from} and {}, but not when played again", from + BLOCK_FRAMES);
    };
    let frame = pair.iter().flatten().map(|event| event.frame).min().unwrap_or_default();
    let [in_session, alone] = pair.map(|event| match event.filter(|event| event.frame == frame) {
        Some(event) => describe(*event, image),
        None => "nothing".into(),
    });
    format!(
        "at sample {frame} ({:.3} s) it reports {in_session}, and after power-up {alone}\n\
         clear that state at a reset or, if it is meant to stay, set `all_in_one_session = false` in heartrig.toml",
        frame as f64 / image.rate
    )
}

fn describe(Event { kind, value, .. }: Event, image: &Description) -> String {
    let known = match kind {
        EventKind::Stage(index) => {
            image.stages.get(usize::from(index)).map(|name| format!("stage `{name}` as {}", f32::from_bits(value)))
        }
        EventKind::Output(index) => image.outputs.get(usize::from(index)).map(|output| match output.kind {
            OutputKind::Float => format!("output `{}` as {}", output.name, f32::from_bits(value)),
            kind => format!("output `{}` as {}", output.name, outputs::decode(kind, value)),
        }),
        EventKind::Checkpoint | EventKind::Captured(_) => None,
    };
    known.unwrap_or_else(|| format!("the undescribed {kind:?} as {value}"))
}
