//! The registers by their places, their bits, and which of those each kind of timer has.

pub const CR1: usize = 0;
pub const CR2: usize = 1;
pub const SMCR: usize = 2;
pub const DIER: usize = 3;
pub const SR: usize = 4;
pub const EGR: usize = 5;
pub const CCMR1: usize = 6;
pub const CCMR2: usize = 7;
pub const CCER: usize = 8;
pub const CNT: usize = 9;
pub const PSC: usize = 10;
pub const ARR: usize = 11;
pub const RCR: usize = 12;
pub const CCR1: usize = 13;
pub const CCR4: usize = 16;
pub const BDTR: usize = 17;
pub const DCR: usize = 18;
pub const DMAR: usize = 19;
pub const OR: usize = 20;
pub const CCMR3: usize = 21;
pub const CCR5: usize = 22;
pub const CCR6: usize = 23;
pub const AF1: usize = 24;
pub const AF2: usize = 25;
pub const REGISTERS: usize = 26;

// CR1.
pub const CEN: u32 = 1;
pub const UDIS: u32 = 1 << 1;
pub const URS: u32 = 1 << 2;
pub const OPM: u32 = 1 << 3;
pub const DIR: u32 = 1 << 4;
pub const CMS: u32 = 3 << 5;
pub const ARPE: u32 = 1 << 7;
pub const UIFREMAP: u32 = 1 << 11;

// CR2.
pub const CCPC: u32 = 1;
pub const CCUS: u32 = 1 << 2;
pub const CCDS: u32 = 1 << 3;
pub const TI1S: u32 = 1 << 7;

// SMCR.
pub const ECE: u32 = 1 << 14;
pub const ETP: u32 = 1 << 15;

// The events, which have the same places in SR, EGR and both halves of DIER.
pub const UPDATE: u32 = 1;
pub const CHANNELS: u32 = 15 << 1;
pub const COMMUTATION: u32 = 1 << 5;
pub const TRIGGER: u32 = 1 << 6;
pub const BREAK: u32 = 1 << 7;
pub const BREAK_2: u32 = 1 << 8;

/// A channel's flag in SR.
pub fn channel_flag(index: usize) -> u32 {
    1 << if index < 4 { index + 1 } else { index + 12 }
}

// BDTR.
pub const LOCK: u32 = 3 << 8;
pub const OSSI: u32 = 1 << 10;
pub const OSSR: u32 = 1 << 11;
pub const AOE: u32 = 1 << 14;
pub const MOE: u32 = 1 << 15;

// OR, of TIM11, TIM5 and TIM2.
pub const TI1_RMP: u32 = 3;
pub const TI4_RMP: u32 = 3 << 6;
pub const ITR1_RMP: u32 = 3 << 10;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Family {
    /// Its inputs cannot be sensitive to both edges.
    F1,
    #[default]
    F4,
    F7,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    Basic,
    OneChannel,
    TwoChannels,
    General16,
    General32,
    Advanced,
}

/// The bits that software can write in each register of a timer. `options` are those of OR.
pub fn writable_bits(family: Family, class: Class, options: u32) -> [u32; REGISTERS] {
    let top = if class == Class::General32 { u32::MAX } else { 0xffff };
    // From CR1 to CCER.
    let first = match class {
        Class::Basic => [0x8f, 0x70, 0, 0x101, 0, 1, 0, 0, 0],
        Class::OneChannel => [0x38f, 0, 0, 3, 0, 3, 0xff, 0, 0xb],
        Class::TwoChannels => [0x38f, 0, 0xf7, 0x47, 0, 0x47, 0xffff, 0, 0xbb],
        Class::General16 | Class::General32 => [0x3ff, 0xf8, 0xfff7, 0x5f5f, 0, 0x5f, 0xffff, 0xffff, 0xbbbb],
        Class::Advanced => [0x3ff, 0x7ffd, 0xfff7, 0x7fff, 0, 0xff, 0xffff, 0xffff, 0xbfff],
    };
    let mut bits = [0; REGISTERS];
    bits[..=CCER].copy_from_slice(&first);
    bits[CCR1..][..(first[EGR] & CHANNELS).count_ones() as usize].fill(top);
    (bits[CNT], bits[PSC], bits[ARR], bits[OR]) = (top, 0xffff, top, options);
    if bits[CCR4] != 0 {
        (bits[DCR], bits[DMAR]) = (0x1f1f, u32::MAX);
    }
    if class == Class::Advanced {
        (bits[RCR], bits[BDTR]) = (0xff, 0xffff);
    }
    if family == Family::F1 {
        bits[CCER] &= if class == Class::Advanced { 0x3fff } else { 0x3333 };
    }
    if family == Family::F7 {
        bits[CR1] |= UIFREMAP;
        // SMS and each OCxM gain a fourth bit.
        bits[SMCR] |= (bits[SMCR] & 1) << 16;
        for register in [CCMR1, CCMR2] {
            bits[register] |= (bits[register] & 0x101) << 16;
        }
        if class == Class::Advanced {
            for (register, more) in [(CR2, 0xf5_0000), (EGR, BREAK_2), (CCER, 0x33_0000), (RCR, 0xff00)] {
                bits[register] |= more;
            }
            bits[BDTR] = 0x3ff_ffff;
            bits[CCMR3..].copy_from_slice(&[0x101_fcfc, 0xe000_ffff, 0xffff, 0x301, 0x301]);
        }
    }
    bits
}
