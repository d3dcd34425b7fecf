use crate::port::Port;
use heartrig_virtual_board::{F407, F767};

const FLASH: u32 = 0x0800_0000;
const KEYR: u32 = 0x4002_3c04;
const SR: u32 = 0x4002_3c0c;
const CR: u32 = 0x4002_3c10;
const LOCK: u32 = 1 << 31;
/// PG, a word at a time.
const PROGRAM: u32 = 0x201;
/// SER and STRT, for sector 1.
const ERASE_SECOND: u32 = 0x1_020a;

fn unlock(port: &mut Port) {
    port.write(KEYR, &[0x4567_0123]);
    port.write(KEYR, &[0xcdef_89ab]);
}

#[test]
fn locked_flash_takes_neither_data_nor_an_erase() {
    for (model, second) in [(&F767, FLASH + 0x8000), (&F407, FLASH + 0x4000)] {
        let mut port = Port::new(model);
        port.write(CR, &[PROGRAM]);
        port.write(second, &[5]);
        assert_eq!([second, CR, SR].map(|address| port.read::<1>(address)[0]), [u32::MAX, LOCK, 1 << 7]);

        port.write(SR, &[1 << 7]);
        unlock(&mut port);
        port.write(CR, &[PROGRAM]);
        port.write(second, &[5]);
        port.write(CR, &[LOCK]);
        port.write(CR, &[ERASE_SECOND]);
        assert_eq!(port.read(second), [5]);
    }
}

#[test]
fn a_wrong_key_locks_the_flash_until_a_reset() {
    let mut port = Port::new(&F407);
    port.write(KEYR, &[1]);
    unlock(&mut port);
    assert_eq!(port.read(CR), [LOCK]);
    port.reset();
    unlock(&mut port);
    assert_eq!(port.read(CR), [0]);
}

#[test]
fn programming_only_clears_bits_and_an_erase_sets_one_sector() {
    for (model, size) in [(&F767, 0x8000), (&F407, 0x4000)] {
        let edges = [size - 4, size, 2 * size - 4, 2 * size].map(|offset| FLASH + offset);
        let mut port = Port::new(model);
        unlock(&mut port);
        port.write(CR, &[PROGRAM]);
        for address in edges {
            port.write(address, &[0b1100]);
            port.write(address, &[0b1010]);
        }
        assert_eq!(edges.map(|address| port.read::<1>(address)[0]), [0b1000; 4]);
        port.write(CR, &[ERASE_SECOND]);
        assert_eq!(edges.map(|address| port.read::<1>(address)[0]), [0b1000, u32::MAX, u32::MAX, 0b1000]);
    }
}
