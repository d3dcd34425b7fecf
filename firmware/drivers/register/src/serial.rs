//! The serial line: a queue each way, served by the USART's interrupt.

use crate::clock;
use crate::table::{self, UART, UART_INTERRUPT};
use core::cell::RefCell;
use cortex_m::interrupt::{Mutex, free};
use cortex_m::peripheral::NVIC;
use heapless::Deque;
use heartrig_board::{BAUD, RECEIVE_QUEUE, SEND_QUEUE, Serial};
use stm32_metapac::usart::regs::Brr;

static RECEIVED: Mutex<RefCell<Deque<u8, RECEIVE_QUEUE>>> = Mutex::new(RefCell::new(Deque::new()));
static TO_SEND: Mutex<RefCell<Deque<u8, SEND_QUEUE>>> = Mutex::new(RefCell::new(Deque::new()));

/// The F7's USART has separate data registers, and clears its overrun flag on request.
#[cfg(feature = "f767")]
mod data {
    use super::UART;

    pub fn receive() -> Option<u8> {
        let status = UART.isr().read();
        if status.ore() {
            UART.icr().write(|w| w.set_ore(true));
        }
        status.rxne().then(|| UART.rdr().read().dr() as u8)
    }

    pub fn can_send() -> bool {
        UART.isr().read().txe()
    }

    pub fn send(byte: u8) {
        UART.tdr().write(|w| w.set_dr(byte.into()));
    }
}

/// The F1's and the F4's have one, and reading it after the status clears the overrun flag.
#[cfg(not(feature = "f767"))]
mod data {
    use super::UART;

    pub fn receive() -> Option<u8> {
        let status = UART.sr().read();
        let byte = (status.rxne() || status.ore()).then(|| UART.dr().read().dr() as u8);
        // After an overrun alone the register still holds the byte that was read before.
        byte.filter(|_| status.rxne())
    }

    pub fn can_send() -> bool {
        UART.sr().read().txe()
    }

    pub fn send(byte: u8) {
        UART.dr().write(|w| w.set_dr(byte.into()));
    }
}

pub struct Line(());

impl Line {
    #[expect(clippy::new_without_default, reason = "it takes the pins, once")]
    pub fn new() -> Self {
        table::enable_uart_clock();
        clock::settle();
        // An open input would pick up noise where no adapter is attached.
        table::connect_uart();
        UART.brr().write_value(Brr((clock::UART_HZ + BAUD / 2) / BAUD));
        UART.cr1().write(|w| {
            w.set_ue(true);
            w.set_te(true);
            w.set_re(true);
            w.set_rxneie(true);
        });
        // SAFETY: the handler shares only the queues, which are behind critical sections.
        unsafe { NVIC::unmask(UART_INTERRUPT) };
        Self(())
    }
}

impl Serial for Line {
    fn on_interrupt() {
        free(|cs| {
            if let Some(byte) = data::receive() {
                // A byte that finds the queue full is lost; the link's CRC shows that.
                let _ = RECEIVED.borrow(cs).borrow_mut().push_back(byte);
            }
            if data::can_send() {
                match TO_SEND.borrow(cs).borrow_mut().pop_front() {
                    Some(byte) => data::send(byte),
                    None => UART.cr1().modify(|w| w.set_txeie(false)),
                }
            }
        });
    }

    fn read(&mut self) -> Option<u8> {
        free(|cs| RECEIVED.borrow(cs).borrow_mut().pop_front())
    }

    fn write(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            while free(|cs| {
                UART.cr1().modify(|w| w.set_txeie(true));
                TO_SEND.borrow(cs).borrow_mut().push_back(byte).is_err()
            }) {}
        }
    }
}
