//! The `ecg` application: start-up, the interrupts and the main loop.
//!
//! Until a host starts a case, it samples its analog input at 510 Hz on its own.
#![no_std]
#![no_main]

mod converter;
#[cfg_attr(not(feature = "network"), path = "no_network.rs")]
mod network;
mod tasks;

use core::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use heartrig_board::{Drivers, Serial};
use heartrig_dsp::ecg::{self, Detector};
use heartrig_link::{Command, SerialServer, meter};
use heartrig_runtime::{self as runtime, drivers::Board};
use tasks::{Application, Task};

#[cfg(not(any(feature = "wavelet", feature = "adaptive")))]
type Selected = ecg::Envelope;
#[cfg(feature = "wavelet")]
type Selected = ecg::Wavelet;
#[cfg(feature = "adaptive")]
type Selected = ecg::Adaptive;

const SAMPLE_WORDS: usize = 1024;
const EVENT_SLOTS: usize = 256;

heartrig_link::declare! {
    sample_words: SAMPLE_WORDS,
    event_slots: EVENT_SLOTS,
    description: [
        heartrig_board::DESCRIPTION,
        Board::DESCRIPTION,
        heartrig_board::acquisition::DESCRIPTION,
        ecg::DESCRIPTION,
        Selected::DESCRIPTION,
        tasks::INJECTIONS,
        tasks::DESCRIPTION,
        converter::PART,
        network::TASKS,
    ],
}

static TICKS: AtomicU32 = AtomicU32::new(0);
static TICK_CYCLES: AtomicU32 = AtomicU32::new(0);
static SERIAL_WORK: AtomicBool = AtomicBool::new(false);
static SERIAL_CYCLES: AtomicU32 = AtomicU32::new(0);

heartrig_board::vectors!(TIM2 => meter::interrupt(tick, &TICK_CYCLES));
heartrig_board::serial_vector!(meter::interrupt(serial, &SERIAL_CYCLES));

fn tick() {
    if Board::acknowledge_tick() {
        TICKS.store(TICKS.load(Relaxed).wrapping_add(1), Relaxed);
    }
}

fn serial() {
    <Board as Drivers>::Serial::on_interrupt();
    SERIAL_WORK.store(true, Relaxed);
}

/// Answers the frames that have come over the serial line.
#[inline(never)]
fn serve(server: &mut SerialServer, line: &mut impl Serial) {
    SERIAL_WORK.store(false, Relaxed);
    while let Some(byte) = line.read() {
        server.receive(byte, HEARTRIG_LINK.words(), |reply| line.write(reply));
    }
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let ((board, mut line), cycles) = runtime::bring_up(|| Board::initialize(tasks::TICK_HZ));
    let mut link = runtime::open_link(Board::pend_tick, &HEARTRIG_LINK, &HEARTRIG_DESCRIPTION, &[Selected::PARAMETER]);
    link.task(Task::Initialize as u8, cycles);

    let mut server = SerialServer::default();
    let mut application = Application::new(board);
    let mut ticks = TICKS.load(Relaxed);
    loop {
        let elapsed = TICKS.load(Relaxed).wrapping_sub(ticks);
        if elapsed != 0 {
            ticks = ticks.wrapping_add(elapsed);
            application.on_ticks(&mut link, ticks, elapsed, TICK_CYCLES.load(Relaxed));
        }
        // A command or a frame can take long enough to make a sample late.
        let has_time = !application.samples_next(ticks);
        if has_time {
            if SERIAL_WORK.load(Relaxed) {
                serve(&mut server, &mut line);
            }
            application.poll_network(&mut link, ticks);
            match link.poll() {
                Some(Command::Start(injection)) => application.start(injection),
                Some(Command::Reset) => application.request_reset(),
                Some(Command::Finish) => break,
                Some(Command::Ask(_)) => link.reply(&[]),
                None => {}
            }
        }
        if !application.take_injected(&mut link, || TICKS.load(Relaxed) != ticks) && link.may_sleep() {
            heartrig_board::sleep_if(|| TICKS.load(Relaxed) == ticks && !(has_time && SERIAL_WORK.load(Relaxed)));
        }
    }

    runtime::release(application.into_board(), Board::terminate, &mut link);
    loop {
        serve(&mut server, &mut line);
        heartrig_board::sleep_if(|| link.may_sleep() && !SERIAL_WORK.load(Relaxed));
    }
}

#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    HEARTRIG_LINK.control.panic(info)
}
