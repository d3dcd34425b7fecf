//! Reset and clock control. The versions differ in their registers and their PLLs, and share the clock tree.
//!
//! Trimming and spread spectrum are accepted, and change no frequency. PLLI2S and PLLSAI lock, but nothing that
//! they clock has a model, so their settings are not checked.

mod clock_output;
mod f1;
mod f4;
mod layout;
mod oscillators;
mod registers;
mod tree;

pub use f1::F1;
pub use f4::{F4, F7, F411, F446};
