//! The packet, the LED, and the converters at work together.

use super::host_build::{self, INTERVAL};
use heartrig_boards::Pin;
use heartrig_dsp::ppg::{COMMAND, RATE_HZ, subcommand};
use heartrig_recording::{SignalKind, Synth};
use heartrig_results::Value;
use heartrig_runner::{Cue, Cues, Error, EventKind, Injection, Target, Transcript};
use heartrig_suite::application::Attempt;
use heartrig_suite::checks::timing::check_pace;
use heartrig_suite::play::outputs::series;
use heartrig_virtual_board::{ExternalParts, Load, VirtualBoard};

const SECOND: usize = RATE_HZ as usize;
const LED: Pin = Pin('D', 15);
/// The command that asks for the ticks and for each converter's count of codes.
const COUNTS: u32 = 2;

fn pulses(bpm: f64, seconds: f64) -> Result<Vec<u16>, Error> {
    let mut synth = Synth::of(SignalKind::Ppg);
    (synth.bpm, synth.seconds, synth.variability) = (bpm, seconds, 0.04);
    let millivolts = synth.millivolts().map_err(Error::input)?;
    Ok(millivolts.map(|mv| ((2200.0 + mv) * 4095.0 / 3300.0) as u16).collect())
}

fn cues(codes: &[u16]) -> Cues<'_> {
    Box::new(codes.iter().map(|&code| Ok(Cue::Sample(code))))
}

/// Gives the intervals that the outputs report meanwhile.
fn play(target: &mut Target, codes: &[u16]) -> Result<Vec<u16>, Error> {
    let mut events = Vec::new();
    target.play(cues(codes), &mut |event| events.push(event))?;
    Ok(series(&events, INTERVAL).map(|ms| ms as u16).collect())
}

/// Holds a reply to the packet of these fields. The rate is that of the last five of `all`.
fn expect(
    target: &mut Target,
    asked: [u8; 2],
    all: &[u16],
    (answered, index, intervals): (u8, u8, &[u16]),
) -> Result<(), Error> {
    let reply = target.ask([u32::from_le_bytes([COMMAND, asked[0], 0, 0]), asked[1].into()])?;
    let packet = Vec::from_iter(reply.into_iter().flat_map(u32::to_le_bytes));
    let rate = (300_000.0 / all.iter().rev().take(5).map(|&ms| f64::from(ms)).sum::<f64>()).round() as u16;
    let mut due = [&[COMMAND, answered][..], &rate.to_le_bytes(), &[0; 8], &[index, intervals.len() as u8]].concat();
    due.extend(intervals.iter().flat_map(|ms| ms.to_le_bytes()));
    due.resize(64, 0);
    ensure!(packet == due, "subcommand {} with index {} brought {packet:02x?}, not {due:02x?}", asked[0], asked[1]);
    Ok(())
}

pub fn packets(attempt: &mut Attempt) -> Result<(), Error> {
    use subcommand::*;
    let mut booted = attempt.rig.boot(attempt.playback.image, attempt.playback.link)?;
    let target = &mut booted;
    target.start(Injection::Memory, attempt.playback.profile)?;
    let fast = pulses(170.0, 96.0)?;
    let mut all = play(target, &fast[..4 * SECOND])?;
    expect(target, [LATEST, 0], &all, (LATEST, 0, &all))?;
    all.extend(play(target, &fast[4 * SECOND..])?);
    ensure!(all.len() > 260, "96 s at 170 BPM brought only {} intervals", all.len());
    let kept = all[all.len() - 250..].to_vec();
    expect(target, [LATEST, 0], &all, (LATEST, 225, &kept[225..]))?;
    for index in [0, 113, 240, 250] {
        expect(target, [FROM, index], &all, (FROM, index, &kept[index.into()..250.min(usize::from(index) + 25)]))?;
    }
    expect(target, [9, 0], &all, (0, 0, &[]))?;

    let slow = pulses(90.0, 14.0)?;
    expect(target, [STOP, 0], &all, (STOP, 0, &[]))?;
    all.extend(play(target, &slow[..7 * SECOND])?);
    expect(target, [LATEST, 0], &all, (LATEST, 225, &kept[225..]))?;
    expect(target, [CLEAR, 0], &all, (CLEAR, 0, &[]))?;
    let fresh = play(target, &slow[7 * SECOND..])?;
    expect(target, [FROM, 0], &fresh, (FROM, 0, &fresh))?;
    attempt.measurements = Some(attempt.playback.finish(booted)?);
    Ok(())
}

