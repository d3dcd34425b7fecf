use crate::{Irqs, start, start_with};
use checks::system::{IWDG_TICK, WORDS, sleep_deeply, starve, starved};
use checks::time::{self, CORE_HZ, cycles_of, micros, pause};
use checks::{equal, holds, near, same, within};
use core::pin::pin;
use embassy_futures::poll_once;
use embassy_stm32::crc::Crc;
use embassy_stm32::gpio::{Level, Output, Pull, Speed};
use embassy_stm32::pac::{self, RCC, RTC};
use embassy_stm32::rtc::{DateTime, DayOfWeek, Rtc, RtcConfig, RtcTimeProvider};
use embassy_stm32::wdg::{IndependentWatchdog, WindowWatchdog};
use embassy_stm32::{dma, exti::ExtiInput, interrupt, rcc::LsConfig};

pub fn memory_to_memory() {
    let mut channel = dma::Channel::new(start().DMA2_CH0, Irqs);
    let (mut copy, mut options) = ([0; 5], dma::TransferOptions::default());
    options.fifo_threshold = Some(dma::FifoThreshold::Full);
    // SAFETY: the copy has room, and is left alone until the transfer ends.
    unsafe { channel.transfer::<u32, u32>(0, &WORDS[..], copy.as_mut_ptr(), options) }.blocking_wait();
    same("words copied from flash", &copy[..4], &WORDS);
    equal("the word after them", copy[4], 0);
}

pub fn exti() {
    let p = start();
    let mut output = Output::new(p.PA7, Level::High, Speed::Low);
    let mut input = ExtiInput::new(p.PB13, p.EXTI13, Pull::None, Irqs);
    let mut rise = pin!(input.wait_for_rising_edge());
    holds("no interrupt at first", poll_once(&mut rise).is_pending());
    output.set_low();
    pause(micros(5));
    holds("none on a falling edge", poll_once(&mut rise).is_pending());
    output.set_high();
    pause(micros(5));
    holds("one on a rising edge", poll_once(&mut rise).is_ready());
}

#[cfg(feature = "f446")]
pub fn crc() {
    checks::system::crc(Crc::new(start().CRC).feed_words(&WORDS));
}

/// The F7's unit is programmable. The values are the catalogued ones of the text `123456789`.
#[cfg(feature = "f767")]
pub fn crc() {
    use embassy_stm32::crc::{self, InputReverseConfig as Reverse, PolySize};
    let mut p = start();
    let config = crc::Config::new(Reverse::None, false, PolySize::Width32, u32::MAX, 0x04c1_1db7);
    let mut unit = Crc::new(p.CRC.reborrow(), config.unwrap());
    unit.feed_words(&WORDS);
    checks::system::crc(unit.read());
    for (name, config, expected) in [
        ("CRC-32", crc::Config::new(Reverse::Byte, true, PolySize::Width32, u32::MAX, 0x04c1_1db7), !0xcbf4_3926),
        ("CRC-16/CCITT-FALSE", crc::Config::new(Reverse::None, false, PolySize::Width16, 0xffff, 0x1021), 0x29b1),
        ("CRC-16/MODBUS", crc::Config::new(Reverse::Byte, true, PolySize::Width16, 0xffff, 0x8005), 0x4b37),
        ("CRC-8", crc::Config::new(Reverse::None, false, PolySize::Width8, 0, 0x07), 0xf4),
    ] {
        let mut unit = Crc::new(p.CRC.reborrow(), config.unwrap());
        unit.feed_bytes(b"123456789");
        equal(name, unit.read(), expected);
    }
}

pub fn unique_id() {
    checks::system::unique_id(&embassy_stm32::uid::uid());
}

