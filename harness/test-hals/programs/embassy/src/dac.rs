//! The DAC's pins are also inputs of the ADC.

use crate::adc::{SAMPLE, Tim2Trigger, pacer, start_triggered};
use crate::{Irqs, start};
use checks::near;
use checks::time::{micros, pause};
use embassy_futures::{block_on, select::select};
use embassy_stm32::adc::{Adc, AdcChannel, Exten};
use embassy_stm32::dac::{Dac, DacChannel, DualValue, Value, ValueArray};
use embassy_stm32::peripherals::{PA4, PA5};
use embassy_stm32::timer::low_level::{MasterMode, RoundTo, Timer};
use embassy_stm32::{time::Hertz, triggers};

/// The ADC's error, and the DAC's offset.
const SLACK: u32 = checks::analog::SLACK + 12;

pub fn levels() {
    let p = start();
    let (mut adc, mut dac) = (Adc::new(p.ADC1), Dac::new_blocking(p.DAC1, p.PA4, p.PA5));
    // SAFETY: both drivers want the pins in analog mode.
    let (mut first, mut second) = unsafe { (PA4::steal(), PA5::steal()) };
    let mut expect = |codes: [u32; 2]| {
        pause(micros(10));
        near("PA4", adc.blocking_read(&mut first, SAMPLE), codes[0], SLACK);
        near("PA5", adc.blocking_read(&mut second, SAMPLE), codes[1], SLACK);
    };
    dac.set(DualValue::Bit12Right(1000, 3000));
    expect([1000, 3000]);
    dac.ch1().set(Value::Bit8(0x80));
    dac.ch2().set(Value::Bit12Left(0x1234 >> 4));
    expect([0x800, 0x123]);
}

pub fn timer_and_dma() {
    const STEPS: [u16; 4] = [500, 1500, 3500, 2500];
    let p = start();
    let (pacer, stepper) = (pacer(p.TIM2), Timer::new(p.TIM6));
    stepper.set_frequency(Hertz::khz(10), RoundTo::Faster);
    stepper.regs_basic().cr2().modify(|bits| bits.set_mms(MasterMode::UPDATE));

    let (mut buffer, mut codes) = ([0; 20], [0; 10]);
    // SAFETY: both drivers want the pin in analog mode.
    let input = [(unsafe { PA4::steal() }.degrade_adc(), SAMPLE)].into_iter();
    let mut ring =
        Adc::new(p.ADC1).into_ring_buffered(p.DMA2_CH0, &mut buffer, Irqs, input, Tim2Trigger, Exten::RISING_EDGE);
    let mut dac = DacChannel::new_triggered(p.DAC1, p.DMA1_CH5, triggers::TIM6_TRGO, Irqs, p.PA4);
    dac.set_triggering(true);
    dac.set(Value::Bit12Right(2000));
    start_triggered(&mut ring);

    block_on(select(dac.write(ValueArray::Bit12Right(&STEPS), true), async {
        // The ADC samples in the middle of each step.
        stepper.start();
        pause(micros(50));
        pacer.start();
        assert!(ring.read(&mut codes).await.is_ok());
        stepper.stop();
    }));
    // A trigger puts out the code that is held, and only then asks DMA for the next.
    for (code, &expected) in codes.into_iter().zip([2000].iter().chain(STEPS.iter().cycle())) {
        near("a step", code, expected.into(), SLACK);
    }
}
