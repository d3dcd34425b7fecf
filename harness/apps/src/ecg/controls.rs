//! The button and the LEDs: red while reset, blue while measuring, green after 30 s. A board need not have all three.

use heartrig_dsp::ecg::RATE_HZ;
use heartrig_runner::{Cue, Error, Injection, Target};
use heartrig_suite::application::Attempt;
use heartrig_suite::play::outputs::{self, number};

pub fn check(attempt: &mut Attempt) -> Result<(), Error> {
    let controls = attempt.controls()?;
    if controls.leds.len() == 1 {
        attempt.record.notes.push("this board has one LED, so only the outputs show the other two states".into());
    }
    let description = attempt.image();
    let mut events = Vec::new();
    // Plays a flat line, then looks at the LEDs' pins and at the outputs that they stand for.
    let mut expect = |target: &mut Target, samples: u32, wanted: &str, when: &str| {
        target.play(Box::new((0..samples).map(|_| Ok(Cue::Sample(2048)))), &mut |event| events.push(event))?;
        for &(colour, pin) in controls.leds {
            let lit = controls.is_lit(target, pin)?;
            if lit != (colour == wanted) {
                let state = if lit { "lit" } else { "dark" };
                let has_it = controls.leds.iter().any(|(colour, _)| *colour == wanted);
                let due = if has_it { format!("only the {wanted}") } else { "no".into() };
                return Err(Error::firmware(format!(
                    "{when}, {due} LED should be lit, but the {colour} one ({pin}) is {state}"
                )));
            }
        }
        let values = outputs::values(&events, description);
        for (output, colour) in [("reset", "red"), ("valid", "green")] {
            let due = f64::from(colour == wanted);
            if number(&values, output) != Some(due) {
                return Err(Error::firmware(format!("{when}, the output `{output}` should be {due}")));
            }
        }
        Ok(())
    };

    let mut target = attempt.rig.boot(attempt.playback.image, attempt.playback.link)?;
    target.start(Injection::Memory, false)?;
    expect(&mut target, 100, "blue", "after start-up")?;
    controls.press(&mut target, |target| expect(target, 3, "red", "with the button down"))?;
    expect(&mut target, 30 * RATE_HZ - 1, "blue", "one sample short of 30 s after the button's release")?;
    expect(&mut target, 1, "green", "30 s after the button's release")?;
    controls.press(&mut target, |target| expect(target, 1, "red", "with the button down again"))?;
    target.finish().map(drop)
}
