//! Exceptions, the private bus and debug, as firmware and a probe see them.

mod debug;
mod faults;
mod float_context;
mod interrupts;
mod mpu;
mod program;
mod registers;
mod sleep;
mod timers;
mod trace;
