//! What every version of the ADC does alike.

use crate::error::{Access, Refusal, forbidden, only, unmodelled};
use crate::peripherals::interface::{Context, Edge, Peripheral, Signal};
use crate::pins::{Mode, Pin};
use crate::time::NEVER;

pub const REGISTERS: &str =
    "SR CR1 CR2 SMPR1 SMPR2 JOFR1 JOFR2 JOFR3 JOFR4 HTR LTR SQR1 SQR2 SQR3 JSQR JDR1 JDR2 JDR3 JDR4 DR";

// SR.
const END: u32 = 1 << 1;
const INJECTED_END: u32 = 1 << 2;
const INJECTED_STARTED: u32 = 1 << 3;
const STARTED: u32 = 1 << 4;
const OVERRUN: u32 = 1 << 5;
// CR1.
const END_INTERRUPT: u32 = 1 << 5;
const INJECTED_INTERRUPT: u32 = 1 << 7;
const OVERRUN_INTERRUPT: u32 = 1 << 26;
// CR2.
pub const ON: u32 = 1;
pub const DMA: u32 = 1 << 8;
pub const LEFT_ALIGNED: u32 = 1 << 11;

/// An ADC's two groups of channels.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Group {
    Regular,
    Injected,
}

impl Group {
    /// The field of CR2 that selects its trigger.
    fn trigger_field(self) -> &'static str {
        if self == Group::Regular { "EXTSEL" } else { "JEXTSEL" }
    }
}

/// Where the versions differ.
pub struct Variant {
    /// The bits of CR1 that are modelled.
    pub control1_bits: u32,
    pub write_control2: fn(&mut Adc, u32, &mut Context) -> Access,
    /// The trigger's code in a value of CR2, if the group listens to a trigger.
    pub trigger_code: fn(Group, u32) -> Option<u32>,
    /// The code that stands for a start by software.
    pub software_trigger: Option<u32>,
    pub sampling_cycles: [u64; 8],
    pub max_mhz: u64,
    /// The register that has ADCPRE.
    pub prescaler_register: &'static str,
    pub power_up_micros: u64,
}

#[derive(Clone, Copy)]
struct Conversion {
    ends_at: u64,
    result: u32,
}

pub struct Adc {
    variant: &'static Variant,
    status: u32,
    control1: u32,
    control2: u32,
    /// SMPR1 and SMPR2.
    sampling: [u32; 2],
    /// SQR1 to SQR3, and JSQR.
    sequence: [u32; 4],
    data: u32,
    injected_data: u32,
    powered_at: u64,
    /// The one under way in each group.
    conversions: [Option<Conversion>; 2],
}

impl Adc {
    pub fn new(variant: &'static Variant) -> Self {
        Self {
            variant,
            status: 0,
            control1: 0,
            control2: 0,
            sampling: [0; 2],
            sequence: [0; 4],
            data: 0,
            injected_data: 0,
            powered_at: 0,
            conversions: [None; 2],
        }
    }

    /// Stores CR2, which turns the converter on or off. Gives the old value.
    pub fn set_control2(&mut self, value: u32, now: u64) -> u32 {
        let old = std::mem::replace(&mut self.control2, value);
        if value & ON == 0 {
            self.conversions = [None; 2];
        } else if old & ON == 0 {
            self.powered_at = now;
        }
        old
    }

    fn trigger_code(&self, group: Group) -> Option<u32> {
        (self.variant.trigger_code)(group, self.control2)
    }

    /// Refuses a trigger that would never come here.
    pub fn check_trigger(&self, group: Group, context: &mut Context) -> Access {
        let (field, code) = (group.trigger_field(), self.trigger_code(group));
        context.send(Signal::Listen { field, code });
        let Some(code) = code else { return Ok(()) };
        if context.own.trigger_source(field, code).is_some() || self.variant.software_trigger == Some(code) {
            return Ok(());
        }
        unmodelled(format!("the ADC's trigger {field} = {code} selects nothing on this chip"))
    }

    /// Starts a conversion. A group that is busy ignores it.
    pub fn start(&mut self, group: Group, context: &mut Context) -> Access {
        if self.conversions[group as usize].is_some() {
            return Ok(());
        }
        let divider = context.bus_divider() * context.clocks.adc_divider;
        self.check_timing(divider, context)?;
        // An injected sequence of one takes the last of its four places.
        let channel = if group == Group::Regular { self.sequence[2] } else { self.sequence[3] >> 15 } as usize & 31;
        let pin = channel_pin(channel, context)?;
        let sampling = (self.sampling[usize::from(channel < 10)] >> (channel % 10 * 3)) & 7;
        let bits = 12 - 2 * ((self.control1 >> 24) & 3);
        let cycles = divider * (self.variant.sampling_cycles[sampling as usize] + u64::from(bits));
        // An injected result keeps its top bit for a sign.
        let shift = if self.control2 & LEFT_ALIGNED == 0 { 0 } else { 16 - bits - group as u32 };

        let now = context.moment();
        let result = (context.circuit.sample(pin, &context.pins, now) >> (12 - bits)) << shift;
        let [regular, injected] = &mut self.conversions;
        // The regular group waits for the injected one.
        if group == Group::Regular {
            let starts_at = injected.map_or(now.cycles, |injected| injected.ends_at);
            *regular = Some(Conversion { ends_at: starts_at + cycles, result });
            self.status |= STARTED;
        } else {
            *injected = Some(Conversion { ends_at: now.cycles + cycles, result });
            regular.iter_mut().for_each(|regular| regular.ends_at += cycles);
            self.status |= INJECTED_STARTED;
        }
        Ok(())
    }

