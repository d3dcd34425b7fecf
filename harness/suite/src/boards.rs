//! The boards that heartrig knows. This is the one place that tells virtual from physical ones.

use crate::Observer;
use crate::config::{BoardConfig, Config};
use crate::error::{Error, unknown};
use crate::pins::{Controls, Pin};
use crate::watchdog::{self, Watched};
use heartrig_runner::{Board, Cabling, Clock, PhysicalBoard, ProbeLock, Rig, Settings};
use heartrig_toolchain::Recipe;
use heartrig_virtual_board::{self as emulated, VirtualBoard};
use probe_rs::probe::Probe;
use std::sync::{Arc, OnceLock, atomic::Ordering::Relaxed};
use std::time::Duration;
use toml::Spanned;

/// A kind of board: the physical one and its virtual twin.
#[derive(Debug)]
pub struct Kind {
    physical: &'static str,
    twin: &'static str,
    model: &'static emulated::Model,
    /// Its name in probe-rs.
    pub chip: &'static str,
    /// `DEV_ID` in its DBGMCU_IDCODE.
    device_id: u16,
    /// Whether its UART is wired to its ST-Link's serial port.
    port_on_probe: bool,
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
        device_id: 0x451,
        port_on_probe: true,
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
        device_id: 0x413,
        port_on_probe: false,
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
pub struct Spec {
    pub name: String,
    pub kind: &'static Kind,
    pub is_virtual: bool,
    /// How often a case is tried again after the rig fails.
    pub retries: u32,
    /// How long a call to its probe may take, in the host's time.
    pub watchdog: Duration,
    pub cabling: Cabling,
    /// The lock that makes a virtual board a single one.
    pub lock_name: Option<String>,
    pub lock: ProbeLock,
    /// Who is told that the board is taken; standard error if nobody is.
    pub observer: Arc<OnceLock<Arc<dyn Observer>>>,
    pub settings: Settings,
    faults: Vec<emulated::Fault>,
}

fn kind_names() -> impl Iterator<Item = &'static str> {
    KINDS.iter().flat_map(|kind| [kind.twin, kind.physical])
}

/// The kind, and whether the name is its virtual twin's.
fn kind_of(name: &str) -> Option<(&'static Kind, bool)> {
    KINDS.iter().find(|kind| kind.twin == name || kind.physical == name).map(|kind| (kind, kind.twin == name))
}

/// Fit for a case's name, a list with commas, and a file's name.
fn is_plain(name: &str) -> bool {
    let plain = |letter: char| letter.is_ascii_alphanumeric() || "-_.".contains(letter);
    (1..=64).contains(&name.len()) && name.chars().all(plain)
}

/// Checks a table `[boards.NAME]`, and gives its kind.
fn check(name: &Spanned<String>, own: &BoardConfig, config: &Config) -> Result<(&'static Kind, bool), Error> {
    for name in [Some(name), own.lock.as_ref()].into_iter().flatten() {
        if !is_plain(name.get_ref()) {
            let cause = format!("`{name}` will not do as a name; use up to 64 letters, digits, `-`, `_` and `.`");
            return Err(config.mistake(name.span(), cause));
        }
    }
    let stated = own.kind.as_ref().unwrap_or(name);
    let (kind, is_virtual) = kind_of(stated.get_ref()).ok_or_else(|| {
        let mend = if own.kind.is_none() { ", or give this board a `kind`" } else { "" };
        config.mistake(stated.span(), format!("{}{mend}", unknown("kind of board", stated.get_ref(), kind_names())))
    })?;
    if kind_of(name.get_ref()).is_some() && stated.get_ref() != name.get_ref() {
        return Err(config.mistake(stated.span(), format!("`{name}` is a kind itself; give this board another name")));
    }

    let span = |text: &Option<Spanned<String>>| text.as_ref().map(Spanned::span);
    let speed = own.speed_khz.as_ref().map(Spanned::span);
    let (sort, misplaced) = match is_virtual {
        true => ("virtual", vec![("serial", span(&own.serial)), ("port", span(&own.port)), ("speed_khz", speed)]),
        false => ("physical", vec![("lock", span(&own.lock)), ("faults", own.faults.as_ref().map(Spanned::span))]),
    };
    if let Some((key, span)) = misplaced.into_iter().find_map(|(key, span)| Some((key, span?))) {
        return Err(config.mistake(span, format!("`{key}` means nothing for a {sort} board; remove it")));
    }
    if let Some(empty) = [&own.serial, &own.port].into_iter().flatten().find(|text| text.get_ref().trim().is_empty()) {
        return Err(config.mistake(empty.span(), "it is empty; copy it from `heartrig boards`, or remove the key"));
    }
    if let Some(algorithm) = &own.flash_algorithm {
        let known = Settings::new(kind.chip).flash_algorithms();
        if !known.contains(algorithm.get_ref()) {
            let what = format!("{} flash algorithm", kind.chip);
            return Err(config.mistake(algorithm.span(), unknown(&what, algorithm.get_ref(), known)));
        }
    }
    Ok((kind, is_virtual))
}

