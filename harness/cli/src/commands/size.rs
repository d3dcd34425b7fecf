//! `heartrig size`.

use crate::exit::Exit;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// A linked Cortex-M image, in any language
    elf: PathBuf,
    /// The image to compare it with
    other: Option<PathBuf>,
    /// Also give the percentages of this chip's flash and RAM, as in STM32F407VG
    #[arg(long, value_name = "NAME")]
    chip: Option<String>,
    /// Print every function and crate, as JSON
    #[arg(long)]
    json: bool,
    /// The configuration, which says where the firmware's sources are
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
}

pub fn run(Arguments { elf, other, chip, json, config }: Arguments) -> anyhow::Result<Exit> {
    let measure = |path: PathBuf| heartrig_suite::size(&path, chip.as_deref(), config.as_deref());
    let images = [elf].into_iter().chain(other).map(measure).collect::<Result<Vec<_>, _>>()?;
    let entry = |image: &heartrig_results::Image| {
        serde_json::json!({
            "elf": image.elf, "text": image.text, "data": image.data, "bss": image.bss,
            "flash_bytes": image.flash_bytes, "ram_bytes": image.ram_bytes, "settings": image.settings,
            "sources": image.sources, "crates": image.crates, "functions": image.functions,
        })
    };
    super::print(&match json {
        true => format!("{:#}", serde_json::json!({ "images": Vec::from_iter(images.iter().map(entry)) })),
        false => heartrig_report::sizes(&images, console::colors_enabled()),
    })?;
    Ok(Exit::Passed)
}
