//! Tests of the harness itself, through the command and on virtual boards. One binary, as each
//! would link probe-rs again.

mod acquisition;
mod applications;
mod boards;
mod budgets;
mod c_image;
mod command_line;
mod death;
mod doctor;
mod evidence;
mod expectations;
mod faults;
mod first_day;
mod fixtures;
mod gaps;
mod injection;
mod installed;
mod instruction_set;
mod measurements;
mod monitor;
mod nucleo_64;
mod own_application;
mod own_firmware;
mod parts;
mod promises;
mod rig;
mod score;
mod serial_log;
mod size;
mod structure;
mod support;
mod telemetry;
mod timing_models;
mod traps;
mod variants;
mod verdicts;
