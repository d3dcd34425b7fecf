//! Decides which peaks are beats. Each peak earns by its looks, each interval costs by how it
//! strays from the rhythm, and the oldest peak is a beat if the best series begins with it.

use super::TICK_HZ;
use super::peaks::{Peak, Peaks, SHORT_REIGN};
use super::runs::{RUN, Runs};
use super::shapes::{Shape, Shapes};
use super::t_waves::TWaves;
use super::tuning::*;
use libm::logf;

/// The longest that a peak waits for its verdict, in ticks: 1.8 s.
const PATIENCE: u32 = 460;
/// More than can arrive in that time, each a reign after the last.
const WAITING: usize = (PATIENCE / SHORT_REIGN) as usize + 1;
const REMEMBERED: usize = 8;

#[derive(Clone, Copy, Default)]
struct Candidate {
    /// Its tick, and that of the peak before it.
    at: u32,
    after: u32,
    /// Natural logarithms: of its height, and of that over its valley and over the floor.
    size: f32,
    prominence: f32,
    margin: f32,
    shape: Shape,
    /// From 0 to 1: how surely it and the peak before it are two fast beats, it is in a run, and it is a T wave.
    follows: f32,
    in_run: f32,
    t_wave: f32,
}

/// The last few values.
#[derive(Default)]
struct Recent {
    values: [f32; REMEMBERED],
    count: usize,
    /// The lower of the middle two.
    median: f32,
}

impl Recent {
    fn add(&mut self, value: f32) {
        self.values.copy_within(..REMEMBERED - 1, 1);
        (self.values[0], self.count) = (value, (self.count + 1).min(REMEMBERED));
        let values = &self.values[..self.count];
        let is_upper = |value: &&f32| 2 * values.iter().filter(|other| *other <= *value).count() >= values.len();
        self.median = values.iter().filter(is_upper).fold(f32::MAX, |least, &value| least.min(value));
    }
}

#[derive(Default)]
pub struct Choice {
    waiting: [Candidate; WAITING],
    count: usize,
    /// The first so many need not wait, as the last of them is plainly a beat.
    settled: usize,
    shapes: Shapes,
    runs: Runs,
    t_waves: TWaves,
    /// The last peak's tick and size, and from 0 to 1 how well its shape was known.
    last_peak: (u32, f32, f32),
    last_beat: Option<Candidate>,
    /// Logarithms of the beats' heights, and of their intervals in seconds.
    sizes: Recent,
    intervals: Recent,
    /// The mean distance of an interval from the median.
    irregularity: f32,
    /// From 0 to 1: how near the rejected peaks come to the beats.
    clutter: f32,
    level: f32,
}

/// What holds for all the peaks that wait.
struct Scene {
    size: f32,
    /// From 0 to 1.
    noise: f32,
    /// What a stray interval costs.
    rhythm: f32,
    /// The share by which a fast heart draws its waves together.
    pace: f32,
    /// What a peak pays for looking like a T wave.
    t_wave: f32,
}

fn seconds(from: u32, to: u32) -> f32 {
    to.wrapping_sub(from) as f32 / TICK_HZ
}

impl Choice {
    /// The usual height of a beat.
    pub fn level(&self) -> f32 {
        self.level
    }

    /// The ticks for which the next peak must be the highest.
    pub fn reign(&self) -> u32 {
        self.runs.reign()
    }