    /// `divider` is the core's cycles to one of the ADC.
    fn check_timing(&self, divider: u64, context: &Context) -> Access {
        let Variant { max_mhz, prescaler_register, power_up_micros, .. } = *self.variant;
        if context.clocks.core_hz > max_mhz * 1_000_000 * divider {
            let mhz = (context.clocks.core_hz / divider) as f64 / 1e6;
            return forbidden(format!(
                "the ADC's clock is {mhz} MHz, above its limit of {max_mhz} MHz; raise ADCPRE in {prescaler_register}"
            ));
        }
        if context.now < self.powered_at + context.moment().cycles_in(power_up_micros) {
            return forbidden(format!(
                "{} was started while it powered up; wait {power_up_micros} µs after setting ADON",
                context.own.name
            ));
        }
        Ok(())
    }
}

/// The pin of a channel, if it can be sampled.
fn channel_pin(channel: usize, context: &Context) -> Access<Pin> {
    let name = context.own.name;
    let Some(&pin) = context.own.channels.get(channel) else {
        return unmodelled(format!("the virtual board has no model of channel {channel} of {name}"));
    };
    if !context.datasheet.has_pin(pin) {
        return forbidden(format!(
            "channel {channel} of {name} is on {pin}, which this chip's package lacks; take another channel"
        ));
    }
    if context.pins.mode(pin) != Mode::Analog {
        return forbidden(format!("{name} samples {pin}, which carries nothing: put the pin in analog mode"));
    }
    Ok(pin)
}

impl Peripheral for Adc {
    fn read(&mut self, offset: u32, _: &mut Context) -> Access<u32> {
        let word = offset as usize / 4;
        Ok(match offset {
            0x00 => self.status,
            0x04 => self.control1,
            0x08 => self.control2,
            0x0c | 0x10 => self.sampling[word - 3],
            // The offsets and the watchdog's thresholds stay as reset left them.
            0x14..=0x20 | 0x28 => 0,
            0x24 => 0xfff,
            0x2c..=0x38 => self.sequence[word - 11],
            0x3c => self.injected_data,
            0x4c => {
                self.status &= !END;
                self.data
            }
            _ => return Err(Refusal::Register),
        })
    }

    fn is_steady(&self, offset: u32, _: &Context) -> bool {
        offset != 0x4c || self.status & END == 0
    }

    fn write(&mut self, offset: u32, value: u32, context: &mut Context) -> Access {
        let word = offset as usize / 4;
        match offset {
            0x00 => self.status &= value,
            0x04 => self.control1 = only(value, self.variant.control1_bits)?,
            0x08 => return (self.variant.write_control2)(self, value, context),
            0x0c | 0x10 => self.sampling[word - 3] = value,
            // Each sequence has a length of one.
            0x2c | 0x38 => self.sequence[word - 11] = only(value, 0xf_ffff)?,
            0x30 | 0x34 => self.sequence[word - 11] = value,
            _ => return Err(Refusal::Register),
        }
        Ok(())
    }

    fn next_event(&self) -> u64 {
        self.conversions.iter().flatten().map(|conversion| conversion.ends_at).min().unwrap_or(NEVER)
    }

    fn on_event(&mut self, context: &mut Context) -> Access {
        let has_ended = |conversion: &mut Conversion| conversion.ends_at <= context.now;
        let [regular, injected] = self.conversions.each_mut().map(|slot| slot.take_if(has_ended));
        if let Some(conversion) = injected {
            self.injected_data = conversion.result;
            self.status |= INJECTED_END;
        }
        if let Some(conversion) = regular {
            // A result that DMA has not fetched by the next is an overrun, which ends the requests.
            let by_dma = self.control2 & DMA != 0;
            self.status |= if by_dma && self.status & END != 0 { OVERRUN } else { END };
            self.data = conversion.result;
            if by_dma && self.status & OVERRUN == 0 {
                context.send(Signal::DmaRequest("ADC"));
            }
        }
        Ok(())
    }

    fn interrupts(&self) -> u32 {
        let pairs = [(END, END_INTERRUPT), (INJECTED_END, INJECTED_INTERRUPT), (OVERRUN, OVERRUN_INTERRUPT)];
        pairs.iter().any(|(flag, enable)| self.status & flag != 0 && self.control1 & enable != 0).into()
    }

    fn on_trigger(&mut self, field: &str, _: Edge, context: &mut Context) -> Access {
        let group = if field == "EXTSEL" { Group::Regular } else { Group::Injected };
        if self.control2 & ON == 0 { Ok(()) } else { self.start(group, context) }
    }
}
