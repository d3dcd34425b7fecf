//! A seeded synthetic ECG or pulse whose beat times are known exactly, or a synthetic EMG.
//!
//! Manifests record these settings, so the output for given settings must never change. Each
//! source of chance has its own random stream, so that a new feature leaves the others as they are.

mod random;
mod shapes;

use std::f64::consts::TAU;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use self::random::Random;
use self::shapes::{Muscle, complex, pulse};
use crate::error::{Error, SettingError};
use crate::signal::SignalKind;

const FIRST_BEAT_SECONDS: f64 = 0.6;
/// No R wave comes later than this before the end, so that a detector has time to report it.
const TAIL_SECONDS: f64 = 0.3;
/// A beat adds nothing to the signal further than this from its R wave.
const BEAT_REACH_SECONDS: f64 = 1.0;
/// An ectopic beat comes after this much of the interval. The next beat keeps its time.
const COUPLING: f64 = 0.65;

/// The generator's settings. Start from `Synth::default()`, a clean 30 s at 72 BPM.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Synth {
    /// What the signal is of.
    #[serde(skip_serializing_if = "SignalKind::is_ecg")]
    pub kind: SignalKind,
    /// They share the beats. Each has its own noise, and is a fifth weaker than the one before.
    #[serde(skip_serializing_if = "is_one")]
    pub channels: u8,
    /// The share of the amplitude that fades away and comes back every 20 s.
    #[serde(skip_serializing_if = "is_zero")]
    pub fade: f64,
    /// Decides the intervals, the noise and the glitches.
    pub seed: u64,
    /// Samples a second.
    pub rate_hz: f64,
    /// The length.
    pub seconds: f64,
    /// The nominal heart rate; 0 for a flat line.
    pub bpm: f64,
    /// The intervals' standard deviation, as a fraction of their mean.
    pub variability: f64,
    /// The share of beats that are premature and ventricular; 0.5 is bigeminy.
    pub ectopic: f64,
    /// The height of an R wave or a pulse, or the RMS of an EMG's strongest contraction.
    pub amplitude_mv: f64,
    /// White Gaussian noise, RMS.
    pub noise_mv: f64,
    /// Mains hum, peak.
    pub hum_mv: f64,
    /// The mains frequency.
    pub hum_hz: f64,
    /// Baseline drift, peak.
    pub drift_mv: f64,
    /// The frequency of the drift.
    pub drift_hz: f64,
    /// The mean rate of spikes, each one sample long and of either sign.
    pub glitches_per_minute: f64,
    /// The height of a spike.
    pub glitch_mv: f64,
}

fn is_one(count: &u8) -> bool {
    *count == 1
}

fn is_zero(share: &f64) -> bool {
    *share == 0.0
}

impl Default for Synth {
    fn default() -> Self {
        Self {
            kind: SignalKind::Ecg,
            channels: 1,
            fade: 0.0,
            seed: 0,
            rate_hz: 500.0,
            seconds: 30.0,
            bpm: 72.0,
            variability: 0.0,
            ectopic: 0.0,
            amplitude_mv: 1.5,
            noise_mv: 0.0,
            hum_mv: 0.0,
            hum_hz: 50.0,
            drift_mv: 0.0,
            drift_hz: 0.25,
            glitches_per_minute: 0.0,
            glitch_mv: 1.0,
        }
    }
}

impl Synth {
    /// The defaults for a kind: what its application takes.
    pub fn of(kind: SignalKind) -> Self {
        let usual = Self { kind, ..Self::default() };
        match kind {
            SignalKind::Ecg => usual,
            SignalKind::Ppg => Self { rate_hz: 200.0, amplitude_mv: 100.0, ..usual },
            SignalKind::Emg => Self { rate_hz: 1000.0, seconds: 16.0, amplitude_mv: 0.8, channels: 3, ..usual },
        }
    }

    /// The centre of each R wave, in seconds. Each is a whole millisecond.
    pub fn beats(&self) -> Result<impl Iterator<Item = f64> + Send + use<>, Error> {
        Ok(self.rhythm()?.map(|beat| beat.time))
    }

