//! Which peripheral is where, what clocks it, and what its registers are called.

use super::f1;
use crate::model::{Family, Model};

/// The buses, by the offset of their enable register in RCC.
pub const AHB1: u32 = 0x30;
pub const AHB2: u32 = 0x34;
pub const APB1: u32 = 0x40;
pub const APB2: u32 = 0x44;

/// A peripheral with a model, and its index among its kind.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unit {
    Timer(usize),
    Usart,
    Spi,
    Rng,
    Power,
    Dac,
    Dma(usize),
    Adc(usize),
    AdcCommon,
    Gpio(usize),
    Rcc,
    Flash,
    DebugMcu,
    /// SYSCFG, or the F1's AFIO.
    System,
    Ethernet,
}

impl Unit {
    #[inline]
    pub fn at(address: u32, model: &Model) -> Option<(Unit, u32)> {
        let (unit, mask) = match address {
            _ if model.family == Family::F1 => (f1::unit_at(address)?, 0x3ff),
            0x4001_3800..0x4001_3c00 => (Unit::System, 0x3ff),
            0x4002_8000..0x4002_9400 if model.family == Family::F7 => (Unit::Ethernet, 0x1fff),
            0x4001_3000..0x4001_3400 if model.family == Family::F4 => (Unit::Spi, 0x3ff),
            0x5006_0800..0x5006_0c00 => (Unit::Rng, 0x3ff),
            0x4000_0000..0x4000_1800 => (Unit::Timer((address as usize >> 10) & 7), 0x3ff),
            0x4000_7000..0x4000_7400 => (Unit::Power, 0x3ff),
            0x4000_7400..0x4000_7800 => (Unit::Dac, 0x3ff),
            0x4001_2000..0x4001_2300 => (Unit::Adc((address as usize >> 8) & 3), 0xff),
            0x4001_2300..0x4001_2400 => (Unit::AdcCommon, 0xff),
            0x4002_0000..0x4002_2400 => (Unit::Gpio((address as usize >> 10) & 15), 0x3ff),
            0x4002_3800..0x4002_3c00 => (Unit::Rcc, 0x3ff),
            0x4002_3c00..0x4002_4000 => (Unit::Flash, 0x3ff),
            0x4002_6000..0x4002_6800 => (Unit::Dma((address as usize >> 10) & 1), 0x3ff),
            0xe004_2000..0xe004_2400 => (Unit::DebugMcu, 0x3ff),
            _ if address & !0x3ff == model.serial.base => (Unit::Usart, 0x3ff),
            _ => return None,
        };
        Some((unit, address & mask))
    }

    /// Its bus, and the bits of that bus's enable register of which one must be set.
    #[inline]
    pub fn gate(self, model: &Model) -> Option<(u32, u32)> {
        Some(match self {
            Unit::Usart if model.family == Family::F1 => (APB2, 1 << 14),
            Unit::Adc(_) if model.family == Family::F1 => (APB2, 1 << 9),
            Unit::Gpio(index) if model.family == Family::F1 => (APB2, 4 << index),
            Unit::System => (APB2, if model.family == Family::F1 { 1 } else { 1 << 14 }),
            Unit::Ethernet => (AHB1, 1 << 25),
            Unit::Timer(index) => (APB1, 1 << index),
            Unit::Usart => (APB1, 1 << ((model.serial.base >> 10) & 31)),
            Unit::Spi => (APB2, 1 << 12),
            Unit::Rng => (AHB2, 1 << 6),
            Unit::Power => (APB1, 1 << 28),
            Unit::Dac => (APB1, 1 << 29),
            Unit::Adc(index) => (APB2, 1 << (8 + index)),
            Unit::AdcCommon => (APB2, 7 << 8),
            Unit::Dma(index) => (AHB1, 1 << (21 + index)),
            Unit::Gpio(index) => (AHB1, 1 << index),
            Unit::Rcc | Unit::Flash | Unit::DebugMcu => return None,
        })
    }

