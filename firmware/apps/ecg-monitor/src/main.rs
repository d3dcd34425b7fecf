//! The `ecg-monitor` application: an AD8232 behind commands on a serial line.
//!
//! It runs alike with and without a host. A sample in the link's ring replaces the converted one.
#![no_std]
#![no_main]

use heartrig_board::{MonitorBoard, Serial, Ticker};
use heartrig_dsp::monitor::{Monitor, Pace};
use heartrig_link::{Command, meter};
use heartrig_runtime::drivers::{self, Tim3};
use heartrig_runtime::{self as runtime, FIRST_TASK};

heartrig_link::declare! {
    sample_words: 1024,
    event_slots: 256,
    description: [heartrig_board::DESCRIPTION, drivers::DESCRIPTION, r#"app="ecg-monitor"
rate=1000
channels=["ecg"]
tasks=["initialize","terminate","tick:1000","sample:1000","command"]
"#],
}

heartrig_board::vectors!(TIM3 => runtime::on_tick());
heartrig_board::serial_vector!(runtime::on_serial());

#[inline(never)]
fn sample(board: &mut impl MonitorBoard, monitor: &mut Monitor, substitute: Option<u16>) {
    let converted = board.convert();
    let code = Some(substitute.unwrap_or(converted)).filter(|_| !board.lead_is_off());
    monitor.sample(code, |bytes| board.line().write(bytes));
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let (mut board, mut link, mut ticks): (drivers::Monitor, _, _) =
        runtime::start(&HEARTRIG_LINK, &HEARTRIG_DESCRIPTION, &[]);
    let (mut monitor, mut pace) = (Monitor::default(), None::<Pace>);
    loop {
        let elapsed = ticks.take(&mut link);
        if let Some(pace) = pace.as_mut().filter(|_| elapsed != 0) {
            link.missed(elapsed - 1);
            let (micros, due) = pace.tick();
            Tim3::set_micros(micros);
            if due {
                let frame = link.next_frame().map(|[code]| code);
                link.task(FIRST_TASK, meter::measure(|| sample(&mut board, &mut monitor, frame)).1);
                if frame.is_some() {
                    link.end_frame(1);
                }
            }
        }
        // One byte at a time, so that no flood of them holds a sample up.
        let byte = board.line().read();
        if let Some(byte) = byte {
            link.task(FIRST_TASK + 1, meter::measure(|| monitor.receive(byte, |bytes| board.line().write(bytes))).1);
        }
        if monitor.collecting().is_some() != pace.is_some() {
            pace = monitor.collecting().map(Pace::new);
            board.set_led(pace.is_some());
            Tim3::set_micros(1000);
        }
        match link.poll() {
            Some(Command::Ask(_)) => link.reply(&[]),
            Some(Command::Finish) => runtime::finish(board, link),
            _ => {}
        }
        if byte.is_none() {
            ticks.sleep(&link);
        }
    }
}

#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    HEARTRIG_LINK.control.panic(info)
}
