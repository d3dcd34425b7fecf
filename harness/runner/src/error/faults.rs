//! The fault registers in words, after section B3.2 of the ARMv7-M Architecture Reference Manual.

const DACCVIOL: u32 = 1;
const MMARVALID: u32 = 7;
const PRECISERR: u32 = 9;
const BFARVALID: u32 = 15;

const CFSR_BITS: [(u32, &str, &str); 17] = [
    (0, "IACCVIOL", "a jump to memory that may not be executed"),
    (DACCVIOL, "DACCVIOL", "the MPU forbids a read or write"),
    (3, "MUNSTKERR", "the MPU forbids popping an exception's frame"),
    (8, "IBUSERR", "a bus error on fetching an instruction"),
    (PRECISERR, "PRECISERR", "a bus error on a read or write"),
    (10, "IMPRECISERR", "a bus error on a buffered write, some instructions earlier"),
    (11, "UNSTKERR", "a bus error on popping an exception's frame"),
    (16, "UNDEFINSTR", "an undefined instruction"),
    (17, "INVSTATE", "a jump to an even address, such as a null function pointer"),
    (18, "INVPC", "a return from an exception with a wrong EXC_RETURN or frame"),
    (19, "NOCP", "a floating-point instruction while the FPU is off"),
    (24, "UNALIGNED", "an unaligned access"),
    (25, "DIVBYZERO", "a division by zero"),
    // These mostly follow from one of the above.
    (4, "MSTKERR", "the MPU forbids pushing an exception's frame"),
    (5, "MLSPERR", "the MPU forbids saving the floating-point registers"),
    (12, "STKERR", "a bus error on pushing an exception's frame"),
    (13, "LSPERR", "a bus error on saving the floating-point registers"),
];

const HFSR_BITS: [(u32, &str, &str); 3] = [
    (1, "VECTTBL", "a bus error on reading the vector table"),
    (31, "DEBUGEVT", "a breakpoint while debugging was off"),
    (30, "FORCED", "escalated, as the exception's own handler is off or could not run"),
];

/// The fault status and address registers.
#[derive(Clone, Debug)]
#[expect(missing_docs, reason = "they are the registers' names")]
pub struct Faults {
    pub cfsr: u32,
    pub hfsr: u32,
    pub mmfar: u32,
    pub bfar: u32,
}

impl Faults {
    fn valid(&self, bit: u32, address: u32) -> Option<u32> {
        ((self.cfsr >> bit) & 1 == 1).then_some(address)
    }

    /// The address of the access that faulted.
    pub fn address(&self) -> Option<u32> {
        self.valid(MMARVALID, self.mmfar).or(self.valid(BFARVALID, self.bfar))
    }

    /// The core could not push the exception's frame, which held the PC.
    pub fn frame_is_lost(&self) -> bool {
        self.cfsr & ((1 << 4) | (1 << 12)) != 0
    }

    /// Each flag that is set, the most telling first.
    pub fn causes(&self) -> Vec<String> {
        let configurable =
            CFSR_BITS.iter().filter(|(bit, ..)| (self.cfsr >> bit) & 1 == 1).map(|&(bit, name, words)| {
                let address = match bit {
                    DACCVIOL => self.valid(MMARVALID, self.mmfar),
                    PRECISERR => self.valid(BFARVALID, self.bfar),
                    _ => None,
                };
                format!("{words}{} ({name})", address.map(|address| format!(" of {address:#010x}")).unwrap_or_default())
            });
        let hard = HFSR_BITS.iter().filter(|(bit, ..)| (self.hfsr >> bit) & 1 == 1);
        configurable.chain(hard.map(|(_, name, words)| format!("{words} ({name})"))).collect()
    }

    /// The registers that hold something, in hexadecimal.
    pub fn registers(&self) -> Option<String> {
        let (mmfar, bfar) = (self.valid(MMARVALID, self.mmfar), self.valid(BFARVALID, self.bfar));
        let all = [("CFSR", Some(self.cfsr)), ("HFSR", Some(self.hfsr)), ("MMFAR", mmfar), ("BFAR", bfar)];
        let shown: Vec<_> = all.iter().filter_map(|&(name, value)| Some(format!("{name} {:#010x}", value?))).collect();
        (self.cfsr | self.hfsr != 0).then(|| shown.join(", "))
    }
}

/// An exception by its number in IPSR.
pub fn exception_name(number: u32) -> String {
    match number {
        2 => "NMI".into(),
        3 => "HardFault".into(),
        4 => "MemManage fault".into(),
        5 => "BusFault".into(),
        6 => "UsageFault".into(),
        11 => "SVCall".into(),
        12 => "DebugMonitor".into(),
        14 => "PendSV".into(),
        15 => "SysTick".into(),
        16.. => format!("IRQ {}", number - 16),
        _ => format!("exception {number}"),
    }
}

#[cfg(test)]
mod tests {
    use super::Faults;

    #[test]
    fn an_address_is_shown_only_while_it_is_valid() {
        let mpu = Faults { cfsr: 0x82, hfsr: 0, mmfar: 0x20, bfar: 0x44 };
        assert_eq!(mpu.causes(), ["the MPU forbids a read or write of 0x00000020 (DACCVIOL)"]);
        assert_eq!(mpu.registers().unwrap(), "CFSR 0x00000082, HFSR 0x00000000, MMFAR 0x00000020");
        let imprecise = Faults { cfsr: 0x400, ..mpu };
        assert!(imprecise.address().is_none() && imprecise.causes()[0].ends_with("earlier (IMPRECISERR)"));
    }
}
