//! The DAC's registers, generators and requests.

use super::bench::Bench;
use crate::boards::F407;

const RAM: u32 = 0x2000_0000;
/// Enabled, with the trigger by software.
const BY_SOFTWARE: u32 = 0x3d;

fn bench() -> Bench {
    let mut bench = Bench::new(&F407);
    bench.enable("DAC DMA1");
    bench
}

#[test]
fn every_holding_register_puts_its_codes_in_their_place() {
    let mut bench = bench();
    for (register, value, codes) in [
        ("DHR12R1", 0x123, [0x123, 0]),
        ("DHR12L2", 0x4560, [0x123, 0x456]),
        ("DHR8R1", 0x78, [0x780, 0x456]),
        ("DHR12RD", 0x0abc_0def, [0xdef, 0xabc]),
        ("DHR12LD", 0x1230_4560, [0x456, 0x123]),
        ("DHR8RD", 0x9a78, [0x780, 0x9a0]),
    ] {
        let register = format!("DAC.{register}");
        bench.write(&register, value);
        assert_eq!((bench.read(&register), ["DAC.DOR1", "DAC.DOR2"].map(|name| bench.read(name))), (value, codes));
    }
}

#[test]
fn the_generators_add_to_the_held_code() {
    let mut bench = bench();
    // Noise of twelve bits, and a triangle of three.
    bench.write("DAC.CR", (BY_SOFTWARE | 0xb40) | ((BY_SOFTWARE | 0x180) << 16));
    bench.write("DAC.DHR12R2", 100);
    let codes = [(); 8].map(|()| (bench.write("DAC.SWTRIGR", 3), bench.read("DAC.DOR1"), bench.read("DAC.DOR2")));
    assert_eq!([codes[0].1, codes[1].1], [0xaaa, 0xd55]);
    assert_eq!(codes.map(|(.., triangle)| triangle), [100, 101, 102, 103, 102, 101, 100, 101]);
}

#[test]
fn a_request_waits_for_its_stream_and_a_second_one_is_an_underrun() {
    let mut bench = bench();
    bench.soc.memory().write(RAM, 4, 0x0222_0111).unwrap();
    // Channel 2, on line 9 of EXTI, with DMA and the interrupt.
    bench.write("DAC.CR", 0x3035 << 16);
    bench.write("EXTI.EMR", 1 << 9);
    let trigger = |bench: &mut Bench| {
        bench.write("EXTI.SWIER", 1 << 9);
        bench.write("EXTI.PR", 1 << 9);
        (bench.read("DAC.DOR2"), bench.read("DAC.SR") != 0, bench.is_raised(54))
    };
    assert_eq!(trigger(&mut bench), (0, false, false));
    bench.write("DMA1.S6NDTR", 2);
    bench.write("DMA1.S6PAR", bench.address("DAC.DHR12R2"));
    bench.write("DMA1.S6M0AR", RAM);
    bench.write("DMA1.S6CR", 0x0e00_2c41);
    assert_eq!(
        [(); 3].map(|()| trigger(&mut bench)),
        [(0x111, false, false), (0x222, false, false), (0x222, true, true)]
    );
}
