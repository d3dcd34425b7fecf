//! Wires join each USART's TX to its RX, and SPI1's MOSI to its MISO. SPI2 and I2C1 have a device each.

use crate::start;
use checks::buses::{BAUD, MESSAGE, i2c_device, serial, spi_device, spi_loop};
use checks::time::CORE_HZ;
use cortex_m::singleton;
use nb::block;
use stm32f4xx_hal::dma::{StreamsTuple, Transfer, config::DmaConfig};
use stm32f4xx_hal::hal::spi::MODE_0;
use stm32f4xx_hal::serial::{Config, Instance, Serial, config};
use stm32f4xx_hal::{gpio::PinState, prelude::*};

pub fn every_usart() {
    fn check(name: &str, mut uart: Serial<impl Instance>) {
        serial(name, 10, |bytes| {
            // One byte ahead, so that the line is never idle.
            block!(uart.write(MESSAGE[0])).unwrap();
            for (index, byte) in bytes.iter_mut().enumerate() {
                if let Some(&next) = MESSAGE.get(index + 1) {
                    block!(uart.write(next)).unwrap();
                }
                *byte = block!(uart.read()).unwrap();
            }
        });
    }
    let (p, mut rcc) = start();
    let (a, b, c) = (p.GPIOA.split(&mut rcc), p.GPIOB.split(&mut rcc), p.GPIOC.split(&mut rcc));
    check("USART1", p.USART1.serial((b.pb6, b.pb7), BAUD.bps(), &mut rcc).unwrap());
    check("USART2", p.USART2.serial((a.pa2, a.pa3), BAUD.bps(), &mut rcc).unwrap());
    check("USART6", p.USART6.serial((c.pc6, c.pc7), BAUD.bps(), &mut rcc).unwrap());
}

pub fn usart_dma() {
    let (p, mut rcc) = start();
    let (port, streams) = (p.GPIOC.split(&mut rcc), StreamsTuple::new(p.DMA2, &mut rcc));
    let line = Config::default().baudrate(BAUD.bps()).dma(config::DmaConfig::TxRx);
    let (tx, rx) = p.USART6.serial::<u8>((port.pc6, port.pc7), line, &mut rcc).unwrap().split();
    let (buffer, config) = (singleton!(: [u8; 16] = [0; 16]).unwrap(), DmaConfig::default().memory_increment(true));
    let mut read = Transfer::init_peripheral_to_memory(streams.1, rx, buffer, None, config);
    let mut write = Transfer::init_memory_to_peripheral(streams.6, tx, &MESSAGE, None, config.fifo_enable(true));
    serial("bytes", 10, |bytes| {
        read.start(|_| {});
        write.start(|_| {});
        read.wait();
        *bytes = *read.release().2;
    });
}

pub fn spi() {
    const BIT: u32 = 64;
    let (p, mut rcc) = start();
    let (port, speed) = (p.GPIOB.split(&mut rcc), (CORE_HZ / BIT).Hz());
    let pins = (Some(port.pb3.into_alternate()), Some(port.pb4.into_alternate()), Some(port.pb5));
    let mut spi = p.SPI1.spi(pins, MODE_0, speed, &mut rcc);
    spi_loop("bytes over the wire", BIT, |bytes| spi.transfer(bytes, &MESSAGE).unwrap());
    let mut select = port.pb12.into_push_pull_output_in_state(PinState::High);
    let mut spi = p.SPI2.spi((Some(port.pb13), Some(port.pb14), Some(port.pb15)), MODE_0, speed, &mut rcc);
    spi_device(&mut spi, &mut select);
}

pub fn i2c() {
    let (p, mut rcc) = start();
    let port = p.GPIOB.split(&mut rcc);
    i2c_device(&mut p.I2C1.i2c((port.pb8, port.pb9), 100.kHz(), &mut rcc));
}
