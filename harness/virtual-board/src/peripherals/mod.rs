//! The models of the chips' peripherals. They follow the reference manuals, and report a feature that they lack as
//! a gap, by its name.
//!
//! Each model implements [`interface::Peripheral`], and offers one [`interface::Version`] for each form that it has
//! on silicon. A version is named after the first family here that has it. No model knows its chip, its address
//! or another model: a chip's table gives it those connections.

pub mod interface;
mod pacing;

pub mod adc;
pub mod afio;
pub mod crc;
pub mod dac;
pub mod dbgmcu;
pub mod dma;
pub mod ethernet;
pub mod exti;
pub mod flash;
pub mod gpio;
pub mod i2c;
pub mod iwdg;
pub mod lptim;
pub mod pwr;
pub mod rcc;
pub mod rng;
pub mod rtc;
pub mod spi;
pub mod syscfg;
pub mod timer;
pub mod usart;
pub mod wwdg;
