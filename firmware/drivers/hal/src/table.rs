//! Pins and clocks: all that differs from board to board.

use embassy_stm32::rcc::{self, APBPrescaler, Hse, HseMode, Pll, PllMul, PllPreDiv};
#[cfg(not(feature = "f103"))]
use embassy_stm32::{Peri, Peripherals, gpio::AnyPin, rcc::PllPDiv, rcc::PllQDiv};
use embassy_stm32::{peripherals as chip, time::Hertz};
pub use selected::*;

#[cfg(not(feature = "f103"))]
pub struct Pins {
    pub timer: Peri<'static, chip::TIM2>,
    pub converter: Converter,
    pub sensor: Peri<'static, SensorPin>,
    pub dac: Peri<'static, chip::DAC1>,
    pub dac_pin: Peri<'static, chip::PA4>,
    /// Held low while the DAC runs, to keep another part off its pin.
    pub dac_guard: Option<Peri<'static, AnyPin>>,
    pub button: Peri<'static, AnyPin>,
    /// Red, green, blue.
    pub leds: [Peri<'static, AnyPin>; 3],
    pub uart: Peri<'static, Uart>,
    pub tx: Peri<'static, TxPin>,
    pub rx: Peri<'static, RxPin>,
}

/// What the image's way of acquisition takes.
#[cfg(not(feature = "f103"))]
pub struct Converter {
    pub adc: Peri<'static, chip::ADC1>,
    #[cfg(any(feature = "interrupt", feature = "dma"))]
    pub pacer: Peri<'static, PacerTimer>,
    #[cfg(feature = "dma")]
    pub stream: Peri<'static, chip::DMA2_CH0>,
}

/// On the F407, TIM4 can trigger only injected conversions.
#[cfg(all(feature = "dma", feature = "f407"))]
pub type PacerTimer = chip::TIM3;
#[cfg(any(feature = "interrupt", all(feature = "dma", feature = "f767")))]
pub type PacerTimer = chip::TIM4;

/// From an 8 MHz source, with APB1 at a quarter and APB2 at half of the core's clock.
#[cfg(not(feature = "f103"))]
fn pll_clocks(mode: HseMode, prediv: PllPreDiv, mul: PllMul, divq: PllQDiv) -> rcc::Config {
    let mut config = rcc::Config::default();
    config.hse = Some(Hse { freq: Hertz::mhz(8), mode });
    config.pll_src = rcc::PllSource::HSE;
    config.pll = Some(Pll { prediv, mul, divp: Some(PllPDiv::DIV2), divq: Some(divq), divr: None });
    config.sys = rcc::Sysclk::PLL1_P;
    config.apb1_pre = APBPrescaler::DIV4;
    config.apb2_pre = APBPrescaler::DIV2;
    // The default would start the LSI and the RTC, which no application uses.
    config.ls = rcc::LsConfig::off();
    config
}

#[cfg(feature = "f767")]
mod selected {
    use super::*;
    pub use chip::{PA3 as SensorPin, PD8 as TxPin, PD9 as RxPin, USART3 as Uart};

    pub fn clocks() -> rcc::Config {
        pll_clocks(HseMode::Bypass, PllPreDiv::DIV4, PllMul::MUL216, PllQDiv::DIV9)
    }

    pub fn pins(p: Peripherals) -> Pins {
        Pins {
            timer: p.TIM2,
            converter: Converter {
                adc: p.ADC1,
                #[cfg(any(feature = "interrupt", feature = "dma"))]
                pacer: p.TIM4,
                #[cfg(feature = "dma")]
                stream: p.DMA2_CH0,
            },
            sensor: p.PA3,
            dac: p.DAC1,
            dac_pin: p.PA4,
            dac_guard: None,
            button: p.PC13.into(),
            leds: [p.PB14.into(), p.PB0.into(), p.PB7.into()],
            uart: p.USART3,
            tx: p.PD8,
            rx: p.PD9,
        }
    }
}

#[cfg(feature = "f407")]
mod selected {
    use super::*;
    pub use chip::PA1 as SensorPin;
    #[cfg(not(feature = "emg"))]
    pub use chip::{PA2 as TxPin, PA3 as RxPin, USART2 as Uart};
    #[cfg(feature = "emg")]
    pub use chip::{PB10 as TxPin, PB11 as RxPin, USART3 as Uart};

    pub fn clocks() -> rcc::Config {
        pll_clocks(HseMode::Oscillator, PllPreDiv::DIV8, PllMul::MUL336, PllQDiv::DIV7)
    }

    pub fn pins(p: Peripherals) -> Pins {
        #[cfg(not(feature = "emg"))]
        let (uart, tx, rx) = (p.USART2, p.PA2, p.PA3);
        #[cfg(feature = "emg")]
        let (uart, tx, rx) = (p.USART3, p.PB10, p.PB11);
        Pins {
            timer: p.TIM2,
            converter: Converter {
                adc: p.ADC1,
                #[cfg(feature = "interrupt")]
                pacer: p.TIM4,
                #[cfg(feature = "dma")]
                pacer: p.TIM3,
                #[cfg(feature = "dma")]
                stream: p.DMA2_CH0,
            },
            sensor: p.PA1,
            dac: p.DAC1,
            dac_pin: p.PA4,
            // The audio codec's reset.
            dac_guard: Some(p.PD4.into()),
            button: p.PA0.into(),
            leds: [p.PD14.into(), p.PD12.into(), p.PD15.into()],
            uart,
            tx,
            rx,
        }
    }
}

#[cfg(feature = "f103")]
mod selected {
    use super::*;
    pub use chip::{PA9 as TxPin, PA10 as RxPin, USART1 as Uart};

    pub fn clocks() -> rcc::Config {
        let mut config = rcc::Config::default();
        config.hse = Some(Hse { freq: Hertz::mhz(8), mode: HseMode::Oscillator });
        config.pll = Some(Pll { src: rcc::PllSource::HSE, prediv: PllPreDiv::DIV1, mul: PllMul::MUL9 });
        config.sys = rcc::Sysclk::PLL1_P;
        config.apb1_pre = APBPrescaler::DIV2;
        config.adc_pre = rcc::ADCPrescaler::DIV6;
        config.ls = rcc::LsConfig::off();
        config
    }
}
