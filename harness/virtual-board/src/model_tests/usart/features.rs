//! Half duplex, flow control, DMA, clocks, the adapter, and what only the F7 has.

use super::*;

#[test]
fn in_half_duplex_both_ends_hear_the_one_wire() {
    for layout in BOARDS {
        let mut pair = Pair::new(layout);
        pair.bench.fit("wires = [['PA9', 'PA2']]");
        pair.bench.make_analog("PA3");
        pair.bench.route("USART2.TX", "PA2");
        pair.bench.write("USART1.CR3", 8);
        pair.bench.write("USART2.CR3", 8);
        pair.start([0; 2]);
        assert_eq!(pair.carry(0x3c), (RXNE, 0x3c));
        assert_eq!(pair.bench.read(&pair.register(1, "DR", "RDR")), 0x3c);
    }
}

#[test]
fn rts_holds_the_sender_back_until_the_word_is_read() {
    for layout in BOARDS {
        let mut pair = Pair::new(layout);
        pair.bench.fit("wires = [['PA1', 'PA11']]");
        pair.bench.route("USART2.RTS", "PA1");
        pair.bench.route("USART1.CTS", "PA11");
        pair.bench.write("USART1.CR3", 3 << 9);
        pair.bench.write("USART2.CR3", 1 << 8);
        pair.start([0; 2]);
        pair.send(1);
        pair.send(2);
        pair.bench.pass(100 * BIT);
        assert!(pair.bench.is_raised(37));
        assert_eq!(pair.take(), (RXNE, 1));
        assert_eq!(pair.until(2, RXNE), 19 * BIT / 2);
        assert_eq!(pair.take(), (RXNE, 2));
    }
}

#[test]
fn a_receiver_is_muted_between_another_s_address_and_its_own() {
    for layout in BOARDS {
        let mut pair = Pair::new(layout);
        pair.bench.write("USART2.CR2", if pair.is_f7 { 5 << 24 } else { 5 });
        pair.start([0, (1 << 11) | if pair.is_f7 { 1 << 13 } else { 0 }]);
        assert_eq!([0x84, 0x11, 0x85, 0x22].map(|word| pair.carry(word)), [(0, 0), (0, 0), (RXNE, 0x85), (RXNE, 0x22)]);
    }
}

#[test]
fn dma_sends_and_receives_without_a_pause() {
    for layout in BOARDS {
        let mut pair = Pair::started(layout, [0; 2]);
        let (from, to, is_f1) = (0x2000_0100, 0x2000_0200, std::ptr::eq(layout, &F103));
        pair.bench.soc.memory().write(from, 4, 0x4433_2211).unwrap();
        pair.bench.enable(if is_f1 { "DMA1" } else { "DMA1 DMA2" });
        let data = [pair.register(2, "DR", "RDR"), pair.register(1, "DR", "TDR")].map(|name| pair.bench.address(&name));
        let streams = match is_f1 {
            true => [
                ("DMA1.CPAR6 DMA1.CMAR6 DMA1.CNDTR6 DMA1.CCR6", 0x81),
                ("DMA1.CPAR4 DMA1.CMAR4 DMA1.CNDTR4 DMA1.CCR4", 0x91),
            ],
            false => [
                ("DMA1.S5PAR DMA1.S5M0AR DMA1.S5NDTR DMA1.S5CR", 0x0800_0401),
                ("DMA2.S7PAR DMA2.S7M0AR DMA2.S7NDTR DMA2.S7CR", 0x0800_0441),
            ],
        };
        for ((registers, control), values) in streams.into_iter().zip([[data[0], to, 9], [data[1], from, 4]]) {
            let values = values.into_iter().chain([control]);
            registers.split(' ').zip(values).for_each(|(register, value)| pair.bench.write(register, value));
        }
        pair.bench.write("USART2.CR3", 1 << 6);
        pair.bench.write("USART1.CR3", 1 << 7);
        assert_eq!(pair.until(2, IDLE), 50 * BIT);
        assert_eq!(pair.bench.read(if is_f1 { "DMA1.CNDTR6" } else { "DMA1.S5NDTR" }), 5);
        assert_eq!(pair.bench.soc.memory().read(to, 4), Some(0x4433_2211));
    }
}

#[test]
fn the_f7_matches_a_character_and_times_out() {
    let mut pair = Pair::new(&F767);
    pair.bench.write("USART2.CR2", (u32::from(b'\n') << 24) | (1 << 23));
    pair.bench.write("USART2.RTOR", 35);
    pair.start([0, 1 << 14]);
    pair.carry(b'a'.into());
    assert!(!pair.bench.is_raised(38));
    pair.send(b'\n'.into());
    assert_eq!(pair.until(2, 1 << 17), 19 * BIT / 2);
    assert!(pair.bench.is_raised(38));
    assert_eq!(pair.until(2, 1 << 11), 35 * BIT + BIT / 2);
}

