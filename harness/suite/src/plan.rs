//! From options to the list of cases. Planning builds nothing and touches no board.

use crate::apps::{self, Algorithm, Application, Check, Subject};
use crate::boards::Spec;
use crate::config::Config;
use crate::error::{Error, unknown};
use crate::images::Variant;
use crate::matrix::Matrix;
use crate::own::Own;
use crate::telemetry::{self, Telemetry};
use crate::{Acquisition, Inject, Link, Options, kinds, pool::Pool, session};
use heartrig_recording::{Fixture, ReadOptions, Reference};
use heartrig_runner::Image;
use heartrig_toolchain::Builder;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The cases that some options select, ready to run.
pub struct Suite {
    pub(crate) config: Config,
    pub(crate) builder: Builder,
    pub(crate) subject: Subject,
    pub(crate) profile: bool,
    pub(crate) parameters: Vec<(String, f32)>,
    pub(crate) checkout: std::sync::OnceLock<heartrig_results::Checkout>,
    cases: Vec<Case>,
    matched: usize,
    out: PathBuf,
}

/// One fixture or check on one image and one board.
#[derive(Clone)]
pub struct Case {
    pub(crate) name: String,
    pub(crate) work: Work,
    pub(crate) detector: String,
    /// None for an application that has no choice of one.
    pub(crate) acquisition: Option<Acquisition>,
    pub(crate) inject: Inject,
    pub(crate) link: Link,
    pub(crate) telemetry: Option<Arc<Telemetry>>,
    pub(crate) board: Arc<Pool>,
    pub(crate) variant: Arc<Variant>,
}

/// What a case plays.
#[derive(Clone)]
pub(crate) enum Work {
    Fixture(Arc<Fixture>),
    /// A database's record, whose reference is for the caller to judge.
    Record(Arc<Fixture>),
    Session(&'static dyn Algorithm, Vec<Arc<Fixture>>),
    /// With a fixture that it may play.
    Check(&'static Check, Option<Arc<Fixture>>),
    /// A fixture during which the telemetry's receiver goes away.
    Outage(Arc<Fixture>),
}

impl Work {
    pub fn name(&self) -> &str {
        match self {
            Work::Fixture(fixture) | Work::Record(fixture) => fixture.name(),
            Work::Session(..) => session::NAME,
            Work::Check(check, _) => check.name,
            Work::Outage(_) => telemetry::OUTAGE,
        }
    }

    pub fn fixture(&self) -> Option<&Fixture> {
        if let Work::Fixture(fixture) = self { Some(fixture) } else { None }
    }

    pub fn seconds(&self) -> f64 {
        match self {
            Work::Fixture(fixture) | Work::Record(fixture) | Work::Outage(fixture) => fixture.seconds(),
            Work::Session(_, fixtures) => fixtures.iter().map(|fixture| fixture.seconds()).sum(),
            Work::Check(check, _) => check.seconds,
        }
    }
}

impl Case {
    /// Its name, such as `virtual-f767::ecg::synth-072-bpm::hal`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Why its board cannot run it, if it cannot. It is then recorded as skipped.
    pub fn skip_reason(&self) -> Option<&'static str> {
        match (&self.work, &self.board.spec) {
            (Work::Check(check, _), spec) if check.needs_bench && !spec.is_virtual => {
                Some("it needs parts around the chip that only a virtual board has")
            }
            (Work::Check(check, _), spec) if spec.kind.is_none() && !check.name.is_empty() => {
                Some("it needs to know the board's pins; give the board a `kind` in place of a `chip`")
            }
            _ => None,
        }
    }
}

impl Suite {
    /// Checks the options, the configuration and the fixtures, and lists the cases.
    pub fn plan(options: &Options) -> Result<Self, Error> {
        Self::plan_modes(options, usize::MAX, |config, subject| works(options, config, subject))
    }

    /// For work of the caller's own, in one mode of acquisition.
    pub(crate) fn plan_with(
        options: &Options,
        works: impl FnOnce() -> Result<Vec<Work>, Error>,
    ) -> Result<Self, Error> {
        Self::plan_modes(options, 1, |_, _| works())
    }

