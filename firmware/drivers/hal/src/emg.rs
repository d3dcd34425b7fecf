//! The drivers of `emg-lbia`, on the F407.

use crate::rings::{Bound, buffers, pacer, ring, serve};
use crate::{Line, Tim3};
use embassy_stm32::adc::{Adc, RingBufferedAdc, SampleTime};
use embassy_stm32::dac::{DacChannel, ValueArray};
use embassy_stm32::gpio::{Input, Level, Output, Pull, Speed};
use embassy_stm32::peripherals::{ADC1, ADC2, ADC3, DAC1, DMA1_CH5, DMA2_CH0, DMA2_CH2, PA1, PA4, RNG, TIM2, TIM6};
use embassy_stm32::spi::{self, Spi};
use embassy_stm32::timer::low_level::{MasterMode, RoundTo, Timer};
use embassy_stm32::triggers::{TIM2_TRGO, TIM6_TRGO};
use embassy_stm32::{Peri, mode::Blocking, rng, time::Hertz};
use heartrig_board::{Board, EmgBoard, RING_CODES, Serial, wait_micros};

embassy_stm32::bind_interrupts!(struct Handlers { RNG => rng::InterruptHandler<RNG>; });

pub struct EmgLbia {
    line: Line,
    state: Input<'static>,
    button: Input<'static>,
    leds: [Output<'static>; 4],
    /// The codec's reset and the accelerometer's select keep both off our pins.
    _guards: [Output<'static>; 2],
    rng: rng::Rng<'static, RNG>,
    battery: (Adc<'static, ADC3>, Peri<'static, PA1>),
    spi: Spi<'static, Blocking, spi::mode::Master>,
    select: Output<'static>,
    timers: (Timer<'static, TIM6>, Timer<'static, TIM2>),
    dac: (Peri<'static, DAC1>, Peri<'static, DMA1_CH5>, Peri<'static, PA4>),
    rings: (RingBufferedAdc<'static, ADC1>, RingBufferedAdc<'static, ADC2>),
}

impl Board for EmgLbia {
    fn initialize() -> Self {
        let p = crate::start();
        let [a, b] = buffers(cortex_m::singleton!(: [[u16; RING_CODES]; 2] = [[0; RING_CODES]; 2]));
        let (voltage, current, battery) = (Adc::new(p.ADC1), Adc::new(p.ADC2), Adc::new(p.ADC3));
        let points = Timer::new(p.TIM6);
        points.set_frequency(Hertz::mhz(1), RoundTo::Faster);
        // The HAL has no call for a basic timer's trigger.
        points.regs_basic().cr2().write(|w| w.set_mms(MasterMode::UPDATE));
        let mut config = spi::Config::default();
        (config.frequency, config.mode) = (Hertz::mhz(21), spi::MODE_2);
        let board = Self {
            line: Line::new(p.USART3, p.PB11, p.PB10),
            state: Input::new(p.PE15, Pull::Down),
            button: Input::new(p.PA0, Pull::Down),
            leds: [
                Output::new(p.PD12, Level::Low, Speed::Low),
                Output::new(p.PD13, Level::Low, Speed::Low),
                Output::new(p.PD14, Level::Low, Speed::Low),
                Output::new(p.PD15, Level::Low, Speed::Low),
            ],
            _guards: [Output::new(p.PD4, Level::Low, Speed::Low), Output::new(p.PE3, Level::High, Speed::Low)],
            rng: rng::Rng::new(p.RNG, Handlers),
            battery: (battery, p.PA1),
            select: Output::new(p.PE7, Level::High, Speed::VeryHigh),
            spi: Spi::new_blocking(p.SPI1, p.PA5, p.PA7, p.PA6, config),
            timers: (points, pacer(p.TIM2, 250_000)),
            dac: (p.DAC1, p.DMA1_CH5, p.PA4),
            rings: (ring(voltage, p.PB0, TIM2_TRGO, p.DMA2_CH0, a), ring(current, p.PB1, TIM2_TRGO, p.DMA2_CH2, b)),
        };
        Tim3::start(p.TIM3, 1000, false);
        board
    }

    fn terminate(self) {
        Tim3::stop();
    }
}

impl EmgBoard for EmgLbia {
    fn on_dma() {
        serve::<DMA2_CH0>();
        serve::<DMA2_CH2>();
        serve::<DMA1_CH5>();
    }

    fn line(&mut self) -> &mut impl Serial {
        &mut self.line
    }

    fn is_connected(&self) -> bool {
        self.state.is_high()
    }

    fn button_pressed(&self) -> bool {
        self.button.is_high()
    }

    fn set_leds(&mut self, lit: [bool; 4]) {
        self.leds.iter_mut().zip(lit).for_each(|(led, lit)| led.set_level(lit.into()));
    }

    fn random(&mut self) -> u32 {
        self.rng.next_u32()
    }

    fn battery(&mut self) -> u16 {
        self.battery.0.blocking_read(&mut self.battery.1, SampleTime::CYCLES15)
    }

    fn transfer(&mut self, words: &mut [u16]) {
        self.select.set_low();
        // A master that waits for each word has no error to meet.
        let _ = self.spi.blocking_transfer_in_place(words);
        self.select.set_high();
    }

    fn excite(&mut self, wave: &[u16; 20], codes: &mut [[u16; 50]; 2]) {
        let ((dac, stream, pin), (points, pacer), (voltage, current)) = (&mut self.dac, &self.timers, &mut self.rings);
        let mut dac = DacChannel::new_triggered(dac.reborrow(), stream.reborrow(), TIM6_TRGO, Bound, pin.reborrow());
        dac.set_triggering(true);
        // One poll starts the transfer, and dropping it ends it.
        let mut playing = core::pin::pin!(dac.write(ValueArray::Bit12Right(wave), true));
        let _ = embassy_futures::poll_once(playing.as_mut());
        // Every burst starts its samples at the same moment of its first point.
        points.reset();
        pacer.reset();
        cortex_m::interrupt::free(|_| {
            points.start();
            wait_micros(100);
            pacer.start();
        });
        wait_micros(210);
        pacer.stop();
        wait_micros(3);
        points.stop();
        let mut taken = [[0; 50]; 2];
        if [voltage.read_latest(&mut taken[0]), current.read_latest(&mut taken[1])] == [50; 2] {
            *codes = taken;
        }
    }
}
