//! The chips' tables are consistent, and a table is all that a new chip or a new peripheral needs.

use crate::boards::{BoardLayout, F103, F407, F411, F446, F767};
use crate::chips::{Chip, Instance, f407};
use crate::datasheet::Datasheet;
use crate::error::{Access, Refusal};
use crate::parts::{Hse, Wiring};
use crate::peripherals::interface::Bus::{Ahb1, Apb1, Apb2};
use crate::peripherals::interface::{Context, DmaRequest, Edge, Peripheral, ResetCause, Signal, Triggers, Version};
use crate::peripherals::{dma, flash, rcc, timer};
use crate::pins::{Pin, pin};
use crate::soc::{Master, Soc};

/// What is wrong with a board's table and wiring.
fn mistakes(board: &BoardLayout) -> Vec<String> {
    let chip = board.chip;
    let mut found = Vec::new();
    for (place, row) in chip.peripherals.iter().enumerate() {
        let own = &row.connections;
        let mut expect =
            |holds: bool, mistake: &str| found.extend((!holds).then(|| format!("{}: {mistake}", own.name)));
        for other in &chip.peripherals[..place] {
            expect(own.name != other.connections.name, "its name is taken");
            expect(!row.contains(other.address) && !other.contains(row.address), "its address is taken");
            // The converters' common registers have no bit of their own.
            let bits = [own, &other.connections].map(|row| row.clock.filter(|_| row.name != "ADC"));
            expect(!matches!(bits, [Some(first), Some(second)] if first.overlaps(second)), "its clock bit is taken");
        }
        expect(own.interrupts.iter().all(|&number| number < 128), "an interrupt has no line");
        expect(own.dma.iter().all(|request| chip.position(request.controller).is_some()), "no such DMA controller");
        let mut sources = own.triggers.iter().flat_map(Triggers::codes);
        expect(sources.all(|(_, source, _)| chip.position(source).is_some()), "no such trigger source");
        let mut pins = own.pins.iter().flat_map(|pin_use| pin_use.pins.iter());
        expect(pins.all(|pin| chip.datasheet.has_pin(pin)), "the package lacks a pin");
    }
    let has_pin = |name, signal, pin: Pin| {
        let pins = chip.position(name).map_or(&[][..], |place| chip.peripherals[place].connections.pins);
        pins.iter().any(|pin_use| pin_use.signal == signal && pin_use.pins.contains(pin))
    };
    for serial in board.wiring.serial {
        let mut names = chip.peripherals.iter().map(|row| row.connections.name);
        if !names.any(|name| has_pin(name, "TX", serial.tx) && has_pin(name, "RX", serial.rx)) {
            found.push(format!("{}: the serial adapter is not on a USART's pins", serial.tx));
        }
    }
    let needed = ["RCC", "FLASH"].into_iter().chain(board.wiring.converter.iter().map(|converter| converter.spi));
    found.extend(needed.filter(|name| chip.position(name).is_none()).map(|name| format!("{name}: it has no row")));
    found
}

#[test]
fn the_tables_are_consistent() {
    for board in [&F103, &F407, &F411, &F446, &F767, &MADE_UP] {
        assert_eq!(mistakes(board), [""; 0], "{board:?}");
    }
}

#[test]
fn a_clash_in_a_table_is_found() {
    const ROWS: &[Instance] = &[
        Instance::new("RCC", 0x4002_3800, &rcc::F4),
        Instance::new("TIM2", 0x4000_0000, &timer::BITS_32).clock(Apb1, 0),
        Instance::new("TIM3", 0x4000_0200, &timer::BITS_16).clock(Apb1, 1),
        Instance::new("TIM4", 0x4000_0800, &timer::BITS_16).clock(Apb1, 0),
    ];
    let board = BoardLayout { chip: &Chip { peripherals: ROWS, ..f407::CHIP }, ..MADE_UP_BOARD };
    assert_eq!(
        mistakes(&board),
        ["TIM3: its address is taken", "TIM4: its clock bit is taken", "FLASH: it has no row"]
    );
}

/// A peripheral that no STM32 has. It counts its triggers, offers each count to DMA, and interrupts from the third on.
struct Tally(u32);

const TALLY: Version = Version::new("COUNT", |_| Box::new(Tally(0)));

impl Peripheral for Tally {
    fn read(&mut self, offset: u32, _: &mut Context) -> Access<u32> {
        if offset == 0 { Ok(self.0) } else { Err(Refusal::Register) }
    }

    fn write(&mut self, _: u32, value: u32, _: &mut Context) -> Access {
        Err(Refusal::Bits(value))
    }

    fn on_trigger(&mut self, _: &str, _: Edge, context: &mut Context) -> Access {
        self.0 += 1;
        context.send(Signal::DmaRequest("COUNT"));
        Ok(())
    }

    fn on_clock_change(&mut self, context: &mut Context) {
        context.send(Signal::Listen { field: "SOURCE", code: Some(0) });
    }

    fn interrupts(&self) -> u32 {
        (self.0 >= 3).into()
    }
}

const RCC: u32 = 0x4002_3800;
const TIM9: u32 = 0x4001_4000;
const TIM10: u32 = 0x4001_4400;
const DMA2: u32 = 0x4002_6400;
const TALLY1: u32 = 0x4001_6000;
const TALLY2: u32 = 0x4001_6400;
const RAM: u32 = 0x2000_0000;