    #[inline(never)]
    pub fn add(&mut self, peak: &Peak, peaks: &Peaks, floor: f32) {
        let (at, size, (after, last_size, last_known)) = (peak.at, logf(peak.height), self.last_peak);
        let (prominence, margin) = (size - logf(peak.valley), size - logf(floor.max(1e-6)));
        let (shape, gap) = (self.shapes.recognise(peaks, at, at.wrapping_sub(after)), seconds(after, at));
        let t_wave = self.t_waves.add(gap, size, logf(peak.edge) - size);
        let alike = ramp(shape.echo * (1.0 - t_wave), ALIKE_ECHO)
            .min(ramp((size - last_size).abs(), ALIKE_GROWTH))
            .min(ramp(gap, ALIKE_GAP_S))
            .min(ramp(margin, ALIKE_MARGIN));
        // Two peaks of a well-known shape need no run to vouch for them.
        let clean = self.clutter < 0.25;
        let known = if clean { ramp(shape.likeness, WELL_KNOWN) } else { 0.0 };
        let follows = alike.min(known).min(last_known);
        self.last_peak = (at, size, known);
        self.waiting[self.count] =
            Candidate { at, after, size, prominence, margin, shape, follows, in_run: 0.0, t_wave };
        self.count += 1;

        let run = self.runs.add(gap, alike);
        for (back, member) in self.waiting[..self.count].iter_mut().rev().take(RUN).enumerate() {
            member.in_run = member.in_run.max(run);
            if back < RUN - 1 {
                member.follows = member.follows.max(run);
            }
        }
        let on_time = self.last_beat.is_some_and(|last| logf(seconds(last.at, at)) > self.intervals.median - 0.3);
        if on_time && shape.likeness > 0.75 && prominence > 1.6 && clean {
            self.settled = self.count;
        }
    }

    /// Gives a verdict on the oldest peak if one is due, and the tick of its R wave if it is a beat.
    #[inline(always)]
    pub fn decide(&mut self, now: u32) -> Option<u32> {
        let due = self.settled > 0 || (self.count > 0 && now.wrapping_sub(self.waiting[0].at) >= PATIENCE);
        if due { self.decide_oldest(now) } else { None }
    }

    #[inline(never)]
    fn decide_oldest(&mut self, now: u32) -> Option<u32> {
        let (oldest, scene) = (self.waiting[0], self.scene());
        let is_beat = self.begins_best_series(&scene, now);
        self.waiting.copy_within(1..self.count, 0);
        (self.count, self.settled) = (self.count - 1, self.settled.saturating_sub(1));
        let nearness = if is_beat { 0.0 } else { (1.0 + (oldest.size - scene.size) / CLUTTER_SPAN).clamp(0.0, 1.0) };
        self.clutter += CLUTTER_RATE * (nearness - self.clutter);
        if self.last_beat.is_some_and(|last| last.at == oldest.after && last.t_wave < 0.5) {
            self.t_waves.learn(oldest.t_wave);
        }
        if !is_beat {
            return None;
        }
        if let Some(last) = self.last_beat.replace(oldest) {
            let interval = logf(seconds(last.at, oldest.at));
            self.intervals.add(interval);
            self.irregularity += 0.125 * ((interval - self.intervals.median).abs().min(0.5) - self.irregularity);
        }
        self.sizes.add(oldest.size);
        self.level = libm::expf(self.sizes.median);
        self.shapes.learn(&oldest.shape);
        Some(oldest.shape.apex)
    }

    fn scene(&self) -> Scene {
        let waiting = &self.waiting[..self.count];
        let largest = waiting.iter().fold(f32::MIN, |largest, each| largest.max(each.size));
        // Where nothing ahead is as large as the beats were, the signal has shrunk or a lead was off.
        let gap = self.last_beat.map_or(f32::MAX, |last| seconds(last.at, waiting[0].at));
        let drop = (self.sizes.median - largest).max(0.0) * (FORGET_RATE * gap).min(1.0);
        let usual = if self.sizes.count == 0 { largest } else { self.sizes.median - drop };
        // A T wave that was taken for the first beat must not become the measure of the rest.
        let size = if self.sizes.count < FEW_BEATS { usual.max(largest) } else { usual };
        let valleys = waiting.iter().fold(0.0, |sum, each| sum + each.size - each.prominence) / waiting.len() as f32;
        let noise = ((valleys - size + QUIET) * NOISE_GAIN + CLUTTER_GAIN * self.clutter).clamp(0.0, 1.0);
        let known = self.intervals.count as f32 / REMEMBERED as f32;
        let rhythm = known * (RHYTHM + RHYTHM_IN_NOISE * noise) / (1.0 + IRREGULAR * self.irregularity);
        let pace = PACE * ramp(libm::expf(self.intervals.median), PACE_S);
        Scene { size, noise, rhythm, pace, t_wave: self.t_waves.price() }
    }

