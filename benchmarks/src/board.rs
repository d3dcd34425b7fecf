//! The virtual board on one core, beside real time and beside the emulator's core alone.

use crate::firmware::{build_in, checkout};
use anyhow::{Context, Result, ensure};
use heartrig_boards::Virtual;
use heartrig_link::layout::Control;
use heartrig_recording::Fixture;
use heartrig_runner::{Cue, Image, Injection, Link, Rig, Settings};
use heartrig_virtual_board::{F767, VirtualBoard};
use object::{Object, ObjectSymbol};
use std::mem::offset_of;
use std::time::Instant;

const ADC_STATUS: u32 = 0x4001_2000;

/// Thirty seconds of ECG.
pub fn codes() -> Result<Vec<u16>> {
    Ok(Fixture::load(&checkout().join("fixtures/synth-072-bpm"), "")?.codes(510.0)?.collect::<Result<_, _>>()?)
}

pub fn rig(board: &VirtualBoard, chip: &str) -> Rig {
    Rig::new(Box::new(Virtual(board.clone())), Settings::new(chip))
}

/// The host's seconds from the reset to the last figure.
fn play(rig: &mut Rig, image: &Image, injection: Injection, codes: &[u16]) -> Result<f64> {
    let start = Instant::now();
    let mut target = rig.boot(image, Link::Probe)?;
    target.start(injection, false)?;
    target.play(Box::new(codes.iter().map(|&code| Ok(Cue::Sample(code)))), &mut |_| ())?;
    ensure!(target.finish()?.underruns == 0, "the DAC ran dry");
    Ok(start.elapsed().as_secs_f64())
}

/// The same image on as many samples, with its ADC always ready and its ring always full.
fn bare(board: &VirtualBoard, rig: &mut Rig, image: &Image, codes: &[u16]) -> Result<f64> {
    let elf = object::File::parse(image.elf())?;
    let block = elf.symbol_by_name("HEARTRIG_LINK").context("the image has no link")?.address() as u32;
    let at = |offset: usize| block + offset as u32;
    let mut target = rig.boot(image, Link::Probe)?;
    target.start(Injection::Memory, false)?;
    target.play(Box::new(codes[..2048].iter().map(|&code| Ok(Cue::Sample(code)))), &mut |_| ())?;
    // Awake, so that the copy starts in the main loop.
    target.poke(at(offset_of!(Control, stay_awake)), 1)?;
    target.peek(block)?;
    let (core, last, start) = (board.bare_core(), 2048 + codes.len() as u32, Instant::now());
    core.write(ADC_STATUS, 0x12).and(core.write(at(offset_of!(Control, feed.released)), last)).context("no RAM")?;
    while core.read(at(offset_of!(Control, status.consumed))) != Some(last) {
        core.run(10_000);
        let events = core.read(at(offset_of!(Control, status.events_written)));
        events.and_then(|events| core.write(at(offset_of!(Control, feed.events_read)), events)).context("no RAM")?;
        ensure!(start.elapsed().as_secs() < 60, "the bare core makes no progress");
    }
    Ok(start.elapsed().as_secs_f64())
}

pub fn run() -> Result<()> {
    let codes = codes()?;
    let signal = codes.len() as f64 / 510.0;
    for drivers in ["register", "hal"] {
        let image = Image::load(&build_in(&checkout().join("firmware"), "ecg", &[drivers, "f767"])?)?;
        let board = VirtualBoard::new(&F767);
        let mut rig = rig(&board, "STM32F767ZITx");
        // In turns, so that a busy machine slows each alike; the quickest of each counts.
        let (mut memory, mut dac, mut alone) = (f64::MAX, f64::MAX, f64::MAX);
        for _ in 0..5 {
            memory = memory.min(play(&mut rig, &image, Injection::Memory, &codes)?);
            dac = dac.min(play(&mut rig, &image, Injection::DacPin, &codes)?);
            // The HAL's image waits in loops, which the board skips and a bare core cannot.
            if drivers == "register" {
                alone = alone.min(bare(&board, &mut rig, &image, &codes)?);
            }
        }
        println!("virtual board, {drivers}: memory {:.1} times real time, DAC {:.1}", signal / memory, signal / dac);
        if drivers == "register" {
            println!("virtual board {memory:.3} s, bare core {alone:.3} s: {:.2} times the time", memory / alone);
        }
    }
    Ok(())
}
