//! A fixture through the DAC, the pin and the ADC, in real time.

use crate::back_to_back::Stimulus;
use crate::strays::Strays;
use crate::telemetry::Station;
use crate::trial::Trial;
use heartrig_report::Analog;
use heartrig_runner::{AnalogLoop, Error, EventKind, Measurements, Rig, Target, Transcript};

/// Far more than a crystal's error, and far less than any wrong divider's.
pub const RATE_TOLERANCE: f64 = 0.005;

impl Trial<'_> {
    /// Gives the transcript of the target, and the codes that its ADC captured.
    pub fn play_through_dac(&mut self, stimulus: Stimulus) -> Result<(Transcript, Vec<u16>), Error> {
        let (image, link, injection) = (self.pair.image, self.pair.link, self.rig.dac_injection());
        let analog = AnalogLoop::measure(self.rig.boot(image, link)?, injection)?;

        let tolerance = self.tolerance.dac_codes.0;
        let line =
            if analog.noise_band() > tolerance { analog.with_random_noise(self.rig, image, link)? } else { analog };

        let (telemetry, outage, profile) = (self.telemetry, self.outage, self.pair.profile);
        let open = |rig: &Rig| telemetry.map(|telemetry| telemetry.open(rig, outage)).transpose();
        let start = |target: &mut Target, station: &Option<Station>| {
            station.iter().try_for_each(|station| station.attend(target))?;
            target.start(injection, profile)
        };
        let station = open(self.rig)?;
        let mut target = self.rig.boot(image, link)?;
        start(&mut target, &station)?;
        let (mut transcript, mut captured) = (Transcript::default(), Vec::new());
        target.play(stimulus()?, &mut |event| match event.kind {
            EventKind::Captured(_) => captured.push(event.value as u16),
            _ => transcript.record(event),
        })?;
        if let Some(station) = &station {
            station.linger(&mut target)?;
        }
        let measured = self.measurements.insert(self.pair.finish(target)?).clone();
        transcript.checksum = measured.checksum;

        let strays = Strays::find(line, tolerance, stimulus()?, &captured)?;
        if strays.near_rail > 0 {
            self.record
                .notes
                .push(format!("{} samples are near a rail, where the DAC may stop short", strays.near_rail));
        }
        let round = |value: f64| (value * 1e4).round() / 1e4;
        self.record.analog = Some(Analog {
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
        });
        check_pace(&measured, image.description().rate)?;
        let heard = station.map(|station| station.judge(&transcript, &captured, &mut self.record));
        // A replay has the case's load, as that may be what brings a fault out.
        let forgiven = strays.blame(stimulus, |cues| {
            let station = open(self.rig)?;
            let mut target = self.rig.boot(image, link)?;
            start(&mut target, &station)?;
            target.capture(cues)
        })?;
        self.record.weakened.extend(forgiven);
        heard.transpose().map(|_| (transcript, captured))
    }
}

/// The periods that the firmware itself counts as missed.
pub fn check_missed(measured: &Measurements) -> Result<(), Error> {
    match measured.missed {
        0 => Ok(()),
        missed => Err(Error::firmware(format!("the firmware missed {missed} timer periods while it sampled"))),
    }
}

pub fn check_pace(measured: &Measurements, rate_hz: f64) -> Result<(), Error> {
    if measured.underruns > 0 {
        let count = measured.underruns;
        return Err(Error::rig(format!(
            "the DAC ran out of samples {count} times: the link stalled for longer than its ring lasts"
        )));
    }
    check_missed(measured)?;
    match &measured.rate_hz {
        Some(seen)
            if *seen.end() < rate_hz * (1.0 - RATE_TOLERANCE) || *seen.start() > rate_hz * (1.0 + RATE_TOLERANCE) =>
        {
            let seen = seen.start().midpoint(*seen.end());
            Err(Error::firmware(format!(
                "the firmware samples at {seen:.0} Hz, not {rate_hz} Hz; check its timer and clock tree"
            )))
        }
        _ => Ok(()),
    }
}
