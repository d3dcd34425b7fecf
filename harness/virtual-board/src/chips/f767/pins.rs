//! The pins that can carry the signals of the STM32F767ZI's peripherals.

use crate::chips::table::function;
use crate::peripherals::interface::PinUse;
use crate::pins::{Pin, pins};

pub const RCC: &[PinUse] = &[function("MCO1", 0, "PA8"), function("MCO2", 0, "PC9")];
pub const TIM1: &[PinUse] = &[
    function("BKIN", 1, "PA6 PB12 PE15"),
    function("BKIN2", 1, "PE6"),
    function("CH1", 1, "PA8 PE9"),
    function("CH1N", 1, "PA7 PB13 PE8"),
    function("CH2", 1, "PA9 PE11"),
    function("CH2N", 1, "PB0 PB14 PE10"),
    function("CH3", 1, "PA10 PE13"),
    function("CH3N", 1, "PB1 PB15 PE12"),
    function("CH4", 1, "PA11 PE14"),
    function("ETR", 1, "PA12 PE7"),
];
pub const TIM2: &[PinUse] = &[
    function("CH1", 1, "PA0 PA5 PA15"),
    function("CH2", 1, "PA1 PB3"),
    function("CH3", 1, "PA2 PB10"),
    function("CH4", 1, "PA3 PB11"),
    function("ETR", 1, "PA0 PA5 PA15"),
];
pub const TIM3: &[PinUse] = &[
    function("CH1", 2, "PA6 PB4 PC6"),
    function("CH2", 2, "PA7 PB5 PC7"),
    function("CH3", 2, "PB0 PC8"),
    function("CH4", 2, "PB1 PC9"),
    function("ETR", 2, "PD2"),
];
pub const TIM4: &[PinUse] = &[
    function("CH1", 2, "PB6 PD12"),
    function("CH2", 2, "PB7 PD13"),
    function("CH3", 2, "PB8 PD14"),
    function("CH4", 2, "PB9 PD15"),
    function("ETR", 2, "PE0"),
];
pub const TIM5: &[PinUse] =
    &[function("CH1", 2, "PA0"), function("CH2", 2, "PA1"), function("CH3", 2, "PA2"), function("CH4", 2, "PA3")];
pub const TIM8: &[PinUse] = &[
    function("BKIN", 3, "PA6"),
    function("BKIN2", 3, "PA8"),
    function("CH1", 3, "PC6"),
    function("CH1N", 3, "PA5 PA7"),
    function("CH2", 3, "PC7"),
    function("CH2N", 3, "PB0 PB14"),
    function("CH3", 3, "PC8"),
    function("CH3N", 3, "PB1 PB15"),
    function("CH4", 3, "PC9"),
    function("ETR", 3, "PA0"),
];
pub const TIM9: &[PinUse] = &[function("CH1", 3, "PA2 PE5"), function("CH2", 3, "PA3 PE6")];
pub const TIM10: &[PinUse] = &[function("CH1", 3, "PB8 PF6")];
pub const TIM11: &[PinUse] = &[function("CH1", 3, "PB9 PF7")];
pub const TIM12: &[PinUse] = &[function("CH1", 9, "PB14"), function("CH2", 9, "PB15")];
pub const TIM13: &[PinUse] = &[function("CH1", 9, "PA6 PF8")];
pub const TIM14: &[PinUse] = &[function("CH1", 9, "PA7 PF9")];
pub const LPTIM1: &[PinUse] = &[
    function("ETR", 3, "PE0 PG14"),
    function("IN1", 3, "PD12 PG12"),
    function("IN2", 3, "PE1"),
    function("OUT", 3, "PD13 PG13"),
];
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
    function("RX", 4, "PB15"),
    function("RX", 7, "PA10 PB7"),
    function("TX", 4, "PB14"),
    function("TX", 7, "PA9 PB6"),
];
pub const USART2: &[PinUse] = &[
    function("CTS", 7, "PA0 PD3"),
    function("RTS", 7, "PA1 PD4"),
    function("RX", 7, "PA3 PD6"),
    function("TX", 7, "PA2 PD5"),
];
pub const USART3: &[PinUse] = &[
    function("CTS", 7, "PB13 PD11"),
    function("RTS", 7, "PB14 PD12"),
    function("RX", 7, "PB11 PC11 PD9"),
    function("TX", 7, "PB10 PC10 PD8"),
];
pub const UART4: &[PinUse] = &[
    function("CTS", 8, "PB0 PB15"),
    function("RTS", 8, "PA15 PB14"),
    function("RX", 6, "PA11"),
    function("RX", 8, "PA1 PC11 PD0"),
    function("TX", 6, "PA12"),
    function("TX", 8, "PA0 PC10 PD1"),
];
pub const UART5: &[PinUse] = &[
    function("CTS", 7, "PC9"),
    function("RTS", 7, "PC8"),
    function("RX", 1, "PB5"),
    function("RX", 7, "PB8"),
    function("RX", 8, "PB12 PD2"),
    function("TX", 1, "PB6"),
    function("TX", 7, "PB9"),
    function("TX", 8, "PB13 PC12"),
];
pub const USART6: &[PinUse] = &[
    function("CTS", 8, "PG13 PG15"),
    function("RTS", 8, "PG8 PG12"),
    function("RX", 8, "PC7 PG9"),
    function("TX", 8, "PC6 PG14"),
];
pub const UART7: &[PinUse] = &[
    function("CTS", 8, "PE10 PF9"),
    function("RTS", 8, "PE9 PF8"),
    function("RX", 12, "PA8 PB3"),
    function("RX", 8, "PE7 PF6"),
    function("TX", 12, "PA15 PB4"),
    function("TX", 8, "PE8 PF7"),
];
pub const UART8: &[PinUse] =
    &[function("CTS", 8, "PD14"), function("RTS", 8, "PD15"), function("RX", 8, "PE0"), function("TX", 8, "PE1")];
