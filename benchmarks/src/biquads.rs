//! Our four biquads beside CMSIS-DSP's, on the virtual F407.

use crate::board::{codes, rig};
use crate::command::{measure, peer};
use crate::firmware;
use anyhow::{Result, ensure};
use heartrig_runner::{Cue, EventKind, Image, Injection, Link};
use heartrig_virtual_board::{F407, VirtualBoard};
use std::ffi::{OsStr, OsString};
use std::path::Path;

/// Compiles CMSIS-DSP's `sources` into one object.
pub fn compile(sources: &[&str], object: &Path) -> Result<()> {
    let flags = "arm-none-eabi-gcc -O2 -mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16 -ffunction-sections \
                 -fdata-sections -nostdlib -r -D__GNUC_PYTHON__ -DARM_MATH_LOOPUNROLL -o";
    let mut words: Vec<OsString> = flags.split_whitespace().map(Into::into).chain([object.into()]).collect();
    words.extend(["-I".into(), peer("cmsis/Include")?.into(), "-I".into(), peer("cmsis/PrivateInclude")?.into()]);
    for source in sources {
        words.push(peer(&format!("cmsis/Source/{source}.c"))?.into());
    }
    measure(&Vec::from_iter(words.iter().map(|word| word as &dyn AsRef<OsStr>))).map(drop)
}

pub fn run() -> Result<()> {
    let copy = firmware::sources()?;
    let forms = ["FilteringFunctions/arm_biquad_cascade_df1_f32", "FilteringFunctions/arm_biquad_cascade_df2T_f32"];
    compile(&forms, &copy.path().join("biquads/cmsis.o"))?;
    let image = Image::load(&firmware::build_in(copy.path(), "biquads", &[])?)?;
    let mut rig = rig(&VirtualBoard::new(&F407), "STM32F407VGTx");
    let mut target = rig.boot(&image, Link::Probe)?;
    target.start(Injection::Memory, false)?;
    let (mut ours, mut worst, mut peak) = (0.0, 0f32, 0f32);
    let cues = codes()?.into_iter().take(1020).map(|code| Ok(Cue::Sample(code)));
    target.play(Box::new(cues), &mut |event| match (event.kind, f32::from_bits(event.value)) {
        (EventKind::Output(0), value) => (ours, peak) = (value, peak.max(value)),
        (EventKind::Output(_), value) => worst = worst.max((value - ours).abs()),
        _ => {}
    })?;
    ensure!(peak > 0.1 && worst < 1e-4, "the filters differ by {worst} V on an envelope of {peak} V");
    let cycles = Vec::from_iter(target.finish()?.tasks.iter().map(|task| task.total as f64 / f64::from(task.calls)));
    let (ours, df1, df2t) = (cycles[0], cycles[1], cycles[2]);
    println!(
        "four biquads, estimated cycles: ours {ours}, CMSIS-DSP's df1 {df1} and df2T {df2t}: {:.2} of the faster",
        ours / df1.min(df2t)
    );
    Ok(())
}
