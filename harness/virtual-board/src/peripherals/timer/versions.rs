//! The forms that a timer takes.

use super::Timer;
use super::layout::Class::{Advanced, Basic, General16, General32, OneChannel, TwoChannels};
use super::layout::Family::{F1, F4, F7};
use super::layout::{ITR1_RMP, TI1_RMP, TI4_RMP};
use crate::peripherals::interface::Version;

const BASIC_NAMES: &str = "CR1 CR2 - DIER SR EGR - - - CNT PSC ARR";
const ONE_NAMES: &str = "CR1 - - DIER SR EGR CCMR1 - CCER CNT PSC ARR - CCR1 - - - - - - OR";
const TWO_NAMES: &str = "CR1 - SMCR DIER SR EGR CCMR1 - CCER CNT PSC ARR - CCR1 CCR2";
const GENERAL_NAMES: &str = "CR1 CR2 SMCR DIER SR EGR CCMR1 CCMR2 CCER CNT PSC ARR - CCR1 CCR2 CCR3 CCR4 - DCR DMAR OR";
const ADVANCED_NAMES: &str = "CR1 CR2 SMCR DIER SR EGR CCMR1 CCMR2 CCER CNT PSC ARR RCR CCR1 CCR2 CCR3 CCR4 BDTR DCR \
                              DMAR - CCMR3 CCR5 CCR6 AF1 AF2";

pub const F1_BITS_16: Version = Version::new(GENERAL_NAMES, |_| Timer::create(F1, General16, 0));
pub const F1_ADVANCED: Version = Version::new(ADVANCED_NAMES, |_| Timer::create(F1, Advanced, 0));

pub const BASIC: Version = Version::new(BASIC_NAMES, |_| Timer::create(F4, Basic, 0));
pub const ONE_CHANNEL: Version = Version::new(ONE_NAMES, |_| Timer::create(F4, OneChannel, 0));
/// OR can give its channel a clock to measure.
pub const ONE_CHANNEL_MEASURING: Version = Version::new(ONE_NAMES, |_| Timer::create(F4, OneChannel, TI1_RMP));
pub const TWO_CHANNELS: Version = Version::new(TWO_NAMES, |_| Timer::create(F4, TwoChannels, 0));
pub const BITS_16: Version = Version::new(GENERAL_NAMES, |_| Timer::create(F4, General16, 0));
pub const BITS_32: Version = Version::new(GENERAL_NAMES, |_| Timer::create(F4, General32, ITR1_RMP));
/// OR can give its fourth channel a clock to measure.
pub const BITS_32_MEASURING: Version = Version::new(GENERAL_NAMES, |_| Timer::create(F4, General32, TI4_RMP));
pub const ADVANCED: Version = Version::new(ADVANCED_NAMES, |_| Timer::create(F4, Advanced, 0));

pub const F7_BASIC: Version = Version::new(BASIC_NAMES, |_| Timer::create(F7, Basic, 0));
pub const F7_ONE_CHANNEL: Version = Version::new(ONE_NAMES, |_| Timer::create(F7, OneChannel, 0));
pub const F7_ONE_CHANNEL_MEASURING: Version = Version::new(ONE_NAMES, |_| Timer::create(F7, OneChannel, TI1_RMP));
pub const F7_TWO_CHANNELS: Version = Version::new(TWO_NAMES, |_| Timer::create(F7, TwoChannels, 0));
pub const F7_BITS_16: Version = Version::new(GENERAL_NAMES, |_| Timer::create(F7, General16, 0));
pub const F7_BITS_32: Version = Version::new(GENERAL_NAMES, |_| Timer::create(F7, General32, ITR1_RMP));
pub const F7_BITS_32_MEASURING: Version = Version::new(GENERAL_NAMES, |_| Timer::create(F7, General32, TI4_RMP));
pub const F7_ADVANCED: Version = Version::new(ADVANCED_NAMES, |_| Timer::create(F7, Advanced, 0));
