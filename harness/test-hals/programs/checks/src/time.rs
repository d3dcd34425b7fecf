//! Times, by the core's cycle counter.

use core::sync::atomic::{AtomicU32, Ordering::SeqCst};
use cortex_m::peripheral::{DWT, NVIC};

/// The speed at which the programs on a HAL run the core.
pub const CORE_HZ: u32 = match () {
    _ if cfg!(feature = "f103") => 72_000_000,
    _ if cfg!(feature = "f411") => 96_000_000,
    _ if cfg!(feature = "f446") => 180_000_000,
    _ => 216_000_000,
};

/// The data sheets' typical speed of the LSI.
pub const LSI_HZ: u32 = if cfg!(feature = "f103") { 40_000 } else { 32_000 };

/// How long a driver may take to notice an event.
pub const LATENCY: u32 = micros(5);

pub(crate) fn start() {
    // SAFETY: nothing else has the core's peripherals yet, and they are given up again.
    let mut core = unsafe { cortex_m::Peripherals::steal() };
    core.DCB.enable_trace();
    DWT::unlock();
    core.DWT.enable_cycle_counter();
    #[cfg(feature = "f767")]
    core.SCB.enable_icache();
}

/// Microseconds as cycles.
pub const fn micros(count: u32) -> u32 {
    CORE_HZ / 1_000_000 * count
}

pub fn now() -> u32 {
    DWT::cycle_count()
}

pub fn since(start: u32) -> u32 {
    now().wrapping_sub(start)
}

pub fn pause(cycles: u32) {
    let start = now();
    while since(start) < cycles {}
}

pub fn cycles_of(work: impl FnOnce()) -> u32 {
    let start = now();
    work();
    since(start)
}

/// Checks the cycles between the events that `wait` waits for. The first two only warm the caches up.
pub fn period(what: &str, expected: u32, mut wait: impl FnMut()) {
    let times = [(); 7].map(|()| {
        wait();
        now()
    });
    crate::near(what, times[6].wrapping_sub(times[2]) / 4, expected, LATENCY / 4);
}

pub fn unmask(interrupt: impl cortex_m::interrupt::InterruptNumber) {
    // SAFETY: the handlers share only atomics and what is behind a critical section.
    unsafe { NVIC::unmask(interrupt) }
}

static INTERRUPTS: AtomicU32 = AtomicU32::new(0);
static VALUE: AtomicU32 = AtomicU32::new(0);

/// For a handler: counts the interrupt, and passes a value on.
pub fn signal(value: impl Into<u32>) {
    VALUE.store(value.into(), SeqCst);
    INTERRUPTS.fetch_add(1, SeqCst);
}

pub fn signals() -> u32 {
    INTERRUPTS.load(SeqCst)
}

pub fn last_signal() -> u32 {
    VALUE.load(SeqCst)
}

pub fn wait_for_signal() {
    let before = signals();
    while signals() == before {}
}
