//! `ecg`'s telemetry in the live view. It carries no stages or beats, so the host's `envelope` makes those.

use super::telemetry::protocol::{Batch, EcgProtocol, Heard};
use heartrig_dsp::ecg::{Detector, Envelope, RATE_HZ};
use heartrig_monitor::{TelemetryFeed, View};
use heartrig_network::{Receiver, Transport};
use std::net::SocketAddr;
use std::time::Duration;

/// More of a gap would not fit on the screen.
const LONGEST_GAP: u32 = 8 * RATE_HZ;

#[derive(Default)]
struct Stream {
    /// The run, and the number of its next sample.
    next: Option<(u8, u32)>,
    detector: Envelope,
}

impl Stream {
    fn show(&mut self, batch: &Batch, view: &mut View) {
        match self.next.filter(|(run, _)| *run == batch.run).map(|(_, next)| batch.first.wrapping_sub(next) as i32) {
            Some(gap @ 0..) => {
                *view.status.lost_samples.get_or_insert(0) += gap as u64;
                (0..(gap as u32).min(LONGEST_GAP)).for_each(|_| view.push(None, &[]));
            }
            // A datagram that was overtaken.
            Some(late) if late.unsigned_abs() < RATE_HZ => return,
            // The board has started again.
            _ => {
                view.restart(
                    RATE_HZ.into(),
                    ["ADC code", "band_pass, on the host", "envelope, on the host"].map(Into::into).into(),
                );
                (self.detector, view.status.lost_samples) = (Envelope::default(), Some(0));
            }
        }
        self.next = Some((batch.run, batch.first.wrapping_add(batch.records.len() as u32)));
        for &(code, _) in &batch.records {
            let (stages, age) = self.detector.step(code, Envelope::PARAMETER);
            if let Some(frame) = age.and_then(|age| view.frames().checked_sub(age.into())) {
                view.beat(frame);
            }
            view.push(Some(code), &stages[1..]);
        }
        if let Some(&(_, [bpm, bpm_sd, _, _, valid, reset])) = batch.records.last() {
            view.status.bpm = Some(bpm.into());
            view.status.figures.insert("bpm_sd".into(), bpm_sd.into());
            view.status.leds = vec![("red", reset != 0), ("green", valid != 0), ("blue", reset == 0 && valid == 0)];
        }
    }
}

struct Feed {
    receiver: Receiver<EcgProtocol>,
    heard: Vec<Heard>,
    stream: Stream,
}

pub fn open(transport: Transport, address: SocketAddr) -> std::io::Result<Box<dyn TelemetryFeed>> {
    Ok(Box::new(Feed {
        receiver: Receiver::open(transport, address, "")?,
        heard: Vec::new(),
        stream: Stream::default(),
    }))
}

impl TelemetryFeed for Feed {
    fn address(&self) -> SocketAddr {
        self.receiver.address()
    }

    fn receive(&mut self, now: Duration) {
        self.heard.extend(self.receiver.pump(now));
    }

    fn show(&mut self, view: &mut View) -> Option<&'static str> {
        let mut state = None;
        for heard in self.heard.drain(..) {
            match heard {
                Heard::Batch(batch) => {
                    self.stream.show(&batch, view);
                    state = Some("receiving");
                }
                Heard::Refused(cause) => state = Some(cause),
                Heard::Update(_) | Heard::Connected => {}
            }
        }
        state
    }
}
