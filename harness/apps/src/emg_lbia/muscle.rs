//! EMG on a peer's command.

use super::figures::{frames, limit, names};
use super::radio::{Led, Radio, with_peer};
use heartrig_dsp::emg_lbia::Flag;
use heartrig_dsp::emg_lbia::emg::{Emg, FRAMES};
use heartrig_runner::{Error, Injection};
use heartrig_suite::application::Attempt;
use heartrig_suite::checks::Figure;
use heartrig_suite::play::outputs;
use heartrig_virtual_board::ExternalParts;

/// A tenth of the period.
const JITTER_US: f64 = 20.0;

/// Holds a reply to the host's build of the algorithm, bit for bit.
fn expect_as_host(host: &mut Emg, frames: &[[u16; 3]], values: &[f32]) -> Result<(), Error> {
    host.begin(frames.len() == FRAMES[0]);
    frames.iter().for_each(|&frame| _ = host.add(frame));
    let due = host.conclude();
    ensure!(values == due.values(), "the target replies {values:?}, and the host has {:?}", due.values());
    Ok(())
}

fn start(radio: &mut Radio, command: &str) -> Result<(), Error> {
    radio.say(command)?;
    ensure!(radio.is_lit(Led::Green)?, "the green LED is dark after {command}");
    Ok(())
}

/// A fixture through the modelled converter, in real time.
pub fn over_spi(attempt: &mut Attempt) -> Result<(), Error> {
    let criteria = attempt.criteria()?;
    let frames = frames(attempt.fixture_cues()?)?;
    let mut all = Vec::new();
    with_peer(attempt, Injection::DacJumper, |radio| {
        radio.set_parts(ExternalParts { converter_is_missing: true, ..ExternalParts::default() });
        radio.ask("EMG", &[Flag::Converter])?;
        radio.ask("MVCS", &[Flag::Converter])?;
        let (mut host, mut jitter) = (Box::new(Emg::new()), 0f64);
        for (command, part) in [("MVCS", &frames[..FRAMES[0]]), ("EMGS", &frames[FRAMES[0]..])] {
            radio.set_parts(ExternalParts { conversions: part.iter().copied().collect(), ..ExternalParts::default() });
            start(radio, command)?;
            let values = radio.reply(command, 11.0, &[])?;
            expect_as_host(&mut host, part, &values)?;
            all.extend(values.into_iter().map(f64::from));
            let gaps = radio.virtual_board.as_ref().and_then(|board| board.conversion_gaps()).unwrap_or_default();
            jitter = gaps.iter().fold(jitter, |worst, gap| worst.max((gap.as_secs_f64() * 1e6 - 200.0).abs()));
            ensure!(jitter <= JITTER_US, "the conversions came {gaps:?} apart, not 200 µs");
        }
        let name = criteria.fixture.name();
        radio.notes.push(format!("with {name}, conversions were within {jitter:.1} µs of 200 µs apart (estimated)"));
        Ok(())
    })?;
    attempt.record.measured = outputs::numbers(&names().zip(all).collect());
    for (name, due, limit) in criteria.value_limits(|name, due| Some(limit(name, due))) {
        if let Some(miss) = Figure::new(name, &attempt.record.measured, due, limit).miss() {
            return Err(Error::firmware(miss));
        }
    }
    Ok(())
}

/// 2,000 samples at a rail void a channel, and 1,999 do not.
pub fn saturated(attempt: &mut Attempt) -> Result<(), Error> {
    with_peer(attempt, Injection::Memory, |radio| {
        radio.ask("EMG", &[])?;
        for (runs, flags) in
            [([2000, 1999, 2000], &[Flag::Saturated0, Flag::Saturated2][..]), ([1999, 2000, 0], &[Flag::Saturated1])]
        {
            let code = |frame: usize, channel: usize| match frame.checked_sub(5000).is_some_and(|n| n < runs[channel]) {
                true => [0x7fff, 0x8000, 0x7fff][channel],
                false => (frame % 50 * 40) as u16,
            };
            let frames = Vec::from_iter((0..FRAMES[0]).map(|frame| [0, 1, 2].map(|channel| code(frame, channel))));
            start(radio, "MVCS")?;
            radio.feed(&frames)?;
            let values = radio.reply("MVCS", 1.0, flags)?;
            let are_void = values.iter().map(|&level| level == 0.0).eq(runs.map(|run| run >= 2000));
            ensure!(are_void, "with {runs:?} samples at a rail, the levels are {values:?}");
            expect_as_host(&mut Box::new(Emg::new()), &frames, &values)?;
        }
        Ok(())
    })
}
