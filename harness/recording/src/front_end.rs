//! The analogue path of an Olimex EKG shield and the ADC behind it.
//!
//! Both filters are bilinear transforms, pre-warped at their corner.

use std::f64::consts::PI;

use crate::{Error, RATES};

const HIGH_PASS_HZ: f64 = 0.16;
const LOW_PASS_HZ: f64 = 40.0;
const GAIN: f64 = 10.0 * 15.0 * 3.56;
const OFFSET_VOLTS: f64 = 1.65;
const SUPPLY_VOLTS: f64 = 3.3;
const TOP_CODE: f64 = 4095.0;

/// Turns millivolts at the electrodes into 12-bit codes.
#[derive(Clone, Copy)]
pub(crate) struct FrontEnd {
    high_pass: Filter<2>,
    low_pass: Filter<4>,
    first: Option<f64>,
    clipped: u64,
}

impl FrontEnd {
    pub(crate) fn new(rate_hz: f64) -> Result<Self, Error> {
        if !RATES.contains(&rate_hz) || rate_hz <= 2.0 * LOW_PASS_HZ {
            return Err(Error::Setting(format!(
                "the ECG front end cannot run at {rate_hz} Hz: it needs more than {} and at most {} Hz",
                2.0 * LOW_PASS_HZ,
                RATES.end()
            )));
        }
        let warp = |hz: f64| libm::tan(PI * hz / rate_hz);
        Ok(Self {
            high_pass: high_pass(warp(HIGH_PASS_HZ)),
            low_pass: bessel_low_pass(warp(LOW_PASS_HZ)),
            first: None,
            clipped: 0,
        })
    }

    /// Appends a code for each value.
    pub(crate) fn convert(&mut self, millivolts: &[f64], codes: &mut Vec<u16>) {
        let start = codes.len();
        codes.resize(start + millivolts.len(), 0);
        // A copy stays in registers.
        let mut own = *self;
        codes[start..].iter_mut().zip(millivolts).for_each(|(code, &value)| *code = own.code(value));
        *self = own;
    }

    #[inline]
    fn code(&mut self, millivolts: f64) -> u16 {
        // A high-pass that has settled on a level sees only departures from it.
        let departure = millivolts - *self.first.get_or_insert(millivolts);
        let filtered = self.low_pass.step(self.high_pass.step(departure));
        let volts = filtered * 1e-3 * GAIN + OFFSET_VOLTS;
        // Half a code up, so that the cast rounds.
        let code = volts * (TOP_CODE / SUPPLY_VOLTS) + 0.5;
        self.clipped += u64::from(!(0.0..TOP_CODE + 1.0).contains(&code));
        (code as u16).min(TOP_CODE as u16)
    }

    pub(crate) fn clipped(&self) -> u64 {
        self.clipped
    }
}

fn high_pass(w: f64) -> Filter<2> {
    Filter::new([1.0, -1.0], [w + 1.0, w - 1.0])
}

/// The Bessel polynomial s³ + 6s² + 15s + 15. Phase normalisation scales s by ∛15, which gives it
/// the asymptotes of a Butterworth filter with the same corner.
fn bessel_low_pass(w: f64) -> Filter<4> {
    let k = w / libm::cbrt(15.0);
    let (c2, c1, c0) = (6.0 * k, 15.0 * k * k, 15.0 * k * k * k);
    Filter::new(
        [c0, 3.0 * c0, 3.0 * c0, c0],
        [1.0 + c2 + c1 + c0, -3.0 - c2 + c1 + 3.0 * c0, 3.0 - c2 - c1 + 3.0 * c0, -1.0 + c2 - c1 + c0],
    )
}

/// Transposed direct form II. The last state stays zero, which spares a special case.
#[derive(Clone, Copy)]
struct Filter<const N: usize> {
    b: [f64; N],
    a: [f64; N],
    state: [f64; N],
}

impl<const N: usize> Filter<N> {
    fn new(b: [f64; N], a: [f64; N]) -> Self {
        Self { b: b.map(|v| v / a[0]), a: a.map(|v| v / a[0]), state: [0.0; N] }
    }

    fn step(&mut self, x: f64) -> f64 {
        let y = self.b[0] * x + self.state[0];
        for i in 1..N {
            self.state[i - 1] = self.b[i] * x - self.a[i] * y + self.state[i];
        }
        y
    }
}