    /// Its registers in order, a dash for each gap.
    fn registers(self, family: Family) -> &'static str {
        match self {
            Unit::Gpio(_) if family == Family::F1 => "CRL CRH IDR ODR BSRR BRR LCKR",
            Unit::Rcc if family == Family::F1 => "CR CFGR CIR APB2RSTR APB1RSTR AHBENR APB2ENR APB1ENR BDCR CSR",
            Unit::Flash if family == Family::F1 => "ACR KEYR OPTKEYR SR CR AR - OBR WRPR",
            Unit::System if family == Family::F1 => "EVCR MAPR",
            Unit::Power if family != Family::F7 => "CR CSR",
            Unit::DebugMcu if family == Family::F1 => "IDCODE CR",
            Unit::System => "MEMRMP PMC EXTICR1 EXTICR2 EXTICR3 EXTICR4",
            Unit::Ethernet => "MACCR MACFFR MACHTHR MACHTLR MACMIIAR MACMIIDR MACFCR MACVLANTR",
            Unit::Timer(_) => {
                "CR1 CR2 SMCR DIER SR EGR CCMR1 CCMR2 CCER CNT PSC ARR - CCR1 CCR2 CCR3 CCR4 - DCR DMAR OR"
            }
            Unit::Usart if family == Family::F7 => "CR1 CR2 CR3 BRR GTPR RTOR RQR ISR ICR RDR TDR",
            Unit::Usart => "SR DR BRR CR1 CR2 CR3 GTPR",
            Unit::Spi => "CR1 CR2 SR DR CRCPR RXCRCR TXCRCR I2SCFGR I2SPR",
            Unit::Rng => "CR SR DR",
            Unit::Power => "CR1 CSR1 CR2 CSR2",
            Unit::Dac => "CR SWTRIGR DHR12R1 DHR12L1 DHR8R1 DHR12R2 DHR12L2 DHR8R2 DHR12RD DHR12LD DHR8RD DOR1 DOR2 SR",
            Unit::Adc(_) => {
                "SR CR1 CR2 SMPR1 SMPR2 JOFR1 JOFR2 JOFR3 JOFR4 HTR LTR SQR1 SQR2 SQR3 JSQR JDR1 JDR2 JDR3 JDR4 DR"
            }
            Unit::Dma(_) => {
                "LISR HISR LIFCR HIFCR \
                 S0CR S0NDTR S0PAR S0M0AR S0M1AR S0FCR S1CR S1NDTR S1PAR S1M0AR S1M1AR S1FCR \
                 S2CR S2NDTR S2PAR S2M0AR S2M1AR S2FCR S3CR S3NDTR S3PAR S3M0AR S3M1AR S3FCR \
                 S4CR S4NDTR S4PAR S4M0AR S4M1AR S4FCR S5CR S5NDTR S5PAR S5M0AR S5M1AR S5FCR \
                 S6CR S6NDTR S6PAR S6M0AR S6M1AR S6FCR S7CR S7NDTR S7PAR S7M0AR S7M1AR S7FCR"
            }
            Unit::AdcCommon => "CSR CCR CDR",
            Unit::Gpio(_) => "MODER OTYPER OSPEEDR PUPDR IDR ODR BSRR LCKR AFRL AFRH",
            Unit::Rcc => {
                "CR PLLCFGR CFGR CIR AHB1RSTR AHB2RSTR AHB3RSTR - APB1RSTR APB2RSTR - - AHB1ENR AHB2ENR AHB3ENR - \
                 APB1ENR APB2ENR - - AHB1LPENR AHB2LPENR AHB3LPENR - APB1LPENR APB2LPENR - - BDCR CSR - - SSCGR \
                 PLLI2SCFGR PLLSAICFGR DCKCFGR1 DCKCFGR2"
            }
            Unit::Flash => "ACR KEYR OPTKEYR SR CR OPTCR OPTCR1",
            Unit::DebugMcu => "IDCODE CR APB1_FZ APB2_FZ",
        }
    }
}