    fn rhythm(&self) -> Result<impl Iterator<Item = Beat> + Send + use<>, Error> {
        self.check()?;
        let Self { bpm, variability, seconds, ectopic, .. } = *self;
        let mut random = Random::new(self.seed, 1);
        let first = (bpm > 0.0).then_some(FIRST_BEAT_SECONDS);
        let times = std::iter::successors(first, move |time| {
            Some(time + 60.0 / bpm * (1.0 + variability * random.normal().clamp(-3.0, 3.0)))
        });
        // Only a normal beat is followed by an ectopic one, hence the odds in place of the share.
        let (mut chance, odds, mut normal_before) = (Random::new(self.seed, 4), ectopic / (1.0 - ectopic), None::<f64>);
        let beats = times.map(move |due| {
            let early = normal_before.filter(|_| chance.uniform() < odds).map(|last| last + COUPLING * (due - last));
            normal_before = early.is_none().then_some(due);
            Beat { time: (early.unwrap_or(due) * 1e3).round() / 1e3, ectopic: early.is_some() }
        });
        Ok(beats.take_while(move |beat| beat.time <= seconds - TAIL_SECONDS))
    }

    /// The first channel in millivolts.
    pub fn millivolts(&self) -> Result<impl Iterator<Item = f64> + Send + use<>, Error> {
        self.channel(0)
    }

    pub(crate) fn channel(&self, index: u8) -> Result<impl Iterator<Item = f64> + Send + use<>, Error> {
        let stream = |number: u64| Random::new(self.seed, number + 16 * u64::from(index));
        let (mut muscle, weight) = (Muscle::new(stream(5), self.rate_hz), libm::pow(0.8, index.into()));
        let mut beats = self.rhythm()?.peekable();
        let mut near = Vec::new();
        let (mut noise, mut glitches) = (stream(2), stream(3));
        let synth = self.clone();
        let glitch_chance = self.glitches_per_minute / 60.0 / self.rate_hz;

        Ok((0..(self.seconds * self.rate_hz).round() as u64).map(move |n| {
            let t = n as f64 / synth.rate_hz;
            near.extend(beats.next_if(|beat| beat.time - t < BEAT_REACH_SECONDS));
            near.retain(|beat| t - beat.time < BEAT_REACH_SECONDS);
            let shape: f64 = match synth.kind {
                SignalKind::Ecg => near.iter().map(|beat| complex(t - beat.time, synth.bpm, beat.ectopic)).sum(),
                SignalKind::Ppg => near.iter().map(|beat| pulse(t - beat.time, synth.bpm, beat.ectopic)).sum(),
                SignalKind::Emg => muscle.next(t),
            };
            let strength = weight * (1.0 - synth.fade * 0.5 * (1.0 - libm::cos(TAU * t / 20.0)));
            let glitch = match glitches.uniform() {
                draw if draw < glitch_chance / 2.0 => synth.glitch_mv,
                draw if draw < glitch_chance => -synth.glitch_mv,
                _ => 0.0,
            };
            synth.amplitude_mv * strength * shape
                + synth.noise_mv * noise.normal()
                + synth.hum_mv * libm::sin(TAU * synth.hum_hz * t)
                + synth.drift_mv * libm::sin(TAU * synth.drift_hz * t)
                + glitch
        }))
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        let within = |name: &'static str, value: f64, range: RangeInclusive<f64>| {
            if range.contains(&value) {
                return Ok(());
            }
            Err(SettingError::Synth { name, value, range }.into())
        };
        within("rate_hz", self.rate_hz, 100.0..=100_000.0)?;
        within("channels", self.channels.into(), 1.0..=16.0)?;
        within("fade", self.fade, 0.0..=1.0)?;
        within("seconds", self.seconds, 1.0..=1e6)?;
        if self.bpm != 0.0 {
            within("bpm", self.bpm, 20.0..=300.0)?;
        }
        within("variability", self.variability, 0.0..=0.25)?;
        within("ectopic", self.ectopic, 0.0..=0.5)?;
        let most_mv = if self.kind == SignalKind::Ppg { 1000.0 } else { 100.0 };
        within("amplitude_mv", self.amplitude_mv, -most_mv..=most_mv)?;
        within("noise_mv", self.noise_mv, 0.0..=100.0)?;
        within("hum_mv", self.hum_mv, 0.0..=100.0)?;
        within("hum_hz", self.hum_hz, 0.0..=self.rate_hz / 2.0)?;
        within("drift_mv", self.drift_mv, 0.0..=100.0)?;
        within("drift_hz", self.drift_hz, 0.0..=10.0)?;
        within("glitches_per_minute", self.glitches_per_minute, 0.0..=6000.0)?;
        within("glitch_mv", self.glitch_mv, 0.0..=100.0)
    }
}

struct Beat {
    time: f64,
    ectopic: bool,
}
