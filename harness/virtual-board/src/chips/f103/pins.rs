//! The pins that can carry the signals of the STM32F103C8's peripherals.

use crate::chips::table::{fixed, remapped};
use crate::peripherals::interface::PinUse;
use crate::pins::{Pin, pins};

pub const RCC: &[PinUse] = &[fixed("MCO", "PA8")];
pub const TIM1: &[PinUse] = &[
    remapped("BKIN", 3 << 6, 0, "PB12"),
    remapped("BKIN", 3 << 6, 1, "PA6"),
    remapped("CH1", 3 << 6, 0, "PA8"),
    remapped("CH1", 3 << 6, 1, "PA8"),
    remapped("CH1N", 3 << 6, 0, "PB13"),
    remapped("CH1N", 3 << 6, 1, "PA7"),
    remapped("CH2", 3 << 6, 0, "PA9"),
    remapped("CH2", 3 << 6, 1, "PA9"),
    remapped("CH2N", 3 << 6, 0, "PB14"),
    remapped("CH2N", 3 << 6, 1, "PB0"),
    remapped("CH3", 3 << 6, 0, "PA10"),
    remapped("CH3", 3 << 6, 1, "PA10"),
    remapped("CH3N", 3 << 6, 0, "PB15"),
    remapped("CH3N", 3 << 6, 1, "PB1"),
    remapped("CH4", 3 << 6, 0, "PA11"),
    remapped("CH4", 3 << 6, 1, "PA11"),
    remapped("ETR", 3 << 6, 0, "PA12"),
    remapped("ETR", 3 << 6, 1, "PA12"),
];
pub const TIM2: &[PinUse] = &[
    remapped("CH1", 3 << 8, 0, "PA0"),
    remapped("CH1", 3 << 8, 1, "PA15"),
    remapped("CH1", 3 << 8, 2, "PA0"),
    remapped("CH1", 3 << 8, 3, "PA15"),
    remapped("CH2", 3 << 8, 0, "PA1"),
    remapped("CH2", 3 << 8, 1, "PB3"),
    remapped("CH2", 3 << 8, 2, "PA1"),
    remapped("CH2", 3 << 8, 3, "PB3"),
    remapped("CH3", 3 << 8, 0, "PA2"),
    remapped("CH3", 3 << 8, 1, "PA2"),
    remapped("CH3", 3 << 8, 2, "PB10"),
    remapped("CH3", 3 << 8, 3, "PB10"),
    remapped("CH4", 3 << 8, 0, "PA3"),
    remapped("CH4", 3 << 8, 1, "PA3"),
    remapped("CH4", 3 << 8, 2, "PB11"),
    remapped("CH4", 3 << 8, 3, "PB11"),
    remapped("ETR", 3 << 8, 0, "PA0"),
    remapped("ETR", 3 << 8, 1, "PA15"),
    remapped("ETR", 3 << 8, 2, "PA0"),
    remapped("ETR", 3 << 8, 3, "PA15"),
];
pub const TIM3: &[PinUse] = &[
    remapped("CH1", 3 << 10, 0, "PA6"),
    remapped("CH1", 3 << 10, 2, "PB4"),
    remapped("CH2", 3 << 10, 0, "PA7"),
    remapped("CH2", 3 << 10, 2, "PB5"),
    remapped("CH3", 3 << 10, 0, "PB0"),
    remapped("CH3", 3 << 10, 2, "PB0"),
    remapped("CH4", 3 << 10, 0, "PB1"),
    remapped("CH4", 3 << 10, 2, "PB1"),
];
pub const TIM4: &[PinUse] = &[
    remapped("CH1", 1 << 12, 0, "PB6"),
    remapped("CH2", 1 << 12, 0, "PB7"),
    remapped("CH3", 1 << 12, 0, "PB8"),
    remapped("CH4", 1 << 12, 0, "PB9"),
];
pub const ADC: &[Pin] = &pins([
    "PA0", "PA1", "PA2", "PA3", "PA4", "PA5", "PA6", "PA7", "PB0", "PB1", "PC0", "PC1", "PC2", "PC3", "PC4", "PC5",
]);
pub const USART1: &[PinUse] = &[
    remapped("CTS", 1 << 2, 0, "PA11"),
    remapped("CTS", 1 << 2, 1, "PA11"),
    remapped("RTS", 1 << 2, 0, "PA12"),
    remapped("RTS", 1 << 2, 1, "PA12"),
    remapped("RX", 1 << 2, 0, "PA10"),
    remapped("RX", 1 << 2, 1, "PB7"),
    remapped("TX", 1 << 2, 0, "PA9"),
    remapped("TX", 1 << 2, 1, "PB6"),
];
pub const USART2: &[PinUse] = &[
    remapped("CTS", 1 << 3, 0, "PA0"),
    remapped("RTS", 1 << 3, 0, "PA1"),
    remapped("RX", 1 << 3, 0, "PA3"),
    remapped("TX", 1 << 3, 0, "PA2"),
];
pub const USART3: &[PinUse] = &[
    remapped("CTS", 3 << 4, 0, "PB13"),
    remapped("CTS", 3 << 4, 1, "PB13"),
    remapped("RTS", 3 << 4, 0, "PB14"),
    remapped("RTS", 3 << 4, 1, "PB14"),
    remapped("RX", 3 << 4, 0, "PB11"),
    remapped("TX", 3 << 4, 0, "PB10"),
];
pub const SPI1: &[PinUse] = &[
    remapped("MISO", 1, 0, "PA6"),
    remapped("MISO", 1, 1, "PB4"),
    remapped("MOSI", 1, 0, "PA7"),
    remapped("MOSI", 1, 1, "PB5"),
    remapped("NSS", 1, 0, "PA4"),
    remapped("NSS", 1, 1, "PA15"),
    remapped("SCK", 1, 0, "PA5"),
    remapped("SCK", 1, 1, "PB3"),
];
pub const SPI2: &[PinUse] = &[fixed("MISO", "PB14"), fixed("MOSI", "PB15"), fixed("NSS", "PB12"), fixed("SCK", "PB13")];
pub const I2C1: &[PinUse] = &[
    remapped("SCL", 1 << 1, 0, "PB6"),
    remapped("SCL", 1 << 1, 1, "PB8"),
    remapped("SDA", 1 << 1, 0, "PB7"),
    remapped("SDA", 1 << 1, 1, "PB9"),
];
pub const I2C2: &[PinUse] = &[fixed("SCL", "PB10"), fixed("SDA", "PB11")];
