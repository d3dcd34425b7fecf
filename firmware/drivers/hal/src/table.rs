//! Pins and clocks: all that differs from board to board.

use embassy_stm32::rcc::{self, APBPrescaler, Hse, HseMode, Pll, PllMul, PllPreDiv};
#[cfg(not(feature = "f103"))]
use embassy_stm32::{Peri, Peripherals, gpio::AnyPin, rcc::PllPDiv, rcc::PllQDiv};
use embassy_stm32::{peripherals as chip, time::Hertz};
pub use selected::*;

#[cfg(not(feature = "f103"))]
pub const LED_COUNT: usize = if cfg!(feature = "nucleo-64") { 1 } else { 3 };
/// The level of the button's pin while it is pressed.
#[cfg(not(feature = "f103"))]
pub const PRESSED: bool = !cfg!(feature = "nucleo-64");

#[cfg(not(feature = "f103"))]
pub struct Pins {
    pub timer: Peri<'static, chip::TIM2>,
    pub converter: Converter,
    pub sensor: Peri<'static, SensorPin>,
    #[cfg(not(feature = "f411"))]
    pub dac: Peri<'static, chip::DAC1>,
    #[cfg(not(feature = "f411"))]
    pub dac_pin: Peri<'static, chip::PA4>,
    /// Held low while the DAC runs, to keep another part off its pin.
    #[cfg(not(feature = "f411"))]
    pub dac_guard: Option<Peri<'static, AnyPin>>,
    pub button: Peri<'static, AnyPin>,
    /// Red, green and blue, or green alone.
    pub leds: [Peri<'static, AnyPin>; LED_COUNT],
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

/// On an F4, TIM4's trigger output can start only injected conversions.
#[cfg(all(feature = "dma", not(feature = "f767")))]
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

#[cfg(feature = "nucleo-64")]
mod selected {
    use super::*;
    pub use chip::{PA0 as SensorPin, PA2 as TxPin, PA3 as RxPin, USART2 as Uart};

    #[cfg(feature = "f411")]
    pub fn clocks() -> rcc::Config {
        pll_clocks(HseMode::Bypass, PllPreDiv::DIV4, PllMul::MUL100, PllQDiv::DIV5)
    }

    #[cfg(feature = "f446")]
    pub fn clocks() -> rcc::Config {
        let mut config = pll_clocks(HseMode::Bypass, PllPreDiv::DIV4, PllMul::MUL180, PllQDiv::DIV8);
        // Nothing uses this output, but the HAL would write 0 to its divider, which is no valid value.
        config.pll = config.pll.map(|pll| Pll { divr: Some(rcc::PllRDiv::DIV2), ..pll });
        config
    }

    pub fn pins(p: Peripherals) -> Pins {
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
            sensor: p.PA0,
            #[cfg(feature = "f446")]
            dac: p.DAC1,
            #[cfg(feature = "f446")]
            dac_pin: p.PA4,
            #[cfg(feature = "f446")]
            dac_guard: None,
            button: p.PC13.into(),
            leds: [p.PA5.into()],
            uart: p.USART2,
            tx: p.PA2,
            rx: p.PA3,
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
