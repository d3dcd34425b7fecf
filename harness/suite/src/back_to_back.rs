//! Plays the same cues on a target and on the host, and finds where they part.

use heartrig_runner::{Cues, Error, Image, Injection, Measurements, Model, Rig, Transcript};
use std::ops::Range;

/// Gives the same cues each time.
pub type Stimulus<'a> = &'a dyn Fn() -> Result<Cues<'a>, Error>;

/// An image, and the host's build of its algorithm.
pub struct Pair<'a> {
    pub image: &'a Image,
    pub model: &'a dyn Fn() -> Box<dyn Model>,
}

impl Pair<'_> {
    pub fn on_host(&self, stimulus: Stimulus, trace: Range<u64>) -> Result<Transcript, Error> {
        Transcript::of_model(&mut *(self.model)(), self.image.description().channels.len(), stimulus()?, trace)
    }

    /// From a reset, by memory injection.
    pub fn on_target(&self, rig: &mut Rig, cues: Cues, trace: Range<u64>) -> Result<(Transcript, Measurements), Error> {
        let mut target = rig.boot(self.image)?;
        target.start(Injection::Memory, false)?;
        if !trace.is_empty() {
            target.trace(trace)?;
        }
        let mut transcript = Transcript::default();
        target.play(cues, &mut |event| transcript.hear(event))?;
        let measurements = target.finish()?;
        Ok((Transcript { checksum: measurements.checksum, ..transcript }, measurements))
    }

    /// If the transcripts differ, plays again with tracing, and names the first sample and stage.
    pub fn compare(
        &self,
        rig: &mut Rig,
        stimulus: Stimulus,
        target: &Transcript,
        host: &Transcript,
    ) -> Result<(), Error> {
        let Some(frames) = target.suspect_frames(host) else { return Ok(()) };
        let (traced, _) = self.on_target(rig, stimulus()?, frames.clone())?;
        let first = traced.explain(&self.on_host(stimulus, frames.clone())?, self.image.description());
        Err(Error::Firmware(first.unwrap_or_else(|| {
            let (from, to) = (frames.start, frames.end);
            format!("target and host differed between samples {from} and {to}, but not when played again: the firmware does not repeat itself")
        })))
    }
}
