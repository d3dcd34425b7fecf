//! RCC: the oscillators, the switch, the backup domain's register and the limits.

use super::bench::Bench;
use crate::boards::{BoardLayout, F103, F407, F411, F446, F767};
use crate::peripherals::interface::ResetCause;
use heartrig_processor::Rest;

pub const ALL: [&BoardLayout; 5] = [&F103, &F407, &F411, &F446, &F767];

const HSE_ON: u32 = 1 << 16;
const HSE_BYPASS: u32 = 1 << 18;
const SECURITY_ON: u32 = 1 << 19;
const PLL_ON: u32 = 1 << 24;
const FROM_HSE: u32 = 1 << 22;

impl Bench {
    pub fn pass_micros(&mut self, micros: u64) -> u64 {
        self.pass(self.soc.core_hz() * micros / 1_000_000)
    }

    /// A register of PWR, which on the F7 has a 1 after its name.
    pub fn power_register(&self, name: &str) -> String {
        format!("PWR.{name}{}", if self.row("PWR").version.registers.starts_with("CR1") { "1" } else { "" })
    }

    pub fn open_backup_domain(&mut self) {
        self.enable("PWR");
        self.modify(&self.power_register("CR"), 0, 1 << 8);
    }

    /// Starts an F4's or F7's PLL, from 1 MHz made of HSI, with P = 2.
    pub fn start_pll(&mut self, mhz: u32) {
        self.write("FLASH.ACR", 7);
        self.write("RCC.PLLCFGR", 16 | ((2 * mhz) << 6) | (4 << 28));
        self.modify("RCC.CR", 0, PLL_ON);
        self.pass_micros(100);
    }

    pub fn has_note(&self, words: &str) -> bool {
        self.soc.notes().iter().any(|note| note.contains(words))
    }
}

#[test]
fn each_oscillator_takes_its_time_and_can_interrupt() {
    for layout in ALL {
        let mut bench = Bench::new(layout);
        bench.fit("crystal_hz = 8_000_000\nrtc_crystal_hz = 32768");
        bench.open_backup_domain();
        bench.write("RCC.CIR", 0x1f00);
        let oscillators = [
            ("RCC.CSR", 1, 40, 1),
            ("RCC.BDCR", 1, 500_000, 2),
            ("RCC.CR", HSE_ON, 2000, 8),
            ("RCC.CR", PLL_ON, 100, 16),
        ];
        if std::ptr::eq(layout, &F103) {
            bench.write("RCC.CFGR", 2 << 18);
        }
        for (register, bit, micros, flag) in oscillators {
            bench.modify(register, 0, bit);
            bench.pass(bench.soc.core_hz() * micros / 1_000_000 - 1);
            assert_eq!((bench.read(register) & (bit << 1), bench.is_raised(5)), (0, false), "{layout:?} {flag}");
            bench.pass(1);
            assert_eq!((bench.read(register) & (bit << 1), bench.read("RCC.CIR") & 0xff), (bit << 1, flag));
            assert!(bench.is_raised(5));
            bench.modify("RCC.CIR", 0, flag << 16);
        }
    }
}

#[test]
fn only_the_plls_that_a_chip_has_lock() {
    for (layout, locked) in [(&F103, 0), (&F407, 0xc), (&F411, 0xc), (&F446, 0x3c), (&F767, 0x3c)] {
        let mut bench = Bench::new(layout);
        bench.modify("RCC.CR", 0, 0x14 << 24);
        bench.pass_micros(100);
        assert_eq!(bench.read("RCC.CR") >> 24, locked);
    }
}

#[test]
fn a_source_that_the_board_lacks_never_starts_and_a_note_says_why() {
    for (parts, register, bits, ready, note) in [
        ("crystal_hz = 0", "RCC.CR", HSE_ON, 0, "`crystal_hz`"),
        ("", "RCC.CR", HSE_ON | HSE_BYPASS, 0, "`hse_bypass = true`"),
        ("hse_bypass = true", "RCC.CR", HSE_ON | HSE_BYPASS, HSE_ON << 1, ""),
        ("hse_bypass = true", "RCC.CR", HSE_ON, HSE_ON << 1, ""),
        ("", "RCC.BDCR", 1, 0, "`rtc_crystal_hz`"),
    ] {
        let mut bench = Bench::new(&F407);
        bench.fit(parts);
        bench.open_backup_domain();
        let before = bench.read(register);
        bench.modify(register, 0, bits);
        bench.pass_micros(5_000_000);
        assert_eq!((bench.read(register), bench.has_note(note)), (before | bits | ready, ready == 0), "{parts}");
    }
}

#[test]
fn a_pll_that_is_wrong_for_the_crystal_names_the_setting() {
    for (parts, is_right) in [("", false), ("crystal_hz = 25_000_000", true)] {
        let mut bench = Bench::new(&F407);
        bench.fit(parts);
        bench.write("RCC.PLLCFGR", FROM_HSE | 25 | (336 << 6));
        let refusal = bench.refusal("RCC.CR", 1 | HSE_ON | PLL_ON);
        assert_eq!(
            refusal.map(|rule| rule.contains("320000 Hz") && rule.contains("`crystal_hz`")),
            (!is_right).then_some(true)
        );
    }
}

