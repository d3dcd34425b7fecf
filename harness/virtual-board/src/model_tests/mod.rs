//! Each model on its chips, driven through its registers with no core.

mod bench;
mod crc;
mod dac;
mod dma;
mod exti;
mod gaps;
mod lptim;
mod pins;
mod timer;
mod timer_inputs;
mod timer_reference;
mod usart;
