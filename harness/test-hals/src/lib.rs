//! Runs the programs in `programs/`, which use other people's drivers, on the virtual boards.
//!
//! A program is a list of named checks. Each is started from a reset, through probe-rs, and reports values with their
//! bounds. `HEARTRIG_CHECK=adc::` runs only the checks whose names contain that, and prints every value.

mod console;

use heartrig_toolchain::{Builder, Recipe};
use heartrig_virtual_board::{BoardLayout, F103, F407, F411, F446, F767, VirtualBoard};
use probe_rs::flashing::{ElfLoader, download_file};
use probe_rs::{MemoryInterface, Permissions, Session};
use std::error::Error;
use std::path::Path;
use std::time::Duration;

/// The layout of `programs/checks/src/mailbox.rs`.
const MAILBOX: u64 = 0x2000_0000;
const NAME: usize = 16;
const TEXT: usize = 64;
const END: usize = 2048;

/// In the board's time.
const TIME_LIMIT: Duration = Duration::from_secs(3);
/// For probe-rs, which goes by the host's clock.
const HOST_LIMIT: Duration = Duration::from_secs(60);

/// A virtual board with a program in its flash, and the parts that the programs expect.
pub struct Rig {
    board: VirtualBoard,
    session: Session,
    /// The HSI's speed, at which the checks that print run.
    hsi_hz: u32,
    printed: Vec<u8>,
}

impl Rig {
    /// Builds a package of `programs/` for a chip such as `f103`, and flashes it.
    pub fn new(package: &str, chip: &str) -> Result<Self, Box<dyn Error>> {
        let (layout, target, more_wires): (&BoardLayout, _, &[_]) = match chip {
            "f103" => (&F103, "STM32F103C8", &[["PB10", "PB11"]]),
            "f407" => (&F407, "STM32F407VGTx", &[]),
            "f411" => (&F411, "STM32F411RETx", &[["PC6", "PC7"]]),
            "f446" => (&F446, "STM32F446RETx", &[["PC6", "PC7"], ["PC10", "PC11"], ["PC12", "PD2"]]),
            "f767" => (
                &F767,
                "STM32F767ZITx",
                &[["PC6", "PC7"], ["PC10", "PC11"], ["PC12", "PD2"], ["PE8", "PE7"], ["PE1", "PE0"]],
            ),
            _ => return Err(format!("no board has the chip `{chip}`").into()),
        };
        let here = Path::new(env!("CARGO_MANIFEST_DIR"));
        let triple = if chip == "f103" { "thumbv7m-none-eabi" } else { "thumbv7em-none-eabihf" };
        let recipe = Recipe { package: package.into(), features: vec![chip.into()], target: triple.into() };
        let built = Builder::new(&here.join("programs"), &here.join("../../target/hals")).build(&recipe, &|_| ())?;

        let board = VirtualBoard::new(layout);
        board.fit(&toml::from_str(include_str!("../parts.toml"))?);
        board.fit(&toml::from_str(&format!("wires = {more_wires:?}"))?);
        let mut session = board.probe().attach(target, Permissions::new())?;
        download_file(&mut session, built.elf, ElfLoader(Default::default()))?;
        Ok(Self { board, session, hsi_hz: if chip == "f103" { 8_000_000 } else { 16_000_000 }, printed: Vec::new() })
    }

    /// The names of the program's checks.
    pub fn checks(&mut self) -> Result<Vec<String>, Box<dyn Error>> {
        Ok(self.report("")?.lines().map(String::from).collect())
    }

    /// Runs a check, and gives its values as text. It fails if the board objects, or if `judge` does.
    pub fn check(&mut self, name: &str) -> Result<String, Box<dyn Error>> {
        let values = judge(&self.report(name)?)?;
        if let Some(way) = name.strip_prefix("debug::") {
            let printed = String::from_utf8_lossy(&self.printed);
            if printed != format!("6 times 7 is 42, by {way}\n") {
                return Err(format!("it printed {printed:?}").into());
            }
        }
        Ok(values)
    }

    fn report(&mut self, name: &str) -> Result<String, Box<dyn Error>> {
        let uses_itm = name == "debug::itm";
        self.session.core(0)?.reset_and_halt(HOST_LIMIT)?;
        if uses_itm {
            console::listen_to_itm(&mut self.session, self.hsi_hz)?;
        }
        self.printed.clear();
        self.board.take_notices();
        let mut core = self.session.core(0)?;
        let mut request = [0; TEXT];
        request[NAME..][..name.len()].copy_from_slice(name.as_bytes());
        core.write(MAILBOX, &request)?;
        let start = self.board.now();
        core.run()?;

        let problem = loop {
            if let Err(reason) = self.board.wait(Duration::from_millis(2)) {
                break Some(reason.to_string());
            }
            if let Some(gap) = self.board.take_notices().into_iter().find(|notice| notice.is_gap) {
                break Some(gap.text);
            }
            if name == "debug::semihosting" {
                self.printed.extend(console::serve_semihosting(&mut core)?);
            }
            // The probe cannot read a chip that is stopped or in reset.
            if core.read_word_32(MAILBOX).is_ok_and(|is_done| is_done == 1) {
                break None;
            }
            if self.board.now() - start > TIME_LIMIT {
                break Some(format!("it did not end in {TIME_LIMIT:?}"));
            }
        };
        let place = core.halt(HOST_LIMIT)?.pc;
        let length = core.read_word_32(MAILBOX + 4)? as usize;
        let mut text = vec![0; length.min(END - TEXT)];
        core.read(MAILBOX + TEXT as u64, &mut text)?;
        let text = String::from_utf8(text)?;
        drop(core);
        if uses_itm {
            self.printed = console::read_itm(&mut self.session)?;
        }
        match problem {
            Some(problem) => Err(format!("{problem}, at {place:#x}\n{text}").into()),
            None if length > text.len() => Err(format!("the report is too long\n{text}").into()),
            None => Ok(text),
        }
    }
}

/// Words a check's report, each line of which holds a name, a value and its two bounds.
///
/// # Errors
/// A value is out of its bounds, a line is something else, such as a panic's message, or there is none.
pub fn judge(report: &str) -> Result<String, String> {
    let (mut text, mut is_right) = (String::new(), !report.is_empty());
    for line in report.lines() {
        let (what, numbers) = line.split_once('\t').unwrap_or((line, ""));
        let numbers = Vec::from_iter(numbers.split('\t').map_while(|number| number.parse::<u32>().ok()));
        let (is_within, words) = match numbers[..] {
            [value, least, most] => ((least..=most).contains(&value), format!("{what}: {value} ({least} to {most})")),
            _ => (false, line.to_owned()),
        };
        is_right &= is_within;
        text += &format!("  {} {words}\n", if is_within { "     " } else { "WRONG" });
    }
    if is_right { Ok(text) } else { Err(format!("it reported\n{text}")) }
}
