//! The serial line, on the HAL's buffered UART.

use crate::table::{RxPin, TxPin, Uart};
use embassy_stm32::Peri;
use embassy_stm32::interrupt::typelevel::{Binding, Handler};
use embassy_stm32::usart::{BufferedInterruptHandler, BufferedUart, Config, Instance};
use heartrig_board::{BAUD, RECEIVE_QUEUE, SEND_QUEUE, Serial};

/// In place of `bind_interrupts!`, whose handler could not be kept out of the tasks' times.
#[derive(Clone, Copy)]
struct Bound;

// SAFETY: the application's handler for this interrupt calls `Line::on_interrupt`.
unsafe impl Binding<<Uart as Instance>::Interrupt, BufferedInterruptHandler<Uart>> for Bound {}

pub struct Line(BufferedUart<'static>);

impl Line {
    pub fn new(uart: Peri<'static, Uart>, rx: Peri<'static, RxPin>, tx: Peri<'static, TxPin>) -> Self {
        let send = cortex_m::singleton!(: [u8; SEND_QUEUE] = [0; SEND_QUEUE]).expect("one serial line");
        let receive = cortex_m::singleton!(: [u8; RECEIVE_QUEUE] = [0; RECEIVE_QUEUE]).expect("one serial line");
        let mut config = Config::default();
        config.baudrate = BAUD;
        // An open input would pick up noise where no adapter is attached.
        config.rx_pull = embassy_stm32::gpio::Pull::Up;
        let Ok(uart) = BufferedUart::new(uart, rx, tx, send, receive, Bound, config) else {
            panic!("the baud rate is out of reach")
        };
        Self(uart)
    }
}

impl Serial for Line {
    fn on_interrupt() {
        // SAFETY: called only from this interrupt's handler.
        unsafe { BufferedInterruptHandler::<Uart>::on_interrupt() }
    }

    fn read(&mut self) -> Option<u8> {
        embedded_hal_nb::serial::Read::read(&mut self.0).ok()
    }

    fn write(&mut self, bytes: &[u8]) {
        // Queueing cannot fail.
        let _ = embedded_io::Write::write_all(&mut self.0, bytes);
    }
}
