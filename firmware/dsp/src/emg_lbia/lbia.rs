//! Bioimpedance at 50 kHz.

use super::Flag;

/// One period at 1 MS/s with a reference of [`WAVE_VOLTS`]: 1 V peak, which the current source turns into 250 µA RMS.
const WAVE: [u16; 20] = [
    2048, 2431, 2777, 3052, 3228, 3289, 3228, 3052, 2777, 2431, 2048, 1665, 1319, 1044, 868, 807, 868, 1044, 1319, 1665,
];
const WAVE_VOLTS: f32 = 3.3;
/// Ten periods at 250 kS/s.
pub const SAMPLES: usize = 50;
/// A burst meets only five points of the wave, whose rounding errors would repeat and can cost 2 % of
/// Xc at 2°. So each of several starts one point later, and has a little less amplitude.
pub const BURSTS: usize = 8;

/// The voltage's codes, and the current's.
pub type Burst = [[u16; SAMPLES]; 2];

const MIXER: [(f32, f32); 5] = [
    (1.0, 0.0),
    (0.309_017, -0.951_056_54),
    (-0.809_017, -0.587_785_24),
    (-0.809_017, 0.587_785_24),
    (0.309_017, 0.951_056_54),
];
/// The fourth-order Hann window, without the zero at each end.
const TAPS: [f32; 3] = [0.25, 0.5, 0.25];
/// The filter's outputs that are averaged: whole periods, which cancel the offset and the second harmonic.
const AVERAGED: usize = 45;
const VOLTAGE_GAIN: f32 = 90.0;
const VOLTS_AN_AMPERE: f32 = 4000.0;
/// The peak of 250 µA RMS, in volts at the ADC.
const NOMINAL: f32 = 250e-6 * core::f32::consts::SQRT_2 * VOLTS_AN_AMPERE;

/// A burst's amplitude over the nominal one.
pub fn strength(burst: usize) -> f32 {
    (1266 - 7 * burst as i32) as f32 / 1241.0
}

/// The DAC's codes for a burst, on a board whose converters have this full scale.
pub fn wave(burst: usize, reference_volts: f32) -> [u16; 20] {
    let scale = strength(burst) * WAVE_VOLTS / reference_volts;
    let code = |point: usize| 2048.5 + scale * (f32::from(WAVE[(point + burst) % WAVE.len()]) - 2048.0);
    core::array::from_fn(|point| code(point) as u16)
}

/// The real and imaginary part of the amplitude, in codes.
fn phasor(codes: &[u16; SAMPLES]) -> (f32, f32) {
    let (mut real, mut imaginary) = (0.0, 0.0);
    for output in 0..AVERAGED {
        for (n, tap) in (output + 1..).zip(TAPS) {
            let (value, (cos, sin)) = (tap * (f32::from(codes[n]) - 2048.0), MIXER[n % MIXER.len()]);
            (real, imaginary) = (real + value * cos, imaginary + value * sin);
        }
    }
    // Mixing has halved the amplitude.
    (real * (2.0 / AVERAGED as f32), imaginary * (2.0 / AVERAGED as f32))
}

/// The flags, and R and Xc in ohms with the phase in degrees. All are 0 with too little current.
#[inline(never)]
pub fn impedance(bursts: &[Burst; BURSTS], reference_volts: f32) -> (u32, [f32; 3]) {
    let (mut flags, mut real, mut lag, mut power) = (0, 0.0, 0.0, 0.0);
    let is_saturated = |codes: &[u16]| codes.iter().any(|&code| code == 0 || code >= 4095);
    for [voltage, current] in bursts {
        flags |=
            Flag::VoltageSaturated.when(is_saturated(voltage)) | Flag::CurrentSaturated.when(is_saturated(current));
        let ((a, b), (c, d)) = (phasor(voltage), phasor(current));
        (real, lag, power) = (real + (a * c + b * d), lag + (a * d - b * c), power + (c * c + d * d));
    }
    if libm::sqrtf(power / BURSTS as f32) < 0.8 * NOMINAL * 4095.0 / reference_volts {
        return (flags | Flag::LowCurrent.bit(), [0.0; 3]);
    }
    let (ohms, phase) = (VOLTS_AN_AMPERE / VOLTAGE_GAIN / power, libm::atan2f(lag, real).to_degrees());
    (flags | Flag::Phase.when(!(0.0..=20.0).contains(&phase)), [real * ohms, lag * ohms, phase])
}
