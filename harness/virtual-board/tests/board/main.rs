//! The traps that a probe meets, and DMA, tested through the board's debug port alone.

mod dma;
mod flash;
mod memory;
mod port;
mod sleep;
