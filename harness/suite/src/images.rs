//! The images that a run uses, built when the first case needs them.

use crate::boards::Spec;
use crate::config::Config;
use crate::{Error, shell};
use heartrig_footprint::Sizes;
use heartrig_runner::{Image, Measurements};
use heartrig_toolchain::{Builder, Recipe};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// One image for one board.
pub struct Variant {
    /// Its column's name in the tables.
    pub drivers: String,
    /// Its place in `heartrig.toml`, from 1, or else 0.
    pub order: u32,
    origin: Origin,
    loaded: OnceLock<Result<Loaded, Error>>,
}

pub enum Origin {
    Source(Recipe),
    /// A file, and the command that makes it with the folder to run that in.
    Path {
        elf: PathBuf,
        build: Option<(String, PathBuf)>,
    },
    File(Arc<Image>),
}

impl Origin {
    pub fn of_recipe(recipe: Recipe, config: &Config) -> Self {
        match config.images() {
            Some(folder) => Self::Path { elf: folder.join(format!("{}.elf", recipe.label())), build: None },
            None => Self::Source(recipe),
        }
    }

    pub fn image(&self, builder: &Builder, say: &dyn Fn(&str)) -> Result<Arc<Image>, Error> {
        Ok(match self {
            Origin::Source(recipe) => Image::load(&builder.build(recipe, say)?.elf)?.into(),
            Origin::Path { elf, build: None } => Image::load(elf)?.into(),
            Origin::Path { elf, build: Some((line, folder)) } => run_build(line, folder, elf, say)?.into(),
            Origin::File(image) => image.clone(),
        })
    }
}

/// Test runners start many processes, and two variants may share a path, so builds take turns.
fn run_build(line: &str, folder: &Path, elf: &Path, say: &dyn Fn(&str)) -> Result<Image, Error> {
    let _turn = shell::take_turn(folder);
    say(&format!("Running `{line}`"));
    shell::finish(&mut shell::command(line, folder), None, None)
        .map_err(|cause| Error::Usage(format!("the build command `{line}` {cause}")))?;
    if !elf.exists() {
        return Err(Error::Usage(format!("`{line}` made no {}; correct the variant's `elf`", elf.display())));
    }
    Ok(Image::load(elf)?)
}

pub struct Loaded {
    pub image: Arc<Image>,
    sizes: Sizes,
    /// What `profile` found in the file. The first case to end takes it, and merging keeps it.
    breakdown: Mutex<heartrig_report::Image>,
}

impl Variant {
    pub fn new(drivers: &str, order: u32, origin: Origin) -> Self {
        Self { drivers: drivers.into(), order, origin, loaded: OnceLock::new() }
    }

    /// The name of its image's file, without the hash of a build.
    pub fn file_name(&self, board: &Spec) -> String {
        match &self.origin {
            Origin::Source(recipe) => format!("{}.elf", recipe.label()),
            _ => format!("{}-{}.elf", self.drivers, board.short_chip()),
        }
    }

    pub fn load(&self, builder: &Builder, board: &Spec, profile: bool, say: &dyn Fn(&str)) -> Result<&Loaded, Error> {
        let load = || {
            let image = self.origin.image(builder, say)?;
            let (path, built_for) = (image.path().display(), &image.description().chip);
            if !board.chip().to_lowercase().starts_with(&built_for.to_lowercase()) {
                let (name, chip) = (&board.name, board.chip());
                return Err(Error::Usage(format!(
                    "{path} is built for the {built_for}, and {name} has an {chip}; choose its board with --board"
                )));
            }
            let sizes = Sizes::of(image.elf()).map_err(|error| Error::Usage(format!("{path}: {error}")))?;
            let mut breakdown = heartrig_report::Image::default();
            if profile {
                breakdown = crate::size::explain(image.path(), image.elf(), Some(board.chip()), builder)?;
                if let Origin::Source(recipe) = &self.origin {
                    breakdown.settings.extend(builder.settings(recipe)?);
                }
            }
            Ok(Loaded { breakdown: Mutex::new(breakdown), image, sizes })
        };
        self.loaded.get_or_init(load).as_ref().map_err(Error::clone)
    }
}

impl Loaded {
    /// The image's entry in the results, with what one case measured.
    pub fn figures(&self, case: &heartrig_report::Case, measured: Option<&Measurements>) -> heartrig_report::Image {
        let cycles = measured.map_or(&[][..], |measured| &measured.tasks);
        let tasks = self.image.description().tasks.iter().zip(cycles).map(|(task, cycles)| heartrig_report::Task {
            name: task.name.clone(),
            rate_hz: task.rate_hz,
            calls: cycles.calls.into(),
            cycles_mean: cycles.total as f64 / f64::from(cycles.calls.max(1)),
            cycles_max: cycles.max.into(),
            worst_fixture: case.fixture.clone(),
            histogram: cycles.histogram.calls.iter().map(|(&cycles, &calls)| (cycles.into(), calls)).collect(),
            histogram_digits: cycles.histogram.digits,
            worst_sample: cycles.max_frame.into(),
        });
        heartrig_report::Image {
            app: case.app.clone(),
            detector: case.detector.clone(),
            acquisition: case.acquisition.clone(),
            board: case.board.clone(),
            is_virtual: case.is_virtual,
            drivers: case.drivers.clone(),
            order: case.order,
            elf: self.image.path().display().to_string(),
            sha256: self.image.sha256().into(),
            text: self.sizes.text,
            data: self.sizes.data,
            bss: self.sizes.bss,
            cases: measured.is_some().into(),
            stack_peak: measured.map_or(0, |measured| measured.stack_peak.into()),
            clock_hz: measured.map_or(0, |measured| measured.clock_hz.into()),
            tasks: tasks.collect(),
            registers: measured.map(|measured| measured.registers.clone()).unwrap_or_default(),
            ..std::mem::take(&mut *self.breakdown.lock().unwrap_or_else(PoisonError::into_inner))
        }
    }
}
