use crate::{Irqs, start};
use checks::analog::{self, LEVELS_MV, code, level};
use checks::time::{self, micros, pause, period};
use core::sync::atomic::{AtomicU16, Ordering::SeqCst};
use embassy_futures::block_on;
use embassy_stm32::adc::{Adc, AdcChannel, AdcConfig, CONTINUOUS, Exten, Resolution, RingBufferedAdc, SampleTime};
use embassy_stm32::peripherals::{ADC1, TIM2};
use embassy_stm32::timer::low_level::{MasterMode, RoundTo, Timer};
use embassy_stm32::{Peri, interrupt, pac, time::Hertz};

#[cfg(feature = "f446")]
pub use embassy_stm32::triggers::TIM2_TRGO as Tim2Trigger;

/// embassy-stm32 0.6 lists no ADC trigger for the F7, so the codes are those of ST's headers.
#[cfg(feature = "f767")]
pub struct Tim2Trigger;

#[cfg(feature = "f767")]
impl embassy_stm32::adc::RegularTrigger<ADC1> for Tim2Trigger {
    fn signal(&self) -> u8 {
        11
    }
}

#[cfg(feature = "f767")]
impl embassy_stm32::adc::InjectedTrigger<ADC1> for Tim2Trigger {
    fn signal(&self) -> u8 {
        2
    }
}

pub const SAMPLE: SampleTime = SampleTime::CYCLES56;

