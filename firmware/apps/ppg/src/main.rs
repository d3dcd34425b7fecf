//! The `ppg` application: a pulse sensor at 200 Hz, beside two converters that work for something else.
#![no_std]
#![no_main]

use heartrig_board::{PpgBoard, RING_CODES};
use heartrig_dsp::ppg::{self, Ppg};
use heartrig_link::{Command, layout::Injection, meter};
use heartrig_runtime::{self as runtime, FIRST_TASK, drivers};

heartrig_link::declare! {
    sample_words: 512,
    event_slots: 512,
    description: [heartrig_board::DESCRIPTION, drivers::DESCRIPTION, ppg::DESCRIPTION, r#"injections=["memory","input"]
tasks=["initialize","terminate","tick:200","sample:200","other:200","packet","dma"]
"#],
}

heartrig_board::vectors!(
    TIM3 => runtime::on_tick(),
    DMA2_STREAM0 => runtime::on_dma(drivers::Ppg::on_dma),
    DMA2_STREAM1 => runtime::on_dma(drivers::Ppg::on_dma),
    DMA2_STREAM2 => runtime::on_dma(drivers::Ppg::on_dma)
);

const SENSOR: usize = 2;
/// A question with this command gets the ticks, each converter's codes so far, and the means of ADC1 and ADC2.
const COUNTS: u8 = 2;

struct Application {
    board: drivers::Ppg,
    link: heartrig_link::Link<512, 512>,
    ppg: Ppg,
    codes: [u16; RING_CODES],
    /// None until a host starts a case.
    injection: Option<Injection>,
    reset: bool,
    counts: [u32; 6],
}

impl Application {
    fn read(&mut self, adc: usize) -> usize {
        let count = self.board.read(adc, &mut self.codes);
        self.counts[1 + adc] = self.counts[1 + adc].wrapping_add(count as u32);
        count
    }

    /// Stands for the other function.
    #[inline(never)]
    fn other(&mut self) {
        for adc in 0..2 {
            let count = self.read(adc);
            self.counts[4 + adc] =
                self.codes[..count].iter().map(|&code| u32::from(code)).sum::<u32>() / count.max(1) as u32;
        }
    }

    #[inline(never)]
    fn detect(&mut self, code: u16) {
        let step = self.ppg.step(code, core::mem::take(&mut self.reset), self.link.parameter(0));
        self.board.set_led(step.in_beat);
        self.link.stages(&step.stages);
        step.outputs(|index, value| self.link.output(index, value));
    }

    /// The converter is read all the same, so that the task costs what it does with a sensor.
    fn sample_from_memory(&mut self, code: u16) {
        let ((), cycles) = meter::measure(|| {
            self.read(SENSOR);
            self.detect(code);
        });
        self.link.task(FIRST_TASK, cycles);
        self.link.end_frame(1);
    }

    /// In a case, the host hands over a place in its ring for each code that it wants to see.
    fn sample_from_sensor(&mut self) {
        let (count, reading) = meter::measure(|| self.read(SENSOR));
        for index in 0..count {
            let (code, is_wanted) = (self.codes[index], self.link.next_dac_frame::<1>().is_some());
            if is_wanted || self.injection.is_none() {
                let ((), cycles) = meter::measure(|| self.detect(code));
                self.link.task(FIRST_TASK, reading + cycles);
            }
            if is_wanted {
                self.link.capture_triggered(&[code]);
                self.link.end_frame(1);
            }
        }
    }

    /// The question holds the packet's first word and its fourth.
    fn answer(&mut self, [head, tail]: [u32; 2]) {
        match head.to_le_bytes() {
            [ppg::COMMAND, subcommand, ..] => {
                let (packet, cycles) = meter::measure(|| self.ppg.intervals.answer(subcommand, tail as u8));
                self.link.task(FIRST_TASK + 2, cycles);
                self.link
                    .reply(&core::array::from_fn::<_, 16, _>(|word| u32::from_le_bytes(packet.as_chunks().0[word])));
            }
            [COUNTS, ..] => self.link.reply(&self.counts),
            _ => self.link.reply(&[]),
        }
    }
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let (board, link, mut ticks) = runtime::start(&HEARTRIG_LINK, &HEARTRIG_DESCRIPTION, &[ppg::FLOOR]);
    let (ppg, codes) = (Ppg::default(), [0; RING_CODES]);
    let mut app = Application { board, link, ppg, codes, injection: None, reset: false, counts: [0; 6] };
    loop {
        let (elapsed, from_memory) = (ticks.take(&mut app.link), app.injection == Some(Injection::Memory));
        if elapsed != 0 {
            app.counts[0] = app.counts[0].wrapping_add(elapsed);
            // The ring of a fast converter lasts two ticks and a half.
            app.link.missed(if app.injection.is_some() { elapsed.saturating_sub(2) } else { 0 });
            let ((), cycles) = meter::measure(|| app.other());
            app.link.task(FIRST_TASK + 1, cycles);
            if !from_memory {
                app.sample_from_sensor();
            }
        }
        runtime::record_dma(&mut app.link, FIRST_TASK + 3);
        let frame = app.link.next_frame().filter(|_| from_memory);
        if let Some([code]) = frame {
            app.sample_from_memory(code);
        }
        match app.link.poll() {
            Some(Command::Start(injection)) => (app.ppg, app.injection) = (Ppg::default(), Some(injection)),
            Some(Command::Reset) => app.reset = true,
            Some(Command::Ask(question)) => app.answer(question),
            Some(Command::Finish) => runtime::finish(app.board, app.link),
            None if frame.is_none() => ticks.sleep(&app.link),
            None => {}
        }
    }
}

#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    HEARTRIG_LINK.control.panic(info)
}
