//! Firmware that dies fails its case alone, and the message says how and where.

use crate::support::*;
use heartrig_runner::{Cue, Error, Image, Rig, Settings};
use heartrig_virtual_board::{F407, F767, VirtualBoard};
use std::path::PathBuf;
use tempfile::TempDir;

/// Appended to the application. A sample below 32 picks a way to die.
const DEATHS: &str = r#"
use core::arch::asm;
use core::hint::black_box;

static mut THREAD_STACK: [u64; 128] = [0; 128];
const NOWHERE: *const u32 = 0x3000_0000 as _;

fn set(address: u32, value: u32) {
    unsafe { (address as *mut u32).write_volatile(value) };
    unsafe { asm!("isb") };
}

#[inline(always)]
fn wild_read() {
    black_box(unsafe { NOWHERE.read_volatile() }); // wild read
}

#[inline(never)]
fn recurse(depth: u32) -> u32 {
    black_box(recurse(black_box(depth + 1))) // recursion
}

#[inline(never)]
fn huge_frame() {
    black_box(&mut [0u8; 9000]);
}

#[inline(never)]
fn reset_chip() {
    set(0xe000_ed0c, 0x05fa_0004);
}

// Without a frame pointer, as gcc compiles, so that unwinding needs the exception frame's very size.
core::arch::global_asm!(".cfi_sections .debug_frame", ".section .text.store", ".global store", ".thumb_func", "store:",
    ".cfi_startproc", "push {{r4, lr}}", ".cfi_def_cfa_offset 8", ".cfi_offset lr, -4", ".cfi_offset r4, -8",
    "str r1, [r0]", "isb", "pop {{r4, pc}}", ".cfi_endproc", ".size store, . - store");
unsafe extern "C" {
    safe fn store(address: u32, value: u32);
}

#[inline(never)]
extern "C" fn thread() {
    store(0xe000_ed04, 1 << 28); // pends
    black_box(());
}

#[unsafe(no_mangle)]
extern "C" fn PendSV() {
    wild_read(); // in the handler
}

fn start_iwdg() {
    for (offset, value) in [(0, 0xcccc), (0, 0x5555), (8, 255), (0, 0xaaaa)] {
        set(0x4000_3000 + offset, value);
    }
}

fn start_wwdg() {
    set(0x4002_3840, unsafe { (0x4002_3840 as *const u32).read_volatile() } | 1 << 11);
    set(0x4000_2c00, 0xff);
}

#[inline(never)]
fn spin() {
    while black_box(true) {}
}

#[inline(never)]
fn stop() {
    set(0xe000_e010, 0);
    set(0xe000_ed10, 4);
    loop {
        unsafe { asm!("wfi") };
    }
}

#[inline(never)]
fn die(how: u16) {
    match how {
        1 => assert_eq!(black_box(how), 7), // assertion
        2 => _ = black_box(black_box(None::<u8>).unwrap()), // unwrap
        3 => panic!("{:x<300}", "long"), // long message
        0 | 4 => wild_read(), // inlined
        5 => unsafe { asm!("udf #0") }, // undefined
        6 => unsafe { asm!("blx {}", in(reg) 0, clobber_abi("C")) }, // null call
        7 => { unsafe { asm!("cpsid f") }; wild_read() }
        8 => _ = black_box(recurse(0)), // recurses
        9 => huge_frame(), // huge
        10 => reset_chip(), // resets
        11 => unsafe { asm!("bkpt #7") }, // breakpoint
        12 => { set(0xe000_e100, 1 << 6); set(0xe000_e200, 1 << 6) } // raises
        13 => { unsafe { asm!("cpsid i") }; while black_box(true) {} } // spins
        14 => thread(), // extended frame
        // Onto the process stack, without floating-point state, and off the 8-byte grid.
        15 => unsafe { asm!("msr psp, {}", "msr control, {}", "isb", "bl {}", // basic frame
            in(reg) &raw mut THREAD_STACK as u32 + 1020, in(reg) 2, sym thread, clobber_abi("C")) },
        // The next tick finds no room for its frame.
        16 => unsafe { asm!("mov sp, {}", "2: b 2b", in(reg) 0x2000_0008) },
        17 => unsafe { asm!("mov sp, {}", "push {{r0}}", in(reg) 0x3000_0000) },
        18 => { set(0xe000_ed24, 1 << 17); wild_read() }
        19 => HEARTRIG_LINK.control.header.magic.store(0, Relaxed),
        // DBGMCU.CR
        20 => set(0xe004_2004, 0),
        // The IWDG, for 32 ms; the WWDG; and a fault with both running.
        21 => { start_iwdg(); spin() }
        22 => { start_wwdg(); spin() }
        23 => { start_iwdg(); start_wwdg(); wild_read() }
        // Stop mode, with and without DBG_STOP.
        24 => stop(),
        25 => { set(0xe004_2004, 1); stop() }
        _ => {}
    }
    black_box(());
}

