//! What a chip's maker chose: the core, its options, and the way from it to the flash.

/// A processor core.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Core {
    /// The Cortex-M3.
    M3,
    /// The Cortex-M4, with single precision (FPv4).
    M4,
    /// The Cortex-M7, with single and double precision (FPv5).
    M7,
}

/// What stands between the core and the flash, and hides its wait states.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FlashInterface {
    /// The STM32F1's prefetch buffer.
    F1,
    /// The STM32F4's ART accelerator.
    F4,
    /// The STM32F7's two ways: over AXI through the core's caches, and over the ITCM bus through ART.
    F7,
}

/// A chip's processor.
#[derive(Clone, Copy, Debug)]
pub struct Config {
    /// The core.
    pub core: Core,
    /// The value of the CPUID register, which also gives the core's revision.
    pub cpuid: u32,
    /// The number of interrupts, at most 128.
    pub interrupts: u32,
    /// The number of MPU regions, which is zero without an MPU.
    pub mpu_regions: u32,
    /// The flash's second address, where the core finds its vectors after a reset.
    pub boot_alias: u32,
    /// The way to the flash.
    pub flash: FlashInterface,
    /// How much of the RAM at 0x20000000 is its first block: the DTCM of an M7, and otherwise SRAM1.
    pub first_ram_bytes: u32,
    /// The size of each of an M7's two caches.
    pub cache_bytes: u32,
}

impl Config {
    /// The processor of the STM32F103x8.
    pub const F103: Self = Self {
        core: Core::M3,
        cpuid: 0x411f_c231,
        interrupts: 43,
        mpu_regions: 0,
        boot_alias: 0,
        flash: FlashInterface::F1,
        first_ram_bytes: 0x5000,
        cache_bytes: 0,
    };
    /// The processor of the STM32F407.
    pub const F407: Self = Self {
        core: Core::M4,
        cpuid: 0x410f_c241,
        interrupts: 82,
        mpu_regions: 8,
        boot_alias: 0,
        flash: FlashInterface::F4,
        first_ram_bytes: 0x1_c000,
        cache_bytes: 0,
    };
    /// The processor of the STM32F411.
    pub const F411: Self = Self { interrupts: 86, first_ram_bytes: 0x2_0000, ..Self::F407 };
    /// The processor of the STM32F446.
    pub const F446: Self = Self { interrupts: 97, ..Self::F407 };
    /// The processor of the STM32F767.
    pub const F767: Self = Self {
        core: Core::M7,
        cpuid: 0x411f_c270,
        interrupts: 110,
        mpu_regions: 8,
        boot_alias: 0x0020_0000,
        flash: FlashInterface::F7,
        first_ram_bytes: 0x2_0000,
        cache_bytes: 0x4000,
    };
}

/// The fields of the flash controller's ACR.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FlashSettings {
    /// LATENCY.
    pub wait_states: u32,
    /// PRFTEN, or the F1's PRFTBE.
    pub prefetch: bool,
    /// The F4's ICEN, or the F7's ARTEN.
    pub instruction_cache: bool,
    /// The F4's DCEN.
    pub data_cache: bool,
}
