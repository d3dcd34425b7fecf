//! The `wavelet` detector: maxima of an undecimated Marr wavelet transform that last through four
//! scales. The filters are made for 250 to 360 Hz, so it works on the means of pairs of samples,
//! and counts its time in those ticks.

use super::Detector;

/// The taps from the middle outwards.
const LOW: [f32; 6] = [0.4317, 0.2864, 0.0450, -0.0393, -0.0132, 0.0032];
const HIGH: [f32; 6] = [0.7118, -0.2309, -0.1120, -0.0226, 0.0062, 0.0039];
/// Ticks by which each scale lags the input.
const LAG: [usize; 4] = [5, 15, 35, 75];
/// How far a maximum may move on its way to each finer scale. From 2⁴ to 2³, a wide beat's moves
/// much further than the 10 ms that suit the finest.
const REACH: [usize; 3] = [3, 4, 8];
/// The opening signal, from which the thresholds are learnt: 1.8 s.
const LEARNING: u32 = 460;
/// Samples by which the front end delays an R wave.
const DELAY: u32 = 5;

// These were tuned; `docs/applications/ecg.md` says on what.
/// Each scale's threshold, as a share of a beat's usual size there.
const SHARES: [f32; 4] = [0.05, 0.1, 0.23, 0.31];
/// In ticks: no beat follows another sooner, and a ridge waits so long for a larger one.
const REFRACTORY: f32 = 47.0;
const HOLD: f32 = 58.0;
/// A ridge within so many ticks of a beat, and under this share of it, is its T wave.
const T_WAVE: f32 = 83.0;
const T_SHARE: f32 = 0.58;
/// After so many ticks without a beat, the usual sizes shrink by this much with each.
const SILENCE: f32 = 400.0;
const DECAY: f32 = 0.998;

/// A signal's latest values.
struct Line<const N: usize> {
    values: [f32; N],
    newest: usize,
}

impl<const N: usize> Default for Line<N> {
    fn default() -> Self {
        Self { values: [0.0; N], newest: 0 }
    }
}

impl<const N: usize> Line<N> {
    #[inline(always)]
    fn push(&mut self, value: f32) {
        self.newest = if self.newest == 0 { N - 1 } else { self.newest - 1 };
        self.values[self.newest] = value;
    }

    #[inline(always)]
    fn ago(&self, ticks: usize) -> f32 {
        let place = self.newest + ticks;
        self.values[if place < N { place } else { place - N }]
    }

    /// Takes a value, and gives the low and the high band of filters with their taps so far apart.
    fn split(&mut self, value: f32, spacing: usize) -> (f32, f32) {
        self.push(value);
        let middle = self.ago(5 * spacing);
        (1..6).fold((LOW[0] * middle, HIGH[0] * middle), |(low, high), tap| {
            let pair = self.ago((5 - tap) * spacing) + self.ago((5 + tap) * spacing);
            (low + LOW[tap] * pair, high + HIGH[tap] * pair)
        })
    }

    /// The maximum of this sign near `middle` ticks ago: the largest, or else the nearest one that
    /// it does not exceed 1.2 times. Gives its age and its size.
    fn follow(&self, middle: usize, reach: usize, sign: f32) -> Option<(usize, f32)> {
        let at = |age| sign * self.ago(age);
        let is_maximum = |&age: &usize| at(age) > 0.0 && at(age) >= at(age - 1) && at(age) > at(age + 1);
        let maxima = || (middle - reach..=middle + reach).filter(is_maximum);
        let largest = maxima().map(at).fold(0.0, f32::max);
        let age = maxima().filter(|&age| 1.2 * at(age) > largest).min_by_key(|age| age.abs_diff(middle))?;
        Some((age, at(age)))
    }
}

/// A line of maxima through all scales.
#[derive(Clone, Copy)]
struct Ridge {
    /// Its tick at the finest scale.
    at: u32,
    /// Its size at each scale, the finest first.
    sizes: [f32; 4],
    /// The least of them, as a share of that scale's threshold.
    strength: f32,
}

impl Ridge {
    fn weight(&self) -> f32 {
        self.sizes[2] + 0.4 * self.sizes[3]
    }
}

/// See the module.
#[derive(Default)]
pub struct Wavelet {
    first_code: Option<u16>,
    half: Option<u16>,
    now: u32,
    learnt: bool,
    smooth: (Line<11>, Line<21>, Line<41>, Line<81>),
    detail: (Line<88>, Line<75>, Line<51>, Line<3>),
    stages: [f32; 4],
    /// A beat's usual size at each scale.
    levels: [f32; 4],
    /// The best ridge within a refractory period, and the best of those that were too weak.
    leader: Option<Ridge>,
    runner_up: Option<Ridge>,
    last_beat: Option<Ridge>,
    mean_interval: f32,
}

impl Wavelet {
    fn transform(&mut self, volts: f32) {
        let (smooth, first) = self.smooth.0.split(volts, 1);
        let (smooth, second) = self.smooth.1.split(smooth, 2);
        let (smooth, third) = self.smooth.2.split(smooth, 4);
        let (_, fourth) = self.smooth.3.split(smooth, 8);
        self.detail.0.push(first);
        self.detail.1.push(second);
        self.detail.2.push(third);
        self.detail.3.push(fourth);
        self.stages = [first, second, third, fourth];
    }