#[test]
fn the_switch_waits_for_its_source_which_then_cannot_be_stopped_or_changed() {
    let mut bench = Bench::new(&F407);
    bench.write("FLASH.ACR", 1);
    bench.write("RCC.PLLCFGR", FROM_HSE | 8 | (160 << 6) | (1 << 16));
    bench.write("RCC.CFGR", 2);
    bench.modify("RCC.CR", 0, HSE_ON | PLL_ON);
    bench.pass_micros(2099);
    assert_eq!((bench.read("RCC.CFGR"), bench.soc.core_hz()), (2, 16_000_000));
    bench.pass_micros(1);
    bench.write("RCC.CR", 0);
    bench.modify("RCC.PLLCFGR", 3 << 16, 0);
    assert_eq!((bench.read("RCC.CFGR"), bench.read("RCC.CR"), bench.soc.core_hz()), (10, 0x303_0000, 40_000_000));
    assert!(bench.has_note("while it ran"));
}

#[test]
fn only_the_f446_can_run_on_the_r_output() {
    for (layout, hz) in [(&F446, 40_000_000), (&F767, 16_000_000)] {
        let mut bench = Bench::new(layout);
        bench.start_pll(80);
        bench.write("RCC.CFGR", 3);
        assert_eq!(bench.soc.core_hz(), hz);
    }
}

#[test]
fn a_bus_may_be_too_fast_until_something_on_it_has_a_clock() {
    for (config, is_refused) in [(0x9402, false), (0x8002, true)] {
        let mut bench = Bench::new(&F407);
        bench.enable("PWR SYSCFG");
        bench.start_pll(168);
        bench.write("RCC.CFGR", 2);
        bench.write("RCC.CFGR", config);
        let refusal = bench.refusal("RCC.APB1ENR", 1);
        assert_eq!(refusal.map(|rule| rule.contains("APB1 runs at 168 MHz")), is_refused.then_some(true));
    }
}

#[test]
fn the_f411_has_its_own_wait_states() {
    for (layout, is_refused) in [(&F411, false), (&F446, true)] {
        let mut bench = Bench::new(layout);
        bench.start_pll(64);
        bench.write("FLASH.ACR", 1);
        assert_eq!(bench.refusal("RCC.CFGR", 2).map(|rule| rule.contains("needs 2 flash")), is_refused.then_some(true));
    }
}

#[test]
fn the_backup_register_is_protected_and_outlasts_a_system_reset() {
    for layout in ALL {
        let mut bench = Bench::new(layout);
        bench.write("RCC.BDCR", 0x8200);
        assert_eq!((bench.read("RCC.BDCR"), bench.has_note("set DBP")), (0, true));
        bench.open_backup_domain();
        bench.write("RCC.BDCR", 0x8200);
        bench.write("RCC.BDCR", 0x8100);
        bench.soc.reset(ResetCause::Software);
        bench.write("RCC.BDCR", 1 << 16);
        assert_eq!(bench.read("RCC.BDCR"), 0x8200);
        bench.open_backup_domain();
        bench.write("RCC.BDCR", 0x1_8200);
        bench.write("RCC.BDCR", 0x100);
        assert_eq!(bench.read("RCC.BDCR"), 0x100);
    }
}

#[test]
fn each_reset_leaves_its_flag() {
    use ResetCause::*;
    for (layout, at_power_up) in [(&F103, 0x0c), (&F407, 0x0e)] {
        let mut bench = Bench::new(layout);
        assert_eq!(bench.read("RCC.CSR") >> 24, at_power_up);
        for (cause, flags) in [(Pin, 0x04), (Software, 0x14), (Iwdg, 0x24), (Wwdg, 0x44), (Standby, 0)] {
            bench.write("RCC.CSR", 1 << 24);
            bench.soc.reset(cause);
            assert_eq!(bench.read("RCC.CSR") >> 24, flags);
        }
    }
}

#[test]
fn clock_security_falls_back_on_hsi_when_the_crystal_fails() {
    for layout in ALL {
        for security in [SECURITY_ON, 0] {
            let mut bench = Bench::new(layout);
            bench.write("RCC.CFGR", 1);
            bench.modify("RCC.CR", 0, HSE_ON | security);
            bench.pass_micros(2000);
            bench.modify("RCC.CR", 1, 0);
            bench.fit("crystal_hz = 0");
            if security == 0 {
                assert!(bench.soc.refusal().is_some_and(|rule| rule.contains("HSE has failed")));
                continue;
            }
            assert_eq!([bench.read("RCC.CFGR"), bench.read("RCC.CR") & 0x3_0003, bench.read("RCC.CIR")], [0, 3, 0x80]);
            assert!(bench.soc.has_nmi() && !bench.is_raised(5));
            bench.write("RCC.CIR", 1 << 23);
            assert!(!bench.soc.has_nmi());
        }
    }
}

#[test]
fn an_mco_shows_its_clock_on_a_wire_or_is_a_gap() {
    let mut bench = Bench::new(&F407);
    bench.fit("wires = [['PA8', 'PB0']]");
    bench.write("RCC.CFGR", 6 << 24);
    bench.route("RCC.MCO1", "PA8");
    bench.enable("GPIOB");
    bench.soc.follow_core(Rest::DeepSleep);
    bench.soc.follow_core(Rest::Awake);
    let levels = [(); 8].map(|()| (bench.read("GPIOB.IDR") & 1 != 0, bench.pass(1)).0);
    assert_eq!(levels, [true, true, false, false, true, true, false, false]);
    assert!(bench.refusal("RCC.CFGR", 0).is_some_and(|gap| gap.contains("models MCO1 only")));
}
