use crate::start;
use checks::system::{IWDG_TICK, WORDS, sleep_deeply, starve, starved};
use checks::time::{self, CORE_HZ, cycles_of, micros, pause, period};
use checks::{equal, holds, same, within};
use core::sync::atomic::{AtomicU32, Ordering::SeqCst};
use stm32f1xx_hal::gpio::{Edge, ExtiPin};
use stm32f1xx_hal::pac::{self, interrupt};
use stm32f1xx_hal::{backup_domain::BackupDomain, prelude::*, rcc::Rcc, rtc::Rtc, watchdog::IndependentWatchdog};

pub fn memory_to_memory() {
    static COPY: [AtomicU32; 4] = [const { AtomicU32::new(7) }; 4];
    let (p, mut rcc) = start();
    let mut channel = p.DMA1.split(&mut rcc).4;
    channel.set_peripheral_address(b"\x01\x80\xff\x02".as_ptr() as u32, true);
    channel.set_memory_address(COPY.as_ptr() as u32, true);
    channel.set_transfer_length(3);
    channel.ch().cr().modify(|_, bits| bits.mem2mem().set_bit().psize().bits8().msize().bits32());
    channel.start();
    while channel.in_progress() {}
    same("three bytes, widened to words", &COPY.each_ref().map(|word| word.load(SeqCst)), &[1, 0x80, 0xff, 7]);
}

#[interrupt]
fn EXTI15_10() {
    // SAFETY: the register only clears the lines whose bits are written.
    let exti = unsafe { pac::EXTI::steal() };
    time::signal(exti.pr().read().bits());
    exti.pr().write(|lines| lines.pr13().clear_bit_by_one());
}

pub fn exti() {
    let (mut p, mut rcc) = start();
    let (mut port, mut input) = (p.GPIOA.split(&mut rcc), p.GPIOB.split(&mut rcc).pb13);
    let mut output = port.pa7.into_push_pull_output(&mut port.crl);
    input.make_interrupt_source(&mut p.AFIO.constrain(&mut rcc));
    input.trigger_on_edge(&mut p.EXTI, Edge::Falling);
    input.enable_interrupt(&mut p.EXTI);
    time::unmask(interrupt::EXTI15_10);
    let counts = [(); 4].map(|()| {
        output.toggle();
        pause(micros(5));
        time::signals()
    });
    same("interrupts after each edge", &counts, &[0, 1, 1, 2]);
    equal("the lines that were pending", time::last_signal(), 1 << 13);
}

pub fn crc() {
    let (p, mut rcc) = start();
    let mut unit = p.CRC.new(&mut rcc);
    unit.write(1);
    unit.reset();
    WORDS.into_iter().for_each(|word| unit.write(word));
    checks::system::crc(unit.read());
}

/// The HAL has no driver for it, so this compares words with bytes.
pub fn unique_id() {
    // SAFETY: the chip has its ID and the size of its flash there.
    let (words, flash_kib) = unsafe {
        ([0, 1, 2].map(|index| (0x1fff_f7e8 as *const u32).add(index).read_volatile()), *(0x1fff_f7e0 as *const u16))
    };
    checks::system::unique_id(words.map(u32::to_le_bytes).as_flattened());
    equal("KiB of flash", flash_kib, 64);
}

pub fn iwdg() {
    let (p, rcc) = start();
    if checks::resets() == 0 {
        rcc.csr().modify(|_, bits| bits.rmvf().set_bit());
        let mut watchdog = IndependentWatchdog::new(p.IWDG);
        watchdog.start(10.millis());
        starve(micros(6000), || watchdog.feed());
    }
    // The HAL's reload value is a tick too high.
    starved(micros(10_000) + IWDG_TICK, IWDG_TICK);
    holds("only the IWDG's flag is set", rcc.csr().read().iwdgrstf().bit() && !rcc.csr().read().wwdgrstf().bit());
}

pub fn wwdg() {
    let (p, rcc) = start();
    // APB1 has half of the core's speed.
    let tick = 2 * 4096;
    if checks::resets() == 0 {
        rcc.csr().modify(|_, bits| bits.rmvf().set_bit());
        rcc.apb1enr().modify(|_, bits| bits.wwdgen().set_bit());
        let feed = || _ = p.WWDG.cr().write(|bits| bits.wdga().set_bit().t().set(0x3f + 20));
        feed();
        starve(15 * tick, feed);
    }
    starved(20 * tick, tick);
    holds("only the WWDG's flag is set", rcc.csr().read().wwdgrstf().bit() && !rcc.csr().read().iwdgrstf().bit());
}

/// The RTC's clock can be chosen only once, until the domain is reset.
fn fresh_domain(bkp: pac::BKP, mut pwr: pac::PWR, rcc: &mut Rcc) -> BackupDomain {
    let domain = bkp.constrain(&mut pwr, rcc);
    rcc.bdcr().write(|bits| bits.bdrst().set_bit());
    rcc.bdcr().reset();
    domain
}

fn check_counts<Clock>(mut rtc: Rtc<Clock>) {
    rtc.select_frequency(64.Hz());
    rtc.set_time(0xfffc);
    // The register that is read is a copy, made on a cycle of the RTC's clock.
    pause(micros(100));
    period("cycles of a count", CORE_HZ / 64, || {
        let before = rtc.current_time();
        while rtc.current_time() == before {}
    });
    within("the count, which has carried", rtc.current_time(), 0x1_0003, 0x1_0004);
}

pub fn rtc_on_lse() {
    let (p, mut rcc) = start();
    let mut domain = fresh_domain(p.BKP, p.PWR, &mut rcc);
    check_counts(Rtc::new(p.RTC, &mut domain, &mut rcc));
    domain.write_data_register_low(9, 0xbeef);
    equal("a backup register", domain.read_data_register_low(9), 0xbeef);
}

pub fn rtc_on_lsi() {
    let (p, mut rcc) = start();
    check_counts(Rtc::new_lsi(p.RTC, &mut fresh_domain(p.BKP, p.PWR, &mut rcc)));
}

pub fn stop() {
    let (p, mut rcc) = start();
    let mut rtc = Rtc::new(p.RTC, &mut fresh_domain(p.BKP, p.PWR, &mut rcc), &mut rcc);
    rtc.select_frequency(64.Hz());
    rtc.set_time(0);
    rtc.set_alarm(16);
    p.EXTI.rtsr().modify(|_, lines| lines.tr17().set_bit());
    p.EXTI.imr().modify(|_, lines| lines.mr17().set_bit());
    time::unmask(interrupt::RTCALARM);

    within("cycles of the core meanwhile", cycles_of(sleep_deeply), 0, micros(100));
    holds("the HSI drives the core", rcc.cfgr().read().sws().is_hsi());
    holds("the alarm's flag is set", rtc.wait_alarm().is_ok());
    pause(micros(100));
    equal("the count", rtc.current_time(), 16);
}
