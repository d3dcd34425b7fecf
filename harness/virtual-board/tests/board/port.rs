//! Raw SWD transfers, so that none of probe-rs's own care hides a trap.

use heartrig_virtual_board::{BoardLayout, VirtualBoard};
use probe_rs::architecture::arm::DapProbe;
use probe_rs::architecture::arm::RegisterAddress::{self, ApRegister};
use probe_rs::probe::Probe;

pub const RAM: u32 = 0x2000_0000;
pub const DHCSR: u32 = 0xe000_edf0;
/// A branch to itself.
pub const SPIN: u32 = 0xe7fe_e7fe;
const CSW: RegisterAddress = ApRegister(0);
const TAR: RegisterAddress = ApRegister(4);
const DRW: RegisterAddress = ApRegister(12);

pub struct Port {
    pub board: VirtualBoard,
    probe: Probe,
}

impl Port {
    /// A new board, halted.
    pub fn new(model: &'static BoardLayout) -> Self {
        let board = VirtualBoard::new(model);
        let mut port = Self { probe: board.probe(), board };
        port.set_size(4);
        port.write(DHCSR, &[0xa05f_0003]);
        port.reset();
        port
    }

    fn dap(&mut self) -> &mut dyn DapProbe {
        self.probe.try_as_dap_probe().unwrap()
    }

    /// Sets the bytes in a transfer. The address counts up.
    pub fn set_size(&mut self, bytes: u32) {
        self.dap().raw_write_register(CSW, 0x2300_0010 | bytes.ilog2()).unwrap();
    }

    pub fn write(&mut self, address: u32, words: &[u32]) {
        self.dap().raw_write_register(TAR, address).unwrap();
        self.dap().raw_write_block(DRW, words).unwrap();
    }

    pub fn read<const N: usize>(&mut self, address: u32) -> [u32; N] {
        let mut words = [0; N];
        self.dap().raw_write_register(TAR, address).unwrap();
        self.dap().raw_read_block(DRW, &mut words).unwrap();
        words
    }

    /// Whether a transfer ends.
    pub fn answers(&mut self) -> bool {
        self.dap().raw_write_register(TAR, RAM).unwrap();
        self.dap().raw_read_block(DRW, &mut [0]).is_ok()
    }

    /// Resets the chip, and catches the core before its first instruction.
    pub fn reset(&mut self) {
        self.write(0xe000_edfc, &[1]);
        self.write(0xe000_ed0c, &[0x05fa_0004]);
    }

    pub fn set_register(&mut self, register: u32, value: u32) {
        self.write(0xe000_edf8, &[value]);
        self.write(0xe000_edf4, &[(1 << 16) | register]);
    }

    /// Has the core run these Thumb instructions from RAM.
    pub fn run(&mut self, code: &[u32]) {
        self.write(RAM + 0x1000, code);
        self.set_register(15, RAM + 0x1000);
        self.set_register(16, 1 << 24);
        self.write(DHCSR, &[0xa05f_0001]);
    }
}
