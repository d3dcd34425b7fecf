//! An image that reports its stages and outputs through the link.

use super::session::Session;
use crate::command::Command;
use crate::sources::player::Player;
use crate::sources::watch::End;
use heartrig_runner::{Cue, Event, EventKind, Injection, OutputKind};
use std::collections::{BTreeMap, VecDeque};

/// The events of each output that are kept, for what the host works out from them.
const HISTORY: usize = 250;

/// Without a fixture the DAC is given a level, and the ADC samples the application's own input.
/// Gives the next fixture once one is chosen.
pub fn follow(
    session: &mut Session,
    mut player: Option<Player>,
    parameters: &mut Vec<(String, f32)>,
) -> Result<Option<String>, End> {
    let (description, monitor) = (session.image.description(), session.watch.monitor);
    session.target.start(if player.is_some() { Injection::Memory } else { Injection::DacJumper }, false)?;
    session.target.trace(0..u32::MAX.into())?;
    let mut shown = BTreeMap::new();
    for (index, name) in description.parameters.iter().enumerate() {
        let cues =
            parameters.iter().filter(|(known, _)| known == name).map(|&(_, value)| Ok(Cue::Parameter(index, value)));
        session.target.play(Box::new(cues), &mut |_| ())?;
        shown.insert(name.clone(), session.target.parameter(index)?);
    }
    let mut view = monitor.view();
    view.restart(description.rate, ["ADC code".into()].into_iter().chain(description.stages.iter().cloned()).collect());
    view.status.state =
        view.status.playing.as_ref().map_or("sampling its own input".into(), |name| format!("playing {name}"));
    view.status.parameters = shown;
    view.status.controls.push("tune");
    drop(view);

    // The codes for the ring, and the frames that wait for their stages.
    let (mut queue, mut frames) = (VecDeque::new(), VecDeque::<(u16, Vec<f32>)>::new());
    let mut history = vec![VecDeque::<Event>::new(); description.outputs.len()];
    let (start, mut queued, mut done, mut origin) = (session.elapsed(), 0, 0, 0);
    let mut resets = false;
    loop {
        // The DAC keeps its own time, and needs samples in hand.
        let lead = if player.is_some() { 0.0 } else { 0.5 };
        let due = (((session.elapsed() - start).as_secs_f64() + lead) * description.rate) as u64;
        while queued < due && !resets && frames.len() < description.rate as usize {
            let code = player.as_mut().map_or(Ok(2048), Player::next)?;
            queue.push_back(code);
            frames.push_back((code, vec![f32::NAN; description.stages.len()]));
            queued += 1;
        }
        let mut beats = Vec::new();
        let waiting = session.target.pump(&mut queue, &mut |event| match (
            event.kind,
            event.frame.checked_sub(done).and_then(|index| frames.get_mut(index as usize)),
        ) {
            (EventKind::Captured(_), Some((code, _))) => *code = event.value as u16,
            (EventKind::Stage(index), Some((_, stages))) => {
                stages.get_mut(usize::from(index)).into_iter().for_each(|stage| *stage = f32::from_bits(event.value));
            }
            (EventKind::Output(index), _) if usize::from(index) < history.len() => {
                let events = &mut history[usize::from(index)];
                events.drain(..events.len().saturating_sub(HISTORY));
                events.push_back(event);
                let is_time = description.outputs[usize::from(index)].kind == OutputKind::Time;
                beats.extend(is_time.then_some(origin + u64::from(event.value)));
            }
            _ => {}
        })?;
        let values = session.facts.values(&Vec::from_iter(history.iter().flatten().copied()), session.image);
        let mut view = monitor.view();
        for (code, stages) in frames.drain(..frames.len() - waiting as usize - queue.len()) {
            view.push(Some(code), &stages);
            done += 1;
        }
        beats.into_iter().for_each(|frame| view.beat(frame));
        let numbers = values.into_iter().filter_map(|(name, value)| Some((name, value.number()?)));
        view.status.figures =
            numbers.filter(|(name, _)| !monitor.setup.protocols.hidden_outputs.contains(&name.as_str())).collect();
        view.status.bpm = view.status.figures.remove("bpm");
        drop(view);

        // With the ring empty, the frame that the reset takes is known, and times count from the next.
        if resets && frames.is_empty() {
            session.target.play(Box::new([Ok(Cue::Reset)].into_iter()), &mut |_| ())?;
            history.iter_mut().for_each(|events| _ = events.drain(..events.len().saturating_sub(1)));
            (resets, origin) = (false, done + 1);
        }
        match session.round()? {
            Some(Command::Play { fixture }) => return Ok(fixture),
            Some(Command::Reset) => resets = true,
            Some(Command::Set { name, value }) => {
                let index = description.parameters.iter().position(|known| *known == name);
                session
                    .target
                    .play(Box::new(index.map(|index| Ok(Cue::Parameter(index, value))).into_iter()), &mut |_| ())?;
                monitor.view().status.parameters.insert(name.clone(), value);
                parameters.retain(|(known, _)| *known != name);
                parameters.push((name, value));
            }
            _ => {}
        }
    }
}
