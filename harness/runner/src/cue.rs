//! What goes into a running image.

use crate::error::Error;

/// One thing to do to an application.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cue {
    /// One channel's next ADC code. The channels take turns.
    Sample(u16),
    /// Reset it, as its button would, in place of processing the next frame.
    Reset,
    /// Set the parameter with this index, from the next frame on.
    Parameter(usize, f32),
}

/// A case's input, read as it is played.
pub type Cues<'a> = Box<dyn Iterator<Item = Result<Cue, Error>> + 'a>;
