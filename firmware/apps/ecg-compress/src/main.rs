//! The `ecg-compress` application: an ECG at 250 Hz and 8 bits, compressed onto the serial line.
#![no_std]
#![no_main]

use heartrig_board::{MonitorBoard, Serial, Ticker};
use heartrig_dsp::compress::{self, Compressor};
use heartrig_dsp::ecg::Adaptive;
use heartrig_link::{Command, Link, meter};
use heartrig_runtime::{self as runtime, FIRST_TASK, drivers};

heartrig_link::declare! {
    sample_words: 512,
    event_slots: 512,
    description: [heartrig_board::DESCRIPTION, drivers::DESCRIPTION, compress::DESCRIPTION,
        r#"tasks=["initialize","terminate","tick:250","sample:250"]
"#],
}

heartrig_board::vectors!(TIM3 => runtime::on_tick());
heartrig_board::serial_vector!(runtime::on_serial());

type State = (&'static mut Compressor, &'static mut Adaptive);

/// Not inlined, so that the stack is given back.
#[inline(never)]
fn state() -> Option<State> {
    cortex_m::singleton!(: Compressor = Compressor::default())
        .zip(cortex_m::singleton!(: Adaptive = Adaptive::default()))
}

#[inline(never)]
fn sample(
    board: &mut impl MonitorBoard,
    link: &mut Link<512, 512>,
    state: &mut State,
    injected: Option<u16>,
    reset: bool,
) {
    let converted = board.convert();
    let code = injected.unwrap_or(converted);
    link.stage(0, compress::narrow(code).into());
    state.0.step(state.1, code, reset, link.parameter(0), |index, value| {
        link.output(index, value);
        if index == 1 {
            board.line().write(&value.to_be_bytes());
        }
    });
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let (mut board, mut link, mut ticks): (drivers::Monitor, _, _) =
        runtime::start(&HEARTRIG_LINK, &HEARTRIG_DESCRIPTION, &[compress::STEP]);
    drivers::Tim3::set_micros(1_000_000 / compress::RATE_HZ);
    let (mut state, mut from_memory, mut reset) = (state().expect("one application"), false, false);
    loop {
        let is_due = ticks.take(&mut link) != 0 && !from_memory;
        let frame = link.next_frame().map(|[code]| code).filter(|_| from_memory);
        if is_due || frame.is_some() {
            let reset = core::mem::take(&mut reset);
            let ((), cycles) = meter::measure(|| sample(&mut board, &mut link, &mut state, frame, reset));
            if from_memory {
                link.task(FIRST_TASK, cycles);
                link.end_frame(1);
            }
        }
        match link.poll() {
            Some(Command::Start(_)) => {
                state.0.clear(state.1);
                from_memory = true;
            }
            Some(Command::Reset) => reset = true,
            Some(Command::Ask(_)) => link.reply(&[]),
            Some(Command::Finish) => runtime::finish(board, link),
            None if frame.is_none() => ticks.sleep(&link),
            None => {}
        }
    }
}

#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    HEARTRIG_LINK.control.panic(info)
}