#[test]
fn the_f7_turns_its_frames_round_but_only_while_it_is_off() {
    // Seven bits, with the top one first, on a line that idles low.
    let mut pair = Pair::new(&F767);
    pair.bench.write("USART1.CR2", (1 << 19) | (1 << 17));
    pair.bench.write("USART2.CR2", (1 << 19) | (1 << 16));
    pair.start([1 << 28; 2]);
    pair.bench.write("USART1.CR2", 0);
    pair.send(0x03);
    assert_eq!(pair.line(10), "1111110000");
    assert_eq!(pair.take(), (RXNE, 0x03));
}

#[test]
fn the_f7_counts_its_kernel_clock() {
    let mut pair = Pair::new(&F767);
    // APB2 at a quarter of the core's clock, and then USART1 on SYSCLK.
    pair.bench.write("RCC.CFGR", 5 << 13);
    for (source, cycles) in [(0, 40 * BIT), (1, 10 * BIT)] {
        pair.bench.write("RCC.DCKCFGR2", source);
        pair.enable(1, BIT as u32, 0);
        pair.bench.pass(50 * BIT);
        pair.send(0);
        assert_eq!(pair.until(1, TC), cycles);
    }
}

#[test]
fn a_frame_stands_still_without_its_clock() {
    let mut pair = Pair::started(&F407, [0; 2]);
    pair.send(0xf0);
    pair.bench.pass(3 * BIT);
    pair.bench.write("RCC.APB2ENR", 0);
    assert_eq!(pair.line(12), "0".repeat(12));
    pair.bench.enable("USART1");
    assert_eq!(pair.until(1, TC), 7 * BIT);
    assert_eq!(pair.take(), (RXNE | FE, 0));
}

#[test]
fn the_adapter_is_on_pins_and_the_other_usarts_are_overheard() {
    let mut pair = Pair::started(&F407, [0; 2]);
    pair.carry(b'x'.into());
    assert!(pair.bench.soc.take_serial().is_empty());
    let overheard = pair.bench.soc.circuit().overheard.take();
    assert_eq!(overheard, [Overheard { usart: "USART1", baud: 500_000, is_on_adapter: false, bytes: b"x".into() }]);

    pair.bench.soc.receive_serial(&Burst { bytes: b"ab".to_vec(), baud: 500_000 });
    for byte in *b"ab" {
        assert_eq!((pair.until(2, RXNE), pair.take()), (10 * BIT, (RXNE, byte.into())));
    }
    pair.bench.route("USART2.TX", "PA2");
    pair.bench.write("USART2.DR", b'y'.into());
    pair.bench.pass(10 * BIT);
    assert!(matches!(&pair.bench.soc.take_serial()[..], [Burst { bytes, baud: 500_000 }] if bytes == b"y"));
}

#[test]
fn a_mode_without_a_model_is_a_gap_once_it_is_on() {
    let mut pair = Pair::new(&F407);
    pair.bench.write("USART1.CR2", 1 << 14);
    assert!(pair.bench.refusal("USART1.CR1", 1 << 13).is_some_and(|gap| gap.contains("LIN mode")));
    assert_eq!(pair.bench.soc.read(pair.bench.address("USART1.CR1"), 4, Master::Core), Some(1 << 13));
}

#[test]
fn after_any_writes_time_goes_on_and_a_new_set_up_works() {
    for layout in [&F103, &F407, &F767] {
        let (mut pair, mut random) = (Pair::started(layout, [0; 2]), Random(1));
        pair.bench.fit("wires = [['PA1', 'PA11']]");
        pair.bench.route("USART2.RTS", "PA1");
        pair.bench.route("USART1.CTS", "PA11");
        let mut below = |limit: u64| (random.next() % limit) as u32;
        let rows = ["USART1", "USART2"].map(|name| pair.bench.row(name));
        for _ in 0..5000 {
            let row = rows[below(2) as usize];
            let address = row.address + 4 * below(row.version.registers.split(' ').count() as u64);
            let value = below(1 << 32) >> below(28);
            pair.bench.soc.write(address, &value.to_le_bytes(), Master::Probe);
            pair.bench.pass(below(300).into());
        }
        for (name, row) in ["RCC.APB2RSTR", "RCC.APB1RSTR"].into_iter().zip(rows) {
            pair.bench.write(name, row.connections.reset.unwrap().mask);
            pair.bench.write(name, 0);
        }
        pair.start([0; 2]);
        assert_eq!(pair.carry(0x69), (RXNE, 0x69));
    }
}
