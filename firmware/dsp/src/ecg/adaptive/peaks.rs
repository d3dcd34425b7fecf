//! From codes to the peaks of an envelope.

use super::tuning::*;

/// Samples by which the front end and the filters delay an R wave.
pub const DELAY: u32 = 14;
/// A peak must be the highest for this many ticks after it: 0.18 s, or 0.14 s while the heart races.
pub const REIGN: u32 = 46;
pub const SHORT_REIGN: u32 = 35;
/// The ticks for which the signal's slope is kept.
const KEPT: usize = 128;
const VOLTS_PER_SUM: f32 = 3.3 / 4095.0 / 80.0;

#[derive(Clone, Copy, Default)]
pub struct Peak {
    /// The tick of the envelope's peak.
    pub at: u32,
    pub height: f32,
    /// The envelope's low points on either side.
    pub valley: f32,
    /// The height of the same envelope of the band-pass's steps, in which a slow wave is small.
    pub edge: f32,
}

pub struct Peaks {
    /// The inputs of two moving sums, which have their zeros near 50 and 60 Hz.
    codes: [u16; 16],
    sums: [i32; 8],
    sum: i32,
    smooth: i32,
    last_smooth: i32,
    samples: u8,
    started: bool,
    filled: bool,
    now: u32,
    slopes: [f32; KEPT],
    high_pass: [f32; 2],
    envelope: [f32; 2],
    edge: [f32; 2],
    rising: bool,
    best: Option<Peak>,
    /// The lowest envelope since `best`, or since the last peak.
    low: f32,
}

impl Default for Peaks {
    fn default() -> Self {
        Self {
            codes: [0; 16],
            sums: [0; 8],
            sum: 0,
            smooth: 0,
            last_smooth: 0,
            samples: 0,
            started: false,
            filled: false,
            now: 0,
            slopes: [0.0; KEPT],
            high_pass: [0.0; 2],
            envelope: [0.0; 2],
            edge: [0.0; 2],
            rising: false,
            best: None,
            low: 0.0,
        }
    }
}

impl Peaks {
    /// Takes a code. True if that completes a tick.
    #[inline(always)]
    pub fn take(&mut self, code: u16) -> bool {
        if !self.started {
            // Settled on the first code, so that an offset is no step.
            (self.codes, self.started) = ([code; 16], true);
        }
        let place = usize::from(self.samples);
        self.samples = self.samples.wrapping_add(1);
        self.sum += i32::from(code) - i32::from(self.codes[(place + 6) % 16]);
        self.codes[place % 16] = code;
        self.smooth += self.sum - core::mem::replace(&mut self.sums[place % 8], self.sum);
        place % 2 == 1
    }

    /// Works on a tick, and gives the peak whose reign it ends.
    #[inline(always)]
    pub fn confirm(&mut self, floor: f32, reign: u32) -> Option<Peak> {
        let slope = (self.smooth - core::mem::replace(&mut self.last_smooth, self.smooth)) as f32 * VOLTS_PER_SUM;
        self.now = self.now.wrapping_add(1);
        // Until the sums are full they let mains hum through, and its onset would look like a beat.
        self.filled |= self.now > 9;
        let slope = if self.filled { slope } else { 0.0 };
        self.slopes[self.now as usize % KEPT] = slope;
        // Two first-order high-passes; the slope is the first one's difference.
        let before = self.high_pass[1];
        let first = POLE * self.high_pass[0] + slope;
        self.high_pass = [first, POLE * self.high_pass[1] + first - self.high_pass[0]];
        // Far under one code. Without it, a flat line would decay into subnormal numbers, which are slow on a host.
        self.high_pass[0] += 1e-12;

        let last = self.envelope[1];
        self.envelope[0] += SMOOTHING * (self.high_pass[1].abs() - self.envelope[0]);
        self.envelope[1] += SMOOTHING * (self.envelope[0] - last);
        self.edge[0] += SMOOTHING * ((self.high_pass[1] - before).abs() + 1e-12 - self.edge[0]);
        self.edge[1] += SMOOTHING * (self.edge[0] - self.edge[1]);
        let rising = self.envelope[1] > last;
        let turned = core::mem::replace(&mut self.rising, rising) && !rising;
        if turned && last > floor && self.best.is_none_or(|best| last > best.height) {
            let valley = self.best.map_or(self.low, |best| best.valley.min(self.low));
            (self.best, self.low) =
                (Some(Peak { at: self.now.wrapping_sub(1), height: last, valley, edge: self.edge[1] }), last);
        }
        // It leaks upwards, so that it tells of the last moments.
        self.low = (self.low * LEAK + 1e-9).min(self.envelope[1]);
        let best = self.best.take_if(|best| self.now.wrapping_sub(best.at) >= reign)?;
        Some(Peak { valley: 0.5 * (best.valley + self.low), ..best })
    }

    pub fn now(&self) -> u32 {
        self.now
    }

    /// The smoothed signal's slope at a recent tick.
    pub fn slope(&self, tick: u32) -> f32 {
        self.slopes[tick as usize % KEPT]
    }

    pub fn band_pass(&self) -> f32 {
        self.high_pass[1]
    }

    pub fn envelope(&self) -> f32 {
        self.envelope[1]
    }
}
