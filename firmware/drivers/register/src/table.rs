//! Pins and clocks of the boards with an F4 or an F7.

use crate::pin::Pin;
pub use selected::*;
use stm32_metapac::rcc::vals::{Pllm, Plln, Pllq};
use stm32_metapac::{self as pac, GPIOA, Interrupt, usart::Usart};

#[cfg(not(feature = "f411"))]
pub const DAC_PIN: Pin = Pin(GPIOA, 4);
/// The ADC channel of [`DAC_PIN`].
#[cfg(not(feature = "f411"))]
pub const DAC_CHANNEL: u8 = 4;
/// The level of [`BUTTON`] while it is pressed.
pub const PRESSED: bool = !cfg!(feature = "nucleo-64");

pub fn connect_uart() {
    RX.set_pull(pac::gpio::vals::Pupdr::PULL_UP);
    RX.set_function(7);
    TX.set_function(7);
}

#[cfg(feature = "f767")]
mod selected {
    use super::*;
    use pac::{GPIOB, GPIOC, GPIOD};

    /// The ST-Link supplies the 8 MHz; there is no crystal.
    pub const HSE_BYPASS: bool = true;
    pub const PLL: (Pllm, Plln, Pllq) = (Pllm::DIV4, Plln::MUL216, Pllq::DIV9);

    pub const SENSOR: Pin = Pin(GPIOA, 3);
    pub const SENSOR_CHANNEL: u8 = 3;
    pub const DAC_GUARD: Option<Pin> = None;
    pub const BUTTON: Pin = Pin(GPIOC, 13);
    /// Red, green, blue; all on one port.
    pub const LEDS: [Pin; 3] = [Pin(GPIOB, 14), Pin(GPIOB, 0), Pin(GPIOB, 7)];

    pub const UART: Usart = pac::USART3;
    pub const UART_INTERRUPT: Interrupt = Interrupt::USART3;
    pub const TX: Pin = Pin(GPIOD, 8);
    pub const RX: Pin = Pin(GPIOD, 9);

    pub fn enable_uart_clock() {
        pac::RCC.apb1enr().modify(|w| w.set_usart3en(true));
    }
}

#[cfg(feature = "f407")]
mod selected {
    use super::*;
    use pac::GPIOD;

    pub const HSE_BYPASS: bool = false;
    pub const PLL: (Pllm, Plln, Pllq) = (Pllm::DIV8, Plln::MUL336, Pllq::DIV7);

    pub const SENSOR: Pin = Pin(GPIOA, 1);
    pub const SENSOR_CHANNEL: u8 = 1;
    /// The audio codec's reset, held low to keep the codec off the DAC's pin.
    pub const DAC_GUARD: Option<Pin> = Some(Pin(GPIOD, 4));
    pub const BUTTON: Pin = Pin(GPIOA, 0);
    /// Red, green, blue; all on one port.
    pub const LEDS: [Pin; 3] = [Pin(GPIOD, 14), Pin(GPIOD, 12), Pin(GPIOD, 15)];

    const RADIO: bool = cfg!(feature = "emg");
    pub const UART: Usart = if RADIO { pac::USART3 } else { pac::USART2 };
    pub const UART_INTERRUPT: Interrupt = if RADIO { Interrupt::USART3 } else { Interrupt::USART2 };
    pub const TX: Pin = if RADIO { Pin(pac::GPIOB, 10) } else { Pin(GPIOA, 2) };
    pub const RX: Pin = if RADIO { Pin(pac::GPIOB, 11) } else { Pin(GPIOA, 3) };

    pub fn enable_uart_clock() {
        pac::RCC.apb1enr().modify(|w| if RADIO { w.set_usart3en(true) } else { w.set_usart2en(true) });
    }
}

#[cfg(feature = "nucleo-64")]
mod selected {
    use super::*;

    /// The ST-Link supplies the 8 MHz; there is no crystal.
    pub const HSE_BYPASS: bool = true;
    #[cfg(feature = "f411")]
    pub const PLL: (Pllm, Plln, Pllq) = (Pllm::DIV4, Plln::MUL100, Pllq::DIV5);
    #[cfg(feature = "f446")]
    pub const PLL: (Pllm, Plln, Pllq) = (Pllm::DIV4, Plln::MUL180, Pllq::DIV8);

    pub const SENSOR: Pin = Pin(GPIOA, 0);
    pub const SENSOR_CHANNEL: u8 = 0;
    #[cfg(feature = "f446")]
    pub const DAC_GUARD: Option<Pin> = None;
    pub const BUTTON: Pin = Pin(pac::GPIOC, 13);
    /// Green.
    pub const LEDS: [Pin; 1] = [Pin(GPIOA, 5)];

    pub const UART: Usart = pac::USART2;
    pub const UART_INTERRUPT: Interrupt = Interrupt::USART2;
    pub const TX: Pin = Pin(GPIOA, 2);
    pub const RX: Pin = Pin(GPIOA, 3);

    pub fn enable_uart_clock() {
        pac::RCC.apb1enr().modify(|w| w.set_usart2en(true));
    }
}
