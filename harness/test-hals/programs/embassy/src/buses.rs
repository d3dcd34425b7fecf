//! A wire joins SPI1's MOSI to its MISO. SPI2 and I2C1 have a device each.

use crate::{Irqs, start};
use checks::buses::{FIRST, I2C_ADDRESS, MESSAGE, REGISTERS, SCRATCH, SPI_READ, i2c_device, spi_device, spi_loop};
use checks::same;
use checks::time::CORE_HZ;
use embassy_futures::block_on;
use embassy_stm32::gpio::{Level, Output, Speed};
use embassy_stm32::i2c::{self, I2c};
use embassy_stm32::spi::{self, Spi};
use embassy_stm32::time::Hertz;

/// The cycles of a bit.
const BIT: u32 = 256;

fn config() -> spi::Config {
    let mut config = spi::Config::default();
    config.frequency = Hertz(CORE_HZ / BIT);
    config
}

pub fn spi() {
    let p = start();
    let mut spi = Spi::new_blocking(p.SPI1, p.PB3, p.PB5, p.PB4, config());
    spi_loop("bytes over the wire", BIT, |bytes| spi.blocking_transfer(bytes, &MESSAGE).unwrap());
    let mut select = Output::new(p.PB12, Level::High, Speed::Low);
    spi_device(&mut Spi::new_blocking(p.SPI2, p.PB13, p.PB15, p.PB14, config()), &mut select);
}

pub fn spi_words() {
    let p = start();
    let mut select = Output::new(p.PB12, Level::High, Speed::Low);
    let mut spi = Spi::new_blocking(p.SPI2, p.PB13, p.PB15, p.PB14, config());
    let mut words = [u16::from(SPI_READ | FIRST) << 8, 0, 0];
    select.set_low();
    spi.blocking_transfer_in_place(&mut words).unwrap();
    same(
        "registers, two in a word",
        &words[1..],
        &[1, 3].map(|at| u16::from_be_bytes([REGISTERS[at], REGISTERS[at + 1]])),
    );
}

pub fn spi_dma() {
    let p = start();
    let mut spi = Spi::new(p.SPI1, p.PB3, p.PB5, p.PB4, p.DMA2_CH3, p.DMA2_CH2, Irqs, config());
    spi_loop("bytes over the wire", BIT, |bytes| block_on(spi.transfer(bytes, &MESSAGE)).unwrap());

    let mut select = Output::new(p.PB12, Level::High, Speed::Low);
    let mut spi = Spi::new(p.SPI2, p.PB13, p.PB15, p.PB14, p.DMA1_CH4, p.DMA1_CH3, Irqs, config());
    let mut bytes = [0; 6];
    select.set_low();
    // The write leaves a byte unread, which must not turn up in the read.
    block_on(spi.write(&[SPI_READ | FIRST])).unwrap();
    block_on(spi.read(&mut bytes)).unwrap();
    same("registers read", &bytes, &REGISTERS);
}

pub fn i2c() {
    let p = start();
    i2c_device(&mut I2c::new_blocking(p.I2C1, p.PB8, p.PB9, Default::default()));
}

pub fn i2c_dma() {
    let p = start();
    let mut i2c = I2c::new(p.I2C1, p.PB8, p.PB9, p.DMA1_CH6, p.DMA1_CH0, Irqs, Default::default());
    for count in [1, 2, 6] {
        let bytes = &mut [0; 6][..count];
        block_on(i2c.write_read(I2C_ADDRESS, &[FIRST], bytes)).unwrap();
        same("registers read", bytes, &REGISTERS[..count]);
    }
    let mut bytes = [0; 2];
    block_on(i2c.write(I2C_ADDRESS, &[SCRATCH, 0x5a, 0xa5])).unwrap();
    block_on(i2c.write_read(I2C_ADDRESS, &[SCRATCH], &mut bytes)).unwrap();
    same("registers written", &bytes, &[0x5a, 0xa5]);
    let answer = block_on(i2c.write(I2C_ADDRESS + 1, &[0]));
    checks::holds("another address is not acknowledged", answer == Err(i2c::Error::Nack));
}