const MADE_UP_ROWS: &[Instance] = &[
    Instance::new("RCC", RCC, &rcc::F4),
    Instance::new("FLASH", 0x4002_3c00, &flash::F4),
    Instance::new("TIM9", TIM9, &timer::BITS_16).clock(Apb2, 16),
    Instance::new("TIM10", TIM10, &timer::BITS_16).clock(Apb2, 17),
    Instance::new("DMA2", DMA2, &dma::F4_DMA2).clock(Ahb1, 22),
    Instance::new("TALLY1", TALLY1, &TALLY)
        .clock(Apb2, 4)
        .interrupts(&[90])
        .triggers(&[Triggers { field: "SOURCE", sources: "TIM9.TRGO" }])
        .dma(&[DmaRequest { signal: "COUNT", controller: "DMA2", stream: 0, channel: 3 }]),
    Instance::new("TALLY2", TALLY2, &TALLY)
        .clock(Apb2, 5)
        .interrupts(&[91])
        .triggers(&[Triggers { field: "SOURCE", sources: "TIM10.TRGO" }]),
];

const MADE_UP_BOARD: BoardLayout = BoardLayout {
    chip: &Chip {
        name: "made-up chip",
        datasheet: Datasheet { sectors: &[16, 16], ..f407::CHIP.datasheet },
        debug_in_sleep_needs: None,
        peripherals: MADE_UP_ROWS,
        unmodelled: &[],
    },
    timing_model: crate::timing_model::CORTEX_M4,
    supply_volts: 3.3,
    wiring: Wiring {
        hse: Hse { hz: 25_000_000, is_crystal: true },
        lse_hz: None,
        pull_ups: &[],
        analog_input: pin("PA0"),
        dac_guard: None,
        serial: &[],
        converter: None,
    },
};
static MADE_UP: BoardLayout = MADE_UP_BOARD;

fn write_all(soc: &mut Soc, writes: &[(u32, u32)]) {
    for (address, value) in writes {
        soc.write(*address, &value.to_le_bytes(), Master::Core).unwrap();
    }
}

#[test]
fn a_row_gives_a_new_peripheral_its_trigger_its_dma_its_interrupt_and_its_reset() {
    let mut soc = Soc::new(&MADE_UP);
    let counts = |soc: &mut Soc| [TALLY1, TALLY2].map(|address| soc.read(address, 4, Master::Core).unwrap());
    write_all(&mut soc, &[(RCC + 0x30, 1 << 22), (RCC + 0x44, 0x3_0030)]);
    // Three half-words on channel 3 of stream 0.
    write_all(&mut soc, &[(DMA2 + 0x14, 3), (DMA2 + 0x18, TALLY1), (DMA2 + 0x1c, RAM), (DMA2 + 0x10, 0x0600_0c01)]);
    for (timer, period) in [(TIM9, 100), (TIM10, 150)] {
        write_all(&mut soc, &[(timer + 0x2c, period - 1), (timer + 0x04, 0x20), (timer, 1)]);
    }
    soc.advance(299);
    assert_eq!((counts(&mut soc), soc.interrupt_lines()), ([2, 1], 0));
    soc.advance(300);
    assert_eq!((counts(&mut soc), soc.interrupt_lines()), ([3, 2], 1 << 90));
    assert_eq!([0, 2, 4].map(|at| soc.memory().read(RAM + at, 2).unwrap()), [1, 2, 3]);

    write_all(&mut soc, &[(RCC + 0x24, 1 << 4)]);
    assert_eq!((counts(&mut soc), soc.interrupt_lines()), ([0, 2], 0));
    assert_eq!(soc.refusal(), None);
}

#[test]
fn a_row_gives_a_new_peripheral_its_clock_and_its_name_in_messages() {
    let mut soc = Soc::new(&MADE_UP);
    write_all(&mut soc, &[(TALLY2, 5)]);
    assert_eq!(
        soc.stop_reason().unwrap().to_string(),
        "the firmware wrote TALLY2.COUNT while the clock of TALLY2 was off; set bit 5 of RCC.APB2ENR first"
    );
    soc.reset(ResetCause::Pin);
    write_all(&mut soc, &[(RCC + 0x44, 1 << 5), (TALLY2, 5)]);
    assert_eq!(soc.refusal().unwrap(), "the virtual board has no model of bits 0x5 of TALLY2.COUNT");
}

#[test]
fn a_new_table_is_a_whole_board_behind_the_probe() {
    use probe_rs::MemoryInterface;
    let board = crate::VirtualBoard::new(&MADE_UP);
    let mut session = board.probe().attach("Cortex-M4", probe_rs::Permissions::new()).unwrap();
    let mut core = session.core(0).unwrap();
    assert_eq!(core.read_word_32(0x1fff_7a20).unwrap() >> 16, 32, "the flash's size in KiB");
    core.write_word_32((RCC + 0x44).into(), 1 << 16).unwrap();
    assert_eq!(core.read_word_32((TIM9 + 0x2c).into()).unwrap(), 0xffff);
    assert!(core.read_word_32(0x4000_0000).is_err(), "this chip has no TIM2");
}
