//! One frame: the transform, and what is kept of it.

use super::bits::{Writer, fold, length};
use core::f32::consts::PI;
use core::ops::Range;

pub const LONGEST: usize = (super::FARTHEST + super::FARTHEST / 2) as usize;
pub const MOST_KEPT: usize = 128;
pub const COARSEST: i32 = 40;
/// The samples of the QRS on either side of the frame's centre.
const QRS_REACH: usize = 8;
/// The energy that a bit must take off the error, in squared steps.
const WORTH: f32 = 0.15;

pub fn qrs(centre: usize) -> Range<usize> {
    centre - QRS_REACH..centre + QRS_REACH + 1
}

/// The step for a scale factor: four to the octave, from a half.
pub fn step_of(scale: i32) -> f32 {
    [0.5, 0.594_603_54, 0.707_106_77, 0.840_896_4][scale as usize % 4] * (1 << (scale / 4)) as f32
}

/// The orthonormal DCT's basis for a length, one vector after the other.
pub struct Basis {
    length: f32,
    /// Cosine and sine of half the next vector's angle a sample, and of what that grows by.
    half: (f32, f32),
    turn: (f32, f32),
}

impl Basis {
    pub fn new(length: usize) -> Self {
        // The series is exact in single precision for so small an angle, and far quicker than libm's.
        let angle = PI / (2 * length) as f32;
        let square = angle * angle;
        let turn = (1.0 - square / 2.0 * (1.0 - square / 12.0), angle * (1.0 - square / 6.0 * (1.0 - square / 20.0)));
        Self { length: length as f32, half: (1.0, 0.0), turn }
    }

    /// By Reinsch's recurrence, which stays accurate for slow cosines.
    #[inline]
    pub fn next(&mut self) -> impl FnMut() -> f32 + use<> {
        let ((cos, sin), (by_cos, by_sin)) = (self.half, self.turn);
        self.half = (cos * by_cos - sin * by_sin, sin * by_cos + cos * by_sin);
        let (mut value, mut slope) = (cos * libm::sqrtf(if sin == 0.0 { 1.0 } else { 2.0 } / self.length), 0.0);
        let bend = -4.0 * sin * sin;
        move || {
            let now = value;
            slope += bend * now;
            value += slope;
            now
        }
    }
}

/// What a frame is coded against.
#[derive(Default)]
pub struct Previous {
    /// The samples from its centre to its end.
    pub after: i32,
    pub scale: i32,
    /// The signal's mean.
    pub level: f32,
}

impl Previous {
    pub fn move_level(&mut self, first_coefficient: i8, length: usize) {
        self.level += f32::from(first_coefficient) * step_of(self.scale) / libm::sqrtf(length as f32);
    }
}

#[derive(Default)]
pub struct Encoder {
    pub bits: Writer,
    previous: Previous,
    /// The signal's power about its level, over some twenty frames.
    power: Option<f32>,
}

fn energy(values: &[f32]) -> f32 {
    values.iter().fold(0.0, |sum, value| sum + value * value)
}

impl Encoder {
    /// `share` is the step over the signal's deviation.
    pub fn encode(&mut self, values: &mut [f32], centre: usize, share: f32) {
        let (length, place) = (values.len(), qrs(centre));
        values.iter_mut().for_each(|value| *value -= self.previous.level);
        let mean = values.iter().sum::<f32>() / length as f32;
        // The first frame has no level to go by.
        let own = energy(values) / length as f32 - if self.power.is_none() { mean * mean } else { 0.0 };
        let power = self.power.get_or_insert(own);
        *power += 0.05 * (own - *power);

        let mut peak = [0.0; 2 * QRS_REACH + 1];
        let (from, rise) = (values[place.start - 1], values[place.end] - values[place.start - 1]);
        for (n, (value, above)) in (1u8..).zip(values[place].iter_mut().zip(&mut peak)) {
            let bridge = from + rise * f32::from(n) / (2 * QRS_REACH + 2) as f32;
            (*above, *value) = (*value - bridge, bridge);
        }
        // No coefficient is greater than the root of its part's energy, and each must fit in 8 bits.
        let energies = [energy(values), energy(&peak)];
        let (wanted, needed) = (share * libm::sqrtf(*power), libm::sqrtf(energies[0] + energies[1]) / 127.0);
        let scale = (0..COARSEST).find(|&n| step_of(n) >= needed && 1.09 * step_of(n) >= wanted).unwrap_or(COARSEST);

        let after = (length - centre) as i32;
        self.bits.put(fold(centre as i32 - self.previous.after), 0);
        self.bits.put(fold(after - self.previous.after), 2);
        self.bits.put(fold(scale - self.previous.scale), 0);
        (self.previous.after, self.previous.scale) = (after, scale);
        let first = self.part(values, energies[0]);
        self.part(&mut peak, energies[1]);
        self.previous.move_level(first, length);
    }

    /// Writes the lowest coefficients, as far as their energy is worth their bits. Gives the first.
    #[inline(never)]
    fn part(&mut self, values: &mut [f32], energy: f32) -> i8 {
        // The vectors are even and odd about the middle in turn, so each needs only the sums or the differences.
        let (front, back) = values.split_at_mut(values.len().div_ceil(2));
        back.reverse();
        front.iter_mut().zip(back).for_each(|(a, b)| (*a, *b) = (*a + *b, *a - *b));
        let (sums, differences) = values.split_at(values.len().div_ceil(2));
        let (step, mut basis, mut levels) = (step_of(self.previous.scale), Basis::new(values.len()), [0; MOST_KEPT]);
        let header = |count: usize| WORTH * length(count as u32, 2) as f32;
        let (mut left, mut cost, mut best, mut kept) = (energy / (step * step), 0.0, header(0), 0);
        for (count, level) in (1..=values.len()).zip(&mut levels) {
            // All the energy that is left could not make up for the bits spent since the best count.
            if cost - left + header(count) >= best {
                break;
            }
            let mut vector = basis.next();
            let half = if count % 2 == 1 { sums } else { differences };
            let exact = half.iter().fold(0.0, |sum, value| sum + value * vector()) / step;
            *level = (exact + 0.4f32.copysign(exact)) as i8;
            let error = exact - f32::from(*level);
            left -= exact * exact;
            cost += WORTH * length(fold((*level).into()), 0) as f32 + error * error - exact * exact;
            if cost + header(count) < best {
                (best, kept) = (cost + header(count), count);
            }
        }
        self.bits.put(kept as u32, 2);
        levels[..kept].iter().for_each(|&level| self.bits.put(fold(level.into()), 0));
        if kept > 0 { levels[0] } else { 0 }
    }
}
