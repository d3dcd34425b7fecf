//! Reset and clock control. The versions differ in their registers and their PLLs, and share the clock tree.

mod f1;
mod f4;
mod tree;

pub use f1::F1;
pub use f4::{F4 as F411, F4 as F446};
pub use f4::{F4, F7};
