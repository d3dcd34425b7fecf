//! Each model on its chips, driven through its registers with no core.

mod bench;
mod pins;