/// A trigger every 100 µs, not started yet.
pub fn pacer(timer: Peri<'static, TIM2>) -> Timer<'static, TIM2> {
    let timer = Timer::new(timer);
    timer.set_frequency(Hertz::khz(10), RoundTo::Faster);
    timer.set_master_mode(MasterMode::UPDATE);
    timer
}

/// The HAL has just turned the converter on, and starts it with one sequence of its own.
pub fn start_triggered(ring: &mut RingBufferedAdc<ADC1>) {
    pause(micros(3));
    ring.start();
    pause(micros(20));
    ring.clear();
}

pub fn polling() {
    let mut p = start();
    let (mut first, mut second, mut third) = (Adc::new(p.ADC1), Adc::new(p.ADC2), Adc::new(p.ADC3));
    level("PA0 on ADC1", first.blocking_read(&mut p.PA0, SAMPLE), LEVELS_MV[0]);
    level("PB0 on ADC2", second.blocking_read(&mut p.PB0, SAMPLE), LEVELS_MV[2]);
    level("PA1 on ADC3", third.blocking_read(&mut p.PA1, SAMPLE), LEVELS_MV[1]);
}

pub fn resolutions() {
    let mut p = start();
    for (resolution, lost_bits) in [(Resolution::BITS10, 2), (Resolution::BITS8, 4), (Resolution::BITS6, 6)] {
        let mut adc = Adc::new_with_config(p.ADC1.reborrow(), AdcConfig { resolution: Some(resolution) });
        let value = adc.blocking_read(&mut p.PA1, SAMPLE);
        checks::near("PA1", value, code(LEVELS_MV[1]) >> lost_bits, analog::SLACK.div_ceil(1 << lost_bits));
    }
}

pub fn internal() {
    let mut adc = Adc::new(start().ADC1);
    let (mut reference, mut sensor) = (adc.enable_vrefint(), adc.enable_temperature());
    pause(micros(10));
    let value = adc.blocking_read(&mut reference, SampleTime::CYCLES480);
    analog::reference(value);
    // The factory measures it at 3.3 V, which is this board's supply.
    #[cfg(feature = "f767")]
    checks::near("the reference, by its calibration", value, reference.calibrated_value().into(), analog::SLACK);
    analog::temperature(adc.blocking_read(&mut sensor, SampleTime::CYCLES480));
}

pub fn timer_and_ring() {
    let p = start();
    let (pacer, mut buffer, mut codes) = (pacer(p.TIM2), [0; 24], [0; 12]);
    let sequence = [p.PA0.degrade_adc(), p.PA1.degrade_adc(), p.PB0.degrade_adc()].map(|pin| (pin, SAMPLE)).into_iter();
    let mut ring =
        Adc::new(p.ADC1).into_ring_buffered(p.DMA2_CH0, &mut buffer, Irqs, sequence, Tim2Trigger, Exten::RISING_EDGE);
    start_triggered(&mut ring);
    pacer.start();
    period("cycles of four scans", micros(400), || assert!(block_on(ring.read(&mut codes)).is_ok()));
    analog::scan(&codes, &LEVELS_MV);
}

pub fn continuous() {
    let p = start();
    let (mut buffer, mut codes) = ([0; 32], [0; 16]);
    let sequence = [(p.PA0.degrade_adc(), SampleTime::CYCLES480), (p.PA1.degrade_adc(), SampleTime::CYCLES144)];
    let adc = Adc::new(p.ADC1);
    let mut ring =
        adc.into_ring_buffered(p.DMA2_CH0, &mut buffer, Irqs, sequence.into_iter(), CONTINUOUS, Exten::DISABLED);
    pause(micros(3));
    ring.start();
    // The ADC's clock is a quarter of APB2's, and so an eighth of the core's.
    let scan = 8 * (480 + 12 + 144 + 12);
    period("cycles of eight scans", 8 * scan, || assert!(block_on(ring.read(&mut codes)).is_ok()));
    analog::scan(&codes, &LEVELS_MV[..2]);
}

/// The HAL has no driver for two buffers.
pub fn double_buffer() {
    static BUFFERS: [[AtomicU16; 8]; 2] = [const { [const { AtomicU16::new(0) }; 8] }; 2];
    let mut p = start();
    let mut adc = Adc::new(p.ADC1);
    adc.blocking_read(&mut p.PA1, SampleTime::CYCLES480);
    let stream = pac::DMA2.st(4);
    stream.par().write_value(pac::ADC1.dr().as_ptr() as u32);
    stream.m0ar().write_value(BUFFERS[1].as_ptr() as u32);
    stream.m1ar().write_value(BUFFERS[0].as_ptr() as u32);
    stream.ndtr().write(|bits| bits.set_ndt(8));
    stream.cr().write(|bits| {
        bits.set_psize(pac::dma::vals::Size::BITS16);
        bits.set_msize(pac::dma::vals::Size::BITS16);
        bits.set_minc(true);
        bits.set_dbm(true);
        bits.set_en(true);
    });
    pac::ADC1.cr2().modify(|bits| {
        bits.set_dma(true);
        bits.set_dds(pac::adc::vals::Dds::CONTINUOUS);
        bits.set_cont(true);
        bits.set_swstart(true);
    });
    let (mut codes, mut filled) = ([0; 56], 0);
    period("cycles of a buffer", 8 * 8 * (480 + 12), || {
        let target = stream.cr().read().ct();
        while stream.cr().read().ct() == target {}
        let full = BUFFERS[1 - usize::from(target.to_bits())].each_ref().map(|code| code.swap(0, SeqCst));
        codes[filled..][..8].copy_from_slice(&full);
        filled += 8;
    });
    analog::scan(&codes, &LEVELS_MV[1..2]);
}

#[interrupt]
fn ADC() {
    pac::ADC1.sr().modify(|flags| flags.set_jeoc(false));
    time::signal(pac::ADC1.jdr(1).read().jdata());
}

pub fn injected() {
    let p = start();
    let pacer = pacer(p.TIM2);
    let sequence = [p.PA0.degrade_adc(), p.PA1.degrade_adc(), p.PB0.degrade_adc()].map(|pin| (pin, SAMPLE));
    let mut adc = Adc::new(p.ADC1).setup_injected_conversions(sequence, Tim2Trigger, Exten::RISING_EDGE, true);
    time::unmask(interrupt::ADC);
    pacer.start();
    period("cycles between interrupts", micros(100), time::wait_for_signal);
    level("the second rank, in the handler", time::last_signal(), LEVELS_MV[1]);
    analog::scan(&adc.read_injected_samples(), &LEVELS_MV);
}

pub fn watchdog() {
    let mut p = start();
    let mut adc = Adc::new(p.ADC1);
    pac::ADC1.cr1().modify(|bits| bits.set_awden(true));
    analog::watchdog(|low, high| {
        pac::ADC1.ltr().write(|bits| bits.set_lt(low));
        pac::ADC1.htr().write(|bits| bits.set_ht(high));
        pac::ADC1.sr().modify(|flags| flags.set_awd(false));
        adc.blocking_read(&mut p.PA0, SAMPLE);
        pac::ADC1.sr().read().awd()
    });
}
