use crate::start;
use checks::analog::{self, LEVELS_MV, SLACK, code, level};
use checks::time::{self, micros, pause, period};
use checks::{equal, near};
use cortex_m::singleton;
use stm32f1xx_hal::adc::{Adc, Align, ChannelTimeSequence, SampleTime, SetChannels};
use stm32f1xx_hal::dma::Half;
use stm32f1xx_hal::gpio::{Analog, PA0, PA1, PB0};
use stm32f1xx_hal::pac::{self, ADC1, interrupt};
use stm32f1xx_hal::{prelude::*, rcc::Rcc};

struct Inputs(PA0<Analog>, PA1<Analog>, PB0<Analog>);

impl Inputs {
    fn new(a: pac::GPIOA, b: pac::GPIOB, rcc: &mut Rcc) -> Self {
        let (mut a, mut b) = (a.split(rcc), b.split(rcc));
        Self(a.pa0.into_analog(&mut a.crl), a.pa1.into_analog(&mut a.crl), b.pb0.into_analog(&mut b.crl))
    }
}

impl SetChannels<Inputs> for Adc<ADC1> {
    fn set_samples(&mut self) {
        [0, 1, 8].into_iter().for_each(|channel| self.set_channel_sample_time(channel, SampleTime::T_28));
    }

    fn set_sequence(&mut self) {
        self.set_regular_sequence(&[0, 1, 8]);
    }
}

/// For what the HAL's driver, which owns ADC1, does not offer.
fn registers() -> ADC1 {
    // SAFETY: the driver keeps no copy of the bits that the checks change.
    unsafe { ADC1::steal() }
}

pub fn polling() {
    let (p, mut rcc) = start();
    let mut pins = Inputs::new(p.GPIOA, p.GPIOB, &mut rcc);
    let (mut first, mut second) = (Adc::new(p.ADC1, &mut rcc), Adc::new(p.ADC2, &mut rcc));
    let codes: [u16; 3] =
        [first.read(&mut pins.0), second.read(&mut pins.1), first.read(&mut pins.2)].map(Result::unwrap);
    analog::scan(&codes, &LEVELS_MV);
    first.set_align(Align::Left);
    let value: u16 = first.read(&mut pins.1).unwrap();
    near("PA1 aligned left", value, code(LEVELS_MV[1]) << 4, SLACK << 4);
}

pub fn internal() {
    let (p, mut rcc) = start();
    let mut adc = Adc::new(p.ADC1, &mut rcc);
    adc.set_sample_time(SampleTime::T_239);
    analog::reference(adc.read_vref());
    near("degrees", adc.read_temp() as u32, 25, 10);
}

#[interrupt]
fn ADC1_2() {
    time::signal(registers().dr().read().data().bits());
}

pub fn interrupt() {
    let (p, mut rcc) = start();
    Inputs::new(p.GPIOA, p.GPIOB, &mut rcc);
    let mut adc = Adc::new(p.ADC1, &mut rcc);
    adc.enable_eoc_interrupt();
    adc.set_regular_sequence(&[1]);
    adc.set_channel_sample_time(1, SampleTime::T_239);
    adc.set_continuous_mode(true);
    time::unmask(interrupt::ADC1_2);
    registers().cr2().modify(|_, bits| bits.swstart().set_bit());
    // 239.5 and 12.5 cycles of the ADC.
    period("cycles between continuous conversions", 6 * 252, time::wait_for_signal);
    level("PA1", time::last_signal(), LEVELS_MV[1]);
}

pub fn continuous() {
    let (p, mut rcc) = start();
    let pins = Inputs::new(p.GPIOA, p.GPIOB, &mut rcc);
    let mut adc = Adc::new(p.ADC1, &mut rcc);
    adc.set_sample_time(SampleTime::T_71);
    let buffer = singleton!(: [[u16; 16]; 2] = [[0; 16]; 2]).unwrap();
    let (mut ring, mut last) = (adc.with_dma(pins.2, p.DMA1.split(&mut rcc).1).circ_read(buffer), Half::Second);
    period("cycles of 16 conversions", 16 * 6 * 84, || {
        while ring.readable_half().unwrap() == last {}
        last = ring.readable_half().unwrap();
    });
    analog::scan(ring.stop().0.as_flattened(), &LEVELS_MV[2..]);
}

pub fn timer_and_ring() {
    let (p, mut rcc) = start();
    let pins = Inputs::new(p.GPIOA, p.GPIOB, &mut rcc);
    let mut adc = Adc::new(p.ADC1, &mut rcc);
    adc.set_external_trigger(pac::adc1::cr2::EXTSEL::Tim3trgo);
    let scanner = adc.with_scan_dma(pins, p.DMA1.split(&mut rcc).1);
    // The HAL has just turned the converter on, and starts it with one scan of its own.
    pause(micros(1));
    let (mut ring, mut last) = (scanner.circ_read(singleton!(: [[u16; 12]; 2] = [[0; 12]; 2]).unwrap()), Half::Second);
    let mut pacer = p.TIM3.counter_hz(&mut rcc);
    pacer.start(10.kHz()).unwrap();
    pacer.set_master_mode(pac::tim2::cr2::MMS::Update);
    period("cycles of four scans", micros(400), || {
        while ring.readable_half().unwrap() == last {}
        last = ring.readable_half().unwrap();
    });
    analog::scan(ring.stop().0.as_flattened(), &LEVELS_MV);
}

pub fn injected() {
    let (p, mut rcc) = start();
    Inputs::new(p.GPIOA, p.GPIOB, &mut rcc);
    let (mut driver, adc) = (Adc::new(p.ADC1, &mut rcc), registers());
    driver.set_samples();
    driver.set_discontinuous_mode(None);
    adc.cr1().modify(|_, bits| bits.scan().set_bit());
    // SAFETY: the ADC has these channels. A short sequence ends in the last rank.
    adc.jsqr().write(|bits| unsafe { bits.jl().bits(1).jsq3().bits(1).jsq4().bits(8) });
    adc.jofr2().write(|bits| bits.joffset().set(1000));
    adc.cr2().modify(|_, bits| bits.jexttrig().set_bit().jextsel().tim2trgo());
    let mut pacer = p.TIM2.counter_hz(&mut rcc);
    pacer.start(10.kHz()).unwrap();
    pacer.set_master_mode(pac::tim2::cr2::MMS::Update);
    period("cycles between sequences", micros(100), || {
        while adc.sr().read().jeoc().bit_is_clear() {}
        adc.sr().modify(|_, flags| flags.jeoc().clear_bit());
    });
    level("PA1", adc.jdr1().read().jdata().bits(), LEVELS_MV[1]);
    let below_zero = adc.jdr2().read().jdata().bits();
    equal("the sign of PB0 less its offset", below_zero >> 12, 0xf);
    level("PB0", below_zero.wrapping_add(1000), LEVELS_MV[2]);
}

pub fn watchdog() {
    let (p, mut rcc) = start();
    let mut pins = Inputs::new(p.GPIOA, p.GPIOB, &mut rcc);
    let (mut driver, adc) = (Adc::new(p.ADC1, &mut rcc), registers());
    adc.cr1().modify(|_, bits| bits.awden().set_bit());
    analog::watchdog(|low, high| {
        adc.ltr().write(|bits| bits.lt().set(low));
        adc.htr().write(|bits| bits.ht().set(high));
        adc.sr().modify(|_, flags| flags.awd().clear_bit());
        let _: u16 = driver.read(&mut pins.0).unwrap();
        adc.sr().read().awd().bit()
    });
}
