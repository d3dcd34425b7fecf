//! A wire joins each USART's TX to its RX.

use crate::{Irqs, start};
use checks::buses::{BAUD, BIT, MESSAGE, serial};
use checks::time::{LATENCY, now, pause, since};
use embassy_futures::{block_on, join::join};
use embassy_stm32::mode::Blocking;
use embassy_stm32::usart::{BufferedUart, Config, Parity, StopBits, Uart};
use embedded_io::{Read, Write};

fn config() -> Config {
    let mut config = Config::default();
    config.baudrate = BAUD;
    config
}

/// Keeps one byte ahead, so that the line is never idle.
fn echo(uart: &mut Uart<Blocking>, bytes: &mut [u8; 16]) {
    uart.blocking_write(&MESSAGE[..1]).unwrap();
    for index in 0..16 {
        uart.blocking_write(MESSAGE.get(index + 1..index + 2).unwrap_or_default()).unwrap();
        uart.blocking_read(&mut bytes[index..=index]).unwrap();
    }
}

pub fn every_usart() {
    let mut p = start();
    macro_rules! check {
        ($($usart:ident $tx:ident $rx:ident),*) => {$({
            let mut uart = Uart::new_blocking(p.$usart, p.$rx.reborrow(), p.$tx.reborrow(), config()).unwrap();
            serial(stringify!($usart), 10, |bytes| echo(&mut uart, bytes));
        })*};
    }
    check!(USART1 PB6 PB7, USART2 PA2 PA3, USART3 PC10 PC11, UART4 PC10 PC11, UART5 PC12 PD2, USART6 PC6 PC7);
    #[cfg(feature = "f767")]
    check!(UART7 PE8 PE7, UART8 PE1 PE0);
}

pub fn parity() {
    let (p, mut config) = (start(), config());
    (config.parity, config.stop_bits) = (Parity::ParityOdd, StopBits::STOP2);
    let mut uart = Uart::new_blocking(p.USART1, p.PB7, p.PB6, config).unwrap();
    serial("bytes with parity and two stop bits", 12, |bytes| {
        echo(&mut uart, bytes);
        uart.blocking_flush().unwrap();
    });
}

pub fn interrupt() {
    let (p, mut sent, mut received) = (start(), [0; 32], [0; 32]);
    let mut uart = BufferedUart::new(p.USART6, p.PC7, p.PC6, &mut sent, &mut received, Irqs, config()).unwrap();
    serial("bytes", 10, |bytes| {
        uart.write_all(&MESSAGE).unwrap();
        let mut count = 0;
        while count < bytes.len() {
            count += uart.read(&mut bytes[count..]).unwrap();
        }
    });
}

pub fn dma() {
    let p = start();
    let (mut tx, mut rx) = Uart::new(p.USART1, p.PB7, p.PB6, p.DMA2_CH7, p.DMA2_CH2, Irqs, config()).unwrap().split();
    for _ in 0..2 {
        serial("bytes", 10, |bytes| {
            let (read, written) = block_on(join(rx.read(bytes), tx.write(&MESSAGE)));
            read.and(written).unwrap();
        });
    }
}

pub fn idle_line() {
    let p = start();
    let (mut tx, mut rx) = Uart::new(p.USART1, p.PB7, p.PB6, p.DMA2_CH7, p.DMA2_CH2, Irqs, config()).unwrap().split();
    pause(20 * BIT);
    let (start, mut bytes) = (now(), [0; 32]);
    let (count, written) = block_on(join(rx.read_until_idle(&mut bytes), tx.write(&MESSAGE[..5])));
    let cycles = since(start);
    checks::same("bytes", &bytes[..written.and(count).unwrap()], &MESSAGE[..5]);
    checks::within("cycles of five frames and an idle one", cycles, 59 * BIT, 61 * BIT + 6 * LATENCY);
}
