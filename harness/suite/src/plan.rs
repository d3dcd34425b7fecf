//! From options to the list of cases. Planning builds nothing and touches no board.

use crate::apps::{self, Application, Check};
use crate::boards::{self, Spec};
use crate::config::Config;
use crate::error::{Error, unknown};
use crate::images::{Origin, Variant};
use crate::{Inject, Link, Options, pool::Pool, session};
use heartrig_recording::Fixture;
use heartrig_runner::Image;
use heartrig_toolchain::Builder;
use std::path::{Path, PathBuf};
use std::sync::Arc;

const DRIVER_SETS: [&str; 2] = ["hal", "register"];

/// The cases that some options select, ready to run.
pub struct Suite {
    pub(crate) config: Config,
    pub(crate) builder: Builder,
    pub(crate) app: &'static dyn Application,
    pub(crate) detector: String,
    pub(crate) profile: bool,
    pub(crate) parameters: Vec<(String, f32)>,
    pub(crate) checkout: std::sync::OnceLock<heartrig_report::Checkout>,
    cases: Vec<Case>,
    matched: usize,
    out: PathBuf,
}

/// One fixture or check on one image and one board.
#[derive(Clone)]
pub struct Case {
    name: String,
    pub(crate) work: Work,
    pub(crate) inject: Inject,
    pub(crate) link: Link,
    pub(crate) board: Arc<Pool>,
    pub(crate) variant: Arc<Variant>,
}

/// What a case plays.
#[derive(Clone)]
pub(crate) enum Work {
    Fixture(Arc<Fixture>),
    /// A database's record, whose reference is for the caller to judge.
    Record(Arc<Fixture>),
    Session(Vec<Arc<Fixture>>),
    Check(&'static Check),
}

impl Work {
    pub fn name(&self) -> &str {
        match self {
            Work::Fixture(fixture) | Work::Record(fixture) => fixture.name(),
            Work::Session(_) => session::NAME,
            Work::Check(check) => check.name,
        }
    }

    pub fn fixture(&self) -> Option<&Fixture> {
        if let Work::Fixture(fixture) = self { Some(fixture) } else { None }
    }

    pub fn seconds(&self) -> f64 {
        match self {
            Work::Fixture(fixture) | Work::Record(fixture) => fixture.seconds(),
            Work::Session(fixtures) => fixtures.iter().map(|fixture| fixture.seconds()).sum(),
            Work::Check(check) => check.seconds,
        }
    }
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
        Self::plan_with(options, |config, app| works(options, config, app))
    }

    pub(crate) fn plan_with(
        options: &Options,
        works: impl FnOnce(&Config, &dyn Application) -> Result<Vec<Work>, Error>,
    ) -> Result<Self, Error> {
        let config = Config::find(options.config.as_deref())?;
        let given = options.firmware.as_deref().map(Image::load).transpose()?.map(Arc::new);
        let (app, detector) = choose_application(options, given.as_deref())?;
        let works = works(&config, app)?;
        config.check_requirements(&works)?;
        let links = distinct(&options.links, &[Link::Probe]);
        let routes = distinct(&options.inject, &[Inject::Memory]).into_iter();
        let routes: Vec<_> = routes.flat_map(|inject| links.iter().map(move |&link| (inject, link))).collect();
        let other_detector = app.detectors().first().is_some_and(|default| *default != detector);
        check_parameters(&options.parameters)?;

        let mut cases = Vec::new();
        for name in distinct(&options.boards, &[boards::DEFAULT.into()]) {
            let board = Arc::new(Pool::new(Spec::find(&name, &config)?));
            // One image after the other, so that a board is flashed as seldom as can be.
            for variant in variants(options, given.as_ref(), app, &board.spec)?.into_iter().map(Arc::new) {
                for &(inject, link) in &routes {
                    let fits = |work: &&Work| match work {
                        Work::Fixture(_) => true,
                        Work::Check(_) => inject == Inject::Memory && board.spec.kind.is_some(),
                        _ => inject == Inject::Memory,
                    };
                    for work in works.iter().filter(fits) {
                        // A name leaves out what is the default.
                        let mut parts = vec![&name, app.name(), work.name(), &variant.drivers];
                        parts.extend(other_detector.then_some(detector.as_str()));
                        parts.extend((inject == Inject::Dac).then_some("dac"));
                        parts.extend((link == Link::Serial).then_some("serial"));
                        let (name, work) = (parts.join("::"), work.clone());
                        cases.push(Case { name, work, inject, link, board: board.clone(), variant: variant.clone() });
                    }
                }
            }
        }
        cases.retain(|case| {
            options.filters.is_empty() || options.filters.iter().any(|filter| case.name.contains(filter))
        });
        let matched = cases.len();
        if let Some(shard) = options.shard {
            cases = shard.select(cases);
        }

        let builder = Builder::new(&config.firmware(), &config.build_folder());
        let out = options.out.clone().unwrap_or_else(|| config.out());
        Ok(Self {
            config,
            builder,
            app,
            detector,
            profile: options.profile,
            parameters: options.parameters.clone(),
            checkout: Default::default(),
            cases,
            matched,
            out,
        })
    }

