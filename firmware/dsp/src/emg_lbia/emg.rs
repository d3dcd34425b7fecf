//! Three channels of EMG, worked on as the samples come.

use super::Flag;

/// Frames a second.
pub const RATE_HZ: u32 = 5000;
/// The application's part of the link's description, in the order that [`Outcome::outputs`] uses.
pub const DESCRIPTION: &str = r#"app="emg-lbia"
rate=5000
channels=["emg_0","emg_1","emg_2"]
stages=["envelope_0","envelope_1","envelope_2"]
outputs=["flags","mvc_mv_0:f32","mvc_mv_1:f32","mvc_mv_2:f32",
"mav_mv_0:f32","rms_mv_0:f32","mav_percent_0:f32","rms_percent_0:f32","mean_hz_0:f32","median_hz_0:f32",
"mav_mv_1:f32","rms_mv_1:f32","mav_percent_1:f32","rms_percent_1:f32","mean_hz_1:f32","median_hz_1:f32",
"mav_mv_2:f32","rms_mv_2:f32","mav_percent_2:f32","rms_percent_2:f32","mean_hz_2:f32","median_hz_2:f32"]
"#;
/// The frames of a maximum contraction, and of a measurement.
pub const FRAMES: [usize; 2] = [6 * RATE_HZ as usize, 10 * RATE_HZ as usize];

const WINDOW: usize = RATE_HZ as usize / 10;
const FFT_POINTS: usize = 8192;
/// The spectrum is of the middle of a measurement.
const FFT_START: usize = (FRAMES[1] - FFT_POINTS) / 2;
const SATURATED: u32 = 2000;
/// 2.5 V over 15 bits, behind a gain of 500.
const MV_A_CODE: f32 = 2500.0 / 32768.0 / 500.0;

struct Lead {
    window: [i16; WINDOW],
    kept: [i16; FFT_POINTS],
    /// Whole numbers, which no length of time makes drift: the window's squares, and the envelope's
    /// squares and values, the last with 16 bits of fraction.
    squares: u64,
    all_squares: u64,
    all_values: u64,
    at_rail: u32,
    is_void: bool,
    reference_mv: f32,
    reference_is_void: bool,
}

/// The compiler's own conversion is a slow call.
fn float(value: u64) -> f32 {
    (value >> 32) as u32 as f32 * 4_294_967_296.0 + value as u32 as f32
}

/// libm's is a routine on a Cortex-M. Both round correctly, so the bits are the same.
#[inline(always)]
fn root(value: f32) -> f32 {
    #[cfg(all(target_os = "none", target_abi = "eabihf"))]
    {
        let mut bits = value.to_bits();
        // SAFETY: a hard-float target has these instructions, and they touch only the registers named.
        unsafe {
            core::arch::asm!("vmov s0, {0}", "vsqrt.f32 s0, s0", "vmov {0}, s0", inout(reg) bits, out("s0") _, options(pure, nomem, nostack));
        }
        f32::from_bits(bits)
    }
    #[cfg(not(all(target_os = "none", target_abi = "eabihf")))]
    libm::sqrtf(value)
}

impl Lead {
    /// Gives the envelope in mV, which is 0 until the window is full.
    #[inline(always)]
    fn add(&mut self, code: i16, frame: usize) -> f32 {
        let square = |code: i16| (i32::from(code) * i32::from(code)) as u32;
        let old = core::mem::replace(&mut self.window[frame % WINDOW], code);
        self.squares = self.squares + u64::from(square(code)) - u64::from(square(old));
        self.at_rail = if code == i16::MIN || code == i16::MAX { self.at_rail + 1 } else { 0 };
        self.is_void |= self.at_rail == SATURATED;
        if let Some(slot) = self.kept.get_mut(frame.wrapping_sub(FFT_START)) {
            *slot = code;
        }
        if frame < WINDOW - 1 {
            return 0.0;
        }
        let envelope = root(float(self.squares) * (1.0 / WINDOW as f32));
        self.all_squares += self.squares;
        self.all_values += u64::from((envelope * 65536.0) as u32);
        envelope * MV_A_CODE
    }

    /// The envelope's mean and RMS, in mV.
    fn levels(&self, frames: usize) -> [f32; 2] {
        let count = (frames - WINDOW + 1) as f32;
        let codes =
            [float(self.all_values) / 65536.0 / count, libm::sqrtf(float(self.all_squares) / WINDOW as f32 / count)];
        codes.map(|level| if self.is_void { 0.0 } else { level * MV_A_CODE })
    }

    /// The mean and median frequency under a Hann window, without the signal's mean.
    fn frequencies(&self, work: &mut [f32; FFT_POINTS]) -> [f32; 2] {
        // The sine of half a turn over the points, by a recurrence: the window is its square.
        const ANGLE: f32 = core::f32::consts::PI / FFT_POINTS as f32;
        let mean = self.kept.iter().map(|&code| i32::from(code)).sum::<i32>() as f32 / FFT_POINTS as f32;
        let (mut sine, mut slope) = (0.0, ANGLE);
        for (slot, &code) in work.iter_mut().zip(&self.kept) {
            *slot = (f32::from(code) - mean) * sine * sine;
            sine += slope;
            slope -= ANGLE * ANGLE * sine;
        }
        let powers = microfft::real::rfft_8192(work)[1..].iter().map(|bin| bin.re * bin.re + bin.im * bin.im);
        let (total, moment) = (1u16..)
            .zip(powers.clone())
            .fold((0.0, 0.0), |(sum, moment), (bin, power)| (sum + power, moment + power * f32::from(bin)));
        if self.is_void || total == 0.0 {
            return [0.0; 2];
        }
        let mut below = 0.0;
        let under_half = powers.take_while(|power| {
            below += power;
            below < 0.5 * total
        });
        [moment / total, (1 + under_half.count()) as f32].map(|bin| bin * (RATE_HZ as f32 / FFT_POINTS as f32))
    }
}

