//! The two promises to users of a release: their files still open whole, and what they call still works.
//!
//! These tests use only the `heartrig` command and the `heartrig` crate. `promises/README.md` describes their data.
//! The released `examples/library/hil.rs` has a `main`, so it is a test target of its own: `released_library`.

mod command_line;
mod data;
mod files;
mod library;
mod links;
