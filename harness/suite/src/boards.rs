//! The boards that heartrig knows. This is the one place that tells virtual from physical ones.

use crate::Observer;
use crate::config::{BoardConfig, Config};
use crate::error::{Error, unknown};
use crate::kinds::{self, Kind};
use crate::watchdog::{self, Watched};
use heartrig_runner::{Board, Cabling, Clock, PhysicalBoard, Port, ProbeLock, Rig, Settings};
use heartrig_toolchain::Recipe;
use heartrig_virtual_board::{self as emulated, HostPort, VirtualBoard};
use probe_rs::probe::Probe;
use std::sync::{Arc, OnceLock, atomic::Ordering::Relaxed};
use std::time::Duration;
use toml::Spanned;

pub use crate::kinds::DEFAULT;

/// A board as the user names it.
pub struct Spec {
    pub name: String,
    /// None for a board that is known only by its chip.
    pub kind: Option<&'static Kind>,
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
    noise: emulated::Noise,
}

/// What a board is.
struct Make {
    kind: Option<&'static Kind>,
    is_virtual: bool,
    chip: String,
}

impl Make {
    fn built_in(name: &str) -> Option<Self> {
        kinds::find(name).map(|(kind, is_virtual)| Self { kind: Some(kind), is_virtual, chip: kind.chip.into() })
    }
}

fn make_of(name: &Spanned<String>, own: &BoardConfig, config: &Config) -> Result<Make, Error> {
    let stated = own.chip.as_ref().or(own.kind.as_ref()).unwrap_or(name);
    let mistake = |cause: String| config.mistake(stated.span(), cause);
    if kinds::find(name.get_ref()).is_some() && (own.chip.is_some() || stated.get_ref() != name.get_ref()) {
        return Err(mistake(format!("`{name}` is a kind itself; give this board another name")));
    }
    match (&own.chip, &own.kind) {
        (Some(_), Some(_)) => Err(mistake("a `kind` has its chip already; give `kind` or `chip`, not both".into())),
        (Some(chip), None) => {
            let chip = heartrig_runner::find_chip(chip.get_ref()).map_err(mistake)?;
            Ok(Make { kind: None, is_virtual: false, chip })
        }
        (None, _) => Make::built_in(stated.get_ref()).ok_or_else(|| {
            let mend = if own.kind.is_none() { ", or give this board a `kind` or a `chip`" } else { "" };
            mistake(format!("{}{mend}", unknown("kind of board", stated.get_ref(), kinds::names())))
        }),
    }
}

/// Checks a table `[boards.NAME]`.
fn check(name: &Spanned<String>, own: &BoardConfig, config: &Config) -> Result<Make, Error> {
    [Some(name), own.lock.as_ref()].into_iter().flatten().try_for_each(|name| config.check_name(name))?;
    let make = make_of(name, own, config)?;
    let span = |text: &Option<Spanned<String>>| text.as_ref().map(Spanned::span);
    let speed = own.speed_khz.as_ref().map(Spanned::span);
    let (sort, misplaced) = match make.is_virtual {
        true => ("virtual", vec![("serial", span(&own.serial)), ("port", span(&own.port)), ("speed_khz", speed)]),
        false => (
            "physical",
            vec![
                ("lock", span(&own.lock)),
                ("faults", own.faults.as_ref().map(Spanned::span)),
                ("noise", own.noise.as_ref().map(Spanned::span)),
            ],
        ),
    };
    if let Some((key, span)) = misplaced.into_iter().find_map(|(key, span)| Some((key, span?))) {
        return Err(config.mistake(span, format!("`{key}` means nothing for a {sort} board; remove it")));
    }
    if let Some(empty) = [&own.serial, &own.port].into_iter().flatten().find(|text| text.get_ref().trim().is_empty()) {
        return Err(config.mistake(empty.span(), "it is empty; copy it from `heartrig boards`, or remove the key"));
    }
    if let Some(algorithm) = &own.flash_algorithm {
        let known = Settings::new(&make.chip).flash_algorithms();
        if !known.contains(algorithm.get_ref()) {
            let what = format!("{} flash algorithm", make.chip);
            return Err(config.mistake(algorithm.span(), unknown(&what, algorithm.get_ref(), known)));
        }
    }
    Ok(make)
}

