//! Decoded code follows the memory that it came from, and accesses go where the memory map says.

use crate::chip::{Chip, XPSR};
use heartrig_processor::{Config, FLASH_BASE, Pause, RAM_BASE};
use heartrig_test_assembler::assemble;

const CONFIGS: [Config; 3] = [Config::F103, Config::F407, Config::F767];
const CFSR: u32 = 0xe000_ed28;

fn rerun(chip: &mut Chip, address: u32) -> u32 {
    chip.set_register(15, address);
    chip.run();
    chip.register(0)
}

/// Runs up to the first fault, and gives CFSR.
fn fault(chip: &mut Chip) -> u32 {
    chip.write(0xe000_ed08, RAM_BASE);
    chip.write(RAM_BASE + 12, FLASH_BASE | 1);
    chip.write(0xe000_edfc, 1 << 10);
    chip.run();
    assert_eq!(chip.register(XPSR) & 0x1ff, 3);
    chip.read(CFSR)
}

#[test]
fn code_in_ram_can_be_overwritten_by_itself_and_from_outside() {
    // The second turn runs the `adds r0, #16` that the first has put in place of `adds r0, #1`.
    let code = assemble(
        "movs r0, #0; movs r2, #2; 1: adds r0, #1; movw r3, #0x3010; strh r3, [r1, #4]; subs r2, #1; bne 1b; bkpt",
    );
    for config in CONFIGS {
        let mut chip = Chip::new(&config, &[]);
        chip.bus.memory.ram_mut(RAM_BASE, code.len()).unwrap().copy_from_slice(&code);
        chip.set_register(1, RAM_BASE);
        assert_eq!(rerun(&mut chip, RAM_BASE), 17);
        chip.bus.memory.write(RAM_BASE, 1, 100).unwrap();
        assert_eq!(rerun(&mut chip, RAM_BASE), 132);
    }
}

#[test]
fn programming_the_flash_changes_its_code_and_its_literals() {
    let mut chip = Chip::with_program(&Config::F407, "ldr r0, 1f; adds r0, #1; bkpt; .align 2; 1: .word 40");
    assert_eq!(rerun(&mut chip, FLASH_BASE), 41);
    chip.bus.memory.flash_mut()[8] = 50;
    assert_eq!(rerun(&mut chip, FLASH_BASE), 51);
    chip.bus.memory.flash_mut()[2] = 7;
    assert_eq!(rerun(&mut chip, FLASH_BASE), 57);
    // The literal's last byte is the last that the code rests on.
    chip.bus.memory.flash_mut_from(11)[0] = 1;
    chip.bus.memory.flash_mut_from(0x1000)[0] = 1;
    assert_eq!(rerun(&mut chip, FLASH_BASE), (1 << 24) + 57);
}

#[test]
fn an_it_block_goes_on_wherever_a_trace_ends() {
    let code = assemble(&format!(
        "{} cmp r0, r0; {} bkpt",
        "nop;".repeat(4),
        "itete eq; addeq r0, #1; addne r0, #99; addeq r0, #1; addne r0, #99;".repeat(40)
    ));
    for start in 0..5 {
        assert_eq!(rerun(&mut Chip::new(&Config::F407, &code), FLASH_BASE + 2 * start), 80);
    }
}

#[test]
fn the_m3_and_m4_have_bit_bands_and_the_m7_has_none() {
    let code = assemble(
        "ldr r4, =0x22000000 + 32 * 0x104; movs r0, #3; movs r1, #2; str r0, [r4, #4 * 9]; strb r1, [r4, #4 * 31]
         ldr r2, [r4, #4 * 30]; ldrh r3, [r4, #4 * 17]
         ldr r4, =0x42000000 + 32 * 0x10008; str r0, [r4, #4 * 20]; ldr r5, [r4, #4 * 2]; bkpt",
    );
    for config in [Config::F103, Config::F407] {
        let mut chip = Chip::new(&config, &code);
        chip.write(RAM_BASE + 0x104, 0xc000_0001);
        chip.bus.peripherals.insert(0x4001_0008, 4);
        chip.run();
        assert_eq!(chip.read(RAM_BASE + 0x104), 0x4000_0201);
        assert_eq!([2, 3, 5].map(|register| chip.register(register)), [1, 0, 1]);
        assert_eq!(chip.bus.peripherals[&0x4001_0008], 0x10_0004);
    }
    let precise_bus_error = 0x8200;
    assert_eq!(fault(&mut Chip::new(&Config::F767, &code)), precise_bus_error);
}

#[test]
fn an_unaligned_access_to_a_peripheral_is_split_except_on_the_m7() {
    let code = assemble("ldr r1, =0x40000003; ldrh r0, [r1]; bkpt");
    let mut chip = Chip::new(&Config::F407, &code);
    chip.bus.peripherals.extend([(0x4000_0003, 0x12), (0x4000_0004, 0x34)]);
    assert_eq!(rerun(&mut chip, FLASH_BASE), 0x3412);
    assert_eq!(fault(&mut Chip::new(&Config::F767, &code)), 1 << 24);
}

#[test]
fn an_unpredictable_instruction_is_no_fault_and_keeps_the_pc() {
    // `mul pc, r0, r1`.
    let mut chip = Chip::with_program(&Config::F407, "nop; .hword 0xfb00, 0xff01");
    assert_eq!(chip.run_for(100), Pause::UnknownInstruction { address: FLASH_BASE + 2, encoding: 0xfb00_ff01 });
    chip.write(crate::chip::DHCSR, 0xa05f_0003);
    assert_eq!((chip.register(15), chip.read(CFSR)), (FLASH_BASE + 2, 0));
}

#[test]
fn jitter_adds_its_stalls_and_changes_no_result() {
    let code = assemble("movs r0, #0; movs r4, #100; 1: add r0, r4; subs r4, #1; bne 1b; bkpt");
    let plain = Chip::new(&Config::F407, &code).run();
    let mut chip = Chip::new(&Config::F407, &code);
    let mut stalls = [(7, 50), (11, 50)].into_iter();
    chip.processor.set_jitter(Some(Box::new(move || stalls.next().unwrap_or((0, 50)))));
    assert_eq!((chip.run(), chip.register(0)), (plain + 18, 5050));
}

#[test]
fn a_fault_of_the_fetch_comes_before_that_of_an_even_address() {
    let code = assemble("bx r0");
    for (target, status) in [(0xe000_0000, 1), (0x3000_0000, 1 << 8), (RAM_BASE, 1 << 17)] {
        let mut chip = Chip::new(&Config::F407, &code);
        chip.set_register(0, target);
        assert_eq!(fault(&mut chip), status, "{target:#x}");
    }
}
