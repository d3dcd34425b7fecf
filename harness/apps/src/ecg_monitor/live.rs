//! A device that runs `ecg-monitor`, in the live view.

use super::client::{Client, Line};
use heartrig_dsp::monitor::{Beats, DEFAULT_RATE_HZ};
use heartrig_monitor::{Command, SerialFeed, View};
use heartrig_runner::{Error, Port};

/// Starts and ends collections. The device tells its rate only after one, so until then the host finds the beats.
struct Collector {
    client: Client,
    lines: Vec<Line>,
    /// The rate of the next collection.
    rate_hz: u32,
    /// Until the device answers, its lines are of the collection before.
    is_starting: bool,
    beats: Beats,
}

pub fn open(port: Port, view: &mut View) -> Result<Box<dyn SerialFeed>, Error> {
    view.status.controls.push("collect");
    let mut collector = Collector {
        client: Client::new(port)?,
        lines: Vec::new(),
        rate_hz: DEFAULT_RATE_HZ,
        is_starting: true,
        beats: Beats::default(),
    };
    collector.obey(&Command::Collect, view)?;
    Ok(Box::new(collector))
}

impl SerialFeed for Collector {
    fn rate_hz(&self) -> u32 {
        self.rate_hz
    }

    fn is_starting(&self) -> bool {
        self.is_starting
    }

    fn obey(&mut self, command: &Command, view: &mut View) -> Result<(), Error> {
        match *command {
            Command::Cancel => {
                view.status.state = "cancelled".into();
                self.is_starting = false;
                self.client.send("#RHBR$")
            }
            Command::Collect | Command::Rate { .. } => {
                if let Command::Rate { hz } = *command {
                    self.rate_hz = hz;
                }
                // The answer to RHBR marks where the last collection's samples end.
                view.status.state = "starting".into();
                self.is_starting = true;
                self.client.send(&format!("#RHBR$SSR{}$C1MWD$", self.rate_hz))
            }
            _ => Ok(()),
        }
    }

    fn receive(&mut self) -> Result<(), Error> {
        self.client.lines().map(|lines| self.lines.extend(lines))
    }

    fn show(&mut self, view: &mut View) -> Result<(), Error> {
        for line in std::mem::take(&mut self.lines) {
            let code = match line {
                Line::Bpm(_) if self.is_starting => {
                    view.restart(self.rate_hz.into(), vec!["ADC code".into()]);
                    view.status.state = format!("collecting at {} Hz", self.rate_hz);
                    self.beats = Beats::default();
                    self.is_starting = false;
                    continue;
                }
                _ if self.is_starting => continue,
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
