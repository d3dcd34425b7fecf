//! A device that runs `ecg-monitor`, on a serial port.

use super::{Never, Watch};
use crate::Order;
use crate::view::View;
use heartrig_dsp::monitor::{Beats, DEFAULT_RATE_HZ};
use heartrig_runner::{Error, Port};
use heartrig_suite::{Client, Line};
use std::time::Instant;

/// Starts and ends collections. The device tells its rate only after one, so until then the host finds the beats.
pub struct Collector {
    client: Client,
    /// The rate of the next collection.
    pub rate_hz: u32,
    beats: Beats,
}

impl Collector {
    pub fn new(port: Port, view: &mut View) -> Result<Self, Error> {
        view.status.controls.push("collect");
        let mut new = Self { client: Client::new(port)?, rate_hz: DEFAULT_RATE_HZ, beats: Beats::default() };
        new.obey(&Order::Collect, view).map(|()| new)
    }

    pub fn obey(&mut self, order: &Order, view: &mut View) -> Result<(), Error> {
        match *order {
            Order::Cancel => {
                view.status.state = "cancelled".into();
                self.client.send("#RHBR$")
            }
            Order::Collect | Order::Rate { .. } => {
                if let Order::Rate { hz } = *order {
                    self.rate_hz = hz;
                }
                // The answer to RHBR marks where the last collection's samples end.
                view.status.state = "starting".into();
                self.client.send(&format!("#RHBR$SSR{}$C1MWD$", self.rate_hz))
            }
            _ => Ok(()),
        }
    }

    pub fn lines(&mut self) -> Result<Vec<Line>, Error> {
        self.client.lines()
    }

    pub fn show(&mut self, lines: Vec<Line>, view: &mut View) -> Result<(), Error> {
        for line in lines {
            let code = match line {
                Line::Bpm(_) if view.status.state == "starting" => {
                    view.restart(self.rate_hz.into(), vec!["ADC code".into()]);
                    (view.status.state, self.beats) = (format!("collecting at {} Hz", self.rate_hz), Beats::default());
                    continue;
                }
                _ if view.status.state == "starting" => continue,
                Line::Sample(code) => Some(code),
                Line::LeadOff => None,
                Line::Bpm(bpm) => {
                    view.status.bpm = Some(bpm);
                    continue;
                }
                Line::Done => {
                    view.status.state = "the minute is over".into();
                    self.client.send("RHBR$")?;
                    continue;
                }
                Line::Other(text) => {
                    view.status.state = format!("the device says: {text}");
                    continue;
                }
            };
            if self.beats.step(code) {
                view.beat(view.frames());
                view.status.bpm = Some(self.beats.bpm(view.status.rate_hz as u32).into());
            }
            view.status.lead_off = Some(code.is_none());
            view.push(code, &[]);
        }
        Ok(())
    }
}

pub(super) fn follow(watch: &Watch, port: &str, baud: u32) -> Never {
    watch.monitor.view().clear(format!("{port} at {baud} baud"));
    let port = Port::open(port, baud)?;
    let (mut collector, start) = (Collector::new(port, &mut watch.monitor.view())?, Instant::now());
    loop {
        let (order, lines) = (watch.round(start)?, collector.lines()?);
        let view = &mut watch.monitor.view();
        collector.show(lines, view)?;
        order.iter().try_for_each(|order| collector.obey(order, view))?;
        if view.frames() == 0 && view.status.state == "starting" && start.elapsed().as_secs() >= 3 {
            let mend = "check the baud rate, that TX and RX are crossed, and that the device runs ecg-monitor";
            return Err(Error::rig(format!("no answer came in 3 s; {mend}")).into());
        }
    }
}
