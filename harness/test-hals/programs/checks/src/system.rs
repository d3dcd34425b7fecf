//! The CRC unit, the unique ID, the watchdogs and stop mode.

use crate::mailbox::MAILBOX;
use crate::time::{CORE_HZ, LATENCY, LSI_HZ, now, pause, since};
use crate::{equal, holds, near, same};
use core::sync::atomic::Ordering::SeqCst;

pub(crate) const DBGMCU_CR: *mut u32 = 0xe004_2004 as *mut u32;

pub const WORDS: [u32; 4] = [0x1234_5678, 0, 0xffff_ffff, 0x8000_0001];

/// Checks the CRC of `WORDS` against long division by the Ethernet polynomial.
pub fn crc(value: u32) {
    let step = |rest: u32, _| (rest << 1) ^ if rest >> 31 == 1 { 0x04c1_1db7 } else { 0 };
    equal("the CRC", value, WORDS.iter().fold(u32::MAX, |rest, word| (0..32).fold(rest ^ word, step)));
}

/// Compares what a HAL gives with the start of the 96 bits at the reference manual's address.
pub fn unique_id(bytes: &[u8]) {
    let address = match () {
        _ if cfg!(feature = "f103") => 0x1fff_f7e8,
        _ if cfg!(feature = "f767") => 0x1ff0_f420,
        _ => 0x1fff_7a10,
    };
    // SAFETY: the chip has its ID there.
    let id = unsafe { (address as *const [u8; 12]).read_volatile() };
    same("bytes of the ID", bytes, &id[..bytes.len()]);
    holds("the ID is not blank", id.iter().any(|&byte| byte != id[0]));
}

/// Feeds a watchdog five times, `interval` cycles apart, and then notes how long the chip lives on.
pub fn starve(interval: u32, mut feed: impl FnMut()) -> ! {
    for _ in 0..5 {
        pause(interval);
        feed();
    }
    let start = now();
    loop {
        MAILBOX.note.store(since(start), SeqCst);
    }
}

/// After the reset that `starve` ends in. A watchdog's prescaler runs freely, so a `tick` of it is in doubt.
pub fn starved(expected: u32, tick: u32) {
    equal("resets", crate::resets(), 1);
    near("cycles from the last feed to the reset", MAILBOX.note.load(SeqCst), expected, tick + LATENCY);
}

/// A tick of the independent watchdog, at its smallest prescaler.
pub const IWDG_TICK: u32 = 4 * (CORE_HZ / LSI_HZ);

/// Sleeps deeply until an interrupt is pending. Handlers do not run afterwards.
pub fn sleep_deeply() {
    cortex_m::interrupt::disable();
    // SAFETY: every STM32 here has that register, and nothing else uses the SCB meanwhile.
    unsafe {
        // The probe has asked for the clocks to run on in stop mode.
        let debug = DBGMCU_CR.read_volatile();
        DBGMCU_CR.write_volatile(debug & !0b110);
        cortex_m::Peripherals::steal().SCB.set_sleepdeep();
        cortex_m::asm::dsb();
        cortex_m::asm::wfi();
        DBGMCU_CR.write_volatile(debug);
    }
}
