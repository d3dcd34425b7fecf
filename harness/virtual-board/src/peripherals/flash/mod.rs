//! The flash controllers. Erasing and programming take no time. The option bytes are as shipped, and cannot
//! be changed.

mod f1;
mod f4;
mod lock;

pub use f1::F1;
pub use f4::{F4, F7, F411};
