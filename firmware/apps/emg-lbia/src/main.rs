//! The `emg-lbia` application: muscle activity and bioimpedance, on command over a radio.
//!
//! Under memory injection the link's frames replace what the converters bring.
#![no_std]
#![no_main]

mod converter;
mod device;
mod radio;

use core::ops::Range;
use device::{Device, Job, State};
use heartrig_board::{EmgBoard, REFERENCE_VOLTS, Serial, Ticker};
use heartrig_dsp::emg_lbia::emg::{self, Emg};
use heartrig_dsp::emg_lbia::{Flag, lbia};
use heartrig_link::{Command, Link, layout::Injection, meter};
use heartrig_runtime::drivers::{self, EmgLbia, Tim3};
use heartrig_runtime::{self as runtime, FIRST_TASK};

heartrig_link::declare! {
    sample_words: 2048,
    event_slots: 1024,
    description: [heartrig_board::DESCRIPTION, drivers::DESCRIPTION, emg::DESCRIPTION, r#"parameters=["battery_volts"]
injections=["memory","input"]
tasks=["initialize","terminate","tick:5000","sample:5000","analyse","supervise:1000","command","excite","lbia","dma"]
"#],
}

heartrig_board::vectors!(
    TIM3 => runtime::on_tick(),
    USART3 => runtime::on_serial(),
    DMA1_STREAM5 => runtime::on_dma(EmgLbia::on_dma),
    DMA2_STREAM0 => runtime::on_dma(EmgLbia::on_dma),
    DMA2_STREAM2 => runtime::on_dma(EmgLbia::on_dma)
);

const SAMPLE: u8 = FIRST_TASK;
const ANALYSE: u8 = FIRST_TASK + 1;
const SUPERVISE: u8 = FIRST_TASK + 2;
const COMMAND: u8 = FIRST_TASK + 3;
const EXCITE: u8 = FIRST_TASK + 4;
const LBIA: u8 = FIRST_TASK + 5;
const DMA: u8 = FIRST_TASK + 6;

/// The ticks before the first sample: two for the new period to hold, and one that starts the first conversion.
const LEAD_IN: u8 = 3;

struct Application {
    board: EmgLbia,
    link: Link<2048, 1024>,
    device: Device,
    emg: &'static mut Emg,
    from_memory: bool,
    reset: bool,
    lead_in: u8,
    bursts: [lbia::Burst; lbia::BURSTS],
    /// Under memory injection: the figures that are wanted, and the frames that have come for them.
    impedance: Option<(Range<usize>, usize)>,
}

impl Application {
    #[inline(never)]
    fn add(&mut self, injected: Option<[u16; 3]>) {
        let converted = converter::read(&mut self.board);
        let envelopes = self.emg.add(injected.unwrap_or(converted));
        self.link.stages(&envelopes);
    }

    fn sample(&mut self, injected: Option<[u16; 3]>) {
        let ((), cycles) = meter::measure(|| self.add(injected));
        self.link.task(SAMPLE, cycles);
        if self.emg.is_complete() {
            let (outcome, cycles) = meter::measure(|| self.emg.conclude());
            self.link.task(ANALYSE, cycles);
            outcome.outputs(|index, value| self.link.output(index, value));
            self.device.answer(&mut self.board, outcome.flags, outcome.values());
        }
    }

    fn sample_on_tick(&mut self, elapsed: u32) {
        if self.lead_in == 0 {
            self.link.missed(elapsed - 1);
            return self.sample(None);
        }
        self.lead_in -= 1;
        if self.lead_in == 0 {
            converter::read(&mut self.board);
        }
    }

    /// With a peer, frames wait for its command. True if one was taken.
    fn take_frame(&mut self) -> bool {
        let Some(frame) = self.link.next_frame() else { return false };
        if let Some((wanted, count)) = self.impedance.take() {
            let [voltage, current] = &mut self.bursts[count / lbia::SAMPLES];
            (voltage[count % lbia::SAMPLES], current[count % lbia::SAMPLES]) = (frame[0], frame[1]);
            match count + 1 < lbia::BURSTS * lbia::SAMPLES {
                true => self.impedance = Some((wanted, count + 1)),
                false => self.report_impedance(wanted),
            }
        } else if !self.device.has_peer() {
            self.emg.follow_recording(core::mem::take(&mut self.reset));
            self.sample(Some(frame));
        } else if self.emg.is_running() {
            self.sample(Some(frame));
        } else {
            return false;
        }
        self.link.end_frame(3);
        true
    }

    fn report_impedance(&mut self, wanted: Range<usize>) {
        let ((flags, values), cycles) = meter::measure(|| lbia::impedance(&self.bursts, REFERENCE_VOLTS));
        self.link.task(LBIA, cycles);
        self.device.answer(&mut self.board, flags, &values[wanted]);
    }

    #[inline(never)]
    fn excite(&mut self, burst: usize) {
        // If too few codes come, that shows as no current.
        self.bursts[burst] = [[2048; lbia::SAMPLES]; 2];
        self.board.excite(&lbia::wave(burst, REFERENCE_VOLTS), &mut self.bursts[burst]);
    }

    fn begin(&mut self, job: Job) {
        match job {
            Job::Lbia(wanted) => {
                self.board.set_leds([true, false, false, true]);
                for burst in 0..lbia::BURSTS {
                    let ((), cycles) = meter::measure(|| self.excite(burst));
                    self.link.task(EXCITE, cycles);
                }
                if self.from_memory { self.impedance = Some((wanted, 0)) } else { self.report_impedance(wanted) }
            }
            _ if !converter::configure(&mut self.board) && !self.from_memory => {
                self.device.answer(&mut self.board, Flag::Converter.bit(), &[]);
            }
            Job::Configure => self.device.answer(&mut self.board, 0, &[]),
            Job::Contraction | Job::Emg => {
                self.emg.begin(matches!(job, Job::Contraction));
                self.lead_in = LEAD_IN;
            }
        }
    }

    fn is_measuring(&self) -> bool {
        self.emg.is_running() || self.impedance.is_some()
    }

    /// A peer's measurement and its reference end with its connection.
    fn supervise(&mut self) {
        let (had_peer, is_measuring, volts) = (self.device.has_peer(), self.is_measuring(), self.link.parameter(0));
        let ((), cycles) = meter::measure(|| self.device.supervise(&mut self.board, is_measuring, volts));
        self.link.task(SUPERVISE, cycles);
        runtime::record_dma(&mut self.link, DMA);
        if had_peer && !self.device.has_peer() {
            self.emg.clear();
            self.impedance = None;
        }
    }

    /// Commands wait in the line's queue during a measurement. True if a byte was taken.
    fn listen(&mut self) -> bool {
        let Some(byte) = (!self.is_measuring()).then(|| self.board.line().read()).flatten() else { return false };
        let (has_reference, volts) = (self.emg.has_reference(), self.link.parameter(0));
        let (job, cycles) = meter::measure(|| self.device.receive(byte, &mut self.board, has_reference, volts));
        self.link.task(COMMAND, cycles);
        job.into_iter().for_each(|job| self.begin(job));
        true
    }
}

#[cortex_m_rt::entry]
fn main() -> ! {
    // The macro makes this a reference that exists once.
    static mut EMG: Emg = Emg::new();
    let (mut board, link, mut ticks) = runtime::start(&HEARTRIG_LINK, &HEARTRIG_DESCRIPTION, &[0.0]);
    let (device, bursts) = (Device::new(&mut board), [[[0; lbia::SAMPLES]; 2]; lbia::BURSTS]);
    let mut app = Application {
        board,
        link,
        device,
        emg: EMG,
        from_memory: false,
        reset: false,
        lead_in: 0,
        bursts,
        impedance: None,
    };
    // In microseconds: the tick that has begun, the one after it, and what is left over of a millisecond.
    let (mut period, mut next_period, mut rest) = (1000, 1000, 0);
    loop {
        let elapsed = ticks.take(&mut app.link);
        if elapsed != 0 {
            if app.emg.is_running() && !app.from_memory {
                app.sample_on_tick(elapsed);
            }
            rest += period + (elapsed - 1) * next_period;
            period = next_period;
            if rest >= 1000 {
                (app.device.now, rest) = (app.device.now.wrapping_add(rest / 1000), rest % 1000);
                app.supervise();
            }
            let wanted = match app.device.state {
                State::Asleep => 50_000,
                _ if app.emg.is_running() && !app.from_memory => 1_000_000 / emg::RATE_HZ,
                _ => 1000,
            };
            if core::mem::replace(&mut next_period, wanted) != wanted {
                Tim3::set_micros(wanted);
            }
        }
        let is_busy = (app.from_memory && app.take_frame()) || app.listen();
        match app.link.poll() {
            Some(Command::Start(injection)) => app.from_memory = injection == Injection::Memory,
            Some(Command::Reset) => app.reset = true,
            Some(Command::Ask(_)) => app.link.reply(&[app.device.flags, (app.device.state == State::Asleep).into()]),
            Some(Command::Finish) => runtime::finish(app.board, app.link),
            None if !is_busy => ticks.sleep(&app.link),
            None => {}
        }
    }
}

#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    HEARTRIG_LINK.control.panic(info)
}
