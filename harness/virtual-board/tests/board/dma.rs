use crate::port::{Port, RAM, SPIN};
use heartrig_virtual_board::{BoardLayout, F407, F767};
use std::time::Duration;

const DMA2: u32 = 0x4002_6400;
/// Stream 0's registers.
const CR: u32 = DMA2 + 0x10;
const NDTR: u32 = CR + 4;
/// Memory to memory, counting up on both sides, a byte at a time.
const COPY: u32 = 0x681;
const WORDS: u32 = 0x5000;
const ERROR: u32 = 1 << 3;

fn copy(model: &'static BoardLayout, from: u32, to: u32, count: u32, control: u32) -> Port {
    let mut port = Port::new(model);
    port.write(RAM, &[0x0403_0201, 0x0807_0605, 0, 0]);
    if to < RAM {
        port.write(to, &[9]);
    }
    port.write(0x4002_3830, &[0x70_0000]);
    port.write(NDTR, &[count, from, to]);
    port.write(CR, &[control]);
    port
}

#[test]
fn a_copy_moves_its_items_and_raises_its_interrupt() {
    for model in [&F767, &F407] {
        let mut port = copy(model, RAM + 1, RAM + 8, 5, COPY | (1 << 4));
        assert_eq!(port.read(RAM + 8), [0x0504_0302, 6]);
        assert_eq!((port.read(DMA2), port.read(CR)), ([0x30], [COPY - 1 + (1 << 4), 0]));
        // A running core finds interrupt 56 pending.
        port.run(&[SPIN]);
        assert_eq!(port.read(0xe000_e204), [1 << 24]);
        assert_eq!(port.board.wait(Duration::ZERO), Ok(()));
    }
}

#[test]
fn a_copy_reads_the_flash() {
    assert_eq!(copy(&F407, 0x0800_0000, RAM + 4, 2, COPY | WORDS).read(RAM + 4), [u32::MAX, u32::MAX, 0]);
}

#[test]
fn memory_out_of_reach_gives_a_transfer_error() {
    for (model, from, to, cause) in [
        (&F407, RAM, 0x1000_0000, "cannot reach the CCM"),
        (&F407, 0x1000_0000, RAM + 8, "cannot reach the CCM"),
        (&F767, RAM, 0, "cannot reach the ITCM"),
        (&F767, RAM, 0x2008_0000, "no memory at that address"),
    ] {
        let mut port = copy(model, from, to, 2, COPY | WORDS);
        assert_eq!((port.read(DMA2), port.read(CR)), ([ERROR], [(COPY | WORDS) - 1, 2]));
        assert_eq!(port.read(RAM + 8), [0]);
        if to < RAM {
            assert_eq!(port.read(to), [9]);
        }
        let rule = port.board.wait(Duration::ZERO).unwrap_err().to_string();
        assert!(rule.contains("stream 0 of DMA2") && rule.contains(cause), "{rule}");
    }
}
