//! The runner against a virtual board that the test holds.

use crate::support::*;
use heartrig_runner::{Error, Image, Settings};
use heartrig_virtual_board::{F767, VirtualBoard};

fn image(features: &str, edits: &[(&str, &str, &str)]) -> Image {
    Image::load(&firmware(features, edits)).unwrap()
}

#[test]
fn flashes_only_an_image_that_is_not_there() {
    let (board, register, hal) = (VirtualBoard::new(&F767), image("register,f767", &[]), image("hal,f767", &[]));
    let flashes = |image| {
        let mut rig = rig_on(&board, f767_settings());
        play(&mut rig, image, sawtooth(100)).unwrap();
        play(&mut rig, image, sawtooth(100)).unwrap();
        rig.flashes()
    };
    assert_eq!([&register, &register, &hal, &register].map(flashes), [1, 0, 1, 1]);
}

#[test]
fn a_stale_image_with_the_same_layout_is_caught_by_its_checksum() {
    let old = image("register,f767", &[("dsp/src/ecg/envelope.rs", "0.9101698451", "0.9101700000")]);
    let board = VirtualBoard::new(&F767);
    play(&mut rig_on(&board, f767_settings()), &old, sawtooth(10)).unwrap();

    let mut rig = rig_on(&board, Settings { flash: false, ..f767_settings() });
    let Err(Error::Rig(message)) = play(&mut rig, &image("register,f767", &[]), sawtooth(10)) else {
        panic!("not caught")
    };
    let message = message.to_string();
    assert!(message.contains("stale image (its checksum is 0x"), "{message}");
    play(&mut rig, &old, sawtooth(10)).unwrap();
}

#[test]
fn cases_start_afresh_and_use_only_whole_words() {
    let (board, image) = (VirtualBoard::new(&F767), image("register,f767", &[]));
    let mut rig = rig_on(&board, f767_settings());
    // An odd count, and more than the ring holds.
    let (first, measured) = play(&mut rig, &image, sawtooth(4501)).unwrap();
    let (second, again) = play(&mut rig, &image, sawtooth(4501)).unwrap();
    assert!(first.events.len() > 10 && first == second && measured.checksum == again.checksum);
    let sample = image.description().tasks.iter().position(|task| task.name == "sample").unwrap();
    assert_eq!(measured.tasks[sample].calls, 4501);
    assert_eq!(board.narrow_transfers(), 0);
}

#[test]
fn an_interrupt_spoils_neither_an_it_block_nor_a_comparison() {
    // The loop's time goes between a comparison and its use, and in a block whose condition fails.
    // Dozens of ticks come meanwhile.
    let spin = r#"let mut wrong = 0u32;
        unsafe { core::arch::asm!("vmov.f32 s0, #1.0", "2:", "vcmp.f32 s0, s0", "nop", "nop", "vmrs APSR_nzcv, fpscr", "itttt ne",
            "addne {w}, #1", "addne {w}, #1", "addne {w}, #1", "addne {w}, #1", "subs {n}, #1", "bne 2b",
            n = inout(reg) 500_001 => _, w = inout(reg) wrong, out("s0") _) };
        assert!(wrong == 0);
        let mut server"#;
    let image = image("register,f767", &[("apps/ecg/src/main.rs", "let mut server", spin)]);
    let (_, measured) = play(&mut rig_on(&VirtualBoard::new(&F767), f767_settings()), &image, sawtooth(10)).unwrap();
    assert_eq!(measured.tasks[3].calls, 10);
}

#[test]
fn the_register_image_holds_no_hal() {
    let mentions_hal = |features| image(features, &[]).elf().windows(13).any(|text| text == b"embassy_stm32");
    assert_eq!(["hal,f767", "register,f767"].map(mentions_hal), [true, false]);
}
