//! Checks what came over the network against what came through the probe, sample by sample.

use super::protocol::{Batch, Heard, Update};
use super::reduced::rate_of;
use heartrig_dsp::ecg::{Detector, Envelope, PACKET_SAMPLES, RATE_HZ};
use heartrig_network::Transport;
use heartrig_results::{Case, Value};
use heartrig_runner::{EventKind, Transcript};
use std::ops::Range;

/// Among the standalone values: the rate of the reduced signal.
pub const DECODED: &str = "decoded_bpm";
const NAMES: [&str; 6] = ["bpm", "bpm_sd", "bpm_min", "bpm_max", "valid", "reset"];
/// Before it, the image sent what it sampled on its own.
const RUN: u8 = 1;
const SECOND: usize = RATE_HZ as usize;

/// What the probe saw: each sample's code, and the results after it.
fn records(probe: &Transcript, codes: &[u16]) -> Vec<(u16, [u8; 6])> {
    let (mut events, mut results) = (probe.events.iter().peekable(), [0; 6]);
    let record = |(frame, &code)| {
        while let Some(event) = events.next_if(|event| event.frame <= frame) {
            if let EventKind::Output(index @ 1..=6) = event.kind {
                results[usize::from(index) - 1] = event.value as u8;
            }
        }
        (code, results)
    };
    (0..).zip(codes).map(record).collect()
}

/// Gives the samples that it covers.
fn check_batch(batch: &Batch, due: &[(u16, [u8; 6])]) -> Result<Range<usize>, String> {
    let first = batch.first as usize;
    match (first..).zip(&batch.records).find(|(sample, record)| due.get(*sample) != Some(record)) {
        Some((sample, record)) => {
            Err(format!("sample {sample} came as {record:?}, and the probe has {:?}", due.get(sample)))
        }
        None => Ok(first..first + batch.records.len()),
    }
}

fn check_update(update: &Update, due: &[(u16, [u8; 6])]) -> Result<Range<usize>, String> {
    let first = update.first as usize;
    let scaled = |&(code, _): &(u16, _)| (1.0 + f64::from(code) / 4095.0 * 126.0).round() as u8;
    let samples = due.iter().step_by(4).skip(first).take(PACKET_SAMPLES).map(scaled);
    let end = (4 * first + SECOND / 2) / SECOND * SECOND + SECOND;
    let results = due.get(end - 1).map(|&(_, [bpm, bpm_sd, _, _, valid, reset])| [bpm, bpm_sd, valid, reset]);
    if !samples.eq(update.samples.iter().copied()) {
        return Err(format!("the update that ends at sample {end} holds another signal than the probe's"));
    } else if results != Some(update.results) {
        return Err(format!("the results at sample {end} came as {:?}, and the probe has {results:?}", update.results));
    }
    Ok(end - SECOND..end)
}

pub fn against_probe(
    transport: Transport,
    outage: bool,
    heard: &[Heard],
    probe: &Transcript,
    codes: &[u16],
    record: &mut Case,
) -> Result<(), String> {
    let (due, name) = (records(probe, codes), transport.name());
    let (mut spans, mut updates, mut connections) = (Vec::new(), Vec::new(), 0);
    let whole = |(name, value): (&str, u8)| (name.to_owned(), Value::Integer(value.into()));
    for heard in heard {
        match heard {
            Heard::Batch(batch) if batch.run == RUN => {
                record
                    .standalone
                    .extend(batch.records.last().into_iter().flat_map(|last| NAMES.into_iter().zip(last.1)).map(whole));
                spans.push(check_batch(batch, &due).map_err(|cause| format!("by {name}, {cause}"))?);
            }
            Heard::Update(update) if update.run == RUN => {
                record
                    .standalone
                    .extend(["bpm", "bpm_sd", "valid", "reset"].into_iter().zip(update.results).map(whole));
                spans.push(check_update(update, &due).map_err(|cause| format!("by {name}, {cause}"))?);
                updates.push(update.clone());
            }
            Heard::Connected => connections += 1,
            Heard::Refused(cause) => return Err(format!("the {name} receiver refused what the image sent: {cause}")),
            Heard::Batch(_) | Heard::Update(_) => {}
        }
    }
    spans.sort_by_key(|span| span.start);
    let (mut gaps, mut reached) = (Vec::new(), 0);
    for span in spans {
        gaps.extend((span.start > reached).then(|| span.start - reached));
        reached = reached.max(span.end);
    }
    let (lost, longest) = (gaps.iter().sum::<usize>(), gaps.iter().copied().max().unwrap_or(0));
    record.standalone.insert("lost_samples".into(), Value::Integer(lost as i64));
    record.standalone.insert("connections".into(), Value::Integer(connections));
    let by_updates = transport == Transport::ThingSpeak;
    if by_updates {
        let threshold = record.parameters.get("threshold").copied().unwrap_or(Envelope::PARAMETER.into());
        record.standalone.insert(DECODED.into(), Value::Number((rate_of(&updates, threshold) * 10.0).round() / 10.0));
    }
    let seconds = |samples: usize| samples as f64 / SECOND as f64;
    if lost > 0 {
        let cause = if by_updates { "; the rate limit lets less through than the signal makes" } else { "" };
        record.notes.push(format!(
            "{:.1} s of the signal did not come by {name}, in {} gap(s){cause}",
            seconds(lost),
            gaps.len()
        ));
    }

    // An outage lasts 3 s, and a stream may take 2 s more to resume.
    let allowed =
        if by_updates { due.len() / 5 + SECOND } else { due.len() / 100 } + if outage { 5 * SECOND } else { 0 };
    let is_stream = matches!(transport, Transport::TcpServer | Transport::TcpClient);
    if reached + if by_updates { SECOND } else { SECOND / 10 } <= due.len() {
        Err(format!("by {name} nothing came after {:.1} s of {:.1} s", seconds(reached), seconds(due.len())))
    } else if lost > allowed {
        Err(format!(
            "{:.1} s of the signal did not come by {name}, and {:.1} s may be lost",
            seconds(lost),
            seconds(allowed)
        ))
    } else if outage && (longest < 2 * SECOND || (is_stream && connections < 2)) {
        Err(format!("the receiver was away for 3 s, but that does not show in what came by {name}"))
    } else {
        Ok(())
    }
}
