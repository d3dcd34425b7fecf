use crate::port::{Port, RAM};
use heartrig_virtual_board::F407;

const TIM2: u32 = 0x4000_0000;
/// Masks interrupts, starts the timer at r0, sleeps, and stores the timer's count at r2.
const CODE: [u32; 4] = [0x6001_b672, 0xbf30_bf00, 0x6013_6a43, 0xe7fe_e7fe];

#[test]
fn an_interrupt_wakes_the_core_at_once_whichever_cycle_it_comes_in() {
    for cycles in 0..12 {
        let mut port = Port::new(&F407);
        port.write(0x4002_3840, &[1]);
        port.write(TIM2 + 0x0c, &[1]);
        port.write(TIM2 + 0x24, &[1_000_000 - cycles, 0, 1_000_000]);
        port.write(0xe000_e100, &[1 << 28]);
        [TIM2, 1, RAM].into_iter().zip(0..).for_each(|(value, register)| port.set_register(register, value));
        port.run(&CODE);
        port.read::<1>(RAM);
        let [late] = port.read(RAM);
        assert!(late < 12, "an interrupt after {cycles} cycles woke it {late} cycles late");
    }
}
