//! The registers of the private bus, as drivers use them.

use super::program::*;
use crate::chip::{Chip, DHCSR};
use heartrig_processor::Config;

#[test]
fn a_narrow_write_leaves_the_other_bytes_alone() {
    let main = "put IPR + 4, 0x10203040; ldr r0, =IPR; movs r1, #0xff; strb r1, [r0, #5]; show IPR + 4
        movw r1, #0x5060; strh r1, [r0, #6]; ldrb r1, [r0, #7]; note r1; show IPR + 4
        ldr r0, =ICER; movs r1, #3; strb r1, [r0]; ldr r0, =ISER; strb r1, [r0, #2]; show ISER
        ldr r0, =SHPR3; movs r1, #0xf0; strb r1, [r0, #2]; show SHPR3";
    let program = Program::new(main, &[]);
    for config in ALL {
        assert_eq!(program.run(config), [0x1020_f040, 0x50, 0x5060_f040, 0x0003_00fc, 0x00f0_0000]);
    }
}

#[test]
fn a_register_keeps_only_the_bits_that_its_core_has() {
    for (address, expected) in [
        (ISER + 4, [0x7ff, !0, !0]),
        (ISER + 8, [0, 0x3_ffff, !0]),
        (ISER + 12, [0, 0, 0x3fff]),
        (IPR + 40, [0x00f0_f0f0, 0xf0f0_f0f0, 0xf0f0_f0f0]),
        (SHPR1, [0x00f0_f0f0; 3]),
        (SHPR3, [0xf0f0_00f0; 3]),
        (CCR, [0x31b, 0x31b, 0x7_031b]),
        (CPACR, [0, 0x00f0_0000, 0x00f0_0000]),
        (FPDSCR, [0, 0x07c0_0000, 0x07c0_0000]),
        (MPU_CTRL, [0, 7, 7]),
        (SYST_RVR, [0xff_ffff; 3]),
        // CPUID, MVFR0, MPU_TYPE, SYST_CALIB and CLIDR.
        (0xe000_ed00, ALL.map(|config| config.cpuid)),
        (0xe000_ef40, [0, 0x1011_0021, 0x1011_0221]),
        (0xe000_ed90, [0, 0x800, 0x800]),
        (0xe000_e01c, [0x4000_2328, 0x4000_493e, 0x4000_493e]),
        (0xe000_ed78, [0, 0, 0x0900_0003]),
    ] {
        let found = ALL.map(|config| {
            let mut chip = Chip::new(config, &[]);
            chip.write(address, u32::MAX);
            chip.read(address)
        });
        assert_eq!(found, expected, "{address:#x}");
    }
}

#[test]
fn the_m7_describes_its_two_caches() {
    let mut chip = Chip::new(&Config::F767, &[]);
    let sizes = [0, 1].map(|selection| {
        chip.write(0xe000_ed84, selection);
        chip.read(0xe000_ed80)
    });
    assert_eq!(sizes, [0xf00f_e019, 0xf01f_e009]);
}

#[test]
fn the_rom_table_leads_to_each_debug_unit() {
    let mut chip = Chip::new(&Config::F767, &[]);
    let mut id = |base: u32| u32::from_le_bytes([0, 4, 8, 12].map(|offset| chip.read(base + offset) as u8));
    assert_eq!([id(0xe00f_ffe0), id(0xe00f_fff0), id(0xe000_2ff0)], [0x000b_b4c7, 0xb105_100d, 0xb105_e00d]);
    let entries = [0, 4, 8, 12, 16].map(|offset| chip.read(0xe00f_f000 + offset));
    assert_eq!(entries, [0xfff0_f003, 0xfff0_2003, 0xfff0_3003, 0xfff0_1003, 0]);
}

#[test]
fn a_stimulus_port_is_ready_while_the_itm_is_off() {
    let main = "set control, 1; mov r0, #0xe0000000; 1: ldr r1, [r0]; cmp r1, #1; bne 1b; strb r1, [r0]; note r1";
    assert_eq!(Program::new(main, &[]).run(&Config::F407), [1]);
}

#[test]
fn no_writes_can_stop_the_processor_from_keeping_time() {
    let program =
        Program::new("1: vmov r0, s0; svc #0; wfe; b 1b", &[2, 3, 11, 14, 15, 16].map(|number| (number, "bx lr")));
    let mut seed = 1u64;
    let mut random = || {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (seed >> 32) as u32
    };
    let blocks = [(0xe000_1000, 8), (0xe000_2000, 0x30), (SYST_CSR, 16), (ISER, 0x400), (ICSR, 0xfc), (STIR, 0xb0)];
    for config in ALL.repeat(40) {
        let mut chip = program.load(config);
        for _ in 0..200 {
            let (start, bytes) = blocks[random() as usize % blocks.len()];
            let size = 1 << (random() % 3);
            let address = (start + random() % bytes) & !(size - 1);
            assert!(chip.processor.write_private(&mut chip.bus, address, size, random()).is_some());
            chip.read(address & !3);
            if random() % 16 == 0 {
                chip.halt();
                chip.set_register([13, 15, 16, 18, 20][random() as usize % 5], random());
            }
            let end = chip.processor.now() + 30;
            chip.write(DHCSR, 0xa05f_0000);
            let pause = chip.processor.run(&mut chip.bus, end);
            assert!(chip.processor.now() >= end || pause != heartrig_processor::Pause::Done);
        }
    }
}
