//! The drivers of `ppg`, on the F407.

use crate::Tim3;
use crate::rings::{buffers, pacer, ring, serve};
use embassy_stm32::adc::{Adc, RingBufferedAdc};
use embassy_stm32::gpio::{Level, Output, Speed};
use embassy_stm32::peripherals::{ADC1, ADC2, ADC3, DMA2_CH0, DMA2_CH1, DMA2_CH2, TIM2};
use embassy_stm32::timer::low_level::Timer;
use embassy_stm32::triggers::{TIM2_TRGO, TIM3_TRGO};
use heartrig_board::{Board, PpgBoard, RING_CODES};

pub struct Ppg {
    pacer: Timer<'static, TIM2>,
    rings: (RingBufferedAdc<'static, ADC1>, RingBufferedAdc<'static, ADC2>, RingBufferedAdc<'static, ADC3>),
    led: Output<'static>,
}

impl Board for Ppg {
    fn initialize() -> Self {
        let p = crate::start();
        let [a, b, c] = buffers(cortex_m::singleton!(: [[u16; RING_CODES]; 3] = [[0; RING_CODES]; 3]));
        let (pacer, first, second, third) =
            (pacer(p.TIM2, 20_000), Adc::new(p.ADC1), Adc::new(p.ADC2), Adc::new(p.ADC3));
        Tim3::start(p.TIM3, 5000, true);
        let rings = (
            ring(first, p.PB0, TIM2_TRGO, p.DMA2_CH0, a),
            ring(second, p.PB1, TIM2_TRGO, p.DMA2_CH2, b),
            ring(third, p.PA1, TIM3_TRGO, p.DMA2_CH1, c),
        );
        pacer.start();
        Self { pacer, rings, led: Output::new(p.PD15, Level::Low, Speed::Low) }
    }

    fn terminate(self) {
        self.pacer.stop();
        Tim3::stop();
    }
}

impl PpgBoard for Ppg {
    fn on_dma() {
        serve::<DMA2_CH0>();
        serve::<DMA2_CH1>();
        serve::<DMA2_CH2>();
    }

    fn read(&mut self, adc: usize, codes: &mut [u16; RING_CODES]) -> usize {
        match adc {
            0 => self.rings.0.read_latest(codes),
            1 => self.rings.1.read_latest(codes),
            _ => self.rings.2.read_latest(codes),
        }
    }

    fn set_led(&mut self, lit: bool) {
        self.led.set_level(lit.into());
    }
}
