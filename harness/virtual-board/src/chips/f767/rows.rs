//! The peripherals of the STM32F767ZI.

use super::pins;
use crate::chips::table::{Instance, Unmodelled, request, triggers, unmodelled};
use crate::peripherals::interface::Bus::{Ahb1, Ahb2, Apb1, Apb2};
use crate::peripherals::interface::KernelSource::{Bus, Hsi, Lse, Lsi, System};
use crate::peripherals::interface::Triggers;
use crate::peripherals::*;

pub const PERIPHERALS: &[Instance] = &[
    Instance::new("RCC", 0x4002_3800, &rcc::F7).interrupts(&[5]).pins(pins::RCC),
    Instance::new("FLASH", 0x4002_3c00, &flash::F7).interrupts(&[4]),
    Instance::new("PWR", 0x4000_7000, &pwr::F7).clock(Apb1, 28),
    Instance::new("BKPSRAM", 0x4002_4000, &pwr::BACKUP_RAM).clock(Ahb1, 18).without_reset(),
    Instance::new("SYSCFG", 0x4001_3800, &syscfg::F4).clock(Apb2, 14),
    Instance::new("DBGMCU", 0xe004_2000, &dbgmcu::F4),
    Instance::new("GPIOA", 0x4002_0000, &gpio::F4).clock(Ahb1, 0),
    Instance::new("GPIOB", 0x4002_0400, &gpio::F4).clock(Ahb1, 1),
    Instance::new("GPIOC", 0x4002_0800, &gpio::F4).clock(Ahb1, 2),
    Instance::new("GPIOD", 0x4002_0c00, &gpio::F4).clock(Ahb1, 3),
    Instance::new("GPIOE", 0x4002_1000, &gpio::F4).clock(Ahb1, 4),
    Instance::new("GPIOF", 0x4002_1400, &gpio::F4).clock(Ahb1, 5),
    Instance::new("GPIOG", 0x4002_1800, &gpio::F4).clock(Ahb1, 6),
    Instance::new("GPIOH", 0x4002_1c00, &gpio::F4).clock(Ahb1, 7),
    Instance::new("GPIOI", 0x4002_2000, &gpio::F4).clock(Ahb1, 8),
    Instance::new("GPIOJ", 0x4002_2400, &gpio::F4).clock(Ahb1, 9),
    Instance::new("GPIOK", 0x4002_2800, &gpio::F4).clock(Ahb1, 10),
    Instance::new("EXTI", 0x4001_3c00, &exti::F1).interrupts(EXTI_LINES).triggers(&[
        triggers("17", "RTC.ALARM"),
        triggers("22", "RTC.WAKEUP"),
        triggers("23", "LPTIM1.WAKEUP"),
    ]),
    Instance::new("IWDG", 0x4000_3000, &iwdg::F7),
    Instance::new("WWDG", 0x4000_2c00, &wwdg::F1).clock(Apb1, 11).interrupts(&[0]),
    Instance::new("RTC", 0x4000_2800, &rtc::F7).clock(Apb1, 10).without_reset(),
    Instance::new("TIM1", 0x4001_0000, &timer::F7_ADVANCED)
        .clock(Apb2, 0)
        .interrupts(&[25, 27, 26, 24])
        .dma(&[
            request("CH1", "DMA2", 1, 6),
            request("CH1", "DMA2", 3, 6),
            request("CH1", "DMA2", 6, 0),
            request("CH2", "DMA2", 2, 6),
            request("CH2", "DMA2", 6, 0),
            request("CH3", "DMA2", 6, 0),
            request("CH3", "DMA2", 6, 6),
            request("CH4", "DMA2", 4, 6),
            request("COM", "DMA2", 4, 6),
            request("TRIG", "DMA2", 0, 6),
            request("TRIG", "DMA2", 4, 6),
            request("UP", "DMA2", 5, 6),
        ])
        .triggers(&[triggers("TS", "TIM5.TRGO TIM2.TRGO TIM3.TRGO TIM4.TRGO")])
        .pins(pins::TIM1),
    Instance::new("TIM2", 0x4000_0000, &timer::F7_BITS_32)
        .clock(Apb1, 0)
        .interrupts(&[28])
        .dma(&[
            request("CH1", "DMA1", 5, 3),
            request("CH2", "DMA1", 6, 3),
            request("CH3", "DMA1", 1, 3),
            request("CH4", "DMA1", 6, 3),
            request("CH4", "DMA1", 7, 3),
            request("UP", "DMA1", 1, 3),
            request("UP", "DMA1", 7, 3),
        ])
        .triggers(&[triggers("TS", "TIM1.TRGO TIM8.TRGO TIM3.TRGO TIM4.TRGO")])
        .pins(pins::TIM2),
    Instance::new("TIM3", 0x4000_0400, &timer::F7_BITS_16)
        .clock(Apb1, 1)
        .interrupts(&[29])
        .dma(&[
            request("CH1", "DMA1", 4, 5),
            request("CH2", "DMA1", 5, 5),
            request("CH3", "DMA1", 7, 5),
            request("CH4", "DMA1", 2, 5),
            request("TRIG", "DMA1", 4, 5),
            request("UP", "DMA1", 2, 5),
        ])
        .triggers(&[triggers("TS", "TIM1.TRGO TIM2.TRGO TIM5.TRGO TIM4.TRGO")])
        .pins(pins::TIM3),
    Instance::new("TIM4", 0x4000_0800, &timer::F7_BITS_16)
        .clock(Apb1, 2)
        .interrupts(&[30])
        .dma(&[
            request("CH1", "DMA1", 0, 2),
            request("CH2", "DMA1", 3, 2),
            request("CH3", "DMA1", 7, 2),
            request("UP", "DMA1", 6, 2),
        ])
        .triggers(&[triggers("TS", "TIM1.TRGO TIM2.TRGO TIM3.TRGO TIM8.TRGO")])
        .pins(pins::TIM4),
    Instance::new("TIM5", 0x4000_0c00, &timer::F7_BITS_32_MEASURING)
        .clock(Apb1, 3)
        .interrupts(&[50])
        .dma(&[
            request("CH1", "DMA1", 2, 6),
            request("CH2", "DMA1", 4, 6),
            request("CH3", "DMA1", 0, 6),
            request("CH4", "DMA1", 1, 6),
            request("CH4", "DMA1", 3, 6),
            request("TRIG", "DMA1", 1, 6),
            request("TRIG", "DMA1", 3, 6),
            request("UP", "DMA1", 0, 6),
            request("UP", "DMA1", 6, 6),
        ])
        .triggers(&[triggers("TS", "TIM2.TRGO TIM3.TRGO TIM4.TRGO TIM8.TRGO")])
        .pins(pins::TIM5),
    Instance::new("TIM6", 0x4000_1000, &timer::F7_BASIC)
        .clock(Apb1, 4)
        .interrupts(&[54])
        .dma(&[request("UP", "DMA1", 1, 7)]),
    Instance::new("TIM7", 0x4000_1400, &timer::F7_BASIC)
        .clock(Apb1, 5)
        .interrupts(&[55])
        .dma(&[request("UP", "DMA1", 2, 1), request("UP", "DMA1", 4, 1)]),
    Instance::new("TIM8", 0x4001_0400, &timer::F7_ADVANCED)
        .clock(Apb2, 1)
        .interrupts(&[44, 46, 45, 43])
        .dma(&[
            request("CH1", "DMA2", 2, 0),
            request("CH1", "DMA2", 2, 7),
            request("CH2", "DMA2", 2, 0),
            request("CH2", "DMA2", 3, 7),
            request("CH3", "DMA2", 2, 0),
            request("CH3", "DMA2", 4, 7),
            request("CH4", "DMA2", 7, 7),
            request("COM", "DMA2", 7, 7),
            request("TRIG", "DMA2", 7, 7),
            request("UP", "DMA2", 1, 7),
        ])
        .triggers(&[triggers("TS", "TIM1.TRGO TIM2.TRGO TIM4.TRGO TIM5.TRGO")])
        .pins(pins::TIM8),
    Instance::new("TIM9", 0x4001_4000, &timer::F7_TWO_CHANNELS)
        .clock(Apb2, 16)
        .interrupts(&[24])
        .triggers(&[triggers("TS", "TIM2.TRGO TIM3.TRGO TIM10.CH1 TIM11.CH1")])
        .pins(pins::TIM9),
    Instance::new("TIM10", 0x4001_4400, &timer::F7_ONE_CHANNEL).clock(Apb2, 17).interrupts(&[25]).pins(pins::TIM10),
    Instance::new("TIM11", 0x4001_4800, &timer::F7_ONE_CHANNEL_MEASURING)
        .clock(Apb2, 18)
        .interrupts(&[26])
        .pins(pins::TIM11),
    Instance::new("TIM12", 0x4000_1800, &timer::F7_TWO_CHANNELS)
        .clock(Apb1, 6)
        .interrupts(&[43])
        .triggers(&[triggers("TS", "TIM4.TRGO TIM5.TRGO TIM13.CH1 TIM14.CH1")])
        .pins(pins::TIM12),
    Instance::new("TIM13", 0x4000_1c00, &timer::F7_ONE_CHANNEL).clock(Apb1, 7).interrupts(&[44]).pins(pins::TIM13),
    Instance::new("TIM14", 0x4000_2000, &timer::F7_ONE_CHANNEL).clock(Apb1, 8).interrupts(&[45]).pins(pins::TIM14),
    Instance::new("LPTIM1", 0x4000_2400, &lptim::F7)
        .clock(Apb1, 9)
        .interrupts(&[93])
        .kernel(24, [Bus, Lsi, Hsi, Lse])
        .pins(pins::LPTIM1),
    Instance::new("ADC1", 0x4001_2000, &adc::F4)
        .clock(Apb2, 8)
        .interrupts(&[18])
        .dma(&[request("ADC", "DMA2", 0, 0), request("ADC", "DMA2", 4, 0)])
        .triggers(ADC_TRIGGERS)
        .channels(pins::ADC),
    Instance::new("ADC2", 0x4001_2100, &adc::F4)
        .clock(Apb2, 9)
        .reset(Apb2, 8)
        .interrupts(&[18])
        .dma(&[request("ADC", "DMA2", 2, 1), request("ADC", "DMA2", 3, 1)])
        .triggers(ADC_TRIGGERS)
        .channels(pins::ADC),
    Instance::new("ADC3", 0x4001_2200, &adc::F4)
        .clock(Apb2, 10)
        .reset(Apb2, 8)
        .interrupts(&[18])
        .dma(&[request("ADC", "DMA2", 0, 2), request("ADC", "DMA2", 1, 2)])
        .triggers(ADC_TRIGGERS)
        .channels(pins::ADC3),
    Instance::new("ADC", 0x4001_2300, &adc::F4_COMMON).clock_of_any(Apb2, 7 << 8).reset(Apb2, 8),
    Instance::new("DAC", 0x4000_7400, &dac::F4)
        .clock(Apb1, 29)
        .interrupts(&[54])
        .dma(&[request("CH1", "DMA1", 5, 7), request("CH2", "DMA1", 6, 7)])
        .triggers(&[triggers("TSEL1", DAC_SOURCES), triggers("TSEL2", DAC_SOURCES)])
        .channels(pins::DAC),
    Instance::new("USART1", 0x4001_1000, &usart::F7)
        .clock(Apb2, 4)
        .interrupts(&[37])
        .dma(&[request("RX", "DMA2", 2, 4), request("RX", "DMA2", 5, 4), request("TX", "DMA2", 7, 4)])
        .kernel(0, [Bus, System, Hsi, Lse])
        .pins(pins::USART1),
    Instance::new("USART2", 0x4000_4400, &usart::F7)
        .clock(Apb1, 17)
        .interrupts(&[38])
        .dma(&[request("RX", "DMA1", 5, 4), request("TX", "DMA1", 6, 4)])
        .kernel(2, [Bus, System, Hsi, Lse])
        .pins(pins::USART2),
    Instance::new("USART3", 0x4000_4800, &usart::F7)
        .clock(Apb1, 18)
        .interrupts(&[39])
        .dma(&[request("RX", "DMA1", 1, 4), request("TX", "DMA1", 3, 4), request("TX", "DMA1", 4, 7)])
        .kernel(4, [Bus, System, Hsi, Lse])
        .pins(pins::USART3),
    Instance::new("UART4", 0x4000_4c00, &usart::F7)
        .clock(Apb1, 19)
        .interrupts(&[52])
        .dma(&[request("RX", "DMA1", 2, 4), request("TX", "DMA1", 4, 4)])
        .kernel(6, [Bus, System, Hsi, Lse])
        .pins(pins::UART4),
    Instance::new("UART5", 0x4000_5000, &usart::F7)
        .clock(Apb1, 20)
        .interrupts(&[53])
        .dma(&[request("RX", "DMA1", 0, 4), request("TX", "DMA1", 7, 4)])
        .kernel(8, [Bus, System, Hsi, Lse])
        .pins(pins::UART5),
    Instance::new("USART6", 0x4001_1400, &usart::F7)
        .clock(Apb2, 5)
        .interrupts(&[71])
        .dma(&[
            request("RX", "DMA2", 1, 5),
            request("RX", "DMA2", 2, 5),
            request("TX", "DMA2", 6, 5),
            request("TX", "DMA2", 7, 5),
        ])
        .kernel(10, [Bus, System, Hsi, Lse])
        .pins(pins::USART6),
    Instance::new("UART7", 0x4000_7800, &usart::F7)
        .clock(Apb1, 30)
        .interrupts(&[82])
        .dma(&[request("RX", "DMA1", 3, 5), request("TX", "DMA1", 1, 5)])
        .kernel(12, [Bus, System, Hsi, Lse])
        .pins(pins::UART7),
    Instance::new("UART8", 0x4000_7c00, &usart::F7)
        .clock(Apb1, 31)
        .interrupts(&[83])
        .dma(&[request("RX", "DMA1", 6, 5), request("TX", "DMA1", 0, 5)])
        .kernel(14, [Bus, System, Hsi, Lse])
        .pins(pins::UART8),
    Instance::new("SPI1", 0x4001_3000, &spi::F7)
        .clock(Apb2, 12)
        .interrupts(&[35])
        .dma(&[
            request("RX", "DMA2", 0, 3),
            request("RX", "DMA2", 2, 3),
            request("TX", "DMA2", 3, 3),
            request("TX", "DMA2", 5, 3),
        ])
        .pins(pins::SPI1),
    Instance::new("SPI2", 0x4000_3800, &spi::F7)
        .clock(Apb1, 14)
        .interrupts(&[36])
        .dma(&[
            request("RX", "DMA1", 1, 9),
            request("RX", "DMA1", 3, 0),
            request("TX", "DMA1", 4, 0),
            request("TX", "DMA1", 6, 9),
        ])
        .pins(pins::SPI2),
    Instance::new("SPI3", 0x4000_3c00, &spi::F7)
        .clock(Apb1, 15)
        .interrupts(&[51])
        .dma(&[
            request("RX", "DMA1", 0, 0),
            request("RX", "DMA1", 2, 0),
            request("TX", "DMA1", 5, 0),
            request("TX", "DMA1", 7, 0),
        ])
        .pins(pins::SPI3),
    Instance::new("SPI4", 0x4001_3400, &spi::F7)
        .clock(Apb2, 13)
        .interrupts(&[84])
        .dma(&[
            request("RX", "DMA2", 0, 4),
            request("RX", "DMA2", 3, 5),
            request("TX", "DMA2", 1, 4),
            request("TX", "DMA2", 2, 9),
            request("TX", "DMA2", 4, 5),
        ])
        .pins(pins::SPI4),
    Instance::new("SPI5", 0x4001_5000, &spi::F7)
        .clock(Apb2, 20)
        .interrupts(&[85])
        .dma(&[
            request("RX", "DMA2", 3, 2),
            request("RX", "DMA2", 5, 7),
            request("RX", "DMA2", 5, 9),
            request("TX", "DMA2", 4, 2),
            request("TX", "DMA2", 6, 7),
        ])
        .pins(pins::SPI5),
    Instance::new("SPI6", 0x4001_5400, &spi::F7)
        .clock(Apb2, 21)
        .interrupts(&[86])
        .dma(&[request("RX", "DMA2", 6, 1), request("TX", "DMA2", 5, 1)])
        .pins(pins::SPI6),
    Instance::new("I2C1", 0x4000_5400, &i2c::F7)
        .clock(Apb1, 21)
        .interrupts(&[31, 32])
        .dma(&[
            request("RX", "DMA1", 0, 1),
            request("RX", "DMA1", 5, 1),
            request("TX", "DMA1", 6, 1),
            request("TX", "DMA1", 7, 1),
        ])
        .kernel(16, [Bus, System, Hsi, Bus])
        .pins(pins::I2C1),
    Instance::new("I2C2", 0x4000_5800, &i2c::F7)
        .clock(Apb1, 22)
        .interrupts(&[33, 34])
        .dma(&[
            request("RX", "DMA1", 2, 7),
            request("RX", "DMA1", 3, 7),
            request("TX", "DMA1", 4, 8),
            request("TX", "DMA1", 7, 7),
        ])
        .kernel(18, [Bus, System, Hsi, Bus])
        .pins(pins::I2C2),
    Instance::new("I2C3", 0x4000_5c00, &i2c::F7)
        .clock(Apb1, 23)
        .interrupts(&[72, 73])
        .dma(&[
            request("RX", "DMA1", 1, 1),
            request("RX", "DMA1", 2, 3),
            request("TX", "DMA1", 0, 8),
            request("TX", "DMA1", 4, 3),
        ])
        .kernel(20, [Bus, System, Hsi, Bus])
        .pins(pins::I2C3),
    Instance::new("I2C4", 0x4000_6000, &i2c::F7)
        .clock(Apb1, 24)
        .interrupts(&[95, 96])
        .dma(&[
            request("RX", "DMA1", 1, 8),
            request("RX", "DMA1", 2, 2),
            request("TX", "DMA1", 5, 2),
            request("TX", "DMA1", 6, 8),
        ])
        .kernel(22, [Bus, System, Hsi, Bus])
        .pins(pins::I2C4),
    Instance::new("ETH", 0x4002_8000, &ethernet::F7).clock(Ahb1, 25).pins(pins::ETH),
    Instance::new("DMA1", 0x4002_6000, &dma::F7_DMA1).clock(Ahb1, 21).interrupts(&[11, 12, 13, 14, 15, 16, 17, 47]),
    Instance::new("DMA2", 0x4002_6400, &dma::F7_DMA2).clock(Ahb1, 22).interrupts(&[56, 57, 58, 59, 60, 68, 69, 70]),
    Instance::new("CRC", 0x4002_3000, &crc::F7).clock(Ahb1, 12),
    Instance::new("RNG", 0x5006_0800, &rng::F4).clock(Ahb2, 6).interrupts(&[80]),
];

