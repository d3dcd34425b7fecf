//! Finds runs: peaks in a row that are alike and evenly spaced. A P or T wave is unlike its QRS,
//! and noise is unlike itself, so a run is a fast heart whatever the rhythm was before it.

use super::peaks::{REIGN, SHORT_REIGN};
use super::tuning::*;

/// The fewest peaks in a run.
pub const RUN: usize = 4;

#[derive(Default)]
pub struct Runs {
    /// The seconds before the last peak.
    gap: f32,
    /// From 0 to 1, the newest first: how like the one before each peak was, and each gap.
    links: [f32; RUN - 1],
    even: [f32; RUN - 2],
    /// The ticks that are taken off the reign.
    haste: u32,
}

impl Runs {
    /// Takes a peak that comes `gap` seconds after the last, and is `alike` to it from 0 to 1.
    /// From 0 to 1: how surely the last [`RUN`] peaks are a run.
    pub fn add(&mut self, gap: f32, alike: f32) -> f32 {
        let before = core::mem::replace(&mut self.gap, gap);
        self.links.copy_within(..RUN - 2, 1);
        self.links[0] = alike;
        self.even.copy_within(..RUN - 3, 1);
        self.even[0] = ramp(gap.min(before) / gap.max(before), RUN_EVEN).min(ramp(gap + before, RUN_PAIR_S));
        let run = self.links.iter().chain(&self.even).fold(1.0, |least, link| link.min(least));
        let racing = run > 0.5 && gap + before < RACING_PAIR_S;
        self.haste = if racing { REIGN - SHORT_REIGN } else { self.haste.saturating_sub(1) };
        run
    }

    /// The ticks for which a peak must be the highest. Fewer while the heart races, or an early beat would be lost.
    pub fn reign(&self) -> u32 {
        REIGN - self.haste
    }
}
