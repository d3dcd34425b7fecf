//! The random number generator's interrupt.

use super::bench::Bench;
use crate::boards::{F407, F767};

#[test]
fn each_number_interrupts_until_it_is_read() {
    for layout in [&F407, &F767] {
        let mut bench = Bench::new(layout);
        bench.enable("RNG");
        bench.write("RNG.CR", 4);
        assert_eq!((bench.pass(100), bench.is_raised(80)), (0, false));
        bench.write("RNG.CR", 12);
        for _ in 0..2 {
            assert_eq!((bench.read("RNG.SR"), bench.is_raised(80)), (1, true));
            bench.read("RNG.DR");
            assert_eq!((bench.pass(15), bench.is_raised(80)), (0, false));
            assert_eq!(bench.pass(1), 1);
        }
        bench.write("RNG.CR", 4);
        assert_eq!((bench.read("RNG.SR"), bench.is_raised(80)), (1, false));
    }
}
