//! The peripherals of the STM32F103C8.

use super::pins;
use crate::chips::table::{Instance, Unmodelled, request, triggers, unmodelled};
use crate::peripherals::interface::Bus::{Ahb, Apb1, Apb2};
use crate::peripherals::interface::Triggers;
use crate::peripherals::*;

pub const PERIPHERALS: &[Instance] = &[
    Instance::new("RCC", 0x4002_1000, &rcc::F1).interrupts(&[5]).pins(pins::RCC),
    Instance::new("FLASH", 0x4002_2000, &flash::F1).interrupts(&[4]),
    Instance::new("PWR", 0x4000_7000, &pwr::F1).clock(Apb1, 28),
    Instance::new("AFIO", 0x4001_0000, &afio::F1).clock(Apb2, 0),
    Instance::new("DBGMCU", 0xe004_2000, &dbgmcu::F1),
    Instance::new("GPIOA", 0x4001_0800, &gpio::F1).clock(Apb2, 2),
    Instance::new("GPIOB", 0x4001_0c00, &gpio::F1).clock(Apb2, 3),
    Instance::new("GPIOC", 0x4001_1000, &gpio::F1).clock(Apb2, 4),
    Instance::new("GPIOD", 0x4001_1400, &gpio::F1).clock(Apb2, 5),
    Instance::new("GPIOE", 0x4001_1800, &gpio::F1).clock(Apb2, 6),
    Instance::new("EXTI", 0x4001_0400, &exti::F1).interrupts(EXTI_LINES).triggers(&[triggers("17", "RTC.ALARM")]),
    Instance::new("IWDG", 0x4000_3000, &iwdg::F1),
    Instance::new("WWDG", 0x4000_2c00, &wwdg::F1).clock(Apb1, 11).interrupts(&[0]),
    Instance::new("RTC", 0x4000_2800, &rtc::F1).interrupts(&[3]),
    Instance::new("BKP", 0x4000_6c00, &rtc::F1_BACKUP).clock(Apb1, 27).without_reset(),
    Instance::new("TIM1", 0x4001_2c00, &timer::F1_ADVANCED)
        .clock(Apb2, 11)
        .interrupts(&[25, 27, 26, 24])
        .dma(&[
            request("CH1", "DMA1", 1, 0),
            request("CH2", "DMA1", 2, 0),
            request("CH3", "DMA1", 5, 0),
            request("CH4", "DMA1", 3, 0),
            request("COM", "DMA1", 3, 0),
            request("TRIG", "DMA1", 3, 0),
            request("UP", "DMA1", 4, 0),
        ])
        .triggers(&[triggers("TS", "- TIM2.TRGO TIM3.TRGO TIM4.TRGO")])
        .pins(pins::TIM1),
    Instance::new("TIM2", 0x4000_0000, &timer::F1_BITS_16)
        .clock(Apb1, 0)
        .interrupts(&[28])
        .dma(&[
            request("CH1", "DMA1", 4, 0),
            request("CH2", "DMA1", 6, 0),
            request("CH3", "DMA1", 0, 0),
            request("CH4", "DMA1", 6, 0),
            request("UP", "DMA1", 1, 0),
        ])
        .triggers(&[triggers("TS", "TIM1.TRGO - TIM3.TRGO TIM4.TRGO")])
        .pins(pins::TIM2),
    Instance::new("TIM3", 0x4000_0400, &timer::F1_BITS_16)
        .clock(Apb1, 1)
        .interrupts(&[29])
        .dma(&[
            request("CH1", "DMA1", 5, 0),
            request("CH3", "DMA1", 1, 0),
            request("CH4", "DMA1", 2, 0),
            request("TRIG", "DMA1", 5, 0),
            request("UP", "DMA1", 2, 0),
        ])
        .triggers(&[triggers("TS", "TIM1.TRGO TIM2.TRGO - TIM4.TRGO")])
        .pins(pins::TIM3),
    Instance::new("TIM4", 0x4000_0800, &timer::F1_BITS_16)
        .clock(Apb1, 2)
        .interrupts(&[30])
        .dma(&[
            request("CH1", "DMA1", 0, 0),
            request("CH2", "DMA1", 3, 0),
            request("CH3", "DMA1", 4, 0),
            request("UP", "DMA1", 6, 0),
        ])
        .triggers(&[triggers("TS", "TIM1.TRGO TIM2.TRGO TIM3.TRGO")])
        .pins(pins::TIM4),
    Instance::new("ADC1", 0x4001_2400, &adc::F1)
        .clock(Apb2, 9)
        .interrupts(&[18])
        .dma(&[request("ADC", "DMA1", 0, 0)])
        .triggers(ADC_TRIGGERS)
        .channels(pins::ADC),
    Instance::new("ADC2", 0x4001_2800, &adc::F1)
        .clock(Apb2, 10)
        .interrupts(&[18])
        .triggers(ADC_TRIGGERS)
        .channels(pins::ADC),
    Instance::new("USART1", 0x4001_3800, &usart::F1)
        .clock(Apb2, 14)
        .interrupts(&[37])
        .dma(&[request("RX", "DMA1", 4, 0), request("TX", "DMA1", 3, 0)])
        .pins(pins::USART1),
    Instance::new("USART2", 0x4000_4400, &usart::F1)
        .clock(Apb1, 17)
        .interrupts(&[38])
        .dma(&[request("RX", "DMA1", 5, 0), request("TX", "DMA1", 6, 0)])
        .pins(pins::USART2),
    Instance::new("USART3", 0x4000_4800, &usart::F1)
        .clock(Apb1, 18)
        .interrupts(&[39])
        .dma(&[request("RX", "DMA1", 2, 0), request("TX", "DMA1", 1, 0)])
        .pins(pins::USART3),
    Instance::new("SPI1", 0x4001_3000, &spi::F1)
        .clock(Apb2, 12)
        .interrupts(&[35])
        .dma(&[request("RX", "DMA1", 1, 0), request("TX", "DMA1", 2, 0)])
        .pins(pins::SPI1),
    Instance::new("SPI2", 0x4000_3800, &spi::F1)
        .clock(Apb1, 14)
        .interrupts(&[36])
        .dma(&[request("RX", "DMA1", 3, 0), request("TX", "DMA1", 4, 0)])
        .pins(pins::SPI2),
    Instance::new("I2C1", 0x4000_5400, &i2c::F1)
        .clock(Apb1, 21)
        .interrupts(&[31, 32])
        .dma(&[request("RX", "DMA1", 6, 0), request("TX", "DMA1", 5, 0)])
        .pins(pins::I2C1),
    Instance::new("I2C2", 0x4000_5800, &i2c::F1)
        .clock(Apb1, 22)
        .interrupts(&[33, 34])
        .dma(&[request("RX", "DMA1", 4, 0), request("TX", "DMA1", 3, 0)])
        .pins(pins::I2C2),
    Instance::new("DMA1", 0x4002_0000, &dma::F1)
        .clock(Ahb, 0)
        .without_reset()
        .interrupts(&[11, 12, 13, 14, 15, 16, 17]),
    Instance::new("CRC", 0x4002_3000, &crc::F1).clock(Ahb, 6).without_reset(),
];

/// The interrupt of each line.
const EXTI_LINES: &[u16] = &[6, 7, 8, 9, 10, 23, 23, 23, 23, 23, 40, 40, 40, 40, 40, 40, 1, 41, 42];
const ADC_TRIGGERS: &[Triggers] = &[
    triggers("EXTSEL", "TIM1.CH1 TIM1.CH2 TIM1.CH3 TIM2.CH2 TIM3.TRGO TIM4.CH4 EXTI.11"),
    triggers("JEXTSEL", "TIM1.TRGO TIM1.CH4 TIM2.TRGO TIM2.CH1 TIM3.CH4 TIM4.TRGO EXTI.15"),
];

pub const UNMODELLED: &[Unmodelled] = &[
    unmodelled("SYSTEM_MEMORY", 0x1fff_f000, 0x800),
    unmodelled("OPTION_BYTES", 0x1fff_f800, 0x10),
    unmodelled("USB", 0x4000_5c00, 0x400),
    unmodelled("USBRAM", 0x4000_6000, 0x400),
    unmodelled("CAN", 0x4000_6400, 0x400),
];
