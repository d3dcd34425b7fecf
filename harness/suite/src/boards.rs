//! The boards that heartrig knows. This is the one place that tells virtual from physical ones.

use crate::config::Config;
use crate::error::{Error, unknown};
use crate::pins::{Controls, Pin};
use heartrig_runner::{Board, Clock, PhysicalBoard, Rig, Settings};
use heartrig_virtual_board::{self as emulated, VirtualBoard};
use probe_rs::probe::Probe;
use std::time::Duration;

/// A kind of board: the physical one and its virtual twin.
#[derive(Debug)]
pub struct Kind {
    physical: &'static str,
    twin: &'static str,
    model: &'static emulated::Model,
    /// Its name in probe-rs.
    pub chip: &'static str,
    /// What selects it in the firmware's build, and the Rust target for it.
    pub feature: &'static str,
    pub target: &'static str,
    pub controls: Controls,
}

static KINDS: [Kind; 2] = [
    Kind {
        physical: "nucleo-f767zi",
        twin: "virtual-f767",
        model: &emulated::F767,
        chip: "STM32F767ZITx",
        feature: "f767",
        controls: Controls {
            button: Pin('C', 13),
            leds: &[("red", Pin('B', 14)), ("green", Pin('B', 0)), ("blue", Pin('B', 7))],
        },
        target: "thumbv7em-none-eabihf",
    },
    Kind {
        physical: "f4-discovery",
        twin: "virtual-f407",
        model: &emulated::F407,
        chip: "STM32F407VGTx",
        feature: "f407",
        controls: Controls {
            button: Pin('A', 0),
            leds: &[("red", Pin('D', 14)), ("green", Pin('D', 12)), ("blue", Pin('D', 15))],
        },
        target: "thumbv7em-none-eabihf",
    },
];

pub const DEFAULT: &str = KINDS[0].twin;

/// A board as the user names it.
#[derive(Debug)]
pub struct Spec {
    pub name: String,
    pub kind: &'static Kind,
    pub is_virtual: bool,
    /// How often a case is tried again after the rig fails.
    pub retries: u32,
    settings: Settings,
}

fn kind_of(name: &str) -> Result<&'static Kind, Error> {
    let names = KINDS.iter().flat_map(|kind| [kind.twin, kind.physical]);
    KINDS.iter().find(|kind| kind.twin == name || kind.physical == name).ok_or_else(|| unknown("board", name, names))
}

impl Spec {
    pub fn find(name: &str, config: &Config) -> Result<Self, Error> {
        // A misspelt table would otherwise do nothing, without a word.
        for name in config.boards.keys() {
            kind_of(name).map_err(|error| Error::Usage(format!("{}: {error}", config.path.display())))?;
        }
        let (kind, own) = (kind_of(name)?, config.boards.get(name).cloned().unwrap_or_default());
        let mut settings = Settings::new(kind.chip);
        settings.flash = own.flash.unwrap_or(settings.flash);
        settings.sleep = own.sleep.unwrap_or(settings.sleep);
        settings.jumper = own.jumper.unwrap_or(settings.jumper);
        settings.timeout = own.timeout_ms.map_or(settings.timeout, |ms| Duration::from_millis(ms.get().into()));
        Ok(Self {
            name: name.into(),
            kind,
            is_virtual: name == kind.twin,
            retries: own.retries.unwrap_or(2).into(),
            settings,
        })
    }

    /// For a virtual board, each rig is a new board.
    pub fn rig(&self) -> Rig {
        let board: Box<dyn Board> = match self.is_virtual {
            true => {
                let board = VirtualBoard::new(self.kind.model);
                if self.settings.jumper {
                    board.fit_jumper();
                }
                Box::new(Virtual(board))
            }
            false => Box::new(PhysicalBoard::default()),
        };
        Rig::new(board, self.settings.clone())
    }
}

/// A virtual board as the runner sees it.
pub struct Virtual(pub VirtualBoard);

impl Board for Virtual {
    fn probe(&mut self) -> Result<Probe, heartrig_runner::Error> {
        let absent = || heartrig_runner::Error::Rig("no debug probe is attached; plug in the board's ST-Link".into());
        self.0.has_probe().then(|| self.0.probe()).ok_or_else(absent)
    }

    fn serial_port(&mut self) -> Result<String, heartrig_runner::Error> {
        self.0.serial_port().map_err(|error| heartrig_runner::Error::Rig(error.to_string()))
    }

    fn clock(&self) -> &dyn Clock {
        self
    }
}

impl Clock for Virtual {
    fn now(&self) -> Duration {
        self.0.now()
    }

    fn wait(&self, time: Duration) -> Result<(), String> {
        self.0.wait(time)
    }
}