/// The interrupt of each line.
const EXTI_LINES: &[u16] = &[6, 7, 8, 9, 10, 23, 23, 23, 23, 23, 40, 40, 40, 40, 40, 40, 1, 41, 42, 62, 76, 2, 3, 93];
const ADC_TRIGGERS: &[Triggers] = &[
    triggers(
        "EXTSEL",
        "TIM1.CH1 TIM1.CH2 TIM1.CH3 TIM2.CH2 TIM5.TRGO TIM4.CH4 TIM3.CH4 TIM8.TRGO TIM8.TRGO2 \
         TIM1.TRGO TIM1.TRGO2 TIM2.TRGO TIM4.TRGO TIM6.TRGO - EXTI.11",
    ),
    triggers(
        "JEXTSEL",
        "TIM1.TRGO TIM1.CH4 TIM2.TRGO TIM2.CH1 TIM3.CH4 TIM4.TRGO - TIM8.CH4 TIM1.TRGO2 TIM8.TRGO \
         TIM8.TRGO2 TIM3.CH3 TIM5.TRGO TIM3.CH1 TIM6.TRGO",
    ),
];
const DAC_SOURCES: &str = "TIM6.TRGO TIM8.TRGO TIM7.TRGO TIM5.TRGO TIM2.TRGO TIM4.TRGO EXTI.9";

