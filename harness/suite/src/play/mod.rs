//! What goes into a target and what comes out of it, with no judgement on either.

mod cues;
pub mod outputs;
mod playback;
pub mod traces;

pub use cues::{Stimulus, cues_of, reset_frame};
pub use playback::Playback;