    fn plan_modes(
        options: &Options,
        most_modes: usize,
        works: impl FnOnce(&Config, &Subject) -> Result<Vec<Work>, Error>,
    ) -> Result<Self, Error> {
        let config = Config::find(options.config.as_deref())?;
        let given = options.firmware.as_deref().map(Image::load).transpose()?.map(Arc::new);
        config.check_variants()?;
        let choose = |detector: Option<&String>| choose_subject(options, detector.cloned(), &config, given.as_deref());
        let (subject, first) = choose(options.detectors.first())?;
        let detectors = options.detectors.iter().map(|name| Ok(choose(Some(name))?.1));
        let detectors = distinct(&detectors.collect::<Result<Vec<_>, Error>>()?, &[first]);
        let works = works(&config, &subject)?;
        config.check_requirements(&works)?;
        check_parameters(&options.parameters)?;
        let usual = match subject {
            Subject::BuiltIn(app) if given.is_none() => kinds::twin_of(app.chips()[0]),
            _ => kinds::DEFAULT,
        };
        let mut acquisitions = choose_acquisitions(options, &config, &subject, given.as_deref())?;
        acquisitions.truncate(most_modes);
        let mut cases = Vec::new();
        for name in distinct(&options.boards, &[usual.into()]) {
            let board = Arc::new(Pool::new(Spec::find(&name, &config)?));
            for (detector, &acquisition) in detectors.iter().flat_map(|name| std::iter::repeat(name).zip(&acquisitions))
            {
                let matrix =
                    Matrix { options, config: &config, subject: &subject, board: &board, detector, acquisition };
                cases.extend(matrix.cases(given.as_ref(), &works)?);
            }
        }
        cases.retain(|case| {
            options.filters.is_empty() || options.filters.iter().any(|filter| case.name.contains(filter))
        });
        let matched = cases.iter().filter(|case| case.skip_reason().is_none()).count();
        if let Some(shard) = options.shard {
            cases = shard.select(cases);
        }

        let builder = Builder::new(&config.firmware(), &config.build_folder());
        let out = options.out.clone().unwrap_or_else(|| config.out());
        Ok(Self {
            config,
            builder,
            subject,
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

    /// How many cases can run, in all shards together.
    pub fn matched(&self) -> usize {
        self.matched
    }

    /// Builds the cases' images and copies them into `folder`. Gives the files.
    pub fn export_images(&self, folder: &Path, say: &dyn Fn(&str)) -> Result<Vec<PathBuf>, Error> {
        let mut files = Vec::new();
        for Case { variant, board, telemetry, .. } in &self.cases {
            let file = folder.join(variant.file_name(&board.spec));
            let file =
                telemetry.as_ref().map_or(file.clone(), |own| file.with_extension(format!("{}.elf", own.name())));
            if !files.contains(&file) {
                let image = &variant.load(&self.builder, &board.spec, false, say)?.image;
                let settled = telemetry.as_ref().map(|telemetry| telemetry.settle(image)).transpose()?;
                let elf = settled.as_ref().unwrap_or(image).elf();
                (std::fs::create_dir_all(folder).and_then(|()| std::fs::write(&file, elf)))
                    .map_err(|error| Error::Rig(format!("cannot write {}: {error}", file.display())))?;
                files.push(file);
            }
        }
        Ok(files)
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
pub(crate) fn distinct<T: Clone + PartialEq>(given: &[T], defaults: &[T]) -> Vec<T> {
    let firsts = given.iter().enumerate().filter(|(index, choice)| !given[..*index].contains(choice));
    if given.is_empty() { defaults.to_vec() } else { firsts.map(|(_, choice)| choice.clone()).collect() }
}

/// An image that is given names its own application; the options must not contradict it.
fn choose_subject(
    options: &Options,
    asked: Option<String>,
    config: &Config,
    given: Option<&Image>,
) -> Result<(Subject, String), Error> {
    let settle = |flag: &str, asked: &Option<String>, own: Option<&String>| match (asked, own) {
        (Some(asked), Some(own)) if asked != own => {
            Err(Error::Usage(format!("{flag} asks for `{asked}`, and the image holds `{own}`; leave {flag} out")))
        }
        _ => Ok(own.or(asked.as_ref()).cloned()),
    };
    let description = given.map(Image::description);
    config.app.iter().try_for_each(|name| config.check_name(name))?;
    let configured = config.app.as_ref().map(|name| name.get_ref().clone());
    let name = settle("--app", &options.app, description.map(|own| &own.app))?.or(configured.clone());
    let detector = settle("--detector", &asked, description.map(|own| &own.detector))?;
    let built_in = choose_application(name.as_deref(), detector.as_deref());
    // A name that only a flag gives is a slip of the keys, and not an application.
    if config.reference.is_none()
        && (built_in.is_ok() || (given.is_none() && (name != configured || asked.is_some() || name.is_none())))
    {
        return built_in.map(|(app, detector)| (Subject::BuiltIn(app), detector));
    }
    if given.is_none() && asked.is_some() {
        return Err(Error::Usage("--detector chooses among heartrig's own; list yours as [[variants]]".into()));
    }
    let name = name.unwrap_or_else(|| apps::ALL[0].name().into());
    Ok((Subject::Own(Own::new(name, config, &options.parameters)?.into()), detector.unwrap_or_default()))
}

/// What the options ask for, or else what a given image holds, or else the configuration's.
fn choose_acquisitions(
    options: &Options,
    config: &Config,
    subject: &Subject,
    given: Option<&Image>,
) -> Result<Vec<Option<Acquisition>>, Error> {
    let configured = distinct(&config.acquisitions()?, &[Acquisition::Blocking]);
    match subject {
        Subject::BuiltIn(app) if app.has_acquisitions() => {
            let held = given.map(|image| image.description().acquisition.as_deref().and_then(Acquisition::named));
            let usual = held.map_or(configured, |held| vec![held.unwrap_or(Acquisition::Blocking)]);
            Ok(distinct(&options.acquisitions, &usual).into_iter().map(Some).collect())
        }
        _ if options.acquisitions.is_empty() => Ok(vec![None]),
        Subject::BuiltIn(app) => Err(Error::Usage(format!(
            "`{}` takes its samples in one way, and only `ecg` has a choice; leave --acquisition out",
            app.name()
        ))),
        Subject::Own(_) => {
            Err(Error::Usage("--acquisition chooses among heartrig's own images; list yours as [[variants]]".into()))
        }
    }
}

pub(crate) fn choose_application(
    name: Option<&str>,
    detector: Option<&str>,
) -> Result<(&'static dyn Application, String), Error> {
    let app = apps::find(name)?;
    match detector.or(app.detectors().first().copied()).unwrap_or_default() {
        name if app.detectors().contains(&name) || (name.is_empty() && app.detectors().is_empty()) => {
            Ok((app, name.into()))
        }
        name => Err(unknown("detector", name, app.detectors())),
    }
}

/// The longest first, so that no core is left waiting for it at the end.
fn works(options: &Options, config: &Config, subject: &Subject) -> Result<Vec<Work>, Error> {
    if let (Subject::BuiltIn(app), None) = (subject, subject.judge()) {
        if options.recording.is_some() {
            return Err(Error::Usage(format!("`{}` plays signals of its own; leave --recording out", app.name())));
        }
        return Ok(app
            .checks()
            .iter()
            .filter(|check| check.profiled || !options.profile)
            .map(|check| Work::Check(check, None))
            .collect());
    }
    let signal = subject.signal(config);
    if let Some(recording) = &options.recording {
        if ![signal, Default::default()].contains(&recording.read.kind) {
            return Err(Error::Usage(format!("`{}` takes {signal}; leave --kind out, or give --app", subject.name())));
        }
        let read = ReadOptions { kind: signal, ..recording.read.clone() };
        return Ok(vec![Work::Fixture(Fixture::from_recording(&recording.path, &read, recording.bpm)?.into())]);
    }
    let folder = options.fixtures.clone().unwrap_or_else(|| config.fixtures());
    let fixtures: Vec<_> =
        Fixture::load_all(&folder)?.into_iter().filter(|fixture| fixture.kind() == signal).map(Arc::new).collect();
    let mut works = Vec::new();
    if let Subject::BuiltIn(app) = subject {
        works.extend(app.algorithm().filter(|_| fixtures.len() > 1).map(|own| Work::Session(own, fixtures.clone())));
        let judged = fixtures.iter().find(|fixture| *fixture.reference() != Reference::None).or(fixtures.first());
        works.extend(app.checks().iter().filter_map(|check| Some(Work::Check(check, Some(judged?.clone())))));
    }
    if let Some(taken) = works.iter().find(|work| fixtures.iter().any(|fixture| fixture.name() == work.name())) {
        let path = folder.join(taken.name());
        return Err(Error::Usage(format!("{} has the name of a built-in case; rename it", path.display())));
    }
    works.retain(|work| !options.profile || matches!(work, Work::Check(check, _) if check.profiled));
    works.extend(fixtures.into_iter().map(Work::Fixture));
    Ok(works)
}
