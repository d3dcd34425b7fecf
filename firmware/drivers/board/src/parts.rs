//! The drivers that only some applications need.

/// TIM3, counting microseconds. A board starts it with a period of 1 ms unless it says otherwise.
pub trait Ticker {
    /// For its handler: clears the interrupt, and says whether a period has ended.
    fn acknowledge() -> bool;
    /// Raises the interrupt without ending a period.
    fn pend();
    /// Sets the length of the periods after the current one, up to 65,536.
    fn set_micros(micros: u32);
}

/// All that one application drives.
pub trait Board: Sized {
    /// Sets up the chip, and starts the ticker. Call it once.
    fn initialize() -> Self;
    /// Stops the timers and the converters.
    fn terminate(self);
}

/// For `ecg-monitor`: an AD8232 and the serial line.
pub trait MonitorBoard: Board {
    fn line(&mut self) -> &mut impl crate::Serial;
    /// Converts one sample, and waits for it.
    fn convert(&mut self) -> u16;
    /// Whether PB8 or PB9 is high. The Discovery pulls PB9 up, so there PB7 takes its place.
    fn lead_is_off(&self) -> bool;
    fn set_led(&mut self, lit: bool);
}

/// The most codes that a converter's ring holds.
pub const RING_CODES: usize = 256;

/// For `ppg`: ADC3 on PA1 with each tick of 5 ms, and ADC1 and ADC2 on PB0 and PB1 at 20 kHz, all by DMA.
pub trait PpgBoard: Board {
    /// The handler of DMA2's streams 0 to 2.
    fn on_dma();
    /// Copies out what a converter, from 0 for ADC1, has brought since the last call. Gives the count.
    fn read(&mut self, adc: usize, codes: &mut [u16; RING_CODES]) -> usize;
    fn set_led(&mut self, lit: bool);
}

/// For `emg-lbia`.
pub trait EmgBoard: Board {
    /// The handler of DMA2's streams 0 and 2, and of DMA1's stream 5.
    fn on_dma();
    /// To the radio module.
    fn line(&mut self) -> &mut impl crate::Serial;
    /// The module's state pin, PE15.
    fn is_connected(&self) -> bool;
    fn button_pressed(&self) -> bool;
    /// Green, orange, red and blue.
    fn set_leds(&mut self, lit: [bool; 4]);
    /// From the chip's generator.
    fn random(&mut self) -> u32;
    /// Converts PA1 with ADC3, and waits for it.
    fn battery(&mut self) -> u16;
    /// One access to the AD7389-4: SPI1 at 21 MHz in mode 2, with PE7 low.
    fn transfer(&mut self, words: &mut [u16]);
    /// Plays `wave` round and round on the DAC at 1 MS/s for a third of a millisecond. Once it has settled,
    /// ADC1 and ADC2 fill `codes` together at 250 kS/s. It leaves them as they are if too few came.
    fn excite(&mut self, wave: &[u16; 20], codes: &mut [[u16; 50]; 2]);
}

/// Waits on the cycle counter, which the link has started.
pub fn wait_micros(micros: u32) {
    let (start, cycles) = (cortex_m::peripheral::DWT::cycle_count(), micros * (crate::CLOCK_HZ / 1_000_000));
    while cortex_m::peripheral::DWT::cycle_count().wrapping_sub(start) < cycles {}
}

/// The longest frame, with its CRC.
pub const FRAME_BYTES: usize = 1536;

/// The F767's MAC and its PHY, polled.
pub trait Ethernet: Sized {
    /// Call it once, after the clocks are set up.
    fn new(address: [u8; 6]) -> Self;
    /// Asks the PHY, which takes 30 µs.
    fn link_is_up(&mut self) -> bool;
    /// Copies out the oldest frame, and gives its length.
    fn receive(&mut self, frame: &mut [u8; FRAME_BYTES]) -> Option<usize>;
    fn can_send(&mut self) -> bool;
    /// Sends the frame that `fill` writes. Only call it if [`Self::can_send`].
    fn send<R>(&mut self, length: usize, fill: impl FnOnce(&mut [u8]) -> R) -> R;
}
