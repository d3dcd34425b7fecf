//! The figures that were tuned; `docs/applications/ecg.md` says on what. Sizes and intervals are natural
//! logarithms, so that nothing here depends on the signal's scale. A pair is a [`ramp`].

/// From 0 at the first of two values to 1 at the second.
#[inline]
pub fn ramp(value: f32, [none, full]: [f32; 2]) -> f32 {
    ((value - none) * (1.0 / (full - none))).clamp(0.0, 1.0)
}

/// The least height of a peak, in volts.
pub const FLOOR: f32 = 0.003;
/// Of the two high-passes.
pub const POLE: f32 = 0.78;
/// Of the envelope's two low-passes.
pub const SMOOTHING: f32 = 0.17;
/// By how much a valley rises each tick.
pub const LEAK: f32 = 1.0125;

/// The likeness from which a beat joins a template, and the weight from which that is trusted.
pub const JOINS: f32 = 0.7;
pub const TRUSTED: f32 = 1.95;
/// Below these, a match counts for nothing.
pub const FORM_FROM: f32 = 0.6;
pub const LIKENESS_FROM: f32 = 0.6;
/// What each beat leaves of a template's weight, and the least share that it has in its own.
pub const AGEING: f32 = 0.9575;
pub const BLEND: f32 = 0.12;

/// How far under the beats a rejected peak still counts as clutter, and how fast that adapts.
pub const CLUTTER_SPAN: f32 = 1.35;
pub const CLUTTER_RATE: f32 = 0.15;
/// How much of the beats' size each second of silence forgets.
pub const FORGET_RATE: f32 = 0.12;
/// Fewer beats than this give no measure of size.
pub const FEW_BEATS: usize = 4;
/// Valleys this far under the beats are no noise. Higher ones, and clutter, add to it.
pub const QUIET: f32 = 2.2;
pub const NOISE_GAIN: f32 = 0.6;
pub const CLUTTER_GAIN: f32 = 0.95;
/// The rhythm counts for more in noise, and for less where it has been irregular.
pub const RHYTHM: f32 = 0.55;
pub const RHYTHM_IN_NOISE: f32 = 4.5;
pub const IRREGULAR: f32 = 4.75;

/// What a peak earns or loses by its size against the beats', and between which sizes.
pub const SMALL: f32 = 2.4;
pub const SMALL_FROM: f32 = 0.6;
pub const LARGE_UNTIL: f32 = 0.525;
pub const TOO_LARGE: f32 = 0.25;
/// The same by its height over its valley and over the floor.
pub const PROMINENT_UNTIL: f32 = 2.0;
pub const FAINT: f32 = 2.0;
pub const FAINT_UNTIL: f32 = 1.0;
/// The same by its shape, and by the noise around it.
pub const FORM: f32 = 1.7;
pub const LIKENESS_IN_NOISE: f32 = 2.0;
pub const NOISE: f32 = 1.5;

/// Between which strays from the usual interval a beat pays for being late or early.
pub const LATE_FROM: f32 = 0.1;
pub const LATE_UNTIL: f32 = 0.9;
pub const EARLY_FROM: f32 = 0.1;
/// How much more an early peak pays if its shape is unknown.
pub const STRANGE: f32 = 0.55;
/// What two beats pay for being within so many seconds: any two, a smaller after a larger, and
/// a smaller before a larger.
pub const CLOSE: f32 = 8.0;
pub const CLOSE_S: f32 = 0.33;
pub const T_WAVE: f32 = 6.0;
pub const T_WAVE_S: f32 = 0.4;
pub const P_WAVE: f32 = 8.0;
pub const P_WAVE_S: f32 = 0.43;
/// What a strange peak pays between two beats that are a usual interval apart, within this stray.
pub const INTRUDES: f32 = 3.5;
pub const INTRUDES_WITHIN: f32 = 0.25;
/// By what share those seconds shrink, at which usual intervals, and for what growth from peak to peak.
pub const PACE: f32 = 0.5;
pub const PACE_S: [f32; 2] = [0.38, 0.28];
pub const PACE_GROWTH: [f32; 2] = [-1.0, -0.5];

/// Two peaks in a row are alike by their echo, their difference in size, their gap and their height over the floor.
pub const ALIKE_ECHO: [f32; 2] = [0.6, 0.8];
pub const ALIKE_GROWTH: [f32; 2] = [0.9, 0.6];
pub const ALIKE_GAP_S: [f32; 2] = [0.45, 0.35];
pub const ALIKE_MARGIN: [f32; 2] = [0.7, 1.1];
/// The likeness to a template with which two such peaks are enough.
pub const WELL_KNOWN: [f32; 2] = [0.8, 0.95];
/// The echo from which the R wave is sought only near the peak.
pub const ECHOES: f32 = 0.85;
/// A run's shorter gap over the longer, the two together, and its size against the beats'.
pub const RUN_EVEN: [f32; 2] = [0.55, 0.7];
pub const RUN_PAIR_S: [f32; 2] = [0.34, 0.37];
pub const RUN_SIZE: [f32; 2] = [-1.2, -0.6];
/// The heart races when two gaps of a run take less than this.
pub const RACING_PAIR_S: f32 = 0.5;

/// Sharpness is a peak's edge over its height. This is a narrow QRS's.
pub const QRS_SHARPNESS: f32 = -1.0;
/// A T wave's sharpness, how far that and its edge are under the last peak's, and the gap between them.
pub const BLUNT: [f32; 2] = [-1.9, -2.2];
pub const BLUNTER: [f32; 2] = [0.4, 0.9];
pub const WEAKER_EDGE: [f32; 2] = [0.4, 1.0];
pub const TALL_T_S: [f32; 2] = [0.56, 0.48];
/// What it pays, by the share of beats without one, and how fast that share adapts.
pub const TALL_T: f32 = 6.0;
pub const TALL_T_WITHOUT: [f32; 2] = [0.7, 0.4];
pub const TALL_T_RATE: f32 = 0.2;
