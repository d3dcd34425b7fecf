//! Wires join each USART's TX to its RX, and SPI1's MOSI to its MISO. SPI2 and I2C1 have a device each.
//! USART1, SPI1 and I2C1 are on their remapped pins.

use crate::start;
use checks::buses::{BAUD, MESSAGE, i2c_device, serial, spi_device, spi_loop};
use checks::time::{self, CORE_HZ};
use core::cell::RefCell;
use cortex_m::interrupt::{Mutex, free};
use cortex_m::singleton;
use nb::block;
use stm32f1xx_hal::pac::{SPI1, USART3, interrupt};
use stm32f1xx_hal::serial::{Instance, Rx, Serial};
use stm32f1xx_hal::spi::{Mode, Phase, Polarity, Spi};
use stm32f1xx_hal::{dma::dma1, gpio::PinState, prelude::*};

pub fn every_usart() {
    fn check(name: &str, mut uart: Serial<impl Instance>) {
        serial(name, 10, |bytes| {
            // One byte ahead, so that the line is never idle.
            block!(uart.tx.write_u8(MESSAGE[0])).unwrap();
            for (index, byte) in bytes.iter_mut().enumerate() {
                if let Some(&next) = MESSAGE.get(index + 1) {
                    block!(uart.tx.write_u8(next)).unwrap();
                }
                *byte = block!(uart.rx.read()).unwrap();
            }
        });
    }
    let (p, mut rcc) = start();
    let (a, b, mut afio) = (p.GPIOA.split(&mut rcc), p.GPIOB.split(&mut rcc), p.AFIO.constrain(&mut rcc));
    check("USART1", p.USART1.remap(&mut afio.mapr).serial((b.pb6, b.pb7), BAUD.bps(), &mut rcc));
    check("USART2", p.USART2.serial((a.pa2, a.pa3), BAUD.bps(), &mut rcc));
    check("USART3", p.USART3.serial((b.pb10, b.pb11), BAUD.bps(), &mut rcc));
}

type Receiver = (Rx<USART3>, [u8; 16]);
static SHARED: Mutex<RefCell<Option<Receiver>>> = Mutex::new(RefCell::new(None));

#[interrupt]
fn USART3() {
    free(|cs| {
        let mut shared = SHARED.borrow(cs).borrow_mut();
        let (rx, bytes) = shared.as_mut().unwrap();
        bytes[time::signals() as usize] = rx.read().unwrap();
    });
    time::signal(true);
}

pub fn usart_interrupt() {
    let (p, mut rcc) = start();
    let port = p.GPIOB.split(&mut rcc);
    let uart: Serial<_> = p.USART3.serial((port.pb10, port.pb11), BAUD.bps(), &mut rcc);
    let (mut tx, mut rx) = uart.split();
    rx.listen();
    free(|cs| SHARED.borrow(cs).replace(Some((rx, [0; 16]))));
    time::unmask(interrupt::USART3);
    serial("bytes", 10, |bytes| {
        tx.bwrite_all_u8(&MESSAGE).unwrap();
        while time::signals() < 16 {}
        *bytes = free(|cs| SHARED.borrow(cs).take()).unwrap().1;
    });
}

pub fn usart_dma() {
    let (p, mut rcc) = start();
    let (port, channels) = (p.GPIOA.split(&mut rcc), p.DMA1.split(&mut rcc));
    let uart: Serial<_> = p.USART2.serial((port.pa2, port.pa3), BAUD.bps(), &mut rcc);
    let read = uart.rx.with_dma(channels.6).read(singleton!(: [u8; 16] = [0; 16]).unwrap());
    serial("bytes", 10, |bytes| {
        uart.tx.with_dma(channels.7).write(&MESSAGE).wait();
        *bytes = *read.wait().0;
    });
}

const MODE: Mode = Mode { polarity: Polarity::IdleLow, phase: Phase::CaptureOnFirstTransition };
/// The cycles of a bit.
const BIT: u32 = 64;

/// Checks SPI2's device, and gives SPI1.
fn both_spis() -> (Spi<SPI1, u8>, dma1::Channels) {
    let (p, mut rcc) = start();
    let (a, mut b, mut afio) = (p.GPIOA.split(&mut rcc), p.GPIOB.split(&mut rcc), p.AFIO.constrain(&mut rcc));
    let mut select = b.pb12.into_push_pull_output_with_state(&mut b.crh, PinState::High);
    let speed = (CORE_HZ / BIT).Hz();
    spi_device(&mut p.SPI2.spi((Some(b.pb13), Some(b.pb14), Some(b.pb15)), MODE, speed, &mut rcc), &mut select);
    let (_, pb3, pb4) = afio.mapr.disable_jtag(a.pa15, b.pb3, b.pb4);
    let spi = p.SPI1.remap(&mut afio.mapr).spi((Some(pb3), Some(pb4), Some(b.pb5)), MODE, speed, &mut rcc);
    (spi, p.DMA1.split(&mut rcc))
}

pub fn spi() {
    let (mut spi, _) = both_spis();
    spi_loop("bytes over the wire", BIT, |bytes| (*spi).transfer(bytes, &MESSAGE).unwrap());
}

pub fn spi_dma() {
    let (spi, channels) = both_spis();
    let (spi, buffer) = (spi.with_rx_tx_dma(channels.2, channels.3), singleton!(: [u8; 16] = [7; 16]).unwrap());
    spi_loop("bytes over the wire", BIT, |bytes| *bytes = *spi.read_write(buffer, &MESSAGE).wait().0.0);
}

pub fn i2c() {
    let (p, mut rcc) = start();
    let (port, mut afio) = (p.GPIOB.split(&mut rcc), p.AFIO.constrain(&mut rcc));
    let i2c = p.I2C1.remap(&mut afio.mapr);
    i2c_device(&mut i2c.blocking_i2c((port.pb8, port.pb9), 100.kHz(), &mut rcc, 1000, 1, 1000, 1000));
}