impl Spec {
    /// The built-in boards, then the configured ones. A mistake in any table is an error: a
    /// misspelt one would otherwise do nothing, without a word.
    pub fn all(config: Option<&Config>) -> Result<Vec<Self>, Error> {
        let built_in = kind_names().filter_map(|name| Some(Self::new(name, kind_of(name)?, &BoardConfig::default())));
        let mut all: Vec<_> = built_in.collect();
        let Some(config) = config else { return Ok(all) };
        for (name, own) in &config.boards {
            let spec = Self::new(name.get_ref(), check(name, own, config)?, own);
            match all.iter_mut().find(|known| known.name == spec.name) {
                Some(known) => *known = spec,
                None => all.push(spec),
            }
        }
        Ok(all)
    }

    pub fn find(name: &str, config: &Config) -> Result<Self, Error> {
        let all = Self::all(Some(config))?;
        let error = unknown("board", name, all.iter().map(|spec| &spec.name));
        all.into_iter().find(|spec| spec.name == name).ok_or(error)
    }

    fn new(name: &str, (kind, is_virtual): (&'static Kind, bool), own: &BoardConfig) -> Self {
        let text = |text: &Option<Spanned<String>>| text.clone().map(Spanned::into_inner);
        let mut settings = Settings::new(kind.chip);
        settings.device_id = Some(kind.device_id);
        settings.speed_khz = own.speed_khz.as_ref().map(|khz| khz.get_ref().get());
        settings.under_reset = own.connect_under_reset.unwrap_or(settings.under_reset);
        settings.flash_algorithm = text(&own.flash_algorithm);
        settings.flash = own.flash.unwrap_or(settings.flash);
        settings.sleep = own.sleep.unwrap_or(settings.sleep);
        settings.jumper = own.jumper.unwrap_or(settings.jumper);
        settings.timeout = own.timeout_ms.map_or(settings.timeout, |ms| Duration::from_millis(ms.get().into()));

        let observer = Arc::<OnceLock<Arc<dyn Observer>>>::default();
        let (board, listener, stop) = (name.to_owned(), observer.clone(), settings.stop.clone());
        let lock = ProbeLock::new(move |news| {
            // Another job may take hours, and that is no hang.
            watchdog::beat();
            if let Some(line) = news.map(|holder| format!("Waiting for {board}, which is held by {holder}")) {
                listener.get().map_or_else(|| eprintln!("{line}"), |observer| observer.say(&line));
            }
            if stop.load(Relaxed) { Err(heartrig_runner::Error::Stopped) } else { Ok(()) }
        });
        Self {
            name: name.into(),
            kind,
            is_virtual,
            retries: own.retries.unwrap_or(2).into(),
            watchdog: Duration::from_secs(own.watchdog_s.map_or(120, |seconds| seconds.get().into())),
            cabling: Cabling { serial: text(&own.serial), port: text(&own.port), port_on_probe: kind.port_on_probe },
            lock_name: text(&own.lock).map(|name| format!("virtual-{name}")),
            lock,
            observer,
            settings,
            faults: own.faults.clone().map(Spanned::into_inner).unwrap_or_default(),
        }
    }

    /// How to build an application for it.
    pub fn recipe(&self, app: &str, drivers: &str) -> Recipe {
        Recipe {
            package: app.into(),
            features: vec![drivers.into(), self.kind.feature.into()],
            target: self.kind.target.into(),
        }
    }

    /// The name of its kind.
    pub fn kind_name(&self) -> &'static str {
        if self.is_virtual { self.kind.twin } else { self.kind.physical }
    }

    /// Whether there is just one of it, which cases and jobs take turns on.
    pub fn is_single(&self) -> bool {
        !self.is_virtual || self.lock_name.is_some()
    }

    /// For a virtual board, each rig is a new board.
    pub fn rig(&self) -> Rig {
        let board: Box<dyn Board> = match self.is_virtual {
            true => {
                let board = VirtualBoard::new(self.kind.model);
                board.set_faults(&self.faults, 0);
                if self.settings.jumper {
                    board.fit_jumper();
                }
                Box::new(Virtual(board))
            }
            false => Box::new(PhysicalBoard::new(self.cabling.clone(), self.lock.clone())),
        };
        let watched = Watched { board, lock: self.lock.clone(), lock_name: self.lock_name.clone() };
        Rig::new(Box::new(watched), self.settings.clone())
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
