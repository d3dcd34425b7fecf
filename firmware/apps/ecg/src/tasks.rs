//! The tasks, and what paces them under each kind of injection.

use crate::converter::Costs;
use crate::network::Network;
use crate::{Board, EVENT_SLOTS, SAMPLE_WORDS, Selected};
use heartrig_board::acquisition::{IS_TRIGGERED, Pace};
use heartrig_board::{AnalogInput, Drivers, HAS_DAC, Leds};
use heartrig_dsp::ecg::{self, Ecg, Results, Telemetry};
use heartrig_link::{layout::Injection, meter};

type Link = heartrig_link::Link<SAMPLE_WORDS, EVENT_SLOTS>;

/// Two ticks a sample. Each odd one works on a sample, and sets the DAC for the next.
pub const TICK_HZ: u32 = 2 * ecg::RATE_HZ;
const _: () = assert!(Pace::is_exact(TICK_HZ));

/// The injections' part of the description.
pub const INJECTIONS: &str = if HAS_DAC { r#"injections=["memory","dac"]"# } else { r#"injections=["memory"]"# };

/// The converter and the network end the list of tasks.
pub const DESCRIPTION: &str = r#"
baud=115200
tasks=["initialize","terminate","tick:1020","sample:510","decimate:127.5","publish:1",
"sample.adc","sample.button","sample.algorithm","sample.leds""#;

/// In the order of [`DESCRIPTION`].
pub enum Task {
    Initialize,
    /// After `terminate`, which the runtime records.
    Tick = 2,
    Sample,
    Decimate,
    Publish,
    /// The first of the five parts of `sample`.
    SampleParts,
    Network = Task::SampleParts as isize + 5,
}

pub struct Application {
    board: Board,
    ecg: &'static mut Ecg<Selected>,
    telemetry: Telemetry,
    network: Network,
    /// None while the application runs on its own.
    injection: Option<Injection>,
    reset_requested: bool,
    /// The DAC is putting out the link's current frame.
    dac_loaded: bool,
    costs: Costs,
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
            dac_loaded: false,
            costs: Costs::measure(),
        }
    }

    pub fn into_board(self) -> Board {
        self.board
    }

    pub fn start(&mut self, injection: Injection) {
        self.ecg.clear();
        self.telemetry = Telemetry::default();
        self.network.restart();
        self.injection = Some(injection);
        match injection {
            Injection::Memory => self.board.trigger_adc(),
            Injection::DacPin => self.board.start_dac(AnalogInput::DacPin),
            Injection::DacJumper => self.board.start_dac(AnalogInput::Sensor),
        }
    }

    pub fn request_reset(&mut self) {
        self.reset_requested = true;
    }

    #[inline]
    pub fn poll_network(&mut self, link: &mut Link, ticks: u32) {
        if let Some(cycles) = self.network.poll(ticks).filter(|_| self.injection.is_some()) {
            link.task(Task::Network as u8, cycles);
        }
    }

    /// Whether the tick after this one takes a sample.
    pub fn samples_next(&self, ticks: u32) -> bool {
        ticks.is_multiple_of(2) && (self.injection.is_none() || self.dac_loaded)
    }

    /// The scheduler: `elapsed` more of the `ticks` have come since the last call, the latest in `cycles`.
    pub fn on_ticks(&mut self, link: &mut Link, ticks: u32, elapsed: u32, cycles: u32) {
        if self.dac_loaded {
            link.missed(elapsed - 1);
        }
        match self.injection {
            Some(Injection::Memory) => {}
            _ if ticks.is_multiple_of(2) => {}
            None => _ = self.sample(link, None),
            Some(_) if HAS_DAC => self.turn_dac(link),
            Some(_) => {}
        }
        if self.injection.is_some() {
            link.task(Task::Tick as u8, cycles);
        }
    }

    /// Works on the frame that the DAC is putting out, and puts out the next one.
    fn turn_dac(&mut self, link: &mut Link) {
        if self.dac_loaded {
            let latency = self.board.cycles_since_tick();
            let Some(code) = self.sample(link, None) else { return link.missed(1) };
            if IS_TRIGGERED {
                link.capture_triggered(&[code])
            } else {
                link.capture(&[code], latency)
            }
            link.end_frame(1);
        } else if IS_TRIGGERED {
            // What was converted until now belongs to no frame.
            self.board.read_adc();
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
            // A triggered conversion may still be under way. In real time nothing waits for that.
            while self.sample(link, Some(code)).is_none() {}
            link.end_frame(1);
            if enough() {
                return true;
            }
        }
        false
    }

    /// The `sample` task, and the slower ones that fall due with it. It makes its driver calls even
    /// when `substitute` replaces their result. Gives the converted code, or does nothing if none has come.
    #[inline(never)]
    fn sample(&mut self, link: &mut Link, substitute: Option<u16>) -> Option<u16> {
        let (parameter, requested) = (link.parameter(0), self.reset_requested);

        let start = meter::now();
        let converted = self.board.read_adc()?;
        let after_adc = meter::now();
        let reset = self.board.button_pressed() | requested;
        let after_button = meter::now();
        let code = substitute.unwrap_or(converted);
        let step = self.ecg.step(code, reset, parameter);
        let after_step = meter::now();
        self.board.set_leds(leds(step.results));
        let end = meter::now();
        self.reset_requested = false;
        let read = after_adc.since(start);
        let [driver, beside] = self.costs.split(read);
        if substitute.is_some() {
            // The timer cannot keep up with the injected samples, so each gets its trigger from here.
            self.board.trigger_adc();
        }

        self.network.add(code, step.results);
        let due = self.telemetry.schedule(reset);
        let decimated = due.decimate.then(|| meter::measure(|| self.telemetry.decimate(code)).1);
        if self.injection.is_some() {
            link.task(Task::Sample as u8, end.since_over(start, 4) + (driver + beside - read));
            if link.timing() {
                let parts = [
                    driver,
                    after_button.since(after_adc),
                    after_step.since(after_button),
                    end.since(after_step),
                    beside,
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
        Some(converted)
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
