//! Tests of the harness itself, through the command and on virtual boards. One binary, as each
//! would link probe-rs again.

mod command_line;
mod rig;
mod support;
mod verdicts;
