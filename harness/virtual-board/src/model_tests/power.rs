//! PWR, the power modes, and the flash controller's interrupt and option bytes.

use super::bench::Bench;
use super::rcc::ALL;
use crate::boards::{F103, F407, F411, F446, F767};
use crate::peripherals::interface::ResetCause;
use crate::soc::Master;
use heartrig_processor::{FLASH_BASE, RAM_BASE, Rest};

const STANDBY: u32 = 2;
const BACKUP_RAM: u32 = 0x4002_4000;
/// The PLL, with the buses at a quarter and a half of it.
const ON_PLL: u32 = 0x9402;

impl Bench {
    pub fn enter_standby(&mut self) {
        self.enable("PWR");
        self.modify(&self.power_register("CR"), 0, STANDBY);
        self.soc.follow_core(Rest::DeepSleep);
    }
}

#[test]
fn each_voltage_scale_has_its_limit() {
    for (layout, scale, mhz) in [(&F407, 0, 144), (&F411, 1, 64), (&F446, 1, 120), (&F446, 2, 144), (&F767, 2, 168)] {
        for excess in [0, 1] {
            let mut bench = Bench::new(layout);
            bench.enable("PWR");
            bench.write(&bench.power_register("CR"), scale << 14);
            bench.start_pll(mhz + excess);
            let refusal = bench.refusal("RCC.CFGR", ON_PLL).map(|rule| rule.contains("voltage scale"));
            assert_eq!((refusal, bench.soc.notes()), ((excess > 0).then_some(true), vec![]), "{layout:?} {scale}");
        }
    }
}

#[test]
fn the_f411_at_full_speed_in_its_first_scale_gets_a_note() {
    for (control, has_note) in [(0x8000, true), (0xc000, false)] {
        let mut bench = Bench::new(&F411);
        bench.enable("PWR");
        bench.write("PWR.CR", control);
        bench.start_pll(100);
        bench.write("RCC.CFGR", ON_PLL);
        // A lower scale waits for the PLL to stop.
        bench.write("PWR.CR", 0x4000);
        assert_eq!(bench.has_note("above the 84 MHz"), has_note);
    }
}

#[test]
fn stop_mode_stops_the_buses_and_ends_on_hsi_without_over_drive() {
    for (layout, mhz) in [(&F446, 180), (&F767, 216)] {
        let mut bench = Bench::new(layout);
        let (control, status) = (bench.power_register("CR"), bench.power_register("CSR"));
        bench.enable("PWR TIM2");
        bench.start_pll(mhz);
        bench.modify(&control, 0, 1 << 16);
        bench.modify(&control, 0, 1 << 17);
        bench.write("RCC.CFGR", ON_PLL);
        bench.write("TIM2.CR1", 1);
        bench.pass(1000);
        bench.soc.follow_core(Rest::DeepSleep);
        bench.pass(1_000_000);
        bench.soc.follow_core(Rest::Awake);
        assert_eq!((bench.read("TIM2.CNT"), bench.soc.core_hz()), (500, 16_000_000));
        assert_eq!([bench.read("RCC.CFGR"), bench.read("RCC.CR"), bench.read(&status) >> 16], [0x9400, 0x83, 0]);
        bench.start_pll(mhz);
        bench.write("RCC.CFGR", ON_PLL);
        assert!(bench.has_note("stop mode has ended over-drive"));
    }
}

#[test]
fn a_clock_stops_in_sleep_only_if_its_sleep_bit_is_clear() {
    let mut bench = Bench::new(&F407);
    bench.enable("TIM2 TIM3");
    assert!(!bench.soc.stops_clocks_in_sleep());
    bench.modify("RCC.APB1LPENR", 1, 0);
    bench.write("TIM2.CR1", 1);
    bench.write("TIM3.CR1", 1);
    for (rest, cycles) in [(Rest::Sleep, 1000), (Rest::Awake, 10)] {
        bench.soc.follow_core(rest);
        bench.pass(cycles);
    }
    assert_eq!([bench.read("TIM2.CNT"), bench.read("TIM3.CNT")], [10, 1010]);
}

