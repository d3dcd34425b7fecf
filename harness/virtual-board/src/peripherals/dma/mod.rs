//! The DMA controllers. The F1's channels are called streams here too, and are counted from 0.

mod controller;
mod f1;
mod f4;
mod progress;

pub use f1::F1;
pub use f4::{F4_DMA1, F4_DMA2, F7_DMA1, F7_DMA2};
