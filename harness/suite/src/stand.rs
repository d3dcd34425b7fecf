//! One board with one image, for a caller that drives it itself.

use crate::apps::Subject;
use crate::pins::Controls;
use crate::{Error, Options, Suite};
use heartrig_results::{Headline, Values};
use heartrig_runner::{Event, Image, Rig, Target};
use std::sync::Arc;

/// The last image on the board that some options select.
pub struct Stand {
    /// The board.
    pub rig: Rig,
    /// Not flashed yet.
    pub image: Arc<Image>,
    /// What is known about both.
    pub facts: Facts,
}

/// See [`Stand`].
pub struct Facts {
    /// The application, the variant and the board.
    pub title: String,
    /// Whether its cycles are estimates.
    pub is_virtual: bool,
    /// The output that sums it up.
    pub headline: Option<Headline>,
    controls: Option<&'static Controls>,
    suite: Suite,
}

impl Stand {
    /// Builds the image if need be.
    pub fn open(options: &Options, say: &dyn Fn(&str)) -> Result<Self, Error> {
        let suite = Suite::plan_with(options, || Ok(vec![crate::plan::Work::Check(&crate::apps::NOTHING, None)]))?;
        let case = suite.cases().last().ok_or_else(|| Error::Usage("there is no image to watch".into()))?;
        let (image, spec) = (suite.prepare(case, say)?.0.image.clone(), &case.board.spec);
        let title = format!("{} ({}) on {}", suite.subject.name(), case.variant.drivers, spec.name);
        let (rig, is_virtual, controls) = (spec.rig(), spec.is_virtual, spec.kind.map(|kind| &kind.controls));
        let headline = suite.subject.judge().and_then(|judge| judge.headline());
        Ok(Self { rig, image, facts: Facts { title, is_virtual, headline, controls, suite } })
    }

    /// The boards' names, the built-in ones first.
    pub fn boards(options: &Options) -> Result<Vec<String>, Error> {
        let config = crate::config::Config::find(options.config.as_deref())?;
        Ok(crate::boards::Spec::all(Some(&config))?.into_iter().map(|spec| spec.name).collect())
    }
}

impl Facts {
    /// Each LED's colour, and whether it is lit.
    pub fn leds(&self, target: &mut Target) -> Result<Vec<(&'static str, bool)>, heartrig_runner::Error> {
        let Some(controls) = self.controls else { return Ok(Vec::new()) };
        controls.leds.iter().map(|&(colour, pin)| Ok((colour, controls.is_lit(target, pin)?))).collect()
    }

    /// The outputs after these events, with those that the host adds.
    pub fn values(&self, events: &[Event], image: &Image) -> Values {
        let mut values = crate::outputs::values(events, image.description());
        if let Subject::BuiltIn(app) = &self.suite.subject
            && let Some(algorithm) = app.algorithm()
        {
            // What needs the codes is left out.
            let _ = algorithm.derive(events, &|| Ok(Box::new(std::iter::empty())), &mut values);
        }
        values
    }

    /// The kind of signal that the image takes.
    pub fn signal(&self) -> heartrig_recording::SignalKind {
        self.suite.subject.signal(&self.suite.config)
    }
}