#[test]
fn standby_loses_the_ram_and_the_pins_until_the_wake_up_pin_rises() {
    for layout in ALL {
        let mut bench = Bench::new(layout);
        let (control, status) = (bench.power_register("CR"), bench.power_register("CSR"));
        let is_f7 = control.ends_with('1');
        bench.fit("wires = [['PB0', 'PA0']]\nlevels = { PA0 = 'low' }");
        bench.enable("PWR");
        bench.write(if is_f7 { "PWR.CSR2" } else { &status }, 1 << 8);
        bench.soc.memory().write(RAM_BASE, 4, 7);
        bench.drive("PB0", false);
        bench.enter_standby();
        bench.pass(1000);
        assert_eq!(bench.soc.take_reset(), None);
        bench.fit("levels = { PA0 = 'high' }");
        assert_eq!(bench.soc.take_reset(), Some(ResetCause::Standby));
        bench.soc.reset(ResetCause::Standby);
        assert_ne!(bench.soc.memory().read(RAM_BASE, 4), Some(7));

        bench.enable("PWR");
        let flags = |bench: &mut Bench| (bench.read(&status) & 3) | if is_f7 { bench.read("PWR.CSR2") & 1 } else { 0 };
        assert_eq!((bench.read(&control) & STANDBY, flags(&mut bench)), (0, 3));
        // A flag that is left set ends the next standby at once.
        bench.enter_standby();
        assert_eq!(bench.soc.take_reset(), Some(ResetCause::Standby));
        bench.soc.reset(ResetCause::Standby);
        bench.enable("PWR");
        bench.modify(&control, 0, 12);
        if is_f7 {
            bench.write("PWR.CR2", 1);
        }
        assert_eq!(flags(&mut bench), 0);
    }
}

#[test]
fn the_backup_ram_needs_dbp_and_outlasts_standby_with_its_regulator() {
    for (layout, regulator) in [(&F407, 1 << 9), (&F446, 0), (&F767, 1 << 9)] {
        let mut bench = Bench::new(layout);
        let read = |bench: &mut Bench| {
            bench.enable("BKPSRAM");
            bench.soc.read(BACKUP_RAM + 0xffc, 4, Master::Core).unwrap()
        };
        let noise = read(&mut bench);
        bench.soc.write(BACKUP_RAM + 0xffc, &[1, 2, 3, 4], Master::Core);
        bench.open_backup_domain();
        bench.soc.write(BACKUP_RAM + 0xffd, &[0x5a], Master::Core);
        bench.write(&bench.power_register("CSR"), regulator);
        assert_eq!(bench.read(&bench.power_register("CSR")) & 8 != 0, regulator != 0);
        bench.soc.reset(ResetCause::Pin);
        let written = (noise & !0xff00) | 0x5a00;
        assert_eq!(read(&mut bench), written);
        bench.enter_standby();
        bench.soc.reset(ResetCause::Standby);
        assert_eq!(read(&mut bench) == written, regulator != 0);
    }
}

#[test]
fn the_flash_controller_interrupts_when_it_is_done() {
    for (layout, enable, flag) in [(&F103, 1 << 12, 1 << 5), (&F407, 1 << 24, 1), (&F767, 1 << 24, 1)] {
        let mut bench = Bench::new(layout);
        [0x4567_0123, 0xcdef_89ab].into_iter().for_each(|key| bench.write("FLASH.KEYR", key));
        for (address, enable) in [(FLASH_BASE, enable), (FLASH_BASE + 2, 0)] {
            bench.write("FLASH.CR", 1 | enable);
            bench.soc.write(address, &[1, 2], Master::Core);
            assert_eq!(bench.is_raised(4), enable != 0);
            bench.write("FLASH.SR", flag);
            assert!(!bench.is_raised(4));
        }
    }
}

#[test]
fn the_option_bytes_unlock_but_a_change_is_a_gap() {
    let mut bench = Bench::new(&F411);
    bench.write("FLASH.OPTCR", 0);
    assert_eq!(bench.read("FLASH.OPTCR"), 0x0fff_aaed);
    [0x0819_2a3b, 0x4c5d_6e7f].into_iter().for_each(|key| bench.write("FLASH.OPTKEYR", key));
    bench.modify("FLASH.OPTCR", 0, 2);
    assert_eq!(bench.read("FLASH.OPTCR"), 0x0fff_aaec);
    assert!(bench.refusal("FLASH.OPTCR", 0x0fff_aae2).is_some_and(|gap| gap.contains("option bytes")));
}
