//! The `wavelet` detector. Time is in ticks of two samples.

use super::{Past, Plain};

const LOW: [f64; 6] = [0.4317, 0.2864, 0.0450, -0.0393, -0.0132, 0.0032];
const HIGH: [f64; 6] = [0.7118, -0.2309, -0.1120, -0.0226, 0.0062, 0.0039];
const SHARES: [f64; 4] = [0.05, 0.1, 0.23, 0.31];

#[derive(Clone, Copy)]
struct Ridge {
    at: f64,
    sizes: [f64; 4],
}

pub struct Wavelet {
    first: Option<f64>,
    pair: Vec<f64>,
    now: f64,
    smooth: [Past; 4],
    detail: [Past; 4],
    levels: [f64; 4],
    strong: Option<Ridge>,
    weak: Option<Ridge>,
    last: Ridge,
    interval: f64,
}

impl Wavelet {
    pub fn new() -> Self {
        Self {
            first: None,
            pair: Vec::new(),
            now: 0.0,
            smooth: std::array::from_fn(|_| Past::new()),
            detail: std::array::from_fn(|_| Past::new()),
            levels: [1e-6; 4],
            strong: None,
            weak: None,
            last: Ridge { at: f64::NEG_INFINITY, sizes: [0.0; 4] },
            interval: 200.0,
        }
    }

    fn transform(&mut self, mut value: f64) {
        for (scale, (smooth, detail)) in self.smooth.iter_mut().zip(&mut self.detail).enumerate() {
            smooth.push(value);
            let filter = |taps: [f64; 6]| (0..11usize).map(|k| taps[k.abs_diff(5)] * smooth.0[k << scale]).sum();
            detail.push(filter(HIGH));
            value = filter(LOW);
        }
    }

    fn ridge(&self) -> Option<Ridge> {
        let (sign, mut age) = (self.detail[3].0[1].signum(), 1);
        let mut sizes = [self.detail[3].0[1].abs(); 4];
        for (scale, lag, reach) in [(2, 40, 8), (1, 20, 4), (0, 10, 3)] {
            let (at, middle) = (|age: usize| sign * self.detail[scale].0[age], age + lag);
            let maxima: Vec<_> = (middle - reach..=middle + reach)
                .filter(|&age| at(age) > 0.0 && at(age) >= at(age - 1) && at(age) > at(age + 1))
                .collect();
            let rivals = maxima.iter().filter(|&&age| maxima.iter().all(|&other| 1.2 * at(age) > at(other)));
            age = *rivals.min_by_key(|age| age.abs_diff(middle))?;
            sizes[scale] = at(age);
        }
        (sizes[2] > sizes[0]).then_some(Ridge { at: self.now - age as f64 - 5.0, sizes })
    }

    fn consider(&mut self, ridge: Ridge) {
        let reaches = |part: f64| (0..4).all(|scale| ridge.sizes[scale] >= part * SHARES[scale] * self.levels[scale]);
        let gap = ridge.at - self.last.at;
        if gap < 47.0 || (gap < 83.0 && ridge.sizes[2] < 0.58 * self.last.sizes[2]) {
            return;
        }
        let place = match (reaches(1.0), reaches(0.5) && gap > 83.0) {
            (true, _) => &mut self.strong,
            (_, true) => &mut self.weak,
            _ => return,
        };
        let weight = |ridge: Ridge| ridge.sizes[2] + 0.4 * ridge.sizes[3];
        if place.is_none_or(|rival| weight(ridge) > weight(rival)) {
            *place = Some(ridge);
        }
    }
}

impl Plain for Wavelet {
    fn beat(&mut self, code: u16, floor: f64) -> Option<u32> {
        self.pair.push(f64::from(code) - *self.first.get_or_insert(code.into()));
        if self.pair.len() < 2 {
            return None;
        }
        let mean = self.pair.drain(..).sum::<f64>() / 2.0;
        self.transform(mean * 3.3 / 4095.0);
        self.now += 1.0;
        if self.now <= 535.0 {
            self.levels = std::array::from_fn(|scale| self.levels[scale].max(self.detail[scale].0[0].abs()));
            return None;
        }
        let coarse = |age: usize| self.detail[3].0[age].abs();
        let least = coarse(0).max(floor).max(0.5 * SHARES[3] * self.levels[3]);
        if coarse(1) > least
            && coarse(1) >= coarse(2)
            && let Some(ridge) = self.ridge()
        {
            self.consider(ridge);
        }

        let seen = self.now - 75.0;
        let overdue = seen - self.last.at > 1.7 * self.interval;
        let beat = match self.strong {
            Some(strong) => Some(strong).filter(|strong| seen - strong.at > 58.0),
            None => self.weak.filter(|weak| overdue && seen - weak.at > 47.0),
        };
        if beat.is_none() && self.strong.is_none() && overdue && seen - self.last.at > 400.0 {
            self.levels = self.levels.map(|level| (level * 0.998).max(1e-6));
        }
        let beat = beat?;
        self.interval += ((beat.at - self.last.at).min(2.0 * self.interval) - self.interval) / 8.0;
        for (level, size) in self.levels.iter_mut().zip(beat.sizes) {
            *level += (size.min(2.0 * *level) - *level) / 8.0;
        }
        (self.strong, self.weak, self.last) = (None, None, beat);
        Some(2 * (self.now - beat.at) as u32 + 5)
    }
}
