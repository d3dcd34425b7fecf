//! The F103's pins. Each has four bits that say what it is.

use stm32_metapac::{GPIOA, Interrupt, RCC, USART1, gpio::Gpio, usart::Usart};

pub const UART: Usart = USART1;
pub const UART_INTERRUPT: Interrupt = Interrupt::USART1;

pub enum Setting {
    Analog = 0b0000,
    Output = 0b0010,
    /// Up if its output bit is set, or else down.
    PulledInput = 0b1000,
    Function = 0b1010,
}

pub fn set_pin(port: Gpio, pin: usize, setting: Setting) {
    let shift = pin % 8 * 4;
    port.cr(pin / 8).modify(|w| w.0 = (w.0 & !(15 << shift)) | ((setting as u32) << shift));
}

pub fn enable_uart_clock() {
    RCC.apb2enr().modify(|w| w.set_usart1en(true));
}

pub fn connect_uart() {
    GPIOA.bsrr().write(|w| w.set_bs(10, true));
    set_pin(GPIOA, 10, Setting::PulledInput);
    set_pin(GPIOA, 9, Setting::Function);
}