    fn earning(peak: &Candidate, scene: &Scene) -> f32 {
        let size = peak.size - scene.size;
        // A run is as good as a known shape, unless it is of small waves between the beats, as in atrial flutter.
        let run = peak.in_run * ramp(size, RUN_SIZE);
        SMALL * (size + SMALL_FROM).min(0.0) + size.clamp(-SMALL_FROM, LARGE_UNTIL)
            - TOO_LARGE * scene.noise * (size - LARGE_UNTIL).max(0.0)
            + peak.prominence.min(PROMINENT_UNTIL)
            + FAINT * (peak.margin - FAINT_UNTIL).min(0.0)
            + FORM * peak.shape.form.max(run)
            + (1.0 + LIKENESS_IN_NOISE * scene.noise) * peak.shape.likeness.max(run)
            - NOISE * scene.noise
            - scene.t_wave * peak.t_wave
    }

    fn late(&self, interval: f32, scene: &Scene) -> f32 {
        scene.rhythm * (interval - self.intervals.median - LATE_FROM).clamp(0.0, LATE_UNTIL)
    }

    fn cost(&self, from: Option<&Candidate>, to: &Candidate, scene: &Scene) -> f32 {
        let Some(from) = from else { return 0.0 };
        let gap = seconds(from.at, to.at);
        let (interval, growth) = (logf(gap), to.size - from.size);
        // A far smaller peak keeps its distance, or T waves would keep up a fast rhythm that has ended.
        let stretch = 1.0 - scene.pace * ramp(growth, PACE_GROWTH);
        let within = |limit: f32| (1.0 - gap / (limit * stretch)).max(0.0);
        let strangeness = 1.0 + STRANGE * (1.0 - to.shape.form);
        let haste = scene.rhythm * strangeness * (self.intervals.median - interval - EARLY_FROM).max(0.0)
            + CLOSE * within(CLOSE_S)
            + T_WAVE * within(T_WAVE_S) * (-growth).max(0.0)
            + P_WAVE * within(P_WAVE_S) * growth.max(0.0);
        let doubt = if from.at == to.after { 1.0 - to.follows } else { 1.0 };
        doubt * haste + self.late(interval, scene)
    }

    /// A strange peak between two beats that are one usual interval apart is most often an artefact.
    fn intrusion(&self, peak: &Candidate, next: &Candidate) -> f32 {
        let Some(last) = self.last_beat else { return 0.0 };
        let stray = (logf(seconds(last.at, next.at)) - self.intervals.median).abs();
        let strangeness = 1.0 - peak.shape.likeness.max(peak.in_run);
        INTRUDES * (1.0 - stray / INTRUDES_WITHIN).max(0.0) * strangeness * next.shape.form
    }

    fn begins_best_series(&self, scene: &Scene, now: u32) -> bool {
        let waiting = &self.waiting[..self.count];
        // A series may end anywhere, but pays for the silence until the last moment that is known.
        let end = |last: Option<&Candidate>| {
            last.map_or(0.0, |last| -self.late(logf((seconds(last.at, now) - 0.2).max(0.1)), scene))
        };
        // The most that a series from each peak on can earn.
        let mut best = [0.0; WAITING];
        for (index, peak) in waiting.iter().enumerate().rev() {
            let onward = |next: usize| {
                let intrusion = if index == 0 { self.intrusion(peak, &waiting[next]) } else { 0.0 };
                best[next] - self.cost(Some(peak), &waiting[next], scene) - intrusion
            };
            let rest = (index + 1..waiting.len()).map(onward).fold(end(Some(peak)), f32::max);
            best[index] = Self::earning(peak, scene) + rest;
        }
        let last = self.last_beat.as_ref();
        let from = |first: usize| best[first] - self.cost(last, &waiting[first], scene);
        from(0) > (1..waiting.len()).map(from).fold(end(last), f32::max)
    }
}
