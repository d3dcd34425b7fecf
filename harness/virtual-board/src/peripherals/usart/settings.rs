//! The control registers, and the frames that they describe.

use crate::peripherals::interface::Context;
use crate::pins::BIT_TIME_SHIFT;

// CR1, on every version.
pub const RECEIVER: u32 = 1 << 2;
pub const TRANSMITTER: u32 = 1 << 3;
pub const PARITY_INTERRUPT: u32 = 1 << 8;
const ODD: u32 = 1 << 9;
const PARITY: u32 = 1 << 10;
pub const WAKE_BY_ADDRESS: u32 = 1 << 11;
const NINE_BITS: u32 = 1 << 12;
pub const OVERSAMPLE_8: u32 = 1 << 15;
// CR1 of the F7. The others' UE is kept in this place too.
pub const ENABLE: u32 = 1;
const IN_STOP_MODE: u32 = 1 << 1;
pub const MUTE_MODE: u32 = 1 << 13;
pub const MATCH_INTERRUPT: u32 = 1 << 14;
pub const TIMEOUT_INTERRUPT: u32 = 1 << 26;
const SEVEN_BITS: u32 = 1 << 28;

// CR2.
const LONG_ADDRESS: u32 = 1 << 4;
const SWAP: u32 = 1 << 15;
pub const INVERT_RX: u32 = 1 << 16;
pub const INVERT_TX: u32 = 1 << 17;
const INVERT_DATA: u32 = 1 << 18;
const MSB_FIRST: u32 = 1 << 19;
pub const TIMES_OUT: u32 = 1 << 23;

// CR3.
pub const ERROR_INTERRUPT: u32 = 1;
const HALF_DUPLEX: u32 = 1 << 3;
pub const DMA_RECEIVES: u32 = 1 << 6;
pub const DMA_SENDS: u32 = 1 << 7;
pub const USES_RTS: u32 = 1 << 8;
pub const USES_CTS: u32 = 1 << 9;
pub const CTS_INTERRUPT: u32 = 1 << 10;
pub const NO_OVERRUN: u32 = 1 << 12;
pub const ERROR_STOPS_DMA: u32 = 1 << 13;

#[derive(Default)]
pub struct Settings {
    /// It has the F7's registers.
    pub is_f7: bool,
    pub cr1: u32,
    pub cr2: u32,
    pub cr3: u32,
    pub brr: u32,
    pub gtpr: u32,
    pub rtor: u32,
    /// The last [`bit_time`](Self::bit_time) that was not zero.
    pub bit: u64,
}

impl Settings {
    /// Whether the receiver or the transmitter is switched on.
    pub fn has(&self, half: u32) -> bool {
        self.cr1 & (half | ENABLE) == half | ENABLE
    }

    fn clocks_per_bit(&self) -> u64 {
        u64::from(if self.cr1 & OVERSAMPLE_8 == 0 { self.brr } else { ((self.brr & !15) >> 1) | (self.brr & 7) })
    }

    /// A bit's time in fractions of a core cycle, or zero while the baud rate generator stands still.
    pub fn bit_time(&self, context: &Context) -> u64 {
        if self.brr < 16 || !context.is_clocked() {
            return 0;
        }
        let cycles = (self.clocks_per_bit() * context.clocks.core_hz) << BIT_TIME_SHIFT;
        cycles.checked_div(context.kernel_hz()).unwrap_or(0)
    }

    pub fn baud(&self, context: &Context) -> u32 {
        (context.kernel_hz() / self.clocks_per_bit().max(1)) as u32
    }

    /// The core cycles in so many halves of a bit.
    pub fn cycles(&self, halves: u32) -> u64 {
        let half_cycles = ((u128::from(halves) * u128::from(self.bit)) >> BIT_TIME_SHIFT) as u64;
        // A kernel clock can be so much faster than the core's that a frame would take no time.
        half_cycles.div_ceil(2).max(1)
    }

    /// The bits between the start bit and the stop bits, with any parity bit.
    pub fn word_bits(&self) -> u32 {
        if self.cr1 & NINE_BITS != 0 { 9 } else { 8 - u32::from(self.cr1 & SEVEN_BITS != 0) }
    }

    pub fn data_mask(&self) -> u32 {
        (1 << (self.word_bits() - u32::from(self.cr1 & PARITY != 0))) - 1
    }

    /// The length of the stop bits, in halves of a bit.
    pub fn stop_halves(&self) -> u32 {
        [2, 1, 4, 3][(self.cr2 >> 12) as usize & 3]
    }

    pub fn frame_halves(&self) -> u32 {
        2 + 2 * self.word_bits() + self.stop_halves()
    }

    /// Turns a word of the data register into the bits on the line, and those back into the word.
    pub fn reorder(&self, word: u32) -> u32 {
        let mask = self.data_mask();
        let data = if self.cr2 & MSB_FIRST == 0 { word & mask } else { word.reverse_bits() >> mask.leading_zeros() };
        let word = data | (word & !mask);
        (if self.cr2 & INVERT_DATA == 0 { word } else { !word }) & ((1 << self.word_bits()) - 1)
    }

    /// The data with its parity bit, which takes the place of the word's top bit.
    pub fn with_parity(&self, word: u32) -> u32 {
        let data = word & self.data_mask();
        let is_set = self.cr1 & PARITY != 0 && (data.count_ones() & 1 != 0) != (self.cr1 & ODD != 0);
        data | (u32::from(is_set) << (self.word_bits() - 1))
    }

    /// The signal on whose pins it sends.
    pub fn output(&self) -> &'static str {
        if self.cr2 & SWAP == 0 { "TX" } else { "RX" }
    }

    /// The signal on whose pin it listens.
    pub fn input(&self) -> &'static str {
        if (self.cr2 & SWAP == 0) == (self.cr3 & HALF_DUPLEX == 0) { "RX" } else { "TX" }
    }

    /// For a word that is an address in multiprocessor mode: whether it is this USART's own.
    pub fn is_own_address(&self, word: u32) -> Option<bool> {
        let mark = self.data_mask() / 2 + 1;
        let own = if self.is_f7 { self.cr2 >> 24 } else { self.cr2 };
        let compared = if self.cr2 & LONG_ADDRESS == 0 { 15 } else { mark - 1 };
        (word & mark != 0).then_some((word ^ own) & compared == 0)
    }

    /// A feature that is on and has no model.
    pub fn missing_feature(&self) -> Option<&'static str> {
        let features = [
            (self.cr1 & IN_STOP_MODE, "waking from stop mode (UESM in CR1)"),
            (self.cr2 & (1 << 11), "synchronous mode (CLKEN in CR2)"),
            (self.cr2 & (1 << 14), "LIN mode (LINEN in CR2)"),
            (self.cr2 & (1 << 20), "baud rate detection (ABREN in CR2)"),
            (self.cr3 & (1 << 1), "IrDA mode (IREN in CR3)"),
            (self.cr3 & (1 << 5), "smartcard mode (SCEN in CR3)"),
            (self.cr3 & (1 << 14), "the driver enable signal (DEM in CR3)"),
        ];
        features.into_iter().find(|(bit, _)| *bit != 0 && self.has(0)).map(|(_, name)| name)
    }
}
