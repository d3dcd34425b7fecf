//! A fixture through the DAC, the pin and the ADC, in real time.

use crate::application::{Attempt, TelemetryReceiver};
use crate::checks::{strays::Strays, timing};
use crate::plan::{Case, Work};
use crate::play::{Playback, Stimulus};
use heartrig_results::Analog;
use heartrig_runner::{AnalogLoop, Error, EventKind, Measurements, Rig, Target, Transcript};

type Receiver = Option<Box<dyn TelemetryReceiver>>;

/// Gives the transcript of the target, and the codes that its ADC captured.
pub fn play(attempt: &mut Attempt, case: &Case, stimulus: Stimulus) -> Result<(Transcript, Vec<u16>), Error> {
    let playback = attempt.playback;
    let Playback { image, link, .. } = playback;
    let injection = attempt.rig.dac_injection();
    let analog = AnalogLoop::measure(attempt.rig.boot(image, link)?, injection)?;
    let tolerance = attempt.tolerance.dac_codes.0;
    let line =
        if analog.noise_band() > tolerance { analog.with_random_noise(attempt.rig, image, link)? } else { analog };

    let (mut target, receiver) = start(attempt.rig, playback, case)?;
    let mut transcript = Transcript::default();
    let mut captured = Vec::new();
    target.play(stimulus()?, &mut |event| match event.kind {
        EventKind::Captured(_) => captured.push(event.value as u16),
        _ => transcript.record(event),
    })?;
    if let Some(receiver) = &receiver {
        receiver.drain(&mut target)?;
    }
    let measured = attempt.measurements.insert(playback.finish(target)?).clone();
    transcript.checksum = measured.checksum;

    let strays = Strays::find(line, tolerance, stimulus()?, &captured)?;
    if strays.near_rail > 0 {
        attempt
            .record
            .notes
            .push(format!("{} samples are near a rail, where the DAC may stop short", strays.near_rail));
    }
    attempt.record.analog = Some(figures(analog, &strays, &measured));
    timing::check_pace(&measured, image.description().rate)?;
    let received = receiver.map(|receiver| receiver.check(&transcript, &captured, &mut attempt.record));
    // A replay has the case's load, as that may be what brings a fault out.
    let forgiven = strays.blame(stimulus, |cues| {
        let (mut target, _receiver) = start(attempt.rig, playback, case)?;
        target.capture(cues)
    })?;
    attempt.record.weakened.extend(forgiven);
    received.transpose().map(|_| (transcript, captured))
}

/// Resets the target, with the case's receiver listening, and readies its DAC.
fn start<'a>(rig: &'a mut Rig, playback: Playback<'a>, case: &Case) -> Result<(Target<'a>, Receiver), Error> {
    let injection = rig.dac_injection();
    let outage = matches!(case.work, Work::Outage(_));
    let receiver = case.telemetry.as_ref().map(|telemetry| telemetry.open(rig, outage)).transpose()?;
    let mut target = rig.boot(playback.image, playback.link)?;
    if let Some(receiver) = &receiver {
        receiver.attach(&mut target)?;
    }
    target.start(injection, playback.profile)?;
    Ok((target, receiver))
}

fn figures(analog: AnalogLoop, strays: &Strays, measured: &Measurements) -> Analog {
    let round = |value: f64| (value * 1e4).round() / 1e4;
    Analog {
        gain: round(analog.gain),
        offset_codes: round(analog.offset),
        noise_codes: round(analog.noise),
        error_codes: round(strays.worst),
        tolerance_codes: strays.band,
        underruns: measured.underruns.into(),
        jitter_ns: measured
            .latency
            .map(|(least, most)| round(f64::from(most - least) * 1e9 / f64::from(measured.clock_hz))),
        rate_hz: measured.rate_hz.as_ref().map(|range| round(range.start().midpoint(*range.end()))),
    }
}
