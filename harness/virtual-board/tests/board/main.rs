//! The traps that a probe meets, DMA, and where the chips differ, tested through the board's debug port alone.

mod dma;
mod families;
mod flash;
mod memory;
mod port;
mod power;
mod processor;
mod sleep;