pub const UNMODELLED: &[Unmodelled] = &[
    unmodelled("SYSTEM_MEMORY", 0x1ff0_0000, 0xf000),
    unmodelled("OTP", 0x1ff0_f000, 0x420),
    unmodelled("OPTION_BYTES", 0x1fff_0000, 0x20),
    unmodelled("CAN3", 0x4000_3400, 0x400),
    unmodelled("SPDIFRX1", 0x4000_4000, 0x400),
    unmodelled("CAN1", 0x4000_6400, 0x400),
    unmodelled("CAN2", 0x4000_6800, 0x400),
    unmodelled("CEC", 0x4000_6c00, 0x400),
    unmodelled("SDMMC2", 0x4001_1c00, 0x400),
    unmodelled("SDMMC1", 0x4001_2c00, 0x400),
    unmodelled("SAI1", 0x4001_5800, 0x400),
    unmodelled("SAI2", 0x4001_5c00, 0x400),
    unmodelled("LTDC", 0x4001_6800, 0x400),
    unmodelled("DFSDM1", 0x4001_7400, 0x400),
    unmodelled("MDIOS", 0x4001_7800, 0x400),
    unmodelled("DMA2D", 0x4002_b000, 0xc00),
    unmodelled("USB_OTG_HS", 0x4004_0000, 0x4_0000),
    unmodelled("USB_OTG_FS", 0x5000_0000, 0x4_0000),
    unmodelled("DCMI", 0x5005_0000, 0x400),
    unmodelled("JPEG", 0x5005_1000, 0x1000),
    unmodelled("FMC", 0xa000_0000, 0x1000),
    unmodelled("QUADSPI", 0xa000_1000, 0x1000),
];
