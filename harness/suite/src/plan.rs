//! From options to the list of cases. Planning builds nothing and touches no board.

use crate::apps::{self, Application};
use crate::boards::{self, Spec};
use crate::config::Config;
use crate::error::{Error, unknown};
use crate::images::{Origin, Variant};
use crate::{Options, pool::Pool};
use heartrig_recording::Fixture;
use heartrig_runner::Image;
use heartrig_toolchain::{Builder, Recipe};
use std::path::{Path, PathBuf};
use std::sync::Arc;

const DRIVER_SETS: [&str; 2] = ["hal", "register"];

/// The cases that some options select, ready to run.
pub struct Suite {
    pub(crate) config: Config,
    pub(crate) builder: Builder,
    pub(crate) app: &'static dyn Application,
    pub(crate) detector: String,
    cases: Vec<Case>,
    out: PathBuf,
}

/// One fixture on one image and one board.
#[derive(Clone)]
pub struct Case {
    name: String,
    pub(crate) fixture: Arc<Fixture>,
    pub(crate) board: Arc<Pool>,
    pub(crate) variant: Arc<Variant>,
}

impl Case {
    /// Its name, such as `virtual-f767::ecg::synth-072-bpm::hal`.
    pub fn name(&self) -> &str {
        &self.name
    }
}

impl Suite {
    /// Checks the options, the configuration and the fixtures, and lists the cases.
    pub fn plan(options: &Options) -> Result<Self, Error> {
        let config = Config::find(options.config.as_deref())?;
        let given = options.firmware.as_deref().map(Image::load).transpose()?.map(Arc::new);
        let (app, detector) = choose_application(options, given.as_deref())?;
        let fixtures = load_fixtures(options, &config)?;
        let suffix = if app.detectors().first().is_none_or(|default| *default == detector) {
            String::new()
        } else {
            format!("::{detector}")
        };

        let mut cases = Vec::new();
        for name in distinct(&options.boards, &[boards::DEFAULT]) {
            let board = Arc::new(Pool::new(Spec::find(name, &config)?));
            // One image after the other, so that a board is flashed as seldom as can be.
            for variant in variants(options, given.as_ref(), app, &board.spec)?.into_iter().map(Arc::new) {
                for fixture in &fixtures {
                    let name = format!("{name}::{}::{}::{}{suffix}", app.name(), fixture.name(), variant.drivers);
                    cases.push(Case { name, fixture: fixture.clone(), board: board.clone(), variant: variant.clone() });
                }
            }
        }
        cases.retain(|case| {
            options.filters.is_empty() || options.filters.iter().any(|filter| case.name.contains(filter))
        });

        let builder = Builder::new(&config.firmware(), &config.build_folder());
        let out = options.out.clone().unwrap_or_else(|| config.out());
        Ok(Self { config, builder, app, detector, cases, out })
    }

    /// The cases, in the order in which they start.
    pub fn cases(&self) -> &[Case] {
        &self.cases
    }

    /// The folder for the results.
    pub fn out(&self) -> &Path {
        &self.out
    }
}

/// The names given, each once, or else the defaults.
fn distinct<'a>(given: &'a [String], defaults: &[&'a str]) -> Vec<&'a str> {
    let firsts = given.iter().enumerate().filter(|(index, name)| !given[..*index].contains(name));
    if given.is_empty() { defaults.to_vec() } else { firsts.map(|(_, name)| name.as_str()).collect() }
}

/// An image that is given names its own application; the options must not contradict it.
fn choose_application(options: &Options, given: Option<&Image>) -> Result<(&'static dyn Application, String), Error> {
    let settle = |flag: &str, asked: &Option<String>, own: Option<&String>| match (asked, own) {
        (Some(asked), Some(own)) if asked != own => {
            Err(Error::Usage(format!("{flag} asks for `{asked}`, and the image holds `{own}`; leave {flag} out")))
        }
        _ => Ok(own.or(asked.as_ref()).cloned()),
    };
    let description = given.map(Image::description);
    let app = apps::find(settle("--app", &options.app, description.map(|own| &own.app))?.as_deref())?;
    let detector = match settle("--detector", &options.detector, description.map(|own| &own.detector))? {
        Some(name) if app.detectors().contains(&name.as_str()) => name,
        Some(name) => return Err(unknown("detector", &name, app.detectors())),
        None => app.detectors().first().copied().unwrap_or_default().into(),
    };
    Ok((app, detector))
}

fn load_fixtures(options: &Options, config: &Config) -> Result<Vec<Arc<Fixture>>, Error> {
    let fixtures = match &options.recording {
        Some(recording) => vec![Fixture::from_recording(&recording.path, &recording.read, recording.bpm)?],
        None => Fixture::load_all(&options.fixtures.clone().unwrap_or_else(|| config.fixtures()))?,
    };
    Ok(fixtures.into_iter().map(Arc::new).collect())
}

fn variants(
    options: &Options,
    given: Option<&Arc<Image>>,
    app: &dyn Application,
    board: &Spec,
) -> Result<Vec<Variant>, Error> {
    if let Some(image) = given {
        let drivers = Some(image.description().drivers.as_str()).filter(|name| !name.is_empty());
        return Ok(vec![Variant::new(drivers.unwrap_or("firmware"), Origin::File(image.clone()))]);
    }
    let variant = |drivers: &str| {
        if !DRIVER_SETS.contains(&drivers) {
            return Err(unknown("driver set", drivers, DRIVER_SETS));
        }
        let features = vec![drivers.into(), board.kind.feature.into()];
        let recipe = Recipe { package: app.name().into(), features, target: board.kind.target.into() };
        Ok(Variant::new(drivers, Origin::Source(recipe)))
    };
    distinct(&options.drivers, &DRIVER_SETS).into_iter().map(variant).collect()
}
