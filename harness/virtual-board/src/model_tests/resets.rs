//! What RCC's reset and enable bits do to the other rows.

use super::bench::Bench;
use crate::boards::{F103, F407, F767};

#[test]
fn a_peripheral_takes_no_write_while_it_is_held_in_reset() {
    for layout in [&F103, &F407, &F767] {
        let mut bench = Bench::new(layout);
        bench.enable("TIM2");
        for (reset, expected) in [(1, 0), (0, 7)] {
            bench.write("RCC.APB1RSTR", reset);
            bench.write("TIM2.PSC", 7);
            assert_eq!(bench.read("TIM2.PSC"), expected);
        }
        assert_eq!(bench.soc.notes(), ["a write to TIM2 was ignored, as on silicon; clear its reset bit in RCC first"]);
    }
}

#[test]
fn the_ethernet_mac_has_a_reset_bit() {
    let mut bench = Bench::new(&F767);
    bench.enable("ETH");
    bench.write("ETH.MACFFR", 16);
    bench.write("RCC.AHB1RSTR", 1 << 25);
    assert_eq!(bench.read("ETH.MACFFR"), 0);
}

#[test]
fn the_f767_can_gate_the_registers_of_its_rtc() {
    let mut bench = Bench::new(&F767);
    assert_eq!(bench.read("RTC.PRER"), 0x7f_00ff);
    bench.write("RCC.APB1ENR", 0);
    assert_eq!(bench.read("RTC.PRER"), 0);
    assert!(bench.refusal("RTC.WPR", 0xca).unwrap().contains("RCC.APB1ENR"));
}

#[test]
fn the_rtc_s_gate_does_not_count_as_a_use_of_apb1() {
    let mut bench = Bench::new(&F767);
    bench.write("FLASH.ACR", 7);
    bench.modify("RCC.CR", 0, 1 << 24);
    bench.pass(100_000);
    // The PLL gives 96 MHz, which is too much for that bus.
    bench.write("RCC.CFGR", 2);
    assert!(bench.refusal("RCC.APB1ENR", 0x401).unwrap().starts_with("APB1 runs at 96 MHz"));
}