impl Spec {
    /// The built-in boards, then the configured ones. A mistake in any table is an error: a
    /// misspelt one would otherwise do nothing, without a word.
    pub fn all(config: Option<&Config>) -> Result<Vec<Self>, Error> {
        let built_in =
            kinds::names().filter_map(|name| Some(Self::new(name, Make::built_in(name)?, &BoardConfig::default())));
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

    fn new(name: &str, Make { kind, is_virtual, chip }: Make, own: &BoardConfig) -> Self {
        let text = |text: &Option<Spanned<String>>| text.clone().map(Spanned::into_inner);
        let mut settings = Settings::new(&chip);
        settings.device_id = kind.map(|kind| kind.device_id);
        // Of an unknown board, the port with the probe's serial number is the best guess.
        let port_on_probe = kind.is_none_or(|kind| kind.port_on_probe);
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
            cabling: Cabling { serial: text(&own.serial), port: text(&own.port), port_on_probe },
            lock_name: text(&own.lock).map(|name| format!("virtual-{name}")),
            lock,
            observer,
            settings,
            faults: own.faults.clone().map(Spanned::into_inner).unwrap_or_default(),
            noise: own.noise.clone().map(Spanned::into_inner).unwrap_or_default(),
        }
    }

    /// Its chip's name in probe-rs.
    pub fn chip(&self) -> &str {
        &self.settings.chip
    }

    /// What stands for `{chip}` in a variant's paths and commands.
    pub fn short_chip(&self) -> &str {
        self.kind.map_or(self.chip(), |kind| kind.feature)
    }

    /// How to build one of heartrig's applications for it.
    pub fn recipe(&self, app: &str, drivers: &str) -> Result<Recipe, Error> {
        let kind = self.kind.ok_or_else(|| {
            Error::Usage(format!(
                "heartrig has no `{drivers}` image for the {} of {}; give your own with --firmware, or list \
                 [[variants]] in heartrig.toml",
                self.chip(),
                self.name
            ))
        })?;
        Ok(Recipe {
            package: app.into(),
            features: vec![drivers.into(), kind.feature.into()],
            target: kind.target.into(),
        })
    }

    /// The name of its kind, or else of its chip.
    pub fn kind_name(&self) -> &str {
        self.kind.map_or(self.chip(), |kind| if self.is_virtual { kind.twin } else { kind.physical })
    }

    /// Whether there is just one of it, which cases and jobs take turns on.
    pub fn is_single(&self) -> bool {
        !self.is_virtual || self.lock_name.is_some()
    }

    /// For a virtual board, each rig is a new board.
    pub fn rig(&self) -> Rig {
        let board: Box<dyn Board> = match self.kind.filter(|_| self.is_virtual) {
            Some(kind) => {
                let board = VirtualBoard::new(kind.model);
                board.set_faults(&self.faults, 0);
                board.set_noise(self.noise);
                if self.settings.jumper {
                    board.fit_jumper();
                }
                Box::new(Virtual(board))
            }
            None => Box::new(PhysicalBoard::new(self.cabling.clone(), self.lock.clone())),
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

    fn serial_port(&mut self, baud: u32) -> Result<Port, heartrig_runner::Error> {
        match self.0.serial_port().map_err(|error| heartrig_runner::Error::Rig(error.to_string()))? {
            HostPort::Path(path) => Port::open(&path, baud),
            HostPort::Open(port) => Port::adopt(port, baud),
        }
    }

    fn bench(&self) -> Option<&dyn std::any::Any> {
        Some(&self.0)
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
