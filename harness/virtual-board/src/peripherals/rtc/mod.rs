//! The real-time clocks: the F1's counter with its backup registers, and the calendar of the F4 and F7. They are in
//! the backup domain, so they run on through system resets and in every power mode.

mod backup;
mod calendar;
mod date;
mod f1;
mod f4;

pub use backup::F1_BACKUP;
pub use f1::F1;
pub use f4::{F4, F7};
