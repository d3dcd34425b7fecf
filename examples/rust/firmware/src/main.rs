//! The main loop, and every use of heartrig's link. It has no drivers yet: the chip runs on its
//! internal oscillator, and all samples come from the host.
#![no_std]
#![no_main]

mod ecg;

use ecg::Ecg;
use heartrig_link::{Command, Link, meter, stack};

const CLOCK_HZ: u32 = if cfg!(feature = "f103") { 8_000_000 } else { 16_000_000 };
const CHIP: &str = concat!("chip='", env!("CHIP"), "'");

heartrig_link::declare! {
    sample_words: 512,
    event_slots: 128,
    description: [CHIP, r#"
        app = "my-ecg"
        detector = "envelope"
        rate = 510
        channels = ["ecg"]
        outputs = ["beats:time", "bpm"]
        parameters = ["threshold"]
        tasks = ["sample:510"]
    "#],
}

// Positions in the lists above.
const OUTPUT_BEATS: u8 = 0;
const OUTPUT_BPM: u8 = 1;
const PARAMETER_THRESHOLD: usize = 0;
const TASK_SAMPLE: u8 = 0;

#[cortex_m_rt::entry]
fn main() -> ! {
    stack::paint();
    meter::start();
    let mut link = Link::open(&HEARTRIG_LINK, &HEARTRIG_DESCRIPTION, CLOCK_HZ, &[ecg::THRESHOLD]);
    let (mut ecg, mut reset) = (Ecg::new(), false);
    loop {
        match link.poll() {
            Some(Command::Start(_)) => ecg = Ecg::new(),
            Some(Command::Reset) => reset = true,
            Some(Command::Finish) => link.finish(stack::peak()),
            Some(Command::Ask(_)) => link.reply(&[]),
            None => {}
        }
        let Some([code]) = link.next_frame() else { continue };
        if core::mem::take(&mut reset) {
            ecg = Ecg::new();
            link.output(OUTPUT_BPM, 0);
        } else {
            let threshold = link.parameter(PARAMETER_THRESHOLD);
            let (beat, cycles) = meter::measure(|| ecg.step(code, threshold));
            link.task(TASK_SAMPLE, cycles);
            if let Some(frame) = beat {
                link.output(OUTPUT_BEATS, frame);
                link.output(OUTPUT_BPM, ecg.bpm());
            }
        }
        link.end_frame(1);
    }
}

#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    HEARTRIG_LINK.control.panic(info)
}
