//! The cases of one board, one detector and one acquisition: each image, on each route, with each piece of work.

use crate::apps::Subject;
use crate::config::Config;
use crate::images::{Origin, Variant};
use crate::plan::{Work, distinct};
use crate::pool::Pool;
use crate::telemetry::{self, Telemetry};
use crate::{Acquisition, Case, Error, Inject, Link, Options, kinds};
use heartrig_runner::Image;
use heartrig_toolchain::Recipe;
use std::sync::Arc;

pub struct Matrix<'a> {
    pub options: &'a Options,
    pub config: &'a Config,
    pub subject: &'a Subject,
    pub board: &'a Arc<Pool>,
    pub detector: &'a String,
    pub acquisition: Option<Acquisition>,
}

impl Matrix<'_> {
    /// The detector, unless it is the default.
    fn other_detector(&self) -> Option<&str> {
        let Subject::BuiltIn(app) = self.subject else { return None };
        app.detectors().first().filter(|default| *default != self.detector).map(|_| self.detector.as_str())
    }

    /// The acquisition, unless it is the default.
    fn other_acquisition(&self) -> Option<&'static str> {
        self.acquisition.filter(|mode| *mode != Acquisition::Blocking).map(Acquisition::name)
    }

    fn recipe(&self, drivers: &str, network: bool) -> Result<Recipe, Error> {
        let (name, spec) = (self.subject.name(), &self.board.spec);
        let Subject::BuiltIn(app) = self.subject else {
            return Err(Error::Usage(format!(
                "heartrig has no `{drivers}` image of your `{name}`; list its [[variants]] in heartrig.toml, or give --firmware"
            )));
        };
        let mut recipe = spec.recipe(name, drivers)?;
        if !app.chips().contains(&spec.short_chip()) {
            let boards = Vec::from_iter(app.chips().iter().map(|chip| kinds::twin_of(chip))).join(" or ");
            return Err(Error::Usage(format!(
                "`{name}` does not run on {}; choose another --app, or a board like {boards}",
                spec.name
            )));
        }
        let features = [self.other_detector(), self.other_acquisition(), network.then_some("network")];
        recipe.features.extend(features.into_iter().flatten().map(Into::into));
        Ok(recipe)
    }

    fn variants(&self, given: Option<&Arc<Image>>, network: bool) -> Result<Vec<Arc<Variant>>, Error> {
        if let Some(image) = given {
            let drivers = Some(image.description().drivers.as_str()).filter(|name| !name.is_empty());
            return Ok(vec![Variant::new(drivers.unwrap_or("firmware"), 0, Origin::File(image.clone())).into()]);
        }
        let recipe = |drivers: &str| self.recipe(drivers, network);
        let mut variants = self.config.variants(&self.options.drivers, &self.board.spec, &recipe)?;
        variants.iter_mut().filter(|_| network).for_each(|variant| variant.drivers += "+net");
        Ok(variants.into_iter().map(Arc::new).collect())
    }

    fn case(
        &self,
        variant: &Arc<Variant>,
        work: &Work,
        inject: Inject,
        link: Link,
        telemetry: Option<Arc<Telemetry>>,
    ) -> Case {
        // A name leaves out what is the default.
        let mut parts = vec![&self.board.spec.name, self.subject.name(), work.name(), &variant.drivers];
        parts.extend(self.other_detector().into_iter().chain(self.other_acquisition()));
        parts.extend(telemetry.as_ref().map(|telemetry| telemetry.name()).or((inject == Inject::Dac).then_some("dac")));
        parts.extend((link == Link::Serial).then_some("serial"));
        let (name, detector) = (parts.join("::"), self.detector.clone());
        Case {
            name,
            work: work.clone(),
            detector,
            acquisition: self.acquisition,
            inject,
            link,
            telemetry,
            board: self.board.clone(),
            variant: variant.clone(),
        }
    }

    /// One image after the other, so that a board is flashed as seldom as can be.
    pub fn cases(&self, given: Option<&Arc<Image>>, works: &[Work]) -> Result<Vec<Case>, Error> {
        let (spec, mut cases) = (&self.board.spec, Vec::new());
        for variant in self.variants(given, false)? {
            for inject in distinct(&self.options.inject, &[Inject::Memory]) {
                let fits = |work: &&Work| inject == Inject::Memory || matches!(work, Work::Fixture(_));
                for link in distinct(&self.options.links, &[Link::Probe]) {
                    cases.extend(works.iter().filter(fits).map(|work| self.case(&variant, work, inject, link, None)));
                }
            }
        }
        if self.options.telemetry.is_empty() {
            return Ok(cases);
        } else if self.subject.name() != "ecg" || spec.short_chip() != "f767" {
            return Err(Error::Usage(
                "only `ecg` on an F767 has Ethernet; leave --telemetry out, or choose those".into(),
            ));
        }
        let fixtures =
            || works.iter().filter_map(|work| if let Work::Fixture(fixture) = work { Some(fixture) } else { None });
        let outage = fixtures().find(|fixture| fixture.seconds() >= telemetry::OUTAGE_NEEDS_S && !self.options.profile);
        let works = Vec::from_iter(fixtures().cloned().map(Work::Fixture).chain(outage.cloned().map(Work::Outage)));
        for variant in self.variants(given, true)? {
            for transport in distinct(&self.options.telemetry, &[]) {
                let telemetry = Arc::new(Telemetry::new(transport, self.config, spec)?);
                cases.extend(
                    works
                        .iter()
                        .map(|work| self.case(&variant, work, Inject::Dac, Link::Probe, Some(telemetry.clone()))),
                );
            }
        }
        Ok(cases)
    }
}
