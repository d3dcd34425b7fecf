//! The battery's thresholds, and sleep.

use super::radio::{Radio, SET_UP, with_peer, with_radio};
use heartrig_dsp::emg_lbia::Flag::{self, Battery, NoPeer};
use heartrig_runner::{Error, Injection};
use heartrig_suite::application::Attempt;
use heartrig_virtual_board::{ExternalParts, VirtualBoard};

/// Three codes of noise, where the curve is steepest.
const PERCENT_TOLERANCE: f32 = 1.0;

/// On the pin of a virtual board, and else by the parameter.
fn set_volts(radio: &mut Radio, volts: f32) -> Result<(), Error> {
    radio.set_parts(ExternalParts {
        input: Some((1.0, vec![f64::from(volts) * radio.controls.supply_volts / 4.2])),
        ..ExternalParts::default()
    });
    radio.set_battery(if radio.virtual_board.is_some() { 0.0 } else { volts })
}

fn expect_sleep(radio: &mut Radio, after_s: f64, flags: &[Flag], cause: &str) -> Result<(), Error> {
    let before = Vec::from_iter(flags.iter().copied().filter(|&flag| flag != NoPeer));
    radio.wait(after_s - 1.0)?;
    radio.expect_status(&before, false, &format!("a second before {cause} puts it to sleep"))?;
    radio.wait(1.5)?;
    radio.expect_status(flags, true, &format!("once {cause} should have put it to sleep"))?;
    radio.expect_leds("....", "in sleep")
}

pub fn battery(attempt: &mut Attempt) -> Result<(), Error> {
    if attempt.rig.external_parts::<VirtualBoard>().is_none() {
        let dropped = "the voltage was set by a parameter, so the battery's pin and its conversion are not checked";
        attempt.record.weakened.push(dropped.into());
    }
    with_peer(attempt, Injection::Memory, |radio| {
        // The curve's points, and both sides of each threshold.
        for (volts, percent, leds) in [
            (4.2, 100.0, "...*"),
            (3.96, 80.0, "...*"),
            (3.84, 58.75, "...*"),
            (3.766, 41.2, "...*"),
            (3.756, 38.8, ".*.*"),
            (3.68, 20.8, ".*.*"),
            (3.648, 16.1, ".*.*"),
            (3.63, 13.5, "..**"),
            (3.42, 4.2, "..**"),
            (2.9, 0.0, "..**"),
            (4.08, 90.0, "...*"),
        ] {
            let flags: &[_] = if percent < 15.0 { &[Battery] } else { &[] };
            let was_low = radio.target.ask([0, 0])?[0] != 0;
            set_volts(radio, volts)?;
            let answer = radio.ask("BAT", flags)?;
            let fits = matches!(answer[..], [left] if (left - percent).abs() <= PERCENT_TOLERANCE);
            ensure!(fits, "at {volts} V, BAT gives {answer:?}, not {percent} %");
            if was_low && flags.is_empty() {
                radio.ask("ERROR", &[Battery])?;
            }
            radio.expect_leds(leds, &format!("at {volts} V"))?;
        }
        set_volts(radio, 3.5)?;
        radio.ask("BAT", &[Battery])?;
        expect_sleep(radio, 20.0, &[Battery], "a low battery")?;
        radio.expect_drop(0.1, "the peer")
    })
}

pub fn sleep(attempt: &mut Attempt) -> Result<(), Error> {
    with_radio(attempt, Injection::Memory, |radio| {
        let start = radio.target.now();
        radio.set_up(SET_UP.len())?;
        expect_sleep(radio, 60.0 - (radio.target.now() - start).as_secs_f64(), &[NoPeer], "a minute with no peer")?;
        radio.press_button()?;
        radio.set_up(SET_UP.len())?;
        radio.connect()?;
        radio.wait(2.0)?;
        radio.ask("ERROR", &[NoPeer])?;
        expect_sleep(radio, 60.0, &[], "a minute with no command")?;
        radio.expect_drop(0.1, "the peer")
    })
}
