//! `results.json`, and every report that is made from it. Nothing here talks to a board.

mod results;

pub use results::*;