#[panic_handler]"#;

fn mortal(chip: &str) -> PathBuf {
    let call = "if let Some(how @ ..32) = substitute { crate::die(how) } let start = meter::now();";
    let edits = [
        ("apps/ecg/src/main.rs", "#[panic_handler]", DEATHS),
        ("apps/ecg/src/tasks.rs", "let start = meter::now();", call),
    ];
    firmware(&format!("register,{chip}"), &edits)
}

/// The place of the line of `DEATHS` that ends in this comment.
fn at(comment: &str) -> String {
    let main = std::fs::read_to_string(root().join("firmware/apps/ecg/src/main.rs")).unwrap();
    let main = main.replacen("#[panic_handler]", DEATHS, 1);
    let line = main.lines().position(|line| line.ends_with(&format!("// {comment}"))).unwrap();
    format!("at apps/ecg/src/main.rs:{}", line + 1)
}

struct Victim {
    rig: Rig,
    image: Image,
    /// Of a healthy case.
    checksum: u32,
}

impl Victim {
    fn new(mut rig: Rig, image: Image) -> Self {
        let checksum = play(&mut rig, &image, sawtooth(50)).unwrap().1.checksum;
        Self { rig, image, checksum }
    }

    /// Gives the error, once the next case has passed on the same rig.
    fn kill(&mut self, how: u16) -> Error {
        let cues = sawtooth(20).chain([Ok(Cue::Sample(how))]).chain(sawtooth(20));
        let error = play(&mut self.rig, &self.image, Box::new(cues)).expect_err("it survived");
        println!("{how}: {error}");
        assert_eq!(play(&mut self.rig, &self.image, sawtooth(50)).unwrap().1.checksum, self.checksum);
        error
    }

    /// The first line must hold `first`, and the others `then`, in that order.
    #[track_caller]
    fn dies(&mut self, how: u16, first: &[&str], then: &[&str]) -> String {
        let Error::Firmware(message) = self.kill(how) else { panic!("death {how} is blamed on the rig") };
        let message = message.to_string();
        let (headline, rest) = message.split_once('\n').unwrap_or((&message, ""));
        for (mut text, phrases) in [(headline, first), (rest, then)] {
            for phrase in phrases {
                text = text.split_once(phrase).unwrap_or_else(|| panic!("no `{phrase}` in its place in:\n{message}")).1;
            }
        }
        assert!(message.lines().count() < 30 && !message.contains(" at /"), "{message}");
        message
    }
}

