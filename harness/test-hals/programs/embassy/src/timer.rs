//! Wires join TIM1's CH1 and CH1N, on PA8 and PB13, to TIM3's CH1 and CH2, on PA6 and PA7.

use crate::{Irqs, start};
use checks::time::{self, CORE_HZ, LATENCY, micros, now, pause, period, since};
use checks::{equal, near, within};
use embassy_futures::block_on;
use embassy_stm32::gpio::{Level, Output, OutputType::PushPull, Pull, Speed};
use embassy_stm32::timer::complementary_pwm::{ComplementaryPwm, ComplementaryPwmPin};
use embassy_stm32::timer::input_capture::{CapturePin, InputCapture};
use embassy_stm32::timer::low_level::{CountingMode, InputCaptureMode, RoundTo, Timer};
use embassy_stm32::timer::one_pulse::{OnePulse, TriggerPin};
use embassy_stm32::timer::simple_pwm::{PwmPin, SimplePwm};
use embassy_stm32::timer::{Channel, CoreInstance, pwm_input::PwmInput, qei::Qei};
use embassy_stm32::{Peri, interrupt, pac, time::Hertz};

const UP: CountingMode = CountingMode::EdgeAlignedUp;

pub fn every_timer() {
    fn check(name: &str, timer: Peri<impl CoreInstance>) {
        let timer = Timer::new(timer);
        timer.set_frequency(Hertz::khz(10), RoundTo::Faster);
        timer.start();
        period(name, micros(100), || while !timer.clear_update_interrupt() {});
    }
    let p = start();
    macro_rules! check {
        ($($timer:ident)*) => { $(check(stringify!($timer), p.$timer);)* };
    }
    check!(TIM1 TIM2 TIM3 TIM4 TIM5 TIM6 TIM7 TIM8 TIM9 TIM10 TIM11 TIM12 TIM13 TIM14);
}

#[interrupt]
fn TIM7() {
    pac::TIM7.sr().modify(|flags| flags.set_uif(false));
    time::signal(true);
}

pub fn interrupt() {
    let timer = Timer::new(start().TIM7);
    // Too slow for 16 bits without the prescaler.
    timer.set_frequency(Hertz(1000), RoundTo::Faster);
    timer.enable_update_interrupt(true);
    time::unmask(interrupt::TIM7);
    timer.start();
    period("cycles between interrupts", micros(1000), time::wait_for_signal);
}

pub fn pwm() {
    let p = start();
    let mut output = SimplePwm::new(p.TIM1, Some(PwmPin::new(p.PA8, PushPull)), None, None, None, Hertz(4000), UP);
    let mut input = PwmInput::new_ch1(p.TIM3, p.PA6, Irqs, Pull::None, Hertz::mhz(2));
    input.enable();
    output.ch1().enable();
    for percent in [25, 80] {
        output.ch1().set_duty_cycle_percent(percent);
        pause(micros(1000));
        near("the period in ticks", block_on(input.wait_for_period()), 500, 2);
        near("the width in ticks", input.get_width_ticks(), 5 * u32::from(percent), 2);
    }
}

pub fn centered_pwm() {
    let p = start();
    let (pin, mode) = (Some(PwmPin::new(p.PA6, PushPull)), CountingMode::CenterAlignedBothInterrupts);
    let mut output = SimplePwm::new(p.TIM3, pin, None, None, None, Hertz(4000), mode);
    let mut input = PwmInput::new_ch1(p.TIM1, p.PA8, Irqs, Pull::None, Hertz::mhz(2));
    input.enable();
    output.ch1().set_duty_cycle_percent(30);
    output.ch1().enable();
    pause(micros(1000));
    near("the period in ticks", input.get_period_ticks(), 500, 2);
    near("the width in ticks", input.get_width_ticks(), 150, 2);
}

pub fn complementary() {
    let p = start();
    let pins = (Some(PwmPin::new(p.PA8, PushPull)), Some(ComplementaryPwmPin::new(p.PB13, PushPull)));
    let mut output = ComplementaryPwm::new(p.TIM1, pins.0, pins.1, None, None, None, None, None, None, Hertz(4000), UP);
    output.set_duty(Channel::Ch1, micros(100));
    output.enable(Channel::Ch1);
    pause(micros(500));

    // TIM1 counts the core's cycles, and TIM3 every other one.
    let pins = (Some(CapturePin::new(p.PA6, Pull::None)), Some(CapturePin::new(p.PA7, Pull::None)));
    let mut input = InputCapture::new(p.TIM3, pins.0, pins.1, None, None, Irqs, Hertz(CORE_HZ / 2), UP);
    let [rise, fall, other_rise, next_rise] = block_on(async {
        let rise = input.wait_for_rising_edge(Channel::Ch1).await;
        input.set_input_capture_mode(Channel::Ch2, InputCaptureMode::Rising);
        input.set_input_ti_selection(Channel::Ch2, embassy_stm32::timer::low_level::InputTISelection::Normal);
        input.enable(Channel::Ch2);
        let fall = input.wait_for_falling_edge(Channel::Ch1).await;
        let next_rise = input.wait_for_rising_edge(Channel::Ch1).await;
        [rise, fall, input.get_capture_value(Channel::Ch2), next_rise]
    });
    near("ticks of the period", next_rise.wrapping_sub(rise), micros(250) / 2, 1);
    near("ticks of the pulse", fall.wrapping_sub(rise), micros(100) / 2, 1);
    near("ticks until the other output rises", other_rise.wrapping_sub(fall), 0, 1);
}

pub fn one_pulse() {
    let p = start();
    let mut trigger = Output::new(p.PA8, Level::Low, Speed::Low);
    let pin = TriggerPin::new(p.PA6, Pull::None);
    let mut timer = OnePulse::new_ch1(p.TIM3, pin, Irqs, Hertz::mhz(1), 299, UP, InputCaptureMode::Rising);
    timer.ch2().set_pulse_delay(100);
    for _ in 0..2 {
        pause(micros(400));
        equal("the count before the trigger", pac::TIM3.cnt().read().cnt(), 0);
        pac::TIM3.sr().modify(|flags| flags.set_ccif(1, false));
        let start = now();
        trigger.set_high();
        while !pac::TIM3.sr().read().ccif(1) {}
        let delay = since(start);
        while pac::TIM3.cr1().read().cen() {}
        let end = since(start);
        within("cycles until the pulse starts", delay, micros(99), micros(100) + LATENCY);
        within("cycles until it ends", end, micros(299), micros(300) + LATENCY);
        trigger.set_low();
    }
}

pub fn encoder() {
    let p = start();
    let (mut a, mut b) = (Output::new(p.PA8, Level::Low, Speed::Low), Output::new(p.PB13, Level::Low, Speed::Low));
    let encoder = Qei::new(p.TIM3, p.PA6, p.PA7, Default::default());
    checks::buses::encoder(&mut a, &mut b, || encoder.count());
}

#[cfg(feature = "f767")]
pub fn low_power() {
    let timer = embassy_stm32::lptim::timer::Timer::new(start().LPTIM1);
    timer.enable();
    timer.set_frequency(Hertz(1000));
    timer.continuous_mode_start();
    period("cycles of a period", micros(1000), || {
        while !pac::LPTIM1.isr().read().arrm() {}
        pac::LPTIM1.icr().write(|flags| flags.set_arrmcf(true));
    });
}
