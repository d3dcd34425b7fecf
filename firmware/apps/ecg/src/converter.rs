//! What a sample costs beside the driver's own call: waiting for the converter, or the handlers that bring it.

use crate::Board;
use core::sync::atomic::{AtomicU32, Ordering::Relaxed};
use heartrig_board::Drivers;
use heartrig_board::acquisition::{CONVERSION_CYCLES, IS_TRIGGERED};
use heartrig_link::meter;

/// The last part of `sample`, for the description.
pub const PART: &str = if IS_TRIGGERED { r#","sample.handler""# } else { r#","sample.wait""# };

/// The last call of the handler, unless a sample has been charged with it.
static HANDLER_CYCLES: AtomicU32 = AtomicU32::new(NO_CALL);
const NO_CALL: u32 = u32::MAX;

#[cfg(feature = "interrupt")]
heartrig_board::vectors!(ADC => meter::interrupt(Board::on_adc, &HANDLER_CYCLES), PendSV => ());
#[cfg(feature = "dma")]
heartrig_board::vectors!(DMA2_STREAM0 => meter::interrupt(Board::on_adc, &HANDLER_CYCLES), PendSV => ());

/// The cycles that no bracket around a call can see: a read's waiting, or a handler's entry and exit.
pub struct Costs(u32);

impl Costs {
    /// Times them on the running chip. Of a conversion, the time is the one that the manual gives.
    pub fn measure() -> Self {
        Self(match IS_TRIGGERED {
            true => meter::exception_cycles(cortex_m::peripheral::SCB::set_pendsv),
            false => {
                // The first run fills the caches.
                let waits = (0..4).map(|_| meter::measure(Board::wait_for_power_up).1);
                CONVERSION_CYCLES + waits.min().unwrap_or(0)
            }
        })
    }

    /// For a read of so many cycles: the driver's own share, and the cycles of [`PART`].
    #[inline(always)]
    pub fn split(&self, read: u32) -> [u32; 2] {
        if !IS_TRIGGERED {
            return [read.saturating_sub(self.0), read.min(self.0)];
        }
        match HANDLER_CYCLES.swap(NO_CALL, Relaxed) {
            NO_CALL => [read, 0],
            cycles => [read, cycles + self.0],
        }
    }
}
