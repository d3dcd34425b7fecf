//! The host's side of each application: its models, its scripted cases, and what counts as right.
//!
//! Each is an [`Application`](heartrig_suite::Application), as a user's is. To add one, give it a
//! module and a line in [`catalog`].

#[macro_use]
mod script;

mod described;
mod ecg;
mod ecg_compress;
mod ecg_monitor;
mod emg_lbia;
mod ppg;

use heartrig_monitor::Protocols;
use heartrig_suite::{Application, Catalog};
use std::sync::Arc;

/// Every application, the default first.
pub fn catalog() -> Catalog {
    let detectors = ecg::Ecg::all().map(|ecg| Arc::new(ecg) as Arc<dyn Application>);
    let others: [Arc<dyn Application>; _] = [
        Arc::new(ecg_monitor::EcgMonitor),
        Arc::new(ppg::Ppg),
        Arc::new(emg_lbia::EmgLbia),
        Arc::new(ecg_compress::EcgCompress),
    ];
    Catalog {
        applications: detectors.into_iter().chain(others).collect(),
        described: |described| Arc::new(described::TomlApplication::new(described)),
    }
}

/// What `heartrig monitor` knows of them.
pub static LIVE: Protocols = Protocols {
    applications: &["ecg", ecg_monitor::NAME, "ppg"],
    usual_fixture: "synth-072-bpm",
    // A checksum tells a person nothing.
    hidden_outputs: &["packet_sum"],
    serial: ecg_monitor::DEVICE,
    telemetry: ecg::live::open,
};
