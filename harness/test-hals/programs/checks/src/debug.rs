//! Printing through the debug port. The host checks the text.

use crate::system::DBGMCU_CR;
use cortex_m::peripheral::{ITM, TPIU};

pub fn itm() {
    // SAFETY: nothing else uses the trace units, or their pin.
    let port = unsafe {
        let (itm, tpiu) = (&mut *ITM::PTR, &*TPIU::PTR);
        // TRACE_IOEN; then a UART's coding with a bit every eight cycles, and no formatter.
        DBGMCU_CR.write_volatile(DBGMCU_CR.read_volatile() | 1 << 5);
        tpiu.acpr.write(8 - 1);
        tpiu.sppr.write(2);
        tpiu.ffcr.write(0x100);
        itm.lar.write(0xc5ac_ce55);
        itm.tcr.write(0x1_0001);
        itm.ter[0].write(1);
        &mut itm.stim[0]
    };
    // This goes out in bytes, half-words and words.
    cortex_m::iprintln!(port, "{} times {} is {}, by itm", 6, 7, core::hint::black_box(6) * 7);
    crate::time::pause(10_000);
    crate::holds("the port is ready again", port.is_fifo_ready());
}

pub fn semihosting() {
    let mut output = cortex_m_semihosting::hio::hstdout().unwrap();
    crate::holds("all was written", output.write_all(b"6 times 7 is 42, by semihosting\n").is_ok());
}
