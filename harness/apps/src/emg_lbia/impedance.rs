//! Bioimpedance against known loads: modelled ones on a virtual board's pins, or codes by memory injection.

use super::radio::{Radio, with_peer};
use heartrig_dsp::emg_lbia::Flag::{self, CurrentSaturated, LowCurrent, Phase, VoltageSaturated};
use heartrig_dsp::emg_lbia::lbia::{self, BURSTS, Burst, SAMPLES};
use heartrig_runner::{Error, Injection};
use heartrig_suite::application::Attempt;
use heartrig_virtual_board::{ExternalParts, Load};
use std::f64::consts::{SQRT_2, TAU};

const OMEGA: f64 = TAU * 50e3;
const TOLERANCE_PERCENT: f64 = 1.0;
const NAMES: [&str; 3] = ["R", "Xc", "the phase"];

type Measure = fn(&mut Radio, &str, Load, &[Flag]) -> Result<Vec<f32>, Error>;

fn load(ohms: f64, degrees: f64) -> Load {
    Load { ohms, farads: 1.0 / (OMEGA * ohms * degrees.to_radians().tan()), current_share: 1.0, noise_share: 0.0 }
}

/// R, Xc and the phase.
fn truth(load: Load) -> [f64; 3] {
    let reactance = 1.0 / (OMEGA * load.farads);
    [load.ohms, reactance, reactance.atan2(load.ohms).to_degrees()]
}

fn errors_percent(values: &[f32], due: &[f64]) -> Result<Vec<f64>, Error> {
    ensure!(values.len() == due.len(), "the reply has {} values, not {}", values.len(), due.len());
    Ok(values.iter().zip(due).map(|(&value, due)| 100.0 * (f64::from(value) / due - 1.0).abs()).collect())
}

fn by_pins(radio: &mut Radio, command: &str, load: Load, flags: &[Flag]) -> Result<Vec<f32>, Error> {
    radio.set_parts(ExternalParts { load: Some(load), ..ExternalParts::default() });
    radio.ask(command, flags)
}

/// The reply must also be the host's, bit for bit.
fn by_memory(radio: &mut Radio, command: &str, load: Load, flags: &[Flag]) -> Result<Vec<f32>, Error> {
    let ([r, x, degrees], amperes) = (truth(load), 250e-6 * SQRT_2 * load.current_share);
    let channels = [(90.0 * amperes * r.hypot(x), degrees.to_radians()), (4000.0 * amperes, 0.0)];
    let supply = radio.controls.supply_volts;
    let code = |(volts, lag): (f64, f64), burst: usize, n: usize| {
        let (volts, micros) = (volts * f64::from(lbia::strength(burst)), 4 * n + burst);
        ((0.5 + volts * (OMEGA * micros as f64 / 1e6 - lag).sin() / supply) * 4095.0).round().clamp(0.0, 4095.0) as u16
    };
    let bursts: [Burst; BURSTS] =
        std::array::from_fn(|burst| channels.map(|channel| std::array::from_fn(|n| code(channel, burst, n))));
    radio.say(command)?;
    radio.feed(&Vec::from_iter(bursts.iter().flat_map(|[v, i]| (0..SAMPLES).map(|n| [v[n], i[n], 0]))))?;
    let (values, (_, host)) = (radio.reply(command, 1.0, flags)?, lbia::impedance(&bursts, supply as f32));
    ensure!(
        values.iter().all(|value| host.contains(value)),
        "the target replies {values:?}, and the host has {host:?}"
    );
    Ok(values)
}

fn sweep(radio: &mut Radio, measure: Measure) -> Result<(), Error> {
    radio.ask("LBIA", &[])?;
    let mut worst = [0f64; 3];
    for (ohms, degrees) in
        (2..=19).map(|degrees| (40.0, degrees.into())).chain([(25.0, 2.0), (45.0, 2.0), (25.0, 19.0)])
    {
        let load = load(ohms, degrees);
        let errors = errors_percent(&measure(radio, "LBIAS", load, &[])?, &truth(load))?;
        for ((error, worst), name) in errors.into_iter().zip(&mut worst).zip(NAMES) {
            ensure!(error <= TOLERANCE_PERCENT, "with {ohms} Ω at {degrees}°, {name} is off by {error:.2} %");
            *worst = worst.max(error);
        }
    }
    let [r, x, phase] = worst;
    radio
        .notes
        .push(format!("without noise, from 2° to 19°, R is within {r:.2} %, Xc {x:.2} % and the phase {phase:.2} %"));

    let usual = load(40.0, 10.0);
    for (index, command) in ["LBIARS", "LBIAXcS"].into_iter().enumerate() {
        let error = errors_percent(&measure(radio, command, usual, &[])?, &truth(usual)[index..=index])?[0];
        ensure!(error <= TOLERANCE_PERCENT, "{command} is off by {error:.2} %");
    }
    let faults: [(_, &[_]); 6] = [
        (load(55.0, 10.0), &[VoltageSaturated]),
        (Load { current_share: 1.2, ..load(30.0, 10.0) }, &[CurrentSaturated]),
        (Load { current_share: 0.82, ..usual }, &[]),
        (Load { current_share: 0.78, ..usual }, &[LowCurrent]),
        (load(40.0, 21.0), &[Phase]),
        (load(40.0, -1.0), &[Phase]),
    ];
    faults.into_iter().try_for_each(|(load, flags)| measure(radio, "LBIAS", load, flags).map(drop))?;
    radio.ask("ERROR", &[VoltageSaturated, CurrentSaturated, LowCurrent, Phase]).map(drop)
}

pub fn injected(attempt: &mut Attempt) -> Result<(), Error> {
    with_peer(attempt, Injection::Memory, |radio| sweep(radio, by_memory))
}

pub fn on_load(attempt: &mut Attempt) -> Result<(), Error> {
    const REPEATS: usize = 20;
    with_peer(attempt, Injection::DacJumper, |radio| {
        sweep(radio, by_pins)?;
        radio.ask("LBIA", &[])?;
        // With less current, or the noise would reach the rails.
        let (noisy, mut squares) = (Load { noise_share: 0.1, current_share: 0.83, ..load(40.0, 10.0) }, [0.0; 3]);
        for _ in 0..REPEATS {
            let errors = errors_percent(&by_pins(radio, "LBIAS", noisy, &[])?, &truth(noisy))?;
            squares.iter_mut().zip(errors).for_each(|(sum, error)| *sum += error * error);
        }
        let [r, x, phase] = squares.map(|sum| (sum / REPEATS as f64).sqrt());
        radio.notes.push(format!(
            "at 20 dB SNR, 40 Ω and 10°, the RMS error of {REPEATS} measurements is {r:.1} % in R, {x:.1} % in Xc and {phase:.1} % in the phase"
        ));
        Ok(())
    })
}
