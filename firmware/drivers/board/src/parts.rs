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
    /// Whether PB8 or PB9 is high.
    fn lead_is_off(&self) -> bool;
    fn set_led(&mut self, lit: bool);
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
