//! The `adaptive` detector. Time is in ticks of two samples; sizes and intervals are logarithms.
//! It repeats the firmware's formulas, so it checks their rounding and not their design.

use super::{Past, Plain};

const TICK_HZ: f64 = 255.0;

#[derive(Clone, Default)]
struct Peak {
    at: f64,
    size: f64,
    prominence: f64,
    margin: f64,
    apex: f64,
    points: Vec<f64>,
    template: Option<usize>,
    form: f64,
    likeness: f64,
    sharpness: f64,
    /// The tick of the peak before, the seconds since, and what the two have in common.
    after: f64,
    gap: f64,
    echo: f64,
    alike: f64,
    known: f64,
    follows: f64,
    in_run: f64,
    t_wave: f64,
}

pub struct Adaptive {
    first: Option<f64>,
    codes: Past,
    samples: u64,
    smooth: f64,
    slopes: Past,
    high_pass: [f64; 2],
    envelope: [f64; 2],
    edge: [f64; 2],
    rising: bool,
    low: f64,
    /// The highest recent peak: its tick, height, valley and edge.
    best: Option<[f64; 4]>,
    /// Ticks from a peak to its confirmation.
    reign: f64,
    /// The last two peaks, the newest first, and the newest one's points before any shift.
    recent: [Peak; 2],
    previous: Vec<f64>,
    without_t_wave: f64,
    /// Each with its weight.
    templates: [(Vec<f64>, f64); 4],
    waiting: Vec<Peak>,
    settled: usize,
    last: Option<Peak>,
    sizes: Vec<f64>,
    intervals: Vec<f64>,
    irregularity: f64,
    clutter: f64,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn median(values: &[f64]) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted.get(sorted.len().saturating_sub(1) / 2).copied().unwrap_or(0.0)
}

fn remember(values: &mut Vec<f64>, value: f64) {
    values.insert(0, value);
    values.truncate(8);
}

/// From 0 at `none` to 1 at `full`.
fn ramp(value: f64, none: f64, full: f64) -> f64 {
    ((value - none) / (full - none)).clamp(0.0, 1.0)
}

fn least(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(1.0, f64::min)
}

fn interval(from: &Peak, to: &Peak) -> f64 {
    ((to.at - from.at) / TICK_HZ).ln()
}

impl Adaptive {
    pub fn new() -> Self {
        Self {
            first: None,
            codes: Past::new(),
            samples: 0,
            smooth: 0.0,
            slopes: Past::new(),
            high_pass: [0.0; 2],
            envelope: [0.0; 2],
            edge: [0.0; 2],
            rising: false,
            low: 0.0,
            best: None,
            reign: 46.0,
            recent: Default::default(),
            previous: Vec::new(),
            without_t_wave: 0.0,
            templates: std::array::from_fn(|_| (vec![0.0; 20], 0.0)),
            waiting: Vec::new(),
            settled: 0,
            last: None,
            sizes: Vec::new(),
            intervals: Vec::new(),
            irregularity: 0.0,
            clutter: 0.0,
        }
    }

    fn peak(&mut self, now: f64, floor: f64) -> Option<Peak> {
        let smooth: f64 = (0..8).map(|start| self.codes.0.range(start..start + 10).sum::<f64>()).sum();
        let slope = (smooth - std::mem::replace(&mut self.smooth, smooth)) / 80.0 * 3.3 / 4095.0;
        let slope = if now > 9.0 { slope } else { 0.0 };
        self.slopes.push(slope);
        let (first, band_pass) = (0.78 * self.high_pass[0] + slope, self.high_pass[1]);
        self.high_pass = [first + 1e-12, 0.78 * self.high_pass[1] + first - self.high_pass[0]];
        let before = self.envelope[1];
        self.envelope[0] += 0.17 * (self.high_pass[1].abs() - self.envelope[0]);
        self.envelope[1] += 0.17 * (self.envelope[0] - before);
        self.edge[0] += 0.17 * ((self.high_pass[1] - band_pass).abs() + 1e-12 - self.edge[0]);
        self.edge[1] += 0.17 * (self.edge[0] - self.edge[1]);
        let was_rising = std::mem::replace(&mut self.rising, self.envelope[1] > before);
        if was_rising && !self.rising && before > self.best.map_or(floor, |best| best[1].max(floor)) {
            self.best =
                Some([now - 1.0, before, self.best.map_or(self.low, |best| best[2].min(self.low)), self.edge[1]]);
            self.low = before;
        }
        self.low = (self.low * 1.0125 + 1e-9).min(self.envelope[1]);
        let [at, height, valley, edge] = self.best.take_if(|best| now - best[0] >= self.reign)?;
        let (prominence, margin) = ((height / valley.midpoint(self.low)).ln(), (height / floor.max(1e-6)).ln());
        let (age, ticks) = ((now - at) as usize, at - self.recent[0].at);
        let shape = self.shape(age);
        let apex = now - self.apex(age, if shape.echo > 0.85 { (ticks as usize / 3).min(38) } else { 38 }) as f64;
        let (size, sharpness, gap) = (height.ln(), (edge / height).ln(), ticks / TICK_HZ);
        Some(Peak { at, after: self.recent[0].at, size, prominence, margin, apex, sharpness, gap, ..shape })
    }