const ON_APB1: &str = "TIM2 TIM3 TIM4 TIM5 TIM6 TIM7 TIM12 TIM13 TIM14 LPTIM1 RTC WWDG IWDG CAN3 SPI2 SPI3 SPDIFRX \
    USART2 USART3 UART4 UART5 I2C1 I2C2 I2C3 I2C4 CAN1 CAN2 CEC PWR DAC UART7 UART8";

/// Where the F407 has nothing, or something else.
const F7_ONLY: &str =
    "LPTIM1 CAN3 SPDIFRX I2C4 CEC UART7 UART8 SDMMC2 SDMMC1 SPI4 SPI5 SPI6 SAI1 SAI2 LTDC GPIOJ GPIOK";

/// The F767's peripherals from each address on, one to a kibibyte.
const BLOCKS: [(u32, &str); 6] = [
    (0x4000_0000, ON_APB1),
    (
        0x4001_0000,
        "TIM1 TIM8 - - USART1 USART6 - SDMMC2 ADC - - SDMMC1 SPI1 SPI4 SYSCFG EXTI TIM9 TIM10 TIM11 - SPI5 SPI6 SAI1 \
         SAI2 - - LTDC",
    ),
    (
        0x4002_0000,
        "GPIOA GPIOB GPIOC GPIOD GPIOE GPIOF GPIOG GPIOH GPIOI GPIOJ GPIOK - CRC - RCC FLASH BKPSRAM - - - - - - - \
         DMA1 DMA2 - - - - - - ETH_MAC ETH_PTP - - ETH_DMA",
    ),
    (0x5000_0000, "USB_OTG_FS USB_OTG_FS USB_OTG_FS USB_OTG_FS"),
    (0x5006_0000, "CRYP HASH RNG"),
    (0xe004_2000, "DBGMCU"),
];

fn nth(names: &'static str, index: u32) -> Option<&'static str> {
    names.split(' ').nth(index as usize).filter(|name| *name != "-")
}

/// The name of the peripheral at `address`.
pub fn peripheral_name(address: u32, model: &Model) -> Option<String> {
    let blocks = match (model.family, Unit::at(address, model)) {
        (Family::F1, _) => &f1::BLOCKS[..],
        (_, Some((Unit::Adc(index), _))) => return Some(format!("ADC{}", index + 1)),
        _ => &BLOCKS,
    };
    let name = blocks.iter().find_map(|&(base, names)| nth(names, address.checked_sub(base)? >> 10))?;
    match (model.family, name) {
        (Family::F4, "CAN3") => Some("I2S2ext".into()),
        (Family::F4, "SPDIFRX") => Some("I2S3ext".into()),
        (Family::F4, "SDMMC1") => Some("SDIO".into()),
        (Family::F4, _) if F7_ONLY.split(' ').any(|only| only == name) => None,
        _ => Some(name.into()),
    }
}

/// The name of the register in RCC that enables a bus's clocks.
pub fn enable_register(bus: u32) -> &'static str {
    match bus {
        AHB2 => "RCC.AHB2ENR",
        APB1 => "RCC.APB1ENR",
        APB2 => "RCC.APB2ENR",
        _ => "RCC.AHB1ENR",
    }
}

/// The name of the register at `address`, such as `ADC1.CR2`, or as much of it as we know.
pub fn register_name(address: u32, model: &Model) -> String {
    let register = Unit::at(address, model).and_then(|(unit, offset)| nth(unit.registers(model.family), offset / 4));
    match (peripheral_name(address, model), register) {
        (Some(peripheral), Some(register)) => format!("{peripheral}.{register}"),
        (Some(peripheral), None) => format!("{peripheral}+{:#04x} ({address:#010x})", address & 0x3ff),
        (None, _) => format!("{address:#010x}"),
    }
}
