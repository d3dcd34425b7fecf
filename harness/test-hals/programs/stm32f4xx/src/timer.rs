//! Wires join TIM1's CH1 and CH1N, on PA8 and PB13, to TIM3's CH1 and CH2, on PA6 and PA7.

use crate::start;
use checks::near;
use checks::time::{self, CORE_HZ, micros, pause, period};
use core::cell::RefCell;
use cortex_m::interrupt::{Mutex, free};
use stm32f4xx_hal::pac::{TIM11, interrupt};
use stm32f4xx_hal::timer::{CapturePrescaler, CounterUs, Event, Flag, Polarity, Timer};
use stm32f4xx_hal::{prelude::*, qei::Qei};

static SHARED: Mutex<RefCell<Option<CounterUs<TIM11>>>> = Mutex::new(RefCell::new(None));

#[interrupt]
fn TIM1_TRG_COM_TIM11() {
    free(|cs| SHARED.borrow(cs).borrow_mut().as_mut().unwrap().clear_flags(Flag::Update));
    time::signal(true);
}

pub fn interrupt() {
    let (p, mut rcc) = start();
    let mut timer = p.TIM11.counter_us(&mut rcc);
    timer.start(750.micros()).unwrap();
    timer.listen(Event::Update);
    free(|cs| SHARED.borrow(cs).replace(Some(timer)));
    time::unmask(interrupt::TIM1_TRG_COM_TIM11);
    period("cycles between interrupts", micros(750), time::wait_for_signal);
}

pub fn pwm() {
    let (p, mut rcc) = start();
    let port = p.GPIOA.split(&mut rcc);
    let (_timer, (output, ..)) = p.TIM3.pwm_hz(4.kHz(), &mut rcc);
    let mut output = output.with(port.pa6);
    output.set_duty(micros(50) as u16);
    output.enable();
    let input = Timer::new(p.TIM1, &mut rcc).pwm_input(4.kHz(), port.pa8);
    pause(micros(1000));
    // The HAL has the other channel capture both edges, so it does not give the width.
    near("cycles of the period", input.get_period_clocks(), micros(250), 2);
}

pub fn capture() {
    let (p, mut rcc) = start();
    let (port, other_port) = (p.GPIOA.split(&mut rcc), p.GPIOB.split(&mut rcc));
    let (_timer, (output, ..)) = p.TIM1.pwm_hz(10.kHz(), &mut rcc);
    let mut output = output.with(port.pa8).with_complementary(other_port.pb13);
    output.set_duty(micros(30) as u16);
    output.set_complementary_polarity(Polarity::ActiveHigh);
    output.enable();
    output.enable_complementary();
    pause(micros(200));

    let (mut timer, (first, second, ..)) = Timer::new(p.TIM3, &mut rcc).capture_hz(CORE_HZ.Hz());
    let (mut first, mut second) = (first.with(port.pa6), second.with(port.pa7));
    first.enable();
    second.enable();
    let mut wait = |flag| {
        timer.clear_flags(flag);
        while !timer.flags().contains(flag) {}
    };
    wait(Flag::C1);
    let rise = first.get_capture();
    wait(Flag::C2);
    near("cycles from one output's rise to the other's", second.get_capture().wrapping_sub(rise) as u16, micros(30), 1);

    first.set_prescaler(CapturePrescaler::Four);
    let [earlier, later] = [(); 2].map(|()| {
        wait(Flag::C1);
        first.get_capture()
    });
    near("cycles of four periods", later.wrapping_sub(earlier) as u16, micros(400), 1);
}

pub fn encoder() {
    let (p, mut rcc) = start();
    let port = p.GPIOA.split(&mut rcc);
    let (mut a, mut b) = (port.pa8.into_push_pull_output(), p.GPIOB.split(&mut rcc).pb13.into_push_pull_output());
    let encoder = Qei::new(p.TIM3, (port.pa6, port.pa7), &mut rcc);
    checks::buses::encoder(&mut a, &mut b, || encoder.count());
}
