//! What an image is made of, as `profile` and `size` find it.

use serde::{Deserialize, Serialize};

/// What one function, variable or crate takes of an image.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Share {
    /// The same from build to build. What belongs to nothing has a name in brackets.
    pub name: String,
    /// Bytes of text and data.
    pub flash: u64,
    /// Bytes of data and bss.
    pub ram: u64,
}

/// The source files that gave code to an image.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Sources {
    /// The project's.
    pub own: Lines,
    /// Those of its libraries, the language's own among them.
    pub libraries: Lines,
}

/// The length of some source files.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Lines {
    /// How many files there are.
    pub files: u64,
    /// How many of them were not found. The lines are those of the others.
    pub missing: u64,
    /// Every line.
    pub text: u64,
    /// The lines that hold more than comments and white space.
    pub code: u64,
}
