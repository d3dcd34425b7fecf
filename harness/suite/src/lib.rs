//! Turns options and `heartrig.toml` into cases, runs them on boards, and gives the verdicts.

mod apps;
mod back_to_back;
mod boards;
mod case;
mod checkout;
mod config;
mod dac;
mod doctor;
mod error;
mod evidence;
mod folders;
mod images;
mod inventory;
mod kinds;
mod limits;
mod matrix;
mod options;
mod outputs;
mod own;
mod pins;
mod plan;
mod plot;
mod pool;
mod readback;
mod requirements;
mod retry;
mod schedule;
mod score;
mod secret;
mod session;
mod shard;
mod shell;
mod size;
mod stand;
mod strays;
mod telemetry;
mod trial;
mod variants;
mod verdict;
mod watchdog;

pub use apps::monitor::{Client, Line};
pub use doctor::{Finding, doctor};
pub use error::Error;
pub use folders::{fixtures_folder, has_config, is_built_in, out_folder};
pub use heartrig_network::Transport;
pub use heartrig_runner::Link;
pub use heartrig_toolchain::cache_folder;
pub use inventory::inventory;
pub use options::{Acquisition, Inject, Options, Recording};
pub use plan::{Case, Suite};
pub use requirements::check_requirements;
pub use schedule::{Observer, was_interrupted};
pub use score::Scoring;
pub use secret::random_text;
pub use shard::Shard;
pub use size::size;
pub use stand::{Facts, Stand};

/// For heartrig's own tests and benchmarks, which need to hold a board themselves.
#[doc(hidden)]
pub use boards::Virtual;
