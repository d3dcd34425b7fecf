//! The user's model in `[reference]`, in any language, and how a target is compared with it.

mod model;
mod outputs;
mod stages;

pub use model::{Expected, ReferenceModel};
pub use stages::StageCheck;
