//! The view as one line of text.

use crate::state::Monitor;

/// The state, the rate and the other figures.
pub fn status_line(monitor: &Monitor) -> String {
    let (status, frames) = {
        let view = monitor.view();
        (view.status.clone(), view.frames())
    };
    let mut parts = vec![format!("{:7.1} s", frames as f64 / status.rate_hz.max(1.0)), status.state];
    parts.extend(status.bpm.map(|bpm| format!("{bpm:.0} BPM")));
    parts.extend(status.figures.iter().map(|(name, value)| format!("{name} {}", (value * 100.0).round() / 100.0)));
    parts.extend(status.leds.iter().filter(|(_, lit)| *lit).map(|(colour, _)| format!("{colour} LED")));
    parts.extend(status.lead_off.filter(|&off| off).map(|_| "LEAD OFF".into()));
    parts.extend(status.lost_samples.map(|lost| format!("{lost} samples lost")));
    let estimate = if status.load_is_estimate { " (estimate)" } else { "" };
    parts.extend(status.load_percent.map(|load| format!("load {load:.2} %{estimate}")));
    // A device's text must not steer the terminal.
    parts.join("  ").replace(char::is_control, " ")
}
