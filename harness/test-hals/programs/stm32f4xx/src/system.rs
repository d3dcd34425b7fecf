use crate::start;
use checks::buses::MESSAGE;
use checks::system::{IWDG_TICK, WORDS, sleep_deeply, starve, starved};
use checks::time::{CORE_HZ, cycles_of, micros, pause, unmask};
use checks::{equal, holds, near, same, within};
use cortex_m::singleton;
use stm32f4xx_hal::dma::config::{BurstMode, DmaConfig, FifoThreshold};
use stm32f4xx_hal::dma::{MemoryToMemory, StreamsTuple, Transfer, traits::Direction};
use stm32f4xx_hal::rtc::{Alarm, Event, Rtc};
use stm32f4xx_hal::signature::{FlashSize, Uid};
use stm32f4xx_hal::{crc32::Crc32, gpio::Edge, pac::Interrupt, prelude::*, watchdog::IndependentWatchdog};
use time::{Date, Month, Time};

pub fn memory_to_memory() {
    #[repr(align(16))]
    struct Buffers([[u8; 16]; 2]);
    let (p, mut rcc) = start();
    let Buffers([source, copy]) = singleton!(: Buffers = Buffers([MESSAGE, [7; 16]])).unwrap();
    let config = DmaConfig::default().memory_increment(true).peripheral_increment(true);
    let config = config.fifo_enable(true).fifo_threshold(FifoThreshold::Full).memory_burst(BurstMode::Burst4);
    let stream = StreamsTuple::new(p.DMA2, &mut rcc).1;
    let mut transfer: Transfer<_, 0, _, MemoryToMemory<u8>, _> =
        Transfer::init_memory_to_memory(stream, MemoryToMemory::<u8>::new(), copy, source, config);
    transfer.start(|_| {});
    transfer.wait();
    same("bytes copied", transfer.release().2, &MESSAGE);
}

pub fn exti() {
    let (mut p, mut rcc) = start();
    let mut output = p.GPIOA.split(&mut rcc).pa7.into_push_pull_output();
    let mut input = p.GPIOB.split(&mut rcc).pb13;
    input.make_interrupt_source(&mut p.SYSCFG.constrain(&mut rcc));
    input.enable_interrupt(&mut p.EXTI);
    for (edge, expected) in
        [(Edge::Rising, [true, false]), (Edge::Falling, [false, true]), (Edge::RisingFalling, [true; 2])]
    {
        input.trigger_on_edge(&mut p.EXTI, edge);
        let seen = [(); 2].map(|()| {
            input.clear_interrupt_pending_bit();
            output.toggle();
            pause(micros(1));
            input.check_interrupt()
        });
        same("pending after a rise and a fall", &seen, &expected);
    }
}

pub fn crc() {
    let (p, mut rcc) = start();
    let mut unit = Crc32::new(p.CRC, &mut rcc);
    unit.update(&[1]);
    unit.init();
    checks::system::crc(unit.update(&WORDS));
}

pub fn unique_id() {
    let (x, y) = (Uid::get().x().to_le_bytes(), Uid::get().y().to_le_bytes());
    checks::system::unique_id(&[x[0], x[1], y[0], y[1], Uid::get().waf_num()]);
    equal("KiB of flash", FlashSize::get().kilo_bytes(), 512);
}

pub fn iwdg() {
    let (p, rcc) = start();
    if checks::resets() == 0 {
        rcc.csr().modify(|_, bits| bits.rmvf().set_bit());
        let mut watchdog = IndependentWatchdog::new(p.IWDG);
        watchdog.start(10.millis());
        starve(micros(6000), || watchdog.feed());
    }
    // The HAL's smallest prescaler is the second.
    starved(micros(10_000), 2 * IWDG_TICK);
    holds("the IWDG's flag is set", rcc.csr().read().wdgrstf().bit());
}

pub fn rtc_alarm() {
    let (mut p, mut rcc) = start();
    let mut rtc = Rtc::new(p.RTC, &mut rcc, &mut p.PWR);
    let eve = Date::from_calendar_date(2025, Month::December, 31).unwrap();
    let new_year = eve.next_day().unwrap();
    rtc.set_alarm(Alarm::AlarmA, new_year, Time::MIDNIGHT).unwrap();
    rtc.listen(&mut p.EXTI, Event::AlarmA);
    rtc.set_datetime(&eve.with_hms(23, 59, 59).unwrap()).unwrap();
    let cycles = cycles_of(|| while !rtc.is_pending(Event::AlarmA) {});
    // The alarm comes within one step of the sub-second counter.
    near("cycles until the alarm", cycles, CORE_HZ, CORE_HZ / 256);
    holds("its interrupt is pending", cortex_m::peripheral::NVIC::is_pending(Interrupt::RTC_ALARM));
    let now = rtc.get_datetime();
    holds("it is the new year", now.date() == new_year && now.as_hms() == (0, 0, 0));
}

pub fn stop() {
    let (mut p, mut rcc) = start();
    let mut rtc = Rtc::new_lsi(p.RTC, &mut rcc, &mut p.PWR);
    rtc.set_time(&Time::from_hms(12, 0, 0).unwrap()).unwrap();
    // The HAL takes a tick of the timer, which is 62.5 µs, for 62 µs.
    rtc.enable_wakeup((62 * 40_000).micros::<1, 1_000_000>().into());
    rtc.listen(&mut p.EXTI, Event::Wakeup);
    unmask(Interrupt::RTC_WKUP);
    p.PWR.cr().modify(|_, bits| bits.lpds().set_bit());

    within("cycles of the core meanwhile", cycles_of(sleep_deeply), 0, micros(100));
    holds("the wake-up timer's flag is set", rtc.is_pending(Event::Wakeup));
    holds("the HSI drives the core", rcc.cfgr().read().sws().is_hsi());
    rtc.regs.isr().modify(|_, flags| flags.rsf().clear_bit());
    let now = rtc.get_datetime();
    near("milliseconds by the calendar", 1000 * u32::from(now.second()) + u32::from(now.millisecond()), 2500, 5);
}
