//! Converters that a timer triggers and DMA empties.

use embassy_stm32::Peri;
use embassy_stm32::adc::{Adc, AdcChannel, DefaultInstance, Exten, RegularTrigger, RingBufferedAdc, RxDma, SampleTime};
use embassy_stm32::dma::{ChannelInstance, InterruptHandler};
use embassy_stm32::interrupt::typelevel::{Binding, Handler};
#[cfg(any(feature = "ppg", feature = "emg"))]
use {
    embassy_stm32::timer::low_level::{MasterMode, RoundTo, Timer},
    embassy_stm32::{peripherals::TIM2, time::Hertz},
    heartrig_board::RING_CODES,
};

/// In place of `bind_interrupts!`, whose handlers could not be kept out of the tasks' times.
#[derive(Clone, Copy)]
pub struct Bound;

// SAFETY: the application's handlers for the streams that a board uses call `serve` for each.
unsafe impl<D: ChannelInstance> Binding<D::Interrupt, InterruptHandler<D>> for Bound {}

pub fn serve<D: ChannelInstance>() {
    // SAFETY: called only from DMA handlers, which do not pre-empt each other. It looks at the flags first.
    unsafe { InterruptHandler::<D>::on_interrupt() }
}

#[cfg(any(feature = "ppg", feature = "emg"))]
pub fn buffers<const N: usize>(
    all: Option<&'static mut [[u16; RING_CODES]; N]>,
) -> [&'static mut [u16; RING_CODES]; N] {
    all.expect("one board").each_mut()
}

/// Make every `Adc` first: that resets all three.
pub fn ring<T: DefaultInstance, D: RxDma<T>>(
    adc: Adc<'static, T>,
    pin: impl AdcChannel<T> + 'static,
    trigger: impl RegularTrigger<T>,
    stream: Peri<'static, D>,
    buffer: &'static mut [u16],
) -> RingBufferedAdc<'static, T> {
    let sequence = [(pin.degrade_adc(), SampleTime::CYCLES15)].into_iter();
    let mut ring = adc.into_ring_buffered(stream, buffer, Bound, sequence, trigger, Exten::RISING_EDGE);
    // The HAL has turned the converter off and on, and starts it with one conversion of its own.
    heartrig_board::wait_micros(3);
    ring.start();
    heartrig_board::wait_micros(3);
    ring.clear();
    ring
}

/// TIM2 as the trigger, not started yet.
#[cfg(any(feature = "ppg", feature = "emg"))]
pub fn pacer(timer: Peri<'static, TIM2>, hertz: u32) -> Timer<'static, TIM2> {
    let timer = Timer::new(timer);
    timer.set_frequency(Hertz(hertz), RoundTo::Faster);
    timer.set_master_mode(MasterMode::UPDATE);
    timer
}