fn every_death(board: VirtualBoard, settings: Settings, chip: &str) {
    let mut victim = Victim::new(rig_on(&board, settings), Image::load(&mortal(chip)).unwrap());
    let (sample, main) = ("::sample at apps/ecg/src/tasks.rs:", "in ecg::__cortex_m_rt_main at");

    for (how, words, line) in
        [(1, "left: 1 right: 7", "assertion"), (2, "`None`", "unwrap"), (3, "longxxx", "long message")]
    {
        let message = victim.dies(how, &["the firmware panicked: ", words, &at(line)], &[sample, main]);
        assert!(message.lines().nth(1).unwrap().starts_with("    in ecg::die at"), "{message}");
    }

    let read = "a bus error on a read or write of 0x30000000 (PRECISERR)";
    let registers = "CFSR 0x00008200, HFSR 0x40000000, BFAR 0x30000000";
    let trace = ["(FORCED)", registers, "in ecg::wild_read", &at("inlined"), sample, main];
    victim.dies(4, &["hit a HardFault", read, &at("wild read")], &trace);
    victim.dies(5, &["HardFault: an undefined instruction", &at("undefined")], &[sample, main]);
    victim.dies(6, &["null function pointer", &at("null call")], &["in 0x00000000, outside", sample, main]);
    victim.dies(18, &["hit a BusFault", read, &at("wild read")], &["HFSR 0x00000000", sample, main]);
    victim.dies(7, &["locked up", read], &["is lost", "in ecg::die", sample, main]);

    let overflow = ["overflowed its stack of 8192 bytes", "ends at 0x20000000"];
    victim.dies(8, &overflow, &["(STKERR)", &at("recursion"), "above repeats", &at("recurses"), sample, main]);
    victim.dies(9, &overflow, &["in ecg::huge_frame", &at("huge"), sample, main]);
    // No handler ran, or there would be a second frame and a second fault.
    victim.dies(
        16,
        &[overflow[0], "reached 0x1fffffa0"],
        &["HardFault", "CFSR 0x00001000", "in ecg::die", sample, main],
    );
    victim.dies(17, &["corrupted its pointer: MSP is 0x2fff"], &["in ecg::die", sample, main]);

    victim.dies(
        10,
        &["the firmware restarted: it reset the chip"],
        &["registers are lost", "in ecg::reset_chip", &at("resets"), sample, main],
    );
    victim.dies(11, &["(BKPT 0x07)", &at("breakpoint")], &[sample, main]);
    victim.dies(12, &["no handler for IRQ 6"], &["which interrupted", &at("raises"), sample, main]);
    victim.dies(13, &["the firmware hangs", "after 20 samples", &at("spins")], &[sample, main]);
    for (how, line) in [(14, "extended frame"), (15, "basic frame")] {
        let trace = [&at("in the handler"), "which interrupted", "in store", &at("pends"), &at(line)];
        let message = victim.dies(how, &[read], &trace);
        assert!((how == 15 || message.contains(main)) && !message.contains("lost"), "{message}");
    }
    victim.dies(19, &["overwrote its control block"], &[main]);

    victim.dies(21, &["restarted: the independent watchdog"], &["registers are lost", sample, main]);
    victim.dies(22, &["restarted: the window watchdog"], &["registers are lost", sample, main]);
    victim.dies(10, &["restarted: it reset the chip"], &[]);
    victim.dies(23, &["hit a HardFault", read], &[sample, main]);
    victim.dies(24, &["the firmware hangs", "after 20 samples"], &["in ecg::stop", sample, main]);

    let Error::Rig(message) = victim.kill(20) else { panic!("the sleep trap is blamed on the firmware") };
    let message = message.to_string();
    assert!(message.contains("DBGMCU's sleep bit") && message.contains("`sleep = false`"), "{message}");
    assert_eq!((victim.rig.flashes(), board.narrow_transfers()), (1, 0));
}

#[test]
fn each_death_fails_alone_on_the_f767() {
    every_death(VirtualBoard::new(&F767), f767_settings(), "f767");
}

#[test]
fn each_death_fails_alone_on_the_f407() {
    every_death(VirtualBoard::new(&F407), Settings::new("STM32F407VGTx"), "f407");
}

#[test]
fn stop_mode_without_its_debug_bit_shuts_the_probe_out_until_a_reset() {
    let (board, image) = (VirtualBoard::new(&F407), Image::load(&mortal("f407")).unwrap());
    let mut rig = rig_on(&board, Settings::new("STM32F407VGTx"));
    let error = play(&mut rig, &image, Box::new([Ok(Cue::Sample(25))].into_iter().chain(sawtooth(20)))).unwrap_err();
    assert!(matches!(error, Error::Rig(_)) && error.to_string().contains("DBG_STOP"), "{error}");
    rig.disconnect();
    play(&mut rig, &image, sawtooth(20)).unwrap();
}

#[test]
fn without_dwarf_the_functions_are_still_named() {
    let (folder, mut elf) = (TempDir::new().unwrap(), std::fs::read(mortal("f767")).unwrap());
    // Under other names, the sections are as good as stripped.
    for start in 0..elf.len() {
        if elf[start..].starts_with(b".debug_") {
            elf[start + 1] = b'x';
        }
    }
    let path = folder.path().join("bare.elf");
    std::fs::write(&path, elf).unwrap();
    let mut victim = Victim::new(rig_on(&VirtualBoard::new(&F767), f767_settings()), Image::load(&path).unwrap());
    victim.dies(1, &["panicked", &at("assertion")], &["cannot be unwound", "in ecg::die\n", "::sample\n"]);
    victim.dies(5, &["undefined instruction", "in ecg::die"], &["::sample\n", "in ecg::__cortex_m_rt_main\n"]);
}

#[test]
fn the_command_goes_on_to_the_next_fixture() {
    let fixtures = TempDir::new().unwrap();
    for (from, to) in [("synth-072-bpm", "a-dies"), ("synth-120-bpm", "b-lives")] {
        copy_tree(&root().join("fixtures").join(from), &fixtures.path().join(to));
    }
    // So loud that it clips at code 0.
    edit(&fixtures.path().join("a-dies/fixture.toml"), "gain = 1000", "gain = 0.01");
    let (elf, fixtures) = (mortal("f767"), fixtures.path().to_str().unwrap());
    let run = run(&["a-dies", "b-lives", "--firmware", elf.to_str().unwrap(), "--fixtures", fixtures]);
    assert_eq!(run.expect(1, &["hit a HardFault", "in ecg::die"]).outcomes(), ["fail", "pass"]);
}