pub const SPI1: &[PinUse] = &[
    function("MISO", 5, "PA6 PB4 PG9"),
    function("MOSI", 5, "PA7 PB5 PD7"),
    function("NSS", 5, "PA4 PA15 PG10"),
    function("SCK", 5, "PA5 PB3 PG11"),
];
pub const SPI2: &[PinUse] = &[
    function("MISO", 5, "PB14 PC2"),
    function("MOSI", 5, "PB15 PC1 PC3"),
    function("NSS", 5, "PA11 PB9 PB12"),
    function("NSS", 7, "PB4"),
    function("SCK", 5, "PA9 PA12 PB10 PB13 PD3"),
];
pub const SPI3: &[PinUse] = &[
    function("MISO", 6, "PB4 PC11"),
    function("MOSI", 5, "PD6"),
    function("MOSI", 6, "PB5 PC12"),
    function("MOSI", 7, "PB2"),
    function("NSS", 6, "PA4 PA15"),
    function("SCK", 6, "PB3 PC10"),
];
pub const SPI4: &[PinUse] = &[
    function("MISO", 5, "PE5 PE13"),
    function("MOSI", 5, "PE6 PE14"),
    function("NSS", 5, "PE4 PE11"),
    function("SCK", 5, "PE2 PE12"),
];
pub const SPI5: &[PinUse] = &[
    function("MISO", 5, "PF8"),
    function("MOSI", 5, "PF9 PF11"),
    function("NSS", 5, "PF6"),
    function("SCK", 5, "PF7"),
];
pub const SPI6: &[PinUse] = &[
    function("MISO", 5, "PG12"),
    function("MISO", 8, "PA6 PB4"),
    function("MOSI", 5, "PG14"),
    function("MOSI", 8, "PA7 PB5"),
    function("NSS", 5, "PG8"),
    function("NSS", 7, "PA15"),
    function("NSS", 8, "PA4"),
    function("SCK", 5, "PG13"),
    function("SCK", 8, "PA5 PB3"),
];
pub const I2C1: &[PinUse] = &[function("SCL", 4, "PB6 PB8"), function("SDA", 4, "PB7 PB9")];
pub const I2C2: &[PinUse] = &[function("SCL", 4, "PB10 PF1"), function("SDA", 4, "PB11 PF0")];
pub const I2C3: &[PinUse] = &[function("SCL", 4, "PA8"), function("SDA", 4, "PC9")];
pub const I2C4: &[PinUse] = &[
    function("SCL", 1, "PB8"),
    function("SCL", 11, "PB6"),
    function("SCL", 4, "PD12 PF14"),
    function("SDA", 1, "PB9"),
    function("SDA", 11, "PB7"),
    function("SDA", 4, "PD13 PF15"),
];
/// Only those that the Nucleo wires to its PHY.
pub const ETH: &[PinUse] = &[
    function("REF_CLK", 11, "PA1"),
    function("CRS_DV", 11, "PA7"),
    function("RXD0", 11, "PC4"),
    function("RXD1", 11, "PC5"),
    function("TX_EN", 11, "PG11"),
    function("TXD0", 11, "PG13"),
    function("TXD1", 11, "PB13"),
    function("MDIO", 11, "PA2"),
    function("MDC", 11, "PC1"),
];
