use crate::start;
use checks::analog::{self, LEVELS_MV, SLACK, code, level};
use checks::near;
use checks::time::{self, micros, pause, period};
use core::cell::RefCell;
use cortex_m::interrupt::{Mutex, free};
use cortex_m::singleton;
use stm32f4xx_hal::adc::config::*;
use stm32f4xx_hal::adc::{Adc, Temperature, Vref};
use stm32f4xx_hal::dma::{StreamsTuple, Transfer, config::DmaConfig};
use stm32f4xx_hal::pac::{self, ADC1, interrupt};
use stm32f4xx_hal::signature::{VtempCal30, VtempCal110};
use stm32f4xx_hal::{prelude::*, rcc::Rcc};

const SAMPLE: SampleTime = SampleTime::Cycles_56;

/// The ADC's clock is a quarter of the core's.
fn new_adc(adc: ADC1, config: AdcConfig, rcc: &mut Rcc) -> Adc<ADC1> {
    Adc::new(adc, true, config.clock(Clock::Pclk2_div_4), rcc)
}

pub fn polling() {
    let (p, mut rcc) = start();
    let pin = p.GPIOA.split(&mut rcc).pa1.into_analog();
    let mut adc = new_adc(p.ADC1, AdcConfig::default(), &mut rcc);
    level("PA1", adc.convert(&pin, SAMPLE), LEVELS_MV[1]);
    adc.set_align(Align::Left);
    near("PA1 aligned left", adc.convert(&pin, SAMPLE), code(LEVELS_MV[1]) << 4, SLACK << 4);
    adc.set_resolution(Resolution::Six);
    near("six bits of it, aligned in a byte", adc.convert(&pin, SAMPLE), code(LEVELS_MV[1]) >> 6 << 2, 1 << 2);
}

pub fn internal() {
    let (p, mut rcc) = start();
    let mut adc = new_adc(p.ADC1, AdcConfig::default(), &mut rcc);
    adc.enable_temperature_and_vref();
    pause(micros(10));
    analog::reference(adc.convert(&Vref, SampleTime::Cycles_480));
    adc.calibrate();
    near("the supply in millivolts, by the calibration", adc.reference_voltage(), 3300, 15);
    let value = adc.convert(&Temperature, SampleTime::Cycles_480);
    analog::temperature(value);
    let [at_30, at_110] = [VtempCal30::get().read(), VtempCal110::get().read()].map(i32::from);
    let degrees = 30 + 80 * (i32::from(value) - at_30) / (at_110 - at_30);
    near("degrees, by the calibration", degrees as u32, 25, 10);
}

static SHARED: Mutex<RefCell<Option<Adc<ADC1>>>> = Mutex::new(RefCell::new(None));

#[interrupt]
fn ADC() {
    time::signal(free(|cs| SHARED.borrow(cs).borrow().as_ref().unwrap().current_sample()));
}

pub fn interrupt() {
    let (p, mut rcc) = start();
    let pin = p.GPIOB.split(&mut rcc).pb0.into_analog();
    let config = AdcConfig::default().continuous(Continuous::Continuous).end_of_conversion_interrupt(Eoc::Conversion);
    let mut adc = new_adc(p.ADC1, config, &mut rcc);
    adc.configure_channel(&pin, Sequence::One, SampleTime::Cycles_480);
    adc.start_conversion();
    free(|cs| SHARED.borrow(cs).replace(Some(adc)));
    time::unmask(interrupt::ADC);
    period("cycles between continuous conversions", 4 * (480 + 12), time::wait_for_signal);
    level("PB0", time::last_signal(), LEVELS_MV[2]);
}

pub fn timer_and_double_buffer() {
    let (p, mut rcc) = start();
    let port = p.GPIOA.split(&mut rcc);
    let config = AdcConfig::default().scan(Scan::Enabled).dma(Dma::Continuous);
    let mut adc =
        new_adc(p.ADC1, config.external_trigger(TriggerMode::RisingEdge, ExternalTrigger::Tim_3_trgo), &mut rcc);
    adc.configure_channel(&port.pa0.into_analog(), Sequence::One, SAMPLE);
    adc.configure_channel(&port.pa1.into_analog(), Sequence::Two, SAMPLE);

    let [first, second, third] = singleton!(: [[u16; 8]; 3] = [[0; 8]; 3]).unwrap();
    let (stream, config) = (StreamsTuple::new(p.DMA2, &mut rcc).4, DmaConfig::default().memory_increment(true));
    let mut transfer =
        Transfer::init_peripheral_to_memory(stream, adc, first, Some(second), config.double_buffer(true));
    transfer.start(|_| {});
    let mut pacer = p.TIM3.counter_hz(&mut rcc);
    pacer.start(10.kHz()).unwrap();
    pacer.set_master_mode(pac::tim3::cr2::MMS::Update);

    let (mut spare, mut codes, mut filled) = (Some(third), [0; 56], 0);
    period("cycles of four scans", micros(400), || {
        while !transfer.is_transfer_complete() {}
        let (full, _) = transfer.next_transfer(spare.take().unwrap()).unwrap();
        codes[filled..][..8].copy_from_slice(&core::mem::take(full));
        (spare, filled) = (Some(full), filled + 8);
    });
    analog::scan(&codes, &LEVELS_MV[..2]);
}
