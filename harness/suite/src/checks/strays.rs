//! Captured codes that lie off the analog loop's line, and whose fault they are.
//!
//! Noise is the rig's, and falls on other samples each time. What firmware does to a sample, it does again.

use crate::play::Stimulus;
use heartrig_runner::{AnalogLoop, Cue, Cues, Error};

/// How many of the first strays are played again, unless more could be forgiven, and how often.
const SUSPECTS: usize = 20;
const REPLAYS: usize = 2;
/// The share of a case's samples that noise may throw off the line.
pub const MOST_PERCENT: f64 = 0.1;
/// How far it may throw them, in bands.
pub const MOST_BANDS: f64 = 4.0;

#[derive(Clone, Copy)]
struct Stray {
    sample: usize,
    sent: u16,
    captured: u16,
}

/// How a case's captured codes lie about the line.
pub struct Strays {
    line: AnalogLoop,
    /// How far a code may be from it.
    pub band: f64,
    /// How far the farthest is.
    pub worst: f64,
    pub near_rail: u64,
    samples: usize,
    count: usize,
    first: Vec<Stray>,
}

impl Strays {
    pub fn find(line: AnalogLoop, tolerance: f64, sent: Cues, captured: &[u16]) -> Result<Self, Error> {
        let band = tolerance.max(line.noise_band());
        let mut strays =
            Self { line, band, worst: 0.0, near_rail: 0, samples: captured.len(), count: 0, first: Vec::new() };
        let (mut samples, suspects) = (captured.iter().enumerate(), SUSPECTS.max(strays.forgivable()));
        for cue in sent {
            let Cue::Sample(sent) = cue? else { continue };
            let Some((sample, &captured)) = samples.next() else { break };
            strays.near_rail += u64::from(!AnalogLoop::reaches(sent));
            strays.worst = strays.worst.max(line.error(sent, captured));
            if line.error(sent, captured) > band {
                strays.count += 1;
                strays.first.extend((strays.count <= suspects).then_some(Stray { sample, sent, captured }));
            }
        }
        Ok(strays)
    }

    fn forgivable(&self) -> usize {
        (self.samples as f64 * MOST_PERCENT / 100.0) as usize
    }

    /// `replay` gives the codes captured of some cues, from a reset. Says so if a few strays were taken for noise.
    pub fn blame(
        mut self,
        stimulus: Stimulus,
        mut replay: impl FnMut(Cues) -> Result<Vec<u16>, Error>,
    ) -> Result<Option<String>, Error> {
        let Self { line, band, worst, samples, count, .. } = self;
        for _ in 0..REPLAYS {
            let Some(mut left) = self.first.last().map(|stray| stray.sample + 1) else { break };
            let again = replay(Box::new(stimulus()?.take_while(move |cue| {
                let goes_on = left > 0;
                left = left.saturating_sub(matches!(cue, Ok(Cue::Sample(_))).into());
                goes_on
            })))?;
            let is_above = |sent: u16, code: u16| f64::from(code) > line.gain * f64::from(sent) + line.offset;
            self.first.retain(|&Stray { sample, sent, captured }| {
                again.get(sample).is_some_and(|&code| {
                    line.error(sent, code) > band && is_above(sent, code) == is_above(sent, captured)
                })
            });
        }
        let noise = format!(
            "{count} of {samples} samples were more than {band} codes off the loop's line, by up to {worst:.0}, and \
             not again when replayed"
        );
        match self.first.first() {
            Some(&Stray { sample, sent, captured }) => Err(Error::firmware(format!(
                "sample {sample} is off the loop's line each time that it is played\nit was sent as {sent} and captured \
                 as {captured}: {:.0} codes off, where tolerance.dac_codes and the loop's noise allow {band}",
                line.error(sent, captured)
            ))),
            None if count > self.forgivable() || worst > band * MOST_BANDS => Err(Error::rig(format!(
                "the analog loop is too noisy: {noise}; shorten its wires, unplug any shield, or try another USB \
                 supply. If other firmware is quiet on this board, look for a race in this one"
            ))),
            None => Ok((count > 0).then(|| format!("taken for the rig's noise: {noise}"))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Of so many samples, those in the first list stray to `code`, and those in each later one when it is replayed.
    fn blame_of(samples: usize, code: u16, plays: [&[usize]; 3]) -> Result<Option<String>, Error> {
        let stimulus = || Ok(Box::new((0..samples).map(|_| Ok(Cue::Sample(2000)))) as Cues);
        let codes =
            |strays: &[usize]| Vec::from_iter((0..samples).map(|n| if strays.contains(&n) { code } else { 2020 }));
        let (line, mut replays) = (AnalogLoop { gain: 1.0, offset: 0.0, noise: 1.0 }, plays[1..].iter());
        let strays = Strays::find(line, 20.0, stimulus()?, &codes(plays[0]))?;
        strays.blame(&stimulus, |cues| Ok(codes(replays.next().unwrap())[..cues.count()].into()))
    }

    fn blame(plays: [&[usize]; 3]) -> Result<Option<String>, Error> {
        blame_of(3000, 2021, plays)
    }

    #[test]
    fn no_stray_is_forgiven_without_a_replay() {
        let late = blame_of(50_000, 2021, [&Vec::from_iter(1..=50), &[50], &[50]]);
        assert!(matches!(late, Err(Error::Firmware(cause)) if cause.to_string().starts_with("sample 50 ")));
    }

    #[test]
    fn one_stray_that_is_far_off_is_too_much() {
        assert!(matches!(blame_of(3000, 2080, [&[5], &[], &[]]), Ok(Some(_))));
        assert!(
            matches!(blame_of(3000, 2081, [&[5], &[], &[]]), Err(Error::Rig(cause)) if cause.to_string().contains("up to 81"))
        );
    }

    #[test]
    fn only_a_stray_that_repeats_is_the_firmware_s() {
        assert!(matches!(blame([&[], &[5], &[5]]), Ok(None)));
        assert!(
            matches!(blame([&[5, 9], &[9], &[9]]), Err(Error::Firmware(cause)) if cause.to_string().starts_with("sample 9 "))
        );
        assert!(matches!(blame([&[5, 9, 70], &[9], &[5]]), Ok(Some(note)) if note.contains("3 of 3000")));
        assert!(
            matches!(blame([&[5, 9, 70, 71], &[6], &[]]), Err(Error::Rig(cause)) if cause.to_string().contains("too noisy"))
        );
    }
}
