//! Finds out why a case stopped, through the probe alone. `docs/failures.md` is the manual.

mod backtrace;
mod fault;
mod halt;
mod memory;
mod stack;
mod unwind;

use crate::symbols::Symbols;
use crate::wire::{Wire, word};
use crate::{Error, Image, flash};
use backtrace::Backtrace;
use fault::exception_name;
use halt::{Halted, LR, PC};
use heartrig_link::layout::{MAGIC, MESSAGE_WORDS};
use memory::Memory;
use std::time::Duration;
use unwind::Unwinder;

/// Where cortex-m-rt and vendors' start-up files send an interrupt that has no handler.
const DEFAULT_HANDLERS: [&str; 3] = ["DefaultHandler", "DefaultHandler_", "Default_Handler"];
const SLEEP_MENDS: &str = "A probe reads zeros while the core sleeps: set DBGMCU's sleep bit (DBG_SLEEP) in the \
    firmware, or `sleep = false` for the board in heartrig.toml";

/// What the runner saw.
pub enum Symptom {
    /// The control block never appeared.
    NeverStarted,
    /// The firmware's checksum of itself is not the file's.
    OtherImage { found: u32, expected: u32 },
    /// The block shows a panic, or no longer this `token`.
    LostRun { token: u32 },
    /// No progress for a while, after so many samples.
    Stalled { sample: u64, waited: Duration },
    /// The block holds something impossible.
    Breach(String),
    /// The board's clock refused to go on.
    BrokenRule(String),
}

/// What the chip itself shows to have happened.
enum Death {
    /// `caught` if the core has not run since.
    Reset {
        caught: bool,
    },
    Panic(String),
    LockUp,
    Fault,
    Breakpoint(u8),
    Unhandled,
}

/// Halts the core, and gives the case's error. If that fails, the rig's error stands instead.
pub fn examine(wire: &mut Wire, image: &Image, symptom: Symptom) -> Result<Error, Error> {
    let core = Halted::take(wire)?;
    if core.debug_was_off() {
        let cause = "the chip lost power, or another program used the probe; check the supply and the cables";
        return Ok(Error::Rig(format!("debugging was switched off during the case: {cause}")));
    }

    // Any symptom can come from another image, whose addresses would mean nothing to us.
    if let Some(address) = flash::first_difference(&mut wire.core, image)? {
        let checksums = match symptom {
            Symptom::OtherImage { found, expected } => {
                format!(" (its checksum is {found:#010x}, the file's {expected:#010x})")
            }
            _ => String::new(),
        };
        return Ok(Error::Rig(format!(
            "the board runs a stale image{checksums}: its flash differs from {} at {address:#010x}; flash that file",
            image.path().display()
        )));
    }

    let symbols = Symbols::new(image.elf()).map_err(Error::rig("reading the image's symbols"))?;
    let block = Block::read(wire)?;
    let death = find_death(&core, &symbols, &block);
    // A panic brings its own line. After other damage the core has long left the code that did it.
    let stopped_there = match (&symptom, &death) {
        (Symptom::BrokenRule(_), _) | (_, Some(Death::Fault | Death::Breakpoint(_))) => true,
        (symptom, death) => death.is_none() && matches!(symptom, Symptom::Stalled { .. } | Symptom::NeverStarted),
    };
    let cause = match (symptom, &death) {
        (Symptom::BrokenRule(rule), _) => rule,
        (_, Some(death)) => death.describe(&core),
        _ if core.was_halted() => {
            return Ok(Error::Rig("something else halted the core; close any debugger that uses this board".into()));
        }
        (symptom, None) => match symptom.describe(&block) {
            Ok(cause) => cause,
            Err(rig) => return Ok(rig),
        },
    };
    report(wire, image, &symbols, &core, death, cause, stopped_there).map(Error::Firmware)
}

/// The control block, as the halted chip shows it.
struct Block {
    open: bool,
    token: u32,
    requested: u32,
    panicked: u32,
    message: String,
}

impl Block {
    fn read(wire: &mut Wire) -> Result<Self, Error> {
        let (mut status, mut requested, mut message) = ([0; 6], [0], [0; MESSAGE_WORDS]);
        wire.peek(wire.address(word!(header.magic)), &mut status)?;
        wire.peek(wire.address(word!(request.token)), &mut requested)?;
        wire.peek(wire.address(word!(message)), &mut message)?;
        let [magic, token, _, _, _, panicked] = status;
        let bytes: Vec<u8> = message.iter().flat_map(|word| word.to_le_bytes()).take_while(|&byte| byte != 0).collect();
        // On one line: that of `assert_eq!` has three.
        let message = String::from_utf8_lossy(&bytes).replace(char::is_control, " ");
        let message = message.split_whitespace().collect::<Vec<_>>().join(" ");
        Ok(Self { open: magic == MAGIC, token, requested: requested[0], panicked, message })
    }

    /// Whether it belongs to the run that answered `token`, and perhaps one more command since.
    fn is_intact(&self, token: u32) -> bool {
        self.open && self.panicked == 0 && (self.token == token || (self.token == self.requested && self.token != 0))
    }
}

