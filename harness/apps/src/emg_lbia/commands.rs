//! The state machine, and all that the device must refuse.

use super::radio::{SET_UP, bits, with_peer, with_radio};
use heartrig_dsp::emg_lbia::Flag::*;
use heartrig_runner::{Error, Injection, Link};
use heartrig_suite::application::Attempt;

pub fn states(attempt: &mut Attempt) -> Result<(), Error> {
    with_peer(attempt, Injection::Memory, |radio| {
        radio.expect_leds("...*", "with a peer")?;
        let script: [(_, &[_]); 14] = [
            ("ERROR", &[]),
            ("MVCS", &[WrongState]),
            ("LBIAS", &[WrongState]),
            ("EMG", &[]),
            ("EMGS", &[NoReference]),
            ("LBIARS", &[WrongState]),
            ("LBIA", &[]),
            ("EMGS", &[WrongState]),
            ("BAT", &[]),
            ("LBIAXcS", &[WrongState]),
            ("emg", &[Unknown]),
            ("", &[Unknown]),
            ("EMGEMGEMGEMGEMGEMG", &[Unknown]),
            ("BAT", &[]),
        ];
        script.into_iter().try_for_each(|(command, flags)| radio.ask(command, flags).map(drop))?;
        radio.expect_leds("..~*", "with flags raised")?;
        radio.ask("ERROR", &[WrongState, NoReference, Unknown])?;
        radio.ask("ERROR", &[])?;
        // A state ends with its connection.
        radio.ask("EMG", &[])?;
        radio.detach()?;
        radio.expect_leds("....", "with no peer and no flag")?;
        radio.connect()?;
        radio.ask("MVCS", &[WrongState]).map(drop)
    })
}

pub fn refusals(attempt: &mut Attempt) -> Result<(), Error> {
    with_radio(attempt, Injection::Memory, |radio| {
        radio.set_up(SET_UP.len())?;
        let (first, old_hello) = radio.connect()?;
        let old_command = radio.seal(b"BAT");
        radio.detach()?;

        let (mut other_key, second) = (radio.key, radio.attach()?);
        other_key[31] ^= 1;
        let hello = radio.hello(other_key, second)?;
        radio.send(&hello)?;
        radio.expect_drop(0.5, "a peer with a wrong key")?;
        let third = radio.attach()?;
        radio.send(&old_hello)?;
        radio.expect_drop(0.5, "a peer that replays an earlier greeting")?;
        radio.expect_status(&[WrongKey], false, "after two false greetings")?;
        ensure!(first != second && second != third && first != third, "a challenge came twice, so nonces could repeat");
        let fourth = radio.attach()?;
        for _ in 0..3 {
            ensure!(radio.line(0.6)? == Some(fourth.into()), "the challenge was not repeated for a peer that is slow");
        }
        ensure!(radio.module_command(0.25)?.is_empty(), "a peer was dropped before its 2 s were over");
        ensure!(radio.module_command(0.5)? == "AT", "a peer that is silent for 2 s was not dropped");
        radio.expect_drop(0.7, "that peer a second time")?;
        radio.connect()?;
        radio.ask("ERROR", &[WrongKey, Late])?;

        let genuine = radio.seal(b"BAT");
        radio.send(&genuine)?;
        radio.reply("BAT", 1.0, &[])?;
        let mut altered = radio.seal(b"BAT");
        altered[4] ^= 1;
        for (message, flag, what) in [
            (genuine, Replayed, "a replayed message"),
            (altered, Altered, "an altered message"),
            (old_command, Altered, "a message from an earlier connection"),
            (vec![0x55; 100], Altered, "an over-long line"),
        ] {
            radio.send(&message)?;
            ensure!(radio.line(0.5)?.is_none(), "{what} was answered");
            radio.ask("ERROR", &[flag])?;
        }
        Ok(())
    })
}

/// Each step in turn is not confirmed.
pub fn module_refuses(attempt: &mut Attempt) -> Result<(), Error> {
    SET_UP.into_iter().enumerate().try_for_each(|(step, command)| {
        with_radio(attempt, Injection::Memory, |radio| {
            // A module may still be starting, so the first step has three tries.
            (0..if step == 0 { 3 } else { 1 }).try_for_each(|_| radio.set_up(step))?;
            ensure!(radio.module_command(1.1)?.is_empty(), "the set-up went on though {command} was not confirmed");
            radio.expect_status(&[Module], false, &format!("after {command} was not confirmed"))
        })
    })
}

/// The image as it is built holds no key.
pub fn no_key(attempt: &mut Attempt) -> Result<(), Error> {
    let mut target = attempt.rig.boot(attempt.playback.image, Link::Probe)?;
    let status = target.ask([0, 0])?;
    ensure!(status[0] == bits(&[NoKey]), "without a key, its flags are {:#x}", status[0]);
    target.finish().map(drop)
}
