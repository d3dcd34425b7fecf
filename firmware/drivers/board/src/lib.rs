//! What an application needs of a board: the interface that both driver sets implement, and the
//! few things about the chip that they share.
#![no_std]

pub mod acquisition;
mod chip;
mod parts;

pub use chip::{CLOCK_HZ, DESCRIPTION, HAS_DAC, REFERENCE_VOLTS, enable_caches};
pub use parts::*;

/// The serial line's speed; 8 data bits, no parity, one stop bit.
pub const BAUD: u32 = if cfg!(feature = "radio") { 9600 } else { 115_200 };

/// Which LEDs are lit. A Nucleo-64 has only the green one.
#[derive(Clone, Copy)]
pub struct Leds {
    pub red: bool,
    pub green: bool,
    pub blue: bool,
}

/// The pin that the ADC samples.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum AnalogInput {
    /// The application's own input.
    Sensor,
    /// The DAC's output pin, which needs no wire.
    DacPin,
}

/// For `ecg`: the clock, the timer, the converters, the button and the LEDs.
pub trait Drivers: Sized {
    /// The driver set's part of the link's description.
    const DESCRIPTION: &str;
    type Serial: Serial;

    /// Sets up the chip and starts the timer's interrupt. Call it once.
    fn initialize(tick_hz: u32) -> (Self, Self::Serial);
    /// Stops the timer and the converters and frees the pins. The serial line stays up.
    fn terminate(self);

    /// For the timer's handler: clears the interrupt, and says whether a period has ended.
    fn acknowledge_tick() -> bool;
    /// Raises the timer's interrupt without ending a period.
    fn pend_tick();
    /// Core cycles since the timer's last period ended.
    fn cycles_since_tick(&self) -> u32;

    /// A sample of 12 bits, by the image's [`acquisition`]. None if no triggered one has come since the last call.
    fn read_adc(&mut self) -> Option<u16>;
    /// Waits as [`Self::read_adc`] does for the converter to power up, if it does, so that this can be timed.
    fn wait_for_power_up() {}
    /// The body of the handler for the ADC, or for its DMA stream.
    fn on_adc();
    /// Stops the timer that triggers the ADC, and has it give one trigger now.
    fn trigger_adc(&mut self);
    fn button_pressed(&self) -> bool;
    fn set_leds(&mut self, leds: Leds);

    /// Turns the DAC on, and has the ADC sample `input` from now on. Without [`HAS_DAC`] these two are left out.
    fn start_dac(&mut self, _input: AnalogInput) {}
    fn write_dac(&mut self, _code: u16) {}
}

/// An interrupt-driven serial line.
pub trait Serial {
    /// The body of the line's interrupt handler.
    fn on_interrupt();
    /// The oldest byte received.
    fn read(&mut self) -> Option<u8>;
    /// Queues `bytes`, and waits only while the queue is full.
    fn write(&mut self, bytes: &[u8]);
}

/// The size of the queue of received bytes.
pub const RECEIVE_QUEUE: usize = 256;
/// The size of the queue of bytes to send: two of the link's longest frames.
pub const SEND_QUEUE: usize = 512;

/// Sleeps until an interrupt, unless `idle` says that one has brought work meanwhile.
#[inline]
pub fn sleep_if(idle: impl FnOnce() -> bool) {
    // With interrupts masked none can slip in between the test and the sleep; it still wakes us.
    cortex_m::interrupt::free(|_| {
        if idle() {
            // With DBGMCU's sleep bit set, an F407 can fetch wrong instructions straight after
            // WFI and fault. Its errata sheet's remedy is three NOPs.
            // SAFETY: none of these touches memory or a register.
            unsafe { core::arch::asm!("dsb", "wfi", "nop", "nop", "nop") };
        }
    });
}
