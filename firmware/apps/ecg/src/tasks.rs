//! The tasks, and what paces them under each kind of injection.

use crate::network::Network;
use crate::{Board, EVENT_SLOTS, SAMPLE_WORDS, Selected};
use heartrig_board::{AnalogInput, Drivers, Leds};
use heartrig_dsp::ecg::{self, Ecg, Results, Telemetry};
use heartrig_link::{layout::Injection, meter};

type Link = heartrig_link::Link<SAMPLE_WORDS, EVENT_SLOTS>;

/// Two ticks a sample. One starts the ADC, so that nobody waits for it. The other works on the
/// result and sets the DAC, which then has time to settle.
pub const TICK_HZ: u32 = 2 * ecg::RATE_HZ;

/// The network ends the list of tasks.
pub const DESCRIPTION: &str = r#"injections=["memory","dac"]
baud=115200
tasks=["initialize","terminate","tick:1020","sample:510","decimate:127.5","publish:1",
"sample.adc","sample.button","sample.algorithm","sample.leds""#;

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
    Network = Task::SampleParts as isize + 4,
}

pub struct Application {
    board: Board,
    ecg: &'static mut Ecg<Selected>,
    telemetry: Telemetry,
    network: Network,
    /// None while the application runs on its own.
    injection: Option<Injection>,
    reset_requested: bool,
    /// The next tick is the one that starts the ADC.
    second_half: bool,
    /// The DAC is putting out the link's current frame.
    dac_loaded: bool,
    /// A conversion is under way: the cycles that starting it took, and its latency.
    converting: Option<(u32, u32)>,
}

/// In a static, so that it counts as RAM and is never moved about the stack.
#[inline(never)]
fn state() -> &'static mut Ecg<Selected> {
    cortex_m::singleton!(: Ecg<Selected> = Ecg::default()).expect("one application")
}

impl Application {
    pub fn new(board: Board) -> Self {
        Self {
            board,
            ecg: state(),
            telemetry: Telemetry::default(),
            network: Network::new(),
            injection: None,
            reset_requested: false,
            second_half: false,
            dac_loaded: false,
            converting: None,
        }
    }

    pub fn into_board(self) -> Board {
        self.board
    }

    pub fn start(&mut self, injection: Injection) {
        self.ecg.clear();
        self.telemetry = Telemetry::default();
        self.network.restart();
        (self.injection, self.converting) = (Some(injection), None);
        match injection {
            Injection::Memory => self.convert(0),
            Injection::DacPin => self.board.start_dac(AnalogInput::DacPin),
            Injection::DacJumper => self.board.start_dac(AnalogInput::Sensor),
        }
    }

    pub fn request_reset(&mut self) {
        self.reset_requested = true;
    }

    #[inline]
    pub fn poll_network(&mut self, link: &mut Link, ticks: u32) {
        if let Some(cycles) = self.network.poll(ticks).filter(|_| self.injection.is_some() && link.has_room()) {
            link.task(Task::Network as u8, cycles);
        }
    }

    /// Whether the next tick starts a conversion.
    pub fn samples_next(&self) -> bool {
        self.second_half && (self.injection.is_none() || self.dac_loaded)
    }

    /// The scheduler: `elapsed` ticks have come since the last call, the latest in `cycles`.
    pub fn on_ticks(&mut self, link: &mut Link, elapsed: u32, cycles: u32) {
        let converts = self.samples_next();
        self.second_half = !self.second_half;
        match self.injection {
            Some(Injection::Memory) => {}
            _ if converts => self.convert(self.board.cycles_since_tick()),
            _ if !self.second_half => {}
            None if self.converting.is_some() => _ = self.sample(link, None),
            None => {}
            Some(_) => self.turn_dac(link),
        }
        if self.dac_loaded {
            link.missed(elapsed - 1);
        }
        // Ticks go on while the host is away, and must not crowd out a frame's events.
        if self.injection.is_some() && link.has_room() {
            link.task(Task::Tick as u8, cycles);
        }
    }

    #[inline(always)]
    fn convert(&mut self, latency: u32) {
        self.converting = Some((meter::measure(|| self.board.start_adc()).1, latency));
    }

    /// Works on the frame that the ADC has captured, and puts out the next one.
    fn turn_dac(&mut self, link: &mut Link) {
        if let Some((_, latency)) = self.converting {
            let code = self.sample(link, None);
            link.capture(&[code], latency);
            link.end_frame(1);
        }
        let frame = link.next_dac_frame();
        self.dac_loaded = frame.is_some();
        if let Some([code]) = frame {
            self.board.write_dac(code);
        }
    }

    /// Under memory injection, works on samples until `enough` says so. False if they ran out first.
    #[inline]
    pub fn take_injected(&mut self, link: &mut Link, enough: impl Fn() -> bool) -> bool {
        if self.injection != Some(Injection::Memory) {
            return false;
        }
        while let Some([code]) = link.next_frame() {
            self.sample(link, Some(code));
            link.end_frame(1);
            if enough() {
                return true;
            }
        }
        false
    }

    /// The `sample` task, and the slower ones that fall due with it. It makes its driver calls even
    /// when `substitute` replaces their result.
    #[inline(never)]
    fn sample(&mut self, link: &mut Link, substitute: Option<u16>) -> u16 {
        let parameter = link.parameter(0);
        let requested = core::mem::take(&mut self.reset_requested);
        let (starting, _) = self.converting.take().unwrap_or_default();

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
        if substitute.is_some() {
            // No tick paces the ADC here; it converts while the link does its part.
            self.convert(0);
        }

        self.network.add(code, step.results);
        let due = self.telemetry.schedule(reset);
        let decimated = due.decimate.then(|| meter::measure(|| self.telemetry.decimate(code)).1);
        if self.injection.is_some() {
            link.task(Task::Sample as u8, starting + end.since_over(start, 4));
            if link.timing() {
                let parts = [
                    starting + after_adc.since(start),
                    after_button.since(after_adc),
                    after_step.since(after_button),
                    end.since(after_step),
                ];
                (Task::SampleParts as u8..).zip(parts).for_each(|(part, cycles)| link.task(part, cycles));
            }
            if let Some(cycles) = decimated {
                link.task(Task::Decimate as u8, cycles);
            }
            link.stages(&step.stages);
            step.outputs(|index, value| link.output(index, value));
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
        self.network.offer(&packet);
        if self.injection.is_some() {
            link.task(Task::Publish as u8, cycles);
            link.output(ecg::PACKET_OUTPUT, packet.checksum());
        }
    }
}

fn leds(results: Results) -> Leds {
    Leds { red: results.reset, green: results.valid, blue: !results.reset && !results.valid }
}