pub fn iwdg() {
    let p = start();
    if checks::resets() == 0 {
        RCC.csr().modify(|bits| bits.set_rmvf(true));
        let mut watchdog = IndependentWatchdog::new(p.IWDG, 5000);
        watchdog.unleash();
        // The new settings take a few cycles of the LSI to arrive.
        while pac::IWDG.sr().read().0 != 0 {}
        starve(micros(3000), || watchdog.pet());
    }
    starved(micros(5000), IWDG_TICK);
    holds("only the IWDG's flag is set", RCC.csr().read().wdgrstf() && !RCC.csr().read().wwdgrstf());
}

pub fn wwdg() {
    let p = start();
    // APB1 has a quarter of the core's speed.
    let tick = 4 * 4096;
    if checks::resets() == 0 {
        RCC.csr().modify(|bits| bits.set_rmvf(true));
        let mut watchdog = WindowWatchdog::new(p.WWDG, 4000, 2000);
        starve(micros(3000), || watchdog.pet());
    }
    starved(micros(4000).next_multiple_of(tick), tick);
    holds("only the WWDG's flag is set", RCC.csr().read().wwdgrstf() && !RCC.csr().read().wdgrstf());
}

/// Sets the calendar to the last second before a leap day.
fn calendar(slow_clocks: LsConfig) -> RtcTimeProvider {
    let (mut rtc, clock) = Rtc::new(start_with(slow_clocks).RTC, RtcConfig::default());
    rtc.set_datetime(DateTime::from(2024, 2, 28, DayOfWeek::Wednesday, 23, 59, 59, 0).unwrap()).unwrap();
    clock
}

/// The HAL divides a second into 256 steps.
fn check_steps(clock: &RtcTimeProvider) {
    let step = || {
        let before = clock.now().unwrap().microsecond();
        while clock.now().unwrap().microsecond() == before {}
    };
    step();
    let cycles = cycles_of(|| (0..4).for_each(|_| step()));
    near("cycles of four steps", cycles, CORE_HZ / 64, 2 * time::LATENCY);
}

pub fn rtc_on_lse() {
    let clock = calendar(LsConfig::default_lse());
    check_steps(&clock);
    while clock.now().unwrap().second() == 59 {
        cortex_m::asm::delay(micros(10_000));
    }
    let now = clock.now().unwrap();
    equal("the year", now.year(), 2024);
    let rest = [now.month(), now.day(), now.day_of_week() as u8, now.hour(), now.minute(), now.second()];
    same("the month, day, weekday and time", &rest, &[2, 29, DayOfWeek::Thursday as u8, 0, 0, 0]);
}

pub fn rtc_on_lsi() {
    check_steps(&calendar(LsConfig::default_lsi()));
}

/// The HAL's own low-power executor does not support these chips.
pub fn stop() {
    let clock = calendar(LsConfig::default_lse());
    for key in [0xca, 0x53] {
        RTC.wpr().write(|bits| bits.set_key(key));
    }
    RTC.cr().modify(|bits| bits.set_wute(false));
    while !RTC.isr().read().wutwf() {}
    // A quarter of a second, in sixteenths of the LSE.
    RTC.wutr().write(|bits| bits.set_wut(512 - 1));
    RTC.isr().modify(|flags| flags.set_wutf(false));
    RTC.cr().modify(|bits| {
        bits.set_wucksel(pac::rtc::vals::Wucksel::DIV16);
        bits.set_wutie(true);
        bits.set_wute(true);
    });
    pac::EXTI.rtsr(0).modify(|lines| lines.set_line(22, true));
    pac::EXTI.imr(0).modify(|lines| lines.set_line(22, true));
    time::unmask(interrupt::RTC_WKUP);

    within("cycles of the core meanwhile", cycles_of(sleep_deeply), 0, micros(100));
    holds("the HSI drives the core", RCC.cfgr().read().sws() == pac::rcc::vals::Sw::HSI);
    holds("the PLL and the HSE are off", !RCC.cr().read().pllon() && !RCC.cr().read().hseon());
    // The HAL bypasses the shadow registers, so they need not catch up first.
    near("microseconds by the calendar", clock.now().unwrap().microsecond(), 250_000, 1_000_000 / 256 + 1);
}