/// Looks at the LED in the samples on either side of each beat's start and end.
pub fn led(attempt: &mut Attempt) -> Result<(), Error> {
    let (controls, codes) = (attempt.controls()?, pulses(72.0, 5.0)?);
    let host = attempt.playback.on_host(&host_build::new, &|| Ok(cues(&codes)), 0..u64::MAX)?;
    let stage = |index| {
        let own = host.events.iter().filter(move |event| event.kind == EventKind::Stage(index));
        own.map(|event| f32::from_bits(event.value))
    };
    let is_below = Vec::from_iter(stage(0).zip(stage(1)).map(|(pulse, threshold)| pulse < threshold));
    let mut target = attempt.rig.boot(attempt.playback.image, attempt.playback.link)?;
    target.start(Injection::Memory, false)?;
    let mut played = 0;
    for start in series(&host.events, 0).map(|frame| frame as usize) {
        let Some(end) = (start..codes.len()).find(|&frame| is_below[frame]) else { break };
        for (frame, due) in [(start - 1, false), (start, true), (end - 1, true), (end, false)] {
            play(&mut target, &codes[std::mem::replace(&mut played, frame + 1)..=frame])?;
            let state = if due { "dark" } else { "lit" };
            ensure!(
                controls.is_lit(&mut target, LED)? == due,
                "{LED} is {state} at sample {frame}; the beat is {start} to {end}"
            );
        }
    }
    ensure!(played > 4 * SECOND, "the beats ended after {played} samples");
    target.finish().map(drop)
}

/// The counts hold on any board. A virtual one also has a staircase on the pin, with a step for each sample.
pub fn no_sample_lost(attempt: &mut Attempt) -> Result<(), Error> {
    const STEPS: i32 = 100;
    const CODES_A_STEP: i32 = 25;
    let virtual_board = attempt.rig.external_parts::<VirtualBoard>().cloned();
    if virtual_board.is_none() {
        let dropped = "only the counts of samples are checked, not that each came once and from its pin: that needs a \
                       virtual board's staircase";
        attempt.record.weakened.push(dropped.into());
    }
    let supply = attempt.controls()?.supply_volts;
    // With no current it holds PB0 and PB1 at half the supply, where other pins read 0.
    let load = Some(Load { ohms: 1.0, farads: 1.0, current_share: 0.0, noise_share: 0.0 });
    let stairs = Vec::from_iter((0..STEPS).map(|step| f64::from(500 + CODES_A_STEP * step) * supply / 4095.0));
    virtual_board.iter().for_each(|board| {
        board.set_parts(ExternalParts {
            input: Some((RATE_HZ.into(), stairs.clone())),
            load,
            ..ExternalParts::default()
        })
    });

    let mut target = attempt.rig.boot(attempt.playback.image, attempt.playback.link)?;
    target.start(Injection::DacJumper, false)?;
    let (before, mut transcript, mut codes) = (target.ask([COUNTS, 0])?, Transcript::default(), Vec::new());
    target.play(cues(&[0; 10 * SECOND]), &mut |event| match event.kind {
        EventKind::Captured(_) => codes.push(event.value as u16),
        _ => transcript.record(event),
    })?;
    let after = target.ask([COUNTS, 0])?;
    let counts = Vec::from_iter(after.iter().zip(before).map(|(now, before)| now.wrapping_sub(before)));
    let measured = target.finish()?;
    virtual_board.iter().for_each(|board| board.set_parts(ExternalParts::default()));
    let [ticks, first, second, third, ..] = counts[..] else {
        return Err(Error::firmware("it gives no counts"));
    };
    let named = [("ticks", ticks), ("adc1", first), ("adc2", second), ("adc3", third)];
    attempt.record.measured.extend(named.map(|(name, count)| (name.into(), Value::Integer(count.into()))));
    // A reading may fall on either side of a conversion.
    ensure!(third.abs_diff(ticks) <= 1, "ADC3 brought {third} samples in {ticks} periods");
    for (name, count) in [("ADC1", first), ("ADC2", second)] {
        ensure!(count.abs_diff(100 * ticks) <= 3, "{name} brought {count} samples in {ticks} periods, not 100 in each");
    }
    ensure!(
        virtual_board.is_none() || after[4..] == [2048; 2],
        "ADC1 and ADC2 average {:?}, not PB0 and PB1",
        &after[4..]
    );
    check_pace(&measured, RATE_HZ.into())?;
    for (sample, pair) in codes.windows(2).enumerate().filter(|_| virtual_board.is_some()) {
        let rise = (i32::from(pair[1]) - i32::from(pair[0])).rem_euclid(STEPS * CODES_A_STEP);
        ensure!(
            (rise - CODES_A_STEP).abs() <= 10,
            "a sample is lost or repeated after number {sample}: {pair:?} are no step apart"
        );
    }
    transcript.checksum = measured.checksum;
    let host = attempt.playback.on_host(&host_build::new, &|| Ok(cues(&codes)), 0..0)?;
    ensure!(transcript == host, "target and host differ on the codes that ADC3 brought");
    Ok(())
}
