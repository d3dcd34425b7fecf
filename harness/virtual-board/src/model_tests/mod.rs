//! Each model on its chips, driven through its registers with no core.

mod adc;
mod bench;
mod bus_bench;
mod bus_stress;
mod crc;
mod dac;
mod declared_parts;
mod dma;
mod exti;
mod gaps;
mod i2c_f1;
mod i2c_f7;
mod i2c_slave;
mod lptim;
mod pins;
mod power;
mod rcc;
mod rng;
mod rtc;
mod spi;
mod spi_devices;
mod timer;
mod timer_inputs;
mod timer_reference;
mod usart;
mod watchdogs;
