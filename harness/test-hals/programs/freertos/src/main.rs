//! Checks on the FreeRTOS kernel, for the M3, the M4 and the M7. The chip stays on its HSI.
#![no_std]
#![no_main]

mod adc;
mod kernel;

use checks::debug;

#[global_allocator]
static HEAP: freertos_next::FreeRtosAllocator = freertos_next::FreeRtosAllocator;

#[cortex_m_rt::entry]
fn main() -> ! {
    checks::run(checks::list![
        kernel::preemption,
        kernel::time_slices,
        kernel::floating_point,
        kernel::queue_from_adc,
        debug::itm,
        debug::semihosting,
    ])
}
