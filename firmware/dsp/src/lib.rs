//! The algorithms. They see no hardware and allocate nothing, and the host compiles this same
//! source: single-precision arithmetic without fused operations gives both the same bits.
#![no_std]

pub mod compress;
pub mod ecg;
#[cfg(feature = "emg-lbia")]
pub mod emg_lbia;
pub mod monitor;
pub mod ppg;
mod text;