    /// The age of the first steep stroke's end.
    fn apex(&self, age: usize, search: usize) -> usize {
        let (slopes, ages) = (&self.slopes.0, (age - 5..=age + search).rev());
        let steepest = ages.clone().map(|age| slopes[age].abs()).fold(0.0, f64::max);
        let stroke: Vec<_> = ages.skip_while(|&age| slopes[age].abs() < steepest / 2.0).collect();
        stroke.iter().copied().find(|&age| (slopes[age] > 0.0) != (slopes[stroke[0]] > 0.0)).unwrap_or(age)
    }

    fn shape(&mut self, age: usize) -> Peak {
        let cut = |shift: usize| Vec::from_iter((0..20).map(|point| self.slopes.0[age + 31 - shift - 2 * point]));
        let (mut peak, mut best) = (Peak { points: cut(5), ..Peak::default() }, 0.7);
        let previous = std::mem::replace(&mut self.previous, cut(5));
        for points in (0..=10).map(cut) {
            if dot(&points, &previous) > 0.0 {
                let echo = dot(&points, &previous).powi(2) / (dot(&points, &points) * dot(&previous, &previous));
                peak.echo = peak.echo.max(echo);
            }
            for (index, (template, weight)) in self.templates.iter().enumerate() {
                let (product, own, other) = (dot(&points, template), dot(&points, &points), dot(template, template));
                if product > 0.0 {
                    let worth = |fit: f64| (weight / 1.95).min(1.0) * (fit - 0.6) / 0.4;
                    let likeness = 2.0 * product / (own + other);
                    peak.form = peak.form.max(worth(product * product / (own * other)));
                    peak.likeness = peak.likeness.max(worth(likeness));
                    if likeness > best {
                        (best, peak.points, peak.template) = (likeness, points.clone(), Some(index));
                    }
                }
            }
        }
        peak
    }

    /// Sets a new peak beside those before it, and has it wait.
    fn relate(&mut self, mut peak: Peak) {
        let [last, second] = &self.recent;
        let (fall, blunter) = if last.at > 0.0 {
            (last.size - peak.size, last.sharpness - peak.sharpness)
        } else {
            (0.0, -1.0 - peak.sharpness)
        };
        let blunt = ramp(peak.sharpness, -1.9, -2.2).min(ramp(blunter, 0.4, 0.9));
        peak.t_wave = least([blunt, ramp(blunter + fall, 0.4, 1.0), ramp(peak.gap, 0.56, 0.48)]);
        peak.alike = least([
            ramp(peak.echo * (1.0 - peak.t_wave), 0.6, 0.8),
            ramp(fall.abs(), 0.9, 0.6),
            ramp(peak.gap, 0.45, 0.35),
            ramp(peak.margin, 0.7, 1.1),
        ]);
        peak.known = if self.clutter < 0.25 { ramp(peak.likeness, 0.8, 0.95) } else { 0.0 };
        peak.follows = least([peak.alike, peak.known, last.known]);
        let even = |a: f64, b: f64| ramp(a.min(b) / a.max(b), 0.55, 0.7).min(ramp(a + b, 0.34, 0.37));
        let run = least([peak.alike, last.alike, second.alike, even(peak.gap, last.gap), even(last.gap, second.gap)]);
        self.reign = if run > 0.5 && peak.gap + last.gap < 0.5 { 35.0 } else { (self.reign + 1.0).min(46.0) };
        self.recent = [peak.clone(), last.clone()];
        self.waiting.push(peak);
        self.waiting.iter_mut().rev().take(4).for_each(|member| member.in_run = member.in_run.max(run));
        self.waiting.iter_mut().rev().take(3).for_each(|member| member.follows = member.follows.max(run));
    }

    fn usual_size(&self) -> f64 {
        let largest = self.waiting.iter().map(|peak| peak.size).fold(f64::MIN, f64::max);
        let Some(last) = &self.last else { return largest };
        let (usual, silence) = (median(&self.sizes), (self.waiting[0].at - last.at) / TICK_HZ);
        let usual = usual - (usual - largest).max(0.0) * (0.12 * silence).min(1.0);
        if self.sizes.len() < 4 { usual.max(largest) } else { usual }
    }

