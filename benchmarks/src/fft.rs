//! The EMG's FFT beside CMSIS-DSP's, on the virtual F407.

use crate::{biquads::compile, firmware};
use anyhow::{Result, ensure};
use heartrig_boards::Virtual;
use heartrig_runner::{Cue, Image, Injection, Link, Rig, Settings};
use heartrig_virtual_board::{F407, VirtualBoard};
use std::time::Duration;

const SOURCES: [&str; 8] = [
    "CommonTables/arm_common_tables",
    "CommonTables/arm_const_structs",
    "TransformFunctions/arm_bitreversal2",
    "TransformFunctions/arm_cfft_f32",
    "TransformFunctions/arm_cfft_init_f32",
    "TransformFunctions/arm_cfft_radix8_f32",
    "TransformFunctions/arm_rfft_fast_f32",
    "TransformFunctions/arm_rfft_fast_init_f32",
];

pub fn run() -> Result<()> {
    let copy = firmware::sources()?;
    compile(&SOURCES, &copy.path().join("fft/cmsis.o"))?;
    let image = Image::load(&firmware::build_in(copy.path(), "fft", &[])?)?;
    let settings = Settings { timeout: Duration::from_secs(2), ..Settings::new("STM32F407VGTx") };
    let (mut rig, mut outputs) = (Rig::new(Box::new(Virtual(VirtualBoard::new(&F407))), settings), Vec::new());
    let mut target = rig.boot(&image, Link::Probe)?;
    target.start(Injection::Memory, false)?;
    target.play(Box::new([Ok(Cue::Sample(0))].into_iter()), &mut |event| outputs.push(f32::from_bits(event.value)))?;
    ensure!(matches!(outputs[..], [peak, difference] if difference < 1e-5 * peak), "the spectra differ: {outputs:?}");
    let cycles = Vec::from_iter(target.finish()?.tasks.iter().map(|task| task.total as f64));
    for (pair, what) in cycles.chunks(2).zip(["4096 real points", "8192 real points, beside 4096 complex ones"]) {
        println!(
            "{what}, estimated cycles: microfft {}, CMSIS-DSP {}: {:.2} times",
            pair[0],
            pair[1],
            pair[0] / pair[1]
        );
    }
    Ok(())
}
