//! The two kinds of I2C: that of the F1 and F4, and that of the F7, which is also the F446's FMPI2C.

mod address;
mod f1;
mod f7;
mod link;
mod slave;

pub use f1::{F1, F4};
pub use f7::F7;