    fn oldest_is_beat(&self, now: f64) -> bool {
        let (peaks, size, usual) = (&self.waiting, self.usual_size(), median(&self.intervals));
        let valleys = peaks.iter().map(|peak| peak.size - peak.prominence).sum::<f64>() / peaks.len() as f64;
        let noise = (0.6 * (valleys - size + 2.2) + 0.95 * self.clutter).clamp(0.0, 1.0);
        let rhythm = self.intervals.len() as f64 / 8.0 * (0.55 + 4.5 * noise) / (1.0 + 4.75 * self.irregularity);
        let earning = |peak: &Peak| {
            let size = peak.size - size;
            let by_size =
                2.4 * (size + 0.6).min(0.0) + size.clamp(-0.6, 0.525) - 0.25 * noise * (size - 0.525).max(0.0);
            let by_height = peak.prominence.min(2.0) + 2.0 * (peak.margin - 1.0).min(0.0);
            let run = peak.in_run * ramp(size, -1.2, -0.6);
            let by_shape = 1.7 * peak.form.max(run) + (1.0 + 2.0 * noise) * peak.likeness.max(run);
            by_size + by_height + by_shape - 1.5 * noise - 6.0 * ramp(self.without_t_wave, 0.7, 0.4) * peak.t_wave
        };
        let late = |interval: f64| rhythm * (interval - usual - 0.1).clamp(0.0, 0.9);
        let cost = |from: &Peak, to: &Peak| {
            let growth = to.size - from.size;
            let stretch = 1.0 - 0.5 * ramp(usual.exp(), 0.38, 0.28) * ramp(growth, -1.0, -0.5);
            let within = |limit: f64| (1.0 - (to.at - from.at) / TICK_HZ / (limit * stretch)).max(0.0);
            let early = rhythm * (1.0 + 0.55 * (1.0 - to.form)) * (usual - interval(from, to) - 0.1).max(0.0);
            let wave = if growth < 0.0 { -6.0 * within(0.4) } else { 8.0 * within(0.43) };
            let doubt = if from.at == to.after { 1.0 - to.follows } else { 1.0 };
            late(interval(from, to)) + doubt * (early + 8.0 * within(0.33) + wave * growth)
        };
        let end = |peak: &Peak| -late(((now - peak.at) / TICK_HZ - 0.2).max(0.1).ln());
        let last = self.last.as_ref();
        let intrusion = |next: &Peak| {
            let on_time = last.map_or(0.0, |last| (1.0 - (interval(last, next) - usual).abs() / 0.25).max(0.0));
            3.5 * on_time * (1.0 - peaks[0].likeness.max(peaks[0].in_run)) * next.form
        };
        let mut best = vec![0.0; peaks.len()];
        for (index, peak) in peaks.iter().enumerate().rev() {
            let onward = (index + 1..peaks.len()).map(|next| {
                best[next] - cost(peak, &peaks[next]) - if index == 0 { intrusion(&peaks[next]) } else { 0.0 }
            });
            best[index] = earning(peak) + onward.fold(end(peak), f64::max);
        }
        let from = |first: usize| best[first] - last.map_or(0.0, |last| cost(last, &peaks[first]));
        from(0) > (1..peaks.len()).map(from).fold(last.map_or(0.0, end), f64::max)
    }

    fn learn(&mut self, beat: Peak) {
        if let Some(last) = &self.last {
            remember(&mut self.intervals, interval(last, &beat));
            self.irregularity +=
                ((self.intervals[0] - median(&self.intervals)).abs().min(0.5) - self.irregularity) / 8.0;
        }
        remember(&mut self.sizes, beat.size);
        self.templates.iter_mut().for_each(|(_, weight)| *weight *= 0.9575);
        let least = (0..4).min_by(|&a, &b| self.templates[a].1.total_cmp(&self.templates[b].1));
        let (points, weight) = &mut self.templates[beat.template.or(least).unwrap_or(0)];
        *weight = 1.0 + beat.template.map_or(0.0, |_| *weight);
        points.iter_mut().zip(&beat.points).for_each(|(old, new)| *old += weight.recip().max(0.12) * (new - *old));
        self.last = Some(beat);
    }
}

impl Plain for Adaptive {
    fn beat(&mut self, code: u16, floor: f64) -> Option<u32> {
        self.codes.push(f64::from(code) - *self.first.get_or_insert(code.into()));
        self.samples += 1;
        if self.samples % 2 == 1 {
            return None;
        }
        let now = (self.samples / 2) as f64;
        if let Some(peak) = self.peak(now, floor) {
            let on_time = self.last.as_ref().is_some_and(|last| interval(last, &peak) > median(&self.intervals) - 0.3);
            if on_time && peak.likeness > 0.75 && peak.prominence > 1.6 && self.clutter < 0.25 {
                self.settled = self.waiting.len() + 1;
            }
            self.relate(peak);
        }
        if self.settled == 0 && now - self.waiting.first()?.at < 460.0 {
            return None;
        }
        let (is_beat, size) = (self.oldest_is_beat(now), self.usual_size());
        let oldest = self.waiting.remove(0);
        self.settled = self.settled.saturating_sub(1);
        let nearness = if is_beat { 0.0 } else { (1.0 + (oldest.size - size) / 1.35).clamp(0.0, 1.0) };
        self.clutter += 0.15 * (nearness - self.clutter);
        if self.last.as_ref().is_some_and(|last| last.at == oldest.after && last.t_wave < 0.5) {
            self.without_t_wave += 0.2 * (1.0 - oldest.t_wave - self.without_t_wave);
        }
        let age = 2 * (now - oldest.apex) as u32 + 14;
        is_beat.then(|| self.learn(oldest)).map(|()| age)
    }
}
