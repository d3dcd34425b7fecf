//! Wires join PA8, which is TIM1's CH1, and PB13 to TIM3's CH1 and CH2, on PA6 and PA7.

use crate::start;
use checks::time::{self, LATENCY, cycles_of, micros, pause, period};
use checks::{holds, near, within};
use core::cell::RefCell;
use cortex_m::interrupt::{Mutex, free};
use stm32f1xx_hal::pac::{TIM1, interrupt};
use stm32f1xx_hal::prelude::*;
use stm32f1xx_hal::timer::pwm_input::{Configuration, QeiOptions, ReadMode};
use stm32f1xx_hal::timer::{Channel, CounterHz, CounterUs, Event, Instance, Tim1NoRemap, Tim3NoRemap, Timer};

pub fn every_timer() {
    fn check(name: &str, mut timer: CounterHz<impl Instance>) {
        timer.start(10.kHz()).unwrap();
        period(name, micros(100), || nb::block!(timer.wait()).unwrap());
    }
    let (p, mut rcc) = start();
    check("TIM1", p.TIM1.counter_hz(&mut rcc));
    check("TIM2", p.TIM2.counter_hz(&mut rcc));
    check("TIM3", p.TIM3.counter_hz(&mut rcc));
    check("TIM4", p.TIM4.counter_hz(&mut rcc));
}

static SHARED: Mutex<RefCell<Option<CounterUs<TIM1>>>> = Mutex::new(RefCell::new(None));

#[interrupt]
fn TIM1_UP() {
    free(|cs| SHARED.borrow(cs).borrow_mut().as_mut().unwrap().clear_interrupt(Event::Update));
    time::signal(true);
}

pub fn interrupt() {
    let (p, mut rcc) = start();
    let mut timer = p.TIM1.counter_us(&mut rcc);
    timer.start(750.micros()).unwrap();
    timer.listen(Event::Update);
    free(|cs| SHARED.borrow(cs).replace(Some(timer)));
    time::unmask(interrupt::TIM1_UP);
    period("cycles between interrupts", micros(750), time::wait_for_signal);
}

pub fn pwm() {
    let (mut p, mut rcc) = start();
    let (mut port, mut afio) = (p.GPIOA.split(&mut rcc), p.AFIO.constrain(&mut rcc));
    let pin = port.pa8.into_alternate_push_pull(&mut port.crh);
    let mut output = p.TIM1.pwm_hz::<Tim1NoRemap, _, _>(pin, &mut afio.mapr, 4.kHz(), &mut rcc);
    output.enable(Channel::C1);
    let every_cycle = Configuration::RawValues { arr: u16::MAX, presc: 0 };
    let input = Timer::new(p.TIM3, &mut rcc).pwm_input((port.pa6, port.pa7), &mut p.DBGMCU, every_cycle);
    for width in [micros(50), micros(200)] {
        output.set_duty(Channel::C1, width as u16);
        pause(micros(750));
        let (high, whole) = input.read_duty(ReadMode::WaitForNextCapture).unwrap();
        near("cycles of the period", whole, micros(250), 2);
        near("cycles of the pulse", high, width, 2);
    }
}

pub fn one_pulse() {
    let (p, mut rcc) = start();
    let (mut port, mut afio) = (p.GPIOA.split(&mut rcc), p.AFIO.constrain(&mut rcc));
    let pin = port.pa6.into_alternate_push_pull(&mut port.crl);
    let mut output = p.TIM3.pwm_hz::<Tim3NoRemap, _, _>(pin, &mut afio.mapr, 4.kHz(), &mut rcc);
    output.set_duty(Channel::C1, micros(100) as u16);
    // SAFETY: the HAL has no one-pulse mode, and keeps no copy of these bits.
    let timer = unsafe { stm32f1xx_hal::pac::TIM3::steal() };
    timer.cr1().modify(|_, bits| bits.cen().clear_bit().opm().set_bit());
    timer.ccmr1_output().modify(|_, bits| bits.oc1m().pwm_mode2());
    timer.egr().write(|bits| bits.ug().set_bit());
    output.enable(Channel::C1);

    timer.cr1().modify(|_, bits| bits.cen().set_bit());
    let delay = cycles_of(|| while port.pa8.is_low() {});
    let width = cycles_of(|| while port.pa8.is_high() {});
    within("cycles until the pulse", delay, micros(100) - LATENCY, micros(100) + LATENCY);
    near("cycles of the pulse", width, micros(150), LATENCY);
    pause(micros(150));
    holds("no second pulse follows", port.pa8.is_low() && timer.cr1().read().cen().bit_is_clear());
}

pub fn encoder() {
    let (p, mut rcc) = start();
    let (mut port, mut other_port) = (p.GPIOA.split(&mut rcc), p.GPIOB.split(&mut rcc));
    let mut a = port.pa8.into_push_pull_output(&mut port.crh);
    let mut b = other_port.pb13.into_push_pull_output(&mut other_port.crh);
    let encoder = Timer::new(p.TIM3, &mut rcc).qei((port.pa6, port.pa7), QeiOptions::default());
    checks::buses::encoder(&mut a, &mut b, || encoder.count());
}
