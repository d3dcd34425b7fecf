//! The three ways in which `ecg` takes a sample. Both driver sets do the same work in each.
//!
//! - `blocking`: a read starts a conversion, and waits for it.
//! - `interrupt`: a timer starts an injected conversion, and the ADC's handler leaves its code for the next read.
//! - `dma`: a timer starts a conversion, DMA puts its code in a ring, and a read takes the latest.

use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// Whether a timer starts the conversions.
pub const IS_TRIGGERED: bool = cfg!(any(feature = "interrupt", feature = "dma"));

/// The mode's part of the link's description.
pub const DESCRIPTION: &str = match (cfg!(feature = "interrupt"), cfg!(feature = "dma")) {
    (false, false) => "acquisition=\"blocking\"\n",
    (true, false) => "acquisition=\"interrupt\"\n",
    (false, true) => "acquisition=\"dma\"\n",
    (true, true) => panic!("an image has one way of acquisition"),
};

/// Core cycles to one of the ADC's, which must stay within 36 MHz.
pub const ADC_DIVIDER: u32 = if cfg!(feature = "f411") { 4 } else { 8 };

/// Core cycles of one conversion: 15 ADC clocks of sampling and one for each bit.
pub const CONVERSION_CYCLES: u32 = (15 + 12) * ADC_DIVIDER;

/// The counts of the 16-bit timer that triggers the ADC once in two ticks.
pub struct Pace {
    /// A tick, in cycles of the timers' clock.
    pub tick: u32,
}

impl Pace {
    /// Cycles of the timers' clock to a count.
    pub const DIVIDER: u32 = match (cfg!(feature = "f411"), cfg!(feature = "f446")) {
        (true, _) => 2,
        (_, true) => 5,
        _ => 4,
    };

    /// Whether two ticks at this rate are a whole number of counts that fits. If not, the triggers drift.
    pub const fn is_exact(tick_hz: u32) -> bool {
        let period = 2 * (crate::CLOCK_HZ / 2 / tick_hz);
        period.is_multiple_of(Self::DIVIDER) && period / Self::DIVIDER <= 1 << 16
    }

    pub fn reload(&self) -> u16 {
        (2 * self.tick / Self::DIVIDER - 1) as u16
    }

    /// The count to start from, so many cycles of the timers' clock after a tick. It puts the triggers midway
    /// between ticks, so that no conversion races the tick that reads the last one and sets the DAC.
    pub fn start(&self, since_tick: u32) -> u16 {
        ((since_tick + self.tick / 2) / Self::DIVIDER) as u16
    }
}

/// A code on its way from a handler to the main loop.
pub struct Mailbox(AtomicU32);

impl Mailbox {
    const EMPTY: u32 = u32::MAX;

    #[expect(clippy::new_without_default, reason = "it is only ever a static")]
    pub const fn new() -> Self {
        Self(AtomicU32::new(Self::EMPTY))
    }

    #[inline(always)]
    pub fn put(&self, code: u16) {
        self.0.store(code.into(), Relaxed);
    }

    #[inline(always)]
    pub fn take(&self) -> Option<u16> {
        self.0.swap(Self::EMPTY, Relaxed).try_into().ok()
    }
}