    /// Follows the coarsest scale's maximum of one tick ago down to the finest.
    #[inline(never)]
    fn trace(&self) -> Option<Ridge> {
        let fourth = self.detail.3.ago(1);
        let sign = if fourth < 0.0 { -1.0 } else { 1.0 };
        let (age, third) = self.detail.2.follow(1 + LAG[3] - LAG[2], REACH[2], sign)?;
        let (age, second) = self.detail.1.follow(age + LAG[2] - LAG[1], REACH[1], sign)?;
        let (age, first) = self.detail.0.follow(age + LAG[1] - LAG[0], REACH[0], sign)?;
        let sizes = [first, second, third, fourth.abs()];
        let strength = (0..4).map(|scale| sizes[scale] / (SHARES[scale] * self.levels[scale])).fold(f32::MAX, f32::min);
        // Noise fades towards the coarse scales, which is to say that its Lipschitz exponent is low.
        (third > first).then_some(Ridge { at: self.now.wrapping_sub((age + LAG[0]) as u32), sizes, strength })
    }

    fn since_beat(&self, tick: u32) -> f32 {
        self.last_beat.map_or(f32::MAX, |last| tick.wrapping_sub(last.at) as i32 as f32)
    }

    fn consider(&mut self, ridge: Ridge) {
        let gap = self.since_beat(ridge.at);
        let is_t_wave = gap < T_WAVE && self.last_beat.is_some_and(|last| ridge.sizes[2] < T_SHARE * last.sizes[2]);
        if gap < REFRACTORY || is_t_wave || ridge.strength < 0.5 {
            return;
        }
        let place = if ridge.strength >= 1.0 { &mut self.leader } else { &mut self.runner_up };
        if place.is_none_or(|rival| ridge.weight() > rival.weight()) && (ridge.strength >= 1.0 || gap > T_WAVE) {
            *place = Some(ridge);
        }
    }

    /// The ridge that is now known to be a beat.
    fn settle(&mut self) -> Option<Ridge> {
        let seen = self.now.wrapping_sub(LAG[3] as u32);
        let overdue = |tick| self.since_beat(tick) > 1.7 * self.mean_interval;
        let beat = match (self.leader, self.runner_up) {
            (None, Some(weak)) if overdue(seen) && seen.wrapping_sub(weak.at) as i32 as f32 > REFRACTORY => weak,
            (Some(leader), _) if seen.wrapping_sub(leader.at) as i32 as f32 > HOLD => leader,
            (None, _) if overdue(seen) && self.since_beat(seen) > SILENCE => {
                // The signal has shrunk, or an artefact has raised the thresholds.
                self.levels = self.levels.map(|level| (level * DECAY).max(1e-6));
                return None;
            }
            _ => return None,
        };
        let interval = self.since_beat(beat.at).min(2.0 * self.mean_interval);
        self.mean_interval += 0.125 * (interval - self.mean_interval);
        for (level, size) in self.levels.iter_mut().zip(beat.sizes) {
            *level += 0.125 * (size.min(2.0 * *level) - *level);
        }
        (self.leader, self.runner_up, self.last_beat) = (None, None, Some(beat));
        Some(beat)
    }

    fn tick(&mut self, volts: f32, floor: f32) -> Option<Ridge> {
        self.now = self.now.wrapping_add(1);
        self.transform(volts);
        if !self.learnt {
            self.levels
                .iter_mut()
                .zip(self.stages)
                .for_each(|(level, value)| *level = level.max(value.abs()).max(1e-6));
            (self.learnt, self.mean_interval) = (self.now == LEARNING + LAG[3] as u32, 200.0);
            return None;
        }
        let [newer, middle, older] = [0, 1, 2].map(|age| self.detail.3.ago(age).abs());
        if middle > newer
            && middle >= older
            && middle > floor.max(0.5 * SHARES[3] * self.levels[3])
            && let Some(ridge) = self.trace()
        {
            self.consider(ridge);
        }
        self.settle()
    }
}

impl Detector for Wavelet {
    const DESCRIPTION: &str = r#"detector="wavelet"
stages=["scale_1","scale_2","scale_3","scale_4"]
parameters=["floor"]
"#;
    const PARAMETER: f32 = 0.01;
    const LATENCY_S: f64 = 0.6;
    type Stages = [f32; 4];

    #[inline(always)]
    fn step(&mut self, code: u16, floor: f32) -> ([f32; 4], Option<u32>) {
        // Measured from the first code, so that an offset is no step.
        let first = *self.first_code.get_or_insert(code);
        let Some(earlier) = self.half.take() else {
            self.half = Some(code);
            return (self.stages, None);
        };
        let volts = (i32::from(earlier) + i32::from(code) - 2 * i32::from(first)) as f32 * (0.5 * 3.3 / 4095.0);
        let beat = self.tick(volts, floor);
        (self.stages, beat.map(|beat| 2 * self.now.wrapping_sub(beat.at) + DELAY))
    }
}