/// What a measurement gave.
pub struct Outcome {
    /// The channels that are void, whose values are 0, or whose reference is, whose percentages are.
    pub flags: u32,
    values: [[f32; 6]; 3],
    is_reference: bool,
}

impl Outcome {
    /// Each channel's level after a maximum contraction, or else its six figures.
    pub fn values(&self) -> &[f32] {
        if self.is_reference { &self.values[0][..3] } else { self.values.as_flattened() }
    }

    /// Passes on each output, with its index.
    pub fn outputs(&self, mut sink: impl FnMut(u8, u32)) {
        sink(0, self.flags);
        (if self.is_reference { 1 } else { 4 }..)
            .zip(self.values())
            .for_each(|(index, value)| sink(index, value.to_bits()));
    }
}

/// The measurement's state, 84 KiB.
pub struct Emg {
    leads: [Lead; 3],
    work: [f32; FFT_POINTS],
    /// The frames taken and wanted. None are wanted between measurements.
    frames: usize,
    wanted: usize,
    /// Measurements since the last clearing.
    concluded: usize,
}

impl Emg {
    /// All zeros, so that a static one takes no flash.
    #[expect(clippy::new_without_default, reason = "it is too large for a stack")]
    pub const fn new() -> Self {
        const LEAD: Lead = Lead {
            window: [0; WINDOW],
            kept: [0; FFT_POINTS],
            squares: 0,
            all_squares: 0,
            all_values: 0,
            at_rail: 0,
            is_void: false,
            reference_mv: 0.0,
            reference_is_void: false,
        };
        Self { leads: [LEAD; 3], work: [0.0; FFT_POINTS], frames: 0, wanted: 0, concluded: 0 }
    }

    /// Ends any measurement, and forgets the reference.
    pub fn clear(&mut self) {
        (self.wanted, self.concluded) = (0, 0);
    }

    /// Whether a maximum contraction has been measured.
    pub fn has_reference(&self) -> bool {
        self.concluded > 0
    }

    /// Whether a measurement is under way.
    pub fn is_running(&self) -> bool {
        self.wanted > 0
    }

    /// Starts a maximum contraction, or else a measurement.
    #[inline(never)]
    pub fn begin(&mut self, is_reference: bool) {
        (self.frames, self.wanted) = (0, FRAMES[usize::from(!is_reference)]);
        for lead in &mut self.leads {
            lead.window.fill(0);
            (lead.squares, lead.all_squares, lead.all_values, lead.at_rail, lead.is_void) = (0, 0, 0, 0, false);
        }
    }

    /// For a recording that plays with no peer: it is a maximum contraction and then a measurement.
    /// Call this before each frame. With `reset` that frame is dropped, and the next starts afresh.
    #[inline]
    pub fn follow_recording(&mut self, reset: bool) {
        if reset {
            self.clear();
        } else if !self.is_running() && self.concluded < 2 {
            self.begin(self.concluded == 0);
        }
    }

    /// Takes a frame of two's complement codes, and gives the envelopes.
    #[inline(never)]
    pub fn add(&mut self, [a, b, c]: [u16; 3]) -> [f32; 3] {
        if !self.is_running() {
            return [0.0; 3];
        }
        let ([first, second, third], frame) = (&mut self.leads, self.frames);
        self.frames += 1;
        [first.add(a as i16, frame), second.add(b as i16, frame), third.add(c as i16, frame)]
    }

    /// Whether the last frame has come, so that [`Self::conclude`] is due.
    #[inline]
    pub fn is_complete(&self) -> bool {
        self.is_running() && self.frames == self.wanted
    }

    /// Ends the measurement.
    #[inline(never)]
    pub fn conclude(&mut self) -> Outcome {
        let mut outcome = Outcome { flags: 0, values: [[0.0; 6]; 3], is_reference: self.wanted == FRAMES[0] };
        for (index, lead) in self.leads.iter_mut().enumerate() {
            let [mav, rms] = lead.levels(self.frames);
            if outcome.is_reference {
                lead.reference_is_void = lead.is_void;
            }
            outcome.flags |= Flag::Saturated0.when(lead.is_void || lead.reference_is_void) << index;
            if outcome.is_reference {
                (lead.reference_mv, outcome.values[0][index]) = (mav, mav);
            } else {
                let percent = if lead.reference_mv > 0.0 { 100.0 / lead.reference_mv } else { 0.0 };
                let [mean, median] = lead.frequencies(&mut self.work);
                outcome.values[index] = [mav, rms, mav * percent, rms * percent, mean, median];
            }
        }
        (self.wanted, self.concluded) = (0, self.concluded.saturating_add(1));
        outcome
    }
}