    /// The cases, in the order in which they start.
    pub fn cases(&self) -> &[Case] {
        &self.cases
    }

    /// How many cases there are in all shards together.
    pub fn matched(&self) -> usize {
        self.matched
    }

    /// The folder for the results.
    pub fn out(&self) -> &Path {
        &self.out
    }
}

pub(crate) fn check_parameters(parameters: &[(String, f32)]) -> Result<(), Error> {
    if let Some((name, value)) = parameters.iter().find(|(_, value)| !value.is_finite()) {
        return Err(Error::Usage(format!("the parameter `{name}` cannot be {value}; give a finite number")));
    }
    Ok(())
}

/// The choices given, each once, or else the defaults.
fn distinct<T: Clone + PartialEq>(given: &[T], defaults: &[T]) -> Vec<T> {
    let firsts = given.iter().enumerate().filter(|(index, choice)| !given[..*index].contains(choice));
    if given.is_empty() { defaults.to_vec() } else { firsts.map(|(_, choice)| choice.clone()).collect() }
}

/// An image that is given names its own application; the options must not contradict it.
pub(crate) fn choose_application(
    options: &Options,
    given: Option<&Image>,
) -> Result<(&'static dyn Application, String), Error> {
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

/// The longest first, so that no core is left waiting for it at the end.
fn works(options: &Options, config: &Config, app: &dyn Application) -> Result<Vec<Work>, Error> {
    if let Some(recording) = &options.recording {
        return Ok(vec![Work::Fixture(
            Fixture::from_recording(&recording.path, &recording.read, recording.bpm)?.into(),
        )]);
    }
    let folder = options.fixtures.clone().unwrap_or_else(|| config.fixtures());
    let fixtures: Vec<_> = Fixture::load_all(&folder)?.into_iter().map(Arc::new).collect();
    let mut works = Vec::from_iter((fixtures.len() > 1).then(|| Work::Session(fixtures.clone())));
    works.extend(app.checks().iter().filter(|_| !fixtures.is_empty()).map(Work::Check));
    if let Some(taken) = works.iter().find(|work| fixtures.iter().any(|fixture| fixture.name() == work.name())) {
        let path = folder.join(taken.name());
        return Err(Error::Usage(format!("{} has the name of a built-in case; rename it", path.display())));
    }
    works.retain(|_| !options.profile);
    works.extend(fixtures.into_iter().map(Work::Fixture));
    Ok(works)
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
        Ok(Variant::new(drivers, Origin::Source(board.recipe(app.name(), drivers)?)))
    };
    distinct(&options.drivers, &DRIVER_SETS.map(String::from)).iter().map(|drivers| variant(drivers)).collect()
}
