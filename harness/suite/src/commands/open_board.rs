//! One board with one image, for a caller that drives it itself.

use crate::application::{Application, Catalog};
use crate::error::Error;
use crate::plan::{Options, Plan, Playlist, Work};
use crate::play::outputs;
use crate::run::prepare;
use heartrig_boards::Controls;
use heartrig_recording::SignalKind;
use heartrig_results::Values;
use heartrig_runner::{Event, Image, Rig, Target};
use std::sync::Arc;

/// The last image on the board that some options select.
pub struct OpenBoard {
    /// The board.
    pub rig: Rig,
    /// Not flashed yet.
    pub image: Arc<Image>,
    /// What is known about both.
    pub facts: BoardFacts,
}

/// See [`OpenBoard`].
pub struct BoardFacts {
    /// The application, the variant and the board.
    pub title: String,
    /// Whether its cycles are estimates.
    pub is_virtual: bool,
    board: String,
    ignored: Vec<String>,
    controls: Option<&'static Controls>,
    application: Arc<dyn Application>,
}

impl OpenBoard {
    /// Builds the image if need be.
    pub fn open(options: &Options, catalog: &Catalog, say: &dyn Fn(&str)) -> Result<Self, Error> {
        let plan = Plan::new(options, catalog, Playlist::Own(&|| Ok(vec![Work::Idle])))?;
        let case = plan.cases.last().ok_or_else(|| Error::Options("there is no image to watch".into()))?;
        let image = prepare(&plan, case, say)?.loaded.image.clone();
        let spec = &case.board.spec;
        let facts = BoardFacts {
            title: format!("{} ({}) on {}", case.application.name(), case.variant.drivers, spec.title()),
            board: spec.name.clone(),
            ignored: spec.ignored.clone(),
            is_virtual: spec.is_virtual,
            controls: spec.kind.map(|kind| &kind.controls),
            application: case.application.clone(),
        };
        Ok(Self { rig: spec.rig(), image, facts })
    }
}

impl BoardFacts {
    /// The error for the gaps that `image` has met on the board, if it has met any. `sequel` is what went wrong then.
    pub fn gaps(&self, rig: &mut Rig, image: &Image, sequel: Option<&Error>) -> Option<Error> {
        let sequel = sequel.map(ToString::to_string);
        let message = rig.review(image).gap_message(&self.board, &self.ignored, sequel.as_deref())?;
        Some(heartrig_runner::Error::rig(message).into())
    }

    /// Each LED's colour, and whether it is lit.
    pub fn leds(&self, target: &mut Target) -> Result<Vec<(&'static str, bool)>, heartrig_runner::Error> {
        let Some(controls) = self.controls else { return Ok(Vec::new()) };
        controls.leds.iter().map(|&(colour, pin)| Ok((colour, controls.is_lit(target, pin)?))).collect()
    }

    /// The outputs after these events, with those that the host adds.
    pub fn values(&self, events: &[Event], image: &Image) -> Values {
        let mut values = outputs::values(events, image.description());
        // What needs the codes is left out.
        let _ = self.application.derive(events, &|| Ok(Box::new(std::iter::empty())), &mut values);
        values
    }

    /// The kind of signal to play into the image.
    pub fn signal(&self) -> SignalKind {
        self.application.signal().unwrap_or_default()
    }
}