fn find_death(core: &Halted, symbols: &Symbols, block: &Block) -> Option<Death> {
    let pc = core.registers[PC];
    let caught = core.was_halted() && core.exception == 0 && pc == symbols.entry();
    let breakpoint = symbols.halfword(pc).filter(|opcode| core.was_halted() && opcode >> 8 == 0xbe);
    let function = symbols.function(pc).map_or(pc, |function| function.start);
    Some(match core.exception {
        _ if block.panicked == 1 => Death::Panic(block.message.clone()),
        _ if caught || core.was_reset() => Death::Reset { caught },
        _ if core.was_locked_up() => Death::LockUp,
        3..=6 => Death::Fault,
        1.. if symbols.values(&DEFAULT_HANDLERS).any(|handler| handler & !1 == function) => Death::Unhandled,
        _ => Death::Breakpoint(breakpoint? as u8),
    })
}

impl Death {
    fn describe(&self, core: &Halted) -> String {
        let exception = exception_name(core.exception);
        let why = core.faults.causes().first().map(|cause| format!(": {cause}")).unwrap_or_default();
        match self {
            Self::Reset { .. } => {
                "the firmware restarted: it reset the chip, or a watchdog or the reset pin did".into()
            }
            Self::Panic(message) => format!("the firmware panicked: {message}"),
            Self::LockUp => format!("the firmware locked up the core, by a fault where no handler could run{why}"),
            Self::Fault => format!("the firmware hit a {exception}{why}"),
            Self::Breakpoint(0xab) => "the firmware made a semihosting call (BKPT 0xab), which nothing answers".into(),
            Self::Breakpoint(number) => format!("the firmware hit a breakpoint instruction (BKPT {number:#04x})"),
            Self::Unhandled => format!("the firmware has no handler for {exception}, and hangs in the default one"),
        }
    }
}

impl Symptom {
    /// The cause where the core is alive; an error if it lies with the rig.
    fn describe(self, block: &Block) -> Result<String, Error> {
        Ok(match self {
            Self::BrokenRule(rule) => rule,
            Self::NeverStarted if block.open => {
                return Err(Error::Rig(format!(
                    "the probe saw the link only once the core was halted. {SLEEP_MENDS}. \
                     If start-up is just slow, raise the timeout"
                )));
            }
            Self::NeverStarted => "the firmware hangs in start-up: it never opened the link".into(),
            Self::OtherImage { .. } => "the firmware gives a wrong checksum of its own flash".into(),
            Self::LostRun { token } if block.is_intact(token) => {
                return Err(Error::Rig(format!(
                    "the probe read wrong data from the running chip. {SLEEP_MENDS}. \
                     If one is set, check the cable and lower the SWD speed"
                )));
            }
            Self::LostRun { .. } => "the firmware restarted or overwrote its control block".into(),
            Self::Stalled { sample, waited } => {
                format!("the firmware hangs: no progress for {} ms after {sample} samples", waited.as_millis())
            }
            Self::Breach(breach) => format!("the firmware breaks the link's rules: {breach}"),
        })
    }
}

/// A first line that stands alone, and under it the fault registers and the backtrace.
fn report(
    wire: &mut Wire,
    image: &Image,
    symbols: &Symbols,
    core: &Halted,
    death: Option<Death>,
    mut cause: String,
    stopped_there: bool,
) -> Result<String, Error> {
    let ram: Vec<_> =
        wire.core.memory_regions().filter_map(|region| Some(region.as_ram_region()?.range.clone())).collect();
    let stack = stack::bounds(image, symbols, &ram);
    let mut read = |address, words: &mut [u32]| wire.peek(address, words);
    let mut memory = Memory::new(&ram, &mut read);
    let mut unwinder = Unwinder::new(symbols, &mut memory, core, stack.clone());
    let steps = match death {
        Some(Death::Reset { caught: true }) => unwinder.trace_before_reset(),
        // The stack is the new run's.
        Some(Death::Reset { caught: false }) => Vec::new(),
        _ => unwinder.trace(),
    };
    memory.finish()?;

    let mut backtrace = Backtrace::new(&steps, symbols);
    match death {
        Some(Death::Panic(_)) => backtrace.skip_panic(),
        Some(Death::Fault) => backtrace.skip_handler(),
        _ => {}
    }
    if stopped_there && let Some(culprit) = backtrace.culprit() {
        cause = format!("{cause}, {culprit}");
    }

    let overflow = stack::overflow(core, &stack).or_else(|| {
        let on_process_stack = core.registers[LR] & 0xffff_ffe4 == 0xffff_ffe4;
        let (name, sp) = if on_process_stack { ("PSP", core.process_sp) } else { ("MSP", core.main_sp) };
        let words = format!("the firmware overflowed a stack or corrupted its pointer: {name} is {sp:#010x}");
        core.faults.frame_is_lost().then_some(words)
    });
    // Whatever else went wrong followed from the overflow.
    let mut lines: Vec<_> = overflow.into_iter().chain([cause]).collect();
    lines.extend(
        core.faults
            .causes()
            .into_iter()
            .filter(|cause| !lines.iter().any(|line| line.contains(cause)))
            .collect::<Vec<_>>(),
    );
    lines.extend(core.faults.registers());
    if core.was_locked_up() && symbols.call_before(core.registers[LR]).is_some() {
        lines.push(format!("LR points into {}", symbols.locate(core.registers[LR] - 2)[0]));
    }
    lines.extend(backtrace.lines());
    Ok(lines.join("\n    "))
}
