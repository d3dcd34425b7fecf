//! The ADCs: single conversions of one regular or one injected channel, started by software or by a timer,
//! and fetched by the core or by DMA. The versions differ in CR2 and in their timing, and share the converter.

mod common;
mod converter;
mod f1;
mod f4;

pub use common::F4_COMMON;
pub use f1::F1;
pub use f4::F4;
