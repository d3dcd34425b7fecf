//! Power control: the voltage scale, over-drive, access to the backup domain, and the way into and out of standby.
//!
//! The regulators are ready at once. Every board's supply is above the PVD's highest threshold of 2.9 V, so PVDO
//! stays clear. The bits that only save current in stop mode hold what is written.

mod backup_ram;
mod control;
mod versions;

pub use backup_ram::BACKUP_RAM;
pub use versions::{F1, F4, F7, F411, F446};
