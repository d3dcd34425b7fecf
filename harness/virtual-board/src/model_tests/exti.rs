//! EXTI, with SYSCFG or AFIO.

use super::bench::Bench;
use crate::boards::{F103, F407, F767};

#[test]
fn a_line_follows_the_chosen_edges_of_the_chosen_port() {
    for (layout, selector) in [(&F103, "AFIO"), (&F407, "SYSCFG"), (&F767, "SYSCFG")] {
        let mut bench = Bench::new(layout);
        bench.fit("wires = [['PA0', 'PB5']]");
        bench.enable(selector);
        bench.write(&format!("{selector}.EXTICR2"), 1 << 4);
        bench.drive("PA0", true);
        bench.write("EXTI.IMR", 1 << 5);
        for (rising, falling) in [(true, false), (false, true), (true, true)] {
            bench.write("EXTI.RTSR", u32::from(rising) << 5);
            bench.write("EXTI.FTSR", u32::from(falling) << 5);
            let steps = [("PA5", true, false), ("PA5", false, false), ("PA0", false, falling), ("PA0", true, rising)];
            for (pin, level, fires) in steps {
                bench.drive(pin, level);
                assert_eq!((bench.read("EXTI.PR"), bench.is_raised(23)), (u32::from(fires) << 5, fires));
                bench.write("EXTI.PR", 1 << 5);
            }
        }
    }
}

#[test]
fn software_raises_only_a_line_that_is_not_masked() {
    let mut bench = Bench::new(&F407);
    bench.write("EXTI.IMR", 1);
    bench.write("EXTI.SWIER", 3);
    assert_eq!((bench.read("EXTI.PR"), bench.is_raised(6), bench.is_raised(7)), (1, true, false));
    bench.write("EXTI.PR", 1);
    assert_eq!((bench.read("EXTI.SWIER"), bench.is_raised(6)), (2, false));
}

#[test]
fn turning_the_debug_port_off_is_refused_but_a_remap_is_not() {
    let mut bench = Bench::new(&F103);
    bench.enable("AFIO");
    // As ST's HAL remaps a USART.
    bench.write("AFIO.MAPR", (7 << 24) | 4);
    assert_eq!(bench.read("AFIO.MAPR"), (7 << 24) | 4);
    assert!(bench.refusal("AFIO.MAPR", 4 << 24).unwrap().contains("Serial Wire"));
}
