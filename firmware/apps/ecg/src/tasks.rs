//! The tasks, and what paces them under each kind of injection.

use crate::{Board, EVENT_SLOTS, SAMPLE_WORDS, Selected};
use heartrig_board::{AnalogInput, Drivers, Leds};
use heartrig_dsp::Signal;
use heartrig_dsp::ecg::{self, Ecg, Results, Telemetry};
use heartrig_link::{layout::Injection, meter};

type Link = heartrig_link::Link<SAMPLE_WORDS, EVENT_SLOTS>;

/// Two ticks a sample: the DAC is set on one, and has settled when the ADC samples on the other.
pub const TICK_HZ: u32 = 2 * ecg::RATE_HZ;

pub const DESCRIPTION: &str = r#"injections=["memory","dac"]
baud=115200
tasks=["initialize","terminate","tick:1020","sample:510","decimate:127.5","publish:1",
"sample.adc","sample.button","sample.algorithm","sample.leds"]
"#;

/// In the order of [`DESCRIPTION`].
pub enum Task {
    Initialize,
    Terminate,
    Tick,
    Sample,
    Decimate,
    Publish,
    /// The first of the four parts of `sample`.
    SampleParts,
}

pub struct Application {
    board: Board,
    ecg: Ecg<Selected>,
    telemetry: Telemetry,
    /// None while the application runs on its own.
    injection: Option<Injection>,
    reset_requested: bool,
    /// The next tick is the one that samples.
    second_half: bool,
    /// The DAC is putting out the link's current frame.
    dac_loaded: bool,
}

impl Application {
    pub fn new(board: Board) -> Self {
        Self {
            board,
            ecg: Ecg::default(),
            telemetry: Telemetry::default(),
            injection: None,
            reset_requested: false,
            second_half: false,
            dac_loaded: false,
        }
    }

    pub fn into_board(self) -> Board {
        self.board
    }

    pub fn start(&mut self, injection: Injection) {
        (self.ecg, self.telemetry) = Default::default();
        self.injection = Some(injection);
        match injection {
            Injection::Memory => {}
            Injection::DacPin => self.board.start_dac(AnalogInput::DacPin),
            Injection::DacJumper => self.board.start_dac(AnalogInput::Sensor),
        }
    }

    pub fn request_reset(&mut self) {
        self.reset_requested = true;
    }

    /// Whether the next tick starts a conversion.
    pub fn samples_next(&self) -> bool {
        self.second_half && (self.injection.is_none() || self.dac_loaded)
    }

    /// The scheduler: `elapsed` ticks have come since the last call, the latest in `cycles`.
    pub fn on_ticks(&mut self, link: &mut Link, elapsed: u32, cycles: u32) {
        let sampling = self.second_half;
        self.second_half = !sampling;
        match self.injection {
            None if sampling => _ = self.sample(link, None),
            None | Some(Injection::Memory) => {}
            Some(_) if !sampling => {
                if let Some([code]) = link.next_dac_frame() {
                    self.board.write_dac(code);
                    self.dac_loaded = true;
                }
            }
            Some(_) if self.dac_loaded => {
                let latency = self.board.cycles_since_tick();
                let code = self.sample(link, None);
                link.capture(&[code], latency);
                link.missed(elapsed - 1);
                link.end_frame(1);
                self.dac_loaded = false;
            }
            Some(_) => {}
        }
        // Ticks go on while the host is away, and must not crowd out a frame's events.
        if self.injection.is_some() && link.has_room() {
            link.task(Task::Tick as u8, cycles);
        }
    }

    /// Under memory injection, works on the next sample. False if there is none.
    #[inline]
    pub fn take_injected(&mut self, link: &mut Link) -> bool {
        if self.injection != Some(Injection::Memory) {
            return false;
        }
        let Some([code]) = link.next_frame() else { return false };
        self.sample(link, Some(code));
        link.end_frame(1);
        true
    }

    /// The `sample` task, and the slower ones that fall due with it. It makes its driver calls even
    /// when `substitute` replaces their result.
    #[inline(never)]
    fn sample(&mut self, link: &mut Link, substitute: Option<u16>) -> u16 {
        let parameter = link.parameter(0);
        let requested = core::mem::take(&mut self.reset_requested);

        let start = meter::now();
        let converted = self.board.read_adc();
        let after_adc = meter::now();
        let reset = self.board.button_pressed() | requested;
        let after_button = meter::now();
        let code = substitute.unwrap_or(converted);
        let step = self.ecg.step(code, reset, parameter);
        let after_step = meter::now();
        self.board.set_leds(leds(step.results));
        let end = meter::now();

        let due = self.telemetry.schedule(reset);
        let decimated = due.decimate.then(|| meter::measure(|| self.telemetry.decimate(code)).1);
        if self.injection.is_some() {
            let parts = [
                after_adc.since(start),
                after_button.since(after_adc),
                after_step.since(after_button),
                end.since(after_step),
            ];
            link.task(Task::Sample as u8, parts[0] + parts[1] + parts[2] + parts[3]);
            if link.timing() {
                (Task::SampleParts as u8..).zip(parts).for_each(|(part, cycles)| link.task(part, cycles));
            }
            if let Some(cycles) = decimated {
                link.task(Task::Decimate as u8, cycles);
            }
            step.report(|signal| match signal {
                Signal::Stage(index, value) => link.stage(index, value),
                Signal::Output(index, value) => link.output(index, value),
            });
        }
        if due.publish {
            self.publish(link, step.results);
        }
        converted
    }

    #[inline(never)]
    fn publish(&mut self, link: &mut Link, results: Results) {
        let start = meter::now();
        let packet = self.telemetry.publish(results);
        let cycles = meter::now().since(start);
        if self.injection.is_some() {
            link.task(Task::Publish as u8, cycles);
            link.output(ecg::PACKET_OUTPUT, packet.checksum());
        }
    }
}

fn leds(results: Results) -> Leds {
    Leds { red: results.reset, green: results.valid, blue: !results.reset && !results.valid }
}
