//! Peak stack use, by painting, for images linked with cortex-m-rt.
//!
//! The figure covers the interrupts that happened to come, and the link's own calls. It is too
//! low by any room at the deepest point that was reserved but never written.

use core::arch::asm;

const PAINT: u32 = 0x5ca1_ab1e;

unsafe extern "C" {
    static _stack_end: u32;
    static _stack_start: u32;
}

/// Paints the unused part of the stack. Call it first thing in `main`.
pub fn paint() {
    // SAFETY: nothing lives below the stack pointer, and assembly pushes nothing while it paints.
    unsafe {
        asm!(
            "2:",
            "str {paint}, [{at}], #4",
            "cmp sp, {at}",
            "bhi 2b",
            at = inout(reg) &raw const _stack_end => _,
            paint = in(reg) PAINT,
        );
    }
}

/// The most stack used since [`paint`], in bytes.
pub fn peak() -> u32 {
    let (mut at, top) = (&raw const _stack_end as usize, &raw const _stack_start as usize);
    // SAFETY: the linker script reserves this range; the scan stops at the first word in use.
    while at < top && unsafe { (at as *const u32).read_volatile() } == PAINT {
        at += 4;
    }
    (top - at) as u32
}
