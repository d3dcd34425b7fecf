//! `ecg`'s telemetry. It carries no stages or beats, so the host's `envelope` makes those.

use super::{Never, Watch};
use crate::view::View;
use heartrig_dsp::ecg::{Detector, Envelope, RATE_HZ};
use heartrig_network::{Batch, Heard, Receiver, Transport};
use heartrig_suite::Error;
use std::net::SocketAddr;
use std::time::{Duration, Instant};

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

pub(super) fn follow(watch: &Watch, transport: Transport, address: SocketAddr) -> Never {
    watch.monitor.view().clear(format!("{} {address}", transport.name()));
    let refuse = |error| {
        Error::Rig(format!("cannot listen on {address}: {error}; give an address of this machine with a free port"))
    };
    let mut receiver = Receiver::open(transport, address, "").map_err(refuse)?;
    let (start, mut stream, mut heard_at) = (Instant::now(), Stream::default(), None::<Instant>);
    watch.monitor.view().status.source = format!("{} {}", transport.name(), receiver.address());
    loop {
        watch.round(start)?;
        let heard = receiver.pump(start.elapsed());
        let view = &mut watch.monitor.view();
        if heard_at.is_none_or(|at| at.elapsed() > Duration::from_secs(1)) {
            view.status.state = "waiting for the board".into();
        }
        for heard in heard {
            match heard {
                Heard::Batch(batch) => {
                    stream.show(&batch, view);
                    (view.status.state, heard_at) = ("receiving".into(), Some(Instant::now()));
                }
                Heard::Refused(cause) => (view.status.state, heard_at) = (cause.into(), Some(Instant::now())),
                Heard::Update(_) | Heard::Connected => {}
            }
        }
    }
}
