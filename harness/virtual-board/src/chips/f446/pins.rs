//! The pins that can carry the signals of the STM32F446RE's peripherals.

use crate::chips::table::function;
use crate::peripherals::interface::PinUse;
use crate::pins::{Pin, pins};

pub const RCC: &[PinUse] = &[function("MCO1", 0, "PA8"), function("MCO2", 0, "PC9")];
pub const TIM1: &[PinUse] = &[
    function("BKIN", 1, "PA6 PB12"),
    function("CH1", 1, "PA8"),
    function("CH1N", 1, "PA7 PB13"),
    function("CH2", 1, "PA9"),
    function("CH2N", 1, "PB0 PB14"),
    function("CH3", 1, "PA10"),
    function("CH3N", 1, "PB1 PB15"),
    function("CH4", 1, "PA11"),
    function("ETR", 1, "PA12"),
];
pub const TIM2: &[PinUse] = &[
    function("CH1", 1, "PA0 PA5 PA15 PB8"),
    function("CH2", 1, "PA1 PB3 PB9"),
    function("CH3", 1, "PA2 PB10"),
    function("CH4", 1, "PA3 PB2"),
    function("ETR", 1, "PA0 PA5 PA15 PB8"),
];
pub const TIM3: &[PinUse] = &[
    function("CH1", 2, "PA6 PB4 PC6"),
    function("CH2", 2, "PA7 PB5 PC7"),
    function("CH3", 2, "PB0 PC8"),
    function("CH4", 2, "PB1 PC9"),
    function("ETR", 2, "PD2"),
];
pub const TIM4: &[PinUse] =
    &[function("CH1", 2, "PB6"), function("CH2", 2, "PB7"), function("CH3", 2, "PB8"), function("CH4", 2, "PB9")];
pub const TIM5: &[PinUse] =
    &[function("CH1", 2, "PA0"), function("CH2", 2, "PA1"), function("CH3", 2, "PA2"), function("CH4", 2, "PA3")];
pub const TIM8: &[PinUse] = &[
    function("BKIN", 3, "PA6"),
    function("CH1", 3, "PC6"),
    function("CH1N", 3, "PA5 PA7"),
    function("CH2", 3, "PC7"),
    function("CH2N", 3, "PB0 PB14"),
    function("CH3", 3, "PC8"),
    function("CH3N", 3, "PB1 PB15"),
    function("CH4", 3, "PC9"),
    function("ETR", 3, "PA0"),
];
pub const TIM9: &[PinUse] = &[function("CH1", 3, "PA2"), function("CH2", 3, "PA3")];
pub const TIM10: &[PinUse] = &[function("CH1", 3, "PB8")];
pub const TIM11: &[PinUse] = &[function("CH1", 3, "PB9")];
pub const TIM12: &[PinUse] = &[function("CH1", 9, "PB14"), function("CH2", 9, "PB15")];
pub const TIM13: &[PinUse] = &[function("CH1", 9, "PA6")];
pub const TIM14: &[PinUse] = &[function("CH1", 9, "PA7")];
pub const ADC: &[Pin] = &pins([
    "PA0", "PA1", "PA2", "PA3", "PA4", "PA5", "PA6", "PA7", "PB0", "PB1", "PC0", "PC1", "PC2", "PC3", "PC4", "PC5",
]);
/// ADC3 has half of its channels on port F, so it cannot sample the DAC's pin.
pub const ADC3: &[Pin] = &pins([
    "PA0", "PA1", "PA2", "PA3", "PF6", "PF7", "PF8", "PF9", "PF10", "PF3", "PC0", "PC1", "PC2", "PC3", "PF4", "PF5",
]);
pub const DAC: &[Pin] = &pins(["PA4", "PA5"]);
pub const USART1: &[PinUse] = &[
    function("CTS", 7, "PA11"),
    function("RTS", 7, "PA12"),
    function("RX", 7, "PA10 PB7"),
    function("TX", 7, "PA9 PB6"),
];
pub const USART2: &[PinUse] =
    &[function("CTS", 7, "PA0"), function("RTS", 7, "PA1"), function("RX", 7, "PA3"), function("TX", 7, "PA2")];
pub const USART3: &[PinUse] = &[
    function("CTS", 7, "PB13"),
    function("RTS", 7, "PB14"),
    function("RX", 7, "PC5 PC11"),
    function("TX", 7, "PB10 PC10"),
];
pub const UART4: &[PinUse] = &[
    function("CTS", 8, "PB0"),
    function("RTS", 8, "PA15"),
    function("RX", 8, "PA1 PC11"),
    function("TX", 8, "PA0 PC10"),
];
pub const UART5: &[PinUse] =
    &[function("CTS", 7, "PC9"), function("RTS", 7, "PC8"), function("RX", 8, "PD2"), function("TX", 8, "PC12")];
pub const USART6: &[PinUse] = &[function("RX", 8, "PC7"), function("TX", 8, "PC6")];
pub const SPI1: &[PinUse] = &[
    function("MISO", 5, "PA6 PB4"),
    function("MOSI", 5, "PA7 PB5"),
    function("NSS", 5, "PA4 PA15"),
    function("SCK", 5, "PA5 PB3"),
];
pub const SPI2: &[PinUse] = &[
    function("MISO", 5, "PB14 PC2"),
    function("MOSI", 5, "PB15 PC3"),
    function("MOSI", 7, "PC1"),
    function("NSS", 5, "PB9 PB12"),
    function("NSS", 7, "PB4"),
    function("SCK", 5, "PA9 PB10 PB13 PC7"),
];
pub const SPI3: &[PinUse] = &[
    function("MISO", 6, "PB4 PC11"),
    function("MOSI", 5, "PC1"),
    function("MOSI", 6, "PB5 PC12"),
    function("MOSI", 7, "PB0 PB2"),
    function("NSS", 6, "PA4 PA15"),
    function("SCK", 6, "PB3 PC10"),
];
pub const I2C1: &[PinUse] = &[function("SCL", 4, "PB6 PB8"), function("SDA", 4, "PB7 PB9")];
pub const I2C2: &[PinUse] = &[function("SCL", 4, "PB10"), function("SDA", 4, "PB3 PC12")];
pub const I2C3: &[PinUse] = &[function("SCL", 4, "PA8"), function("SDA", 4, "PB4 PC9")];
pub const FMPI2C1: &[PinUse] = &[function("SCL", 4, "PC6"), function("SDA", 4, "PC7")];
