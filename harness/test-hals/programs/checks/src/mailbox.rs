//! The start of RAM, where the host names a check and reads its report. It outlasts a reset.

use core::fmt::{Arguments, Write};
use core::sync::atomic::Ordering::SeqCst;
use core::sync::atomic::{AtomicU8, AtomicU32};

/// The host clears all that comes before `name`.
#[repr(C)]
pub struct Mailbox {
    is_done: AtomicU32,
    length: AtomicU32,
    starts: AtomicU32,
    pub note: AtomicU32,
    name: [AtomicU8; 48],
    text: [AtomicU8; 2048 - 64],
}

// SAFETY: the linker script sets this RAM aside, and any bits in it make a valid `Mailbox`.
unsafe extern "C" {
    pub safe static MAILBOX: Mailbox;
}

impl Write for &Mailbox {
    fn write_str(&mut self, text: &str) -> core::fmt::Result {
        // The host sees from the length that text was lost.
        let start = self.length.fetch_add(text.len() as u32, SeqCst) as usize;
        self.text.iter().skip(start).zip(text.bytes()).for_each(|(place, byte)| place.store(byte, SeqCst));
        Ok(())
    }
}

pub fn print(text: Arguments) {
    let _ = (&MAILBOX).write_fmt(text);
}

/// Runs the check that the host has named, or lists them all.
pub fn run(checks: &[(&str, fn())]) -> ! {
    MAILBOX.starts.fetch_add(1, SeqCst);
    crate::time::start();
    let wanted = MAILBOX.name.iter().map(|byte| byte.load(SeqCst)).take_while(|&byte| byte != 0);
    match checks.iter().find(|(name, _)| name.bytes().eq(wanted.clone())) {
        Some((_, check)) => check(),
        None => checks.iter().for_each(|(name, _)| print(format_args!("{name}\n"))),
    }
    finish()
}

/// How often the chip has been reset since the check began.
pub fn resets() -> u32 {
    MAILBOX.starts.load(SeqCst) - 1
}

pub fn finish() -> ! {
    cortex_m::interrupt::disable();
    MAILBOX.is_done.store(1, SeqCst);
    loop {
        cortex_m::asm::nop();
    }
}

#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    print(format_args!("{info}\n"));
    finish()
}
