//! A fixture through the DAC, the pin and the ADC, in real time.

use crate::back_to_back::Stimulus;
use crate::trial::Trial;
use heartrig_report::Analog;
use heartrig_runner::{AnalogLoop, Cue, Error, Kind, Measurements, Transcript};

/// Far more than a crystal's error, and far less than any wrong divider's.
pub const RATE_TOLERANCE: f64 = 0.005;

impl Trial<'_> {
    /// Gives the transcript of the target, and the codes that its ADC captured.
    pub fn play_through_dac(&mut self, stimulus: Stimulus) -> Result<(Transcript, Vec<u16>), Error> {
        let (image, link, injection) = (self.pair.image, self.pair.link, self.rig.dac_injection());
        let analog = AnalogLoop::measure(self.rig.boot(image, link)?, injection)?;

        let station = self.telemetry.map(|telemetry| telemetry.open(self.rig, self.outage)).transpose()?;
        let mut target = self.rig.boot(image, link)?;
        if let Some(station) = &station {
            station.attend(&mut target)?;
        }
        target.start(injection, self.pair.profile)?;
        let (mut transcript, mut captured) = (Transcript::default(), Vec::new());
        target.play(stimulus()?, &mut |event| match event.kind {
            Kind::Captured(_) => captured.push(event.value as u16),
            _ => transcript.hear(event),
        })?;
        if let Some(station) = &station {
            station.linger(&mut target)?;
        }
        let measured = self.measurements.insert(self.pair.finish(target)?).clone();
        transcript.checksum = measured.checksum;

        let (mut worst, mut out_of_reach, mut samples) = ((0.0, 0, 0, 0), 0, captured.iter().enumerate());
        for cue in stimulus()? {
            if let Cue::Sample(sent) = cue?
                && let Some((sample, &code)) = samples.next()
            {
                out_of_reach += u64::from(!AnalogLoop::reaches(sent));
                if analog.error(sent, code) > worst.0 {
                    worst = (analog.error(sent, code), sample, sent, code);
                }
            }
        }
        if out_of_reach > 0 {
            self.record.notes.push(format!("{out_of_reach} samples are near a rail, where the DAC may stop short"));
        }
        let ((error, sample, sent, code), tolerance) = (worst, self.tolerance.dac_codes.0);
        let round = |value: f64| (value * 1e4).round() / 1e4;
        self.record.analog = Some(Analog {
            gain: round(analog.gain),
            offset_codes: round(analog.offset),
            noise_codes: round(analog.noise),
            error_codes: round(error),
            tolerance_codes: tolerance,
            underruns: measured.underruns.into(),
            jitter_ns: measured
                .latency
                .map(|(least, most)| round(f64::from(most - least) * 1e9 / f64::from(measured.clock_hz))),
            rate_hz: measured.rate_hz.as_ref().map(|range| round(range.start().midpoint(*range.end()))),
        });
        check_pace(&measured, image.description().rate)?;
        if error > tolerance {
            return Err(Error::Firmware(format!(
                "sample {sample} was sent as {sent} and captured as {code}: {error:.0} codes off the loop's line, and \
                 tolerance.dac_codes allows {tolerance}"
            )));
        }
        if let Some(station) = station {
            station.judge(&transcript, &captured, &mut self.record)?;
        }
        Ok((transcript, captured))
    }
}

pub fn check_pace(measured: &Measurements, rate_hz: f64) -> Result<(), Error> {
    if measured.underruns > 0 {
        let count = measured.underruns;
        return Err(Error::Rig(format!(
            "the DAC ran out of samples {count} times: the link stalled for longer than its ring lasts"
        )));
    }
    if measured.missed > 0 {
        return Err(Error::Firmware(format!("the firmware missed {} timer periods while it sampled", measured.missed)));
    }
    match &measured.rate_hz {
        Some(seen)
            if *seen.end() < rate_hz * (1.0 - RATE_TOLERANCE) || *seen.start() > rate_hz * (1.0 + RATE_TOLERANCE) =>
        {
            let seen = seen.start().midpoint(*seen.end());
            Err(Error::Firmware(format!(
                "the firmware samples at {seen:.0} Hz, not {rate_hz} Hz; check its timer and clock tree"
            )))
        }
        _ => Ok(()),
    }
}
