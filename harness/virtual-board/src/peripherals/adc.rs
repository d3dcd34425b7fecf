//! The ADCs: single conversions of one regular or one injected channel, started by software or by a timer,
//! and fetched by the core or by DMA.

use super::triggers::Group;
use super::{Access, NEVER, Refusal, Soc, Unit, dma::Request, gpio::Mode, only};
use crate::model::Pin;

const END: u32 = 1 << 1;
const INJECTED_END: u32 = 1 << 2;
const INJECTED_STARTED: u32 = 1 << 3;
const STARTED: u32 = 1 << 4;
const END_INTERRUPT: u32 = 1 << 5;
const INJECTED_INTERRUPT: u32 = 1 << 7;
const OVERRUN: u32 = 1 << 5;
const OVERRUN_INTERRUPT: u32 = 1 << 26;
const ON: u32 = 1;
const DMA: u32 = 1 << 8;
const DMA_GOES_ON: u32 = 1 << 9;
/// Each group's trigger, and its rising edge.
const TRIGGERS: u32 = 0x1f1f << 16;
/// The streams of DMA2 that can serve each converter. Its channel is its index.
const STREAMS: [[usize; 2]; 3] = [[0, 4], [2, 3], [0, 1]];
const LEFT_ALIGNED: u32 = 1 << 11;
const SOFTWARE_STARTS: [(Group, u32); 2] = [(Group::Regular, 1 << 30), (Group::Injected, 1 << 22)];

const SAMPLING_CYCLES: [u64; 8] = [3, 15, 28, 56, 84, 112, 144, 480];
/// With the half cycle that an F1's conversion has over its 12.
const F1_SAMPLING_CYCLES: [u64; 8] = [2, 8, 14, 29, 42, 56, 72, 240];

#[derive(Default)]
pub struct Adc {
    status: u32,
    pub control: [u32; 2],
    /// SMPR1 and SMPR2.
    sampling: [u32; 2],
    /// SQR1 to SQR3, and JSQR.
    sequence: [u32; 4],
    data: u32,
    injected_data: u32,
    pub powered_at: u64,
    /// For each group, when its conversion under way ends, and the result.
    pub conversions: [Option<(u64, u32)>; 2],
}

impl Adc {
    pub fn next_event(&self) -> u64 {
        self.conversions.iter().flatten().map(|(end, _)| *end).min().unwrap_or(NEVER)
    }

    pub fn interrupt(&self) -> bool {
        let raises = |flag, enable| self.status & flag != 0 && self.control[0] & enable != 0;
        raises(END, END_INTERRUPT) || raises(INJECTED_END, INJECTED_INTERRUPT) || raises(OVERRUN, OVERRUN_INTERRUPT)
    }
}

/// The pin of a channel. ADC3 has channels 4 to 9, 14 and 15 on port F, so it cannot sample PA4.
fn channel_pin(adc: usize, channel: usize) -> Option<Pin> {
    Some(match (adc, channel) {
        (2, 4..=8) => Pin(5, channel + 2),
        (2, 9) => Pin(5, 3),
        (2, 14 | 15) => Pin(5, channel - 10),
        (_, 0..=7) => Pin(0, channel),
        (_, 8 | 9) => Pin(1, channel - 8),
        (_, 10..=15) => Pin(2, channel - 10),
        _ => return None,
    })
}

impl Soc {
    pub(super) fn read_adc(&mut self, index: usize, offset: u32) -> Access<u32> {
        let (adc, word) = (&mut self.adcs[index], offset as usize / 4);
        Ok(match offset {
            0x00 => adc.status,
            0x04 | 0x08 => adc.control[word - 1],
            0x0c | 0x10 => adc.sampling[word - 3],
            // The offsets and the watchdog's thresholds stay as reset left them.
            0x14..=0x20 | 0x28 => 0,
            0x24 => 0xfff,
            0x2c..=0x38 => adc.sequence[word - 11],
            0x3c => adc.injected_data,
            0x4c => {
                let (interrupted, data) = (adc.interrupt(), adc.data);
                adc.status &= !END;
                if interrupted {
                    self.reschedule();
                }
                data
            }
            _ => return Err(Refusal::Register),
        })
    }

    pub(super) fn write_adc(&mut self, index: usize, offset: u32, value: u32) -> Access {
        let (adc, word) = (&mut self.adcs[index], offset as usize / 4);
        match offset {
            0x00 => adc.status &= value,
            // The resolution, and scanning, which changes nothing for one channel.
            0x04 => {
                adc.control[0] = {
                    let interrupts = END_INTERRUPT | INJECTED_INTERRUPT | OVERRUN_INTERRUPT;
                    only(value, interrupts | (3 << 24) | (1 << 8))?
                }
            }
            0x08 => {
                let was_on = adc.control[1] & ON != 0;
                let dma = if value & DMA_GOES_ON != 0 { DMA | DMA_GOES_ON } else { 0 };
                let settings = SOFTWARE_STARTS.iter().fold(value, |value, (_, start)| value & !start);
                adc.control[1] = only(settings, ON | LEFT_ALIGNED | (1 << 10) | dma | TRIGGERS)?;
                if value & ON == 0 {
                    adc.conversions = [None; 2];
                } else if !was_on {
                    adc.powered_at = self.now;
                }
                for (group, start) in SOFTWARE_STARTS.into_iter().filter(|_| value & ON != 0) {
                    group.check(self.model.family, value)?;
                    if was_on && value & start != 0 {
                        self.start_conversion(index, group)?;
                    }
                }
            }
            0x0c | 0x10 => adc.sampling[word - 3] = value,
            0x2c => adc.sequence[0] = only(value, 0xf_ffff)?,
            0x38 => adc.sequence[3] = only(value, 0xf_ffff)?,
            0x30 | 0x34 => adc.sequence[word - 11] = value,
            _ => return Err(Refusal::Register),
        }
        Ok(())
    }

    /// A group that is busy ignores it.
    pub(super) fn start_conversion(&mut self, index: usize, group: Group) -> Access {
        let (adc, number) = (&self.adcs[index], index + 1);
        if adc.conversions[group as usize].is_some() {
            return Ok(());
        }
        let (limit, register, power_up) = if self.is_f1() { (14, "RCC.CFGR", 1) } else { (36, "ADC.CCR", 3) };
        let divider = self.rcc.apb_divider(1) * (2 * u64::from(self.adc_control >> 16) + 2);
        if self.rcc.core_hz() > limit * 1_000_000 * divider {
            let mhz = (self.rcc.core_hz() / divider) as f64 / 1e6;
            return Err(Refusal::Rule(format!(
                "the ADC's clock is {mhz} MHz, above its limit of {limit} MHz; raise ADCPRE in {register}"
            )));
        }
        if self.now < adc.powered_at + self.micros(power_up) {
            return Err(Refusal::Rule(format!(
                "ADC{number} was started while it powered up; wait {power_up} µs after setting ADON"
            )));
        }
        // An injected sequence of one takes the last of its four places.
        let channel = if group == Group::Regular { adc.sequence[2] } else { adc.sequence[3] >> 15 } as usize & 31;
        let pin = channel_pin(index, channel).ok_or_else(|| {
            Refusal::Rule(format!("the virtual board has no model of channel {channel} of ADC{number}"))
        })?;
        if self.model.pins[pin.0] & (1 << pin.1) == 0 {
            return Err(Refusal::Rule(format!(
                "channel {channel} of ADC{number} is on {pin}, which this chip's package lacks; take another channel"
            )));
        }
        if self.pin_mode(pin) != Mode::Analog {
            return Err(Refusal::Rule(format!(
                "ADC{number} samples {pin}, which carries nothing: put the pin in analog mode"
            )));
        }
        let sampling = (adc.sampling[usize::from(channel < 10)] >> (channel % 10 * 3)) & 7;
        let bits = 12 - 2 * ((adc.control[0] >> 24) & 3);
        let table = if self.is_f1() { F1_SAMPLING_CYCLES } else { SAMPLING_CYCLES };
        let cycles = divider * (table[sampling as usize] + u64::from(bits));
        // An injected result keeps its top bit for a sign.
        let shift = if adc.control[1] & LEFT_ALIGNED == 0 { 0 } else { 16 - bits - group as u32 };

        let volts = self.pin_volts(pin);
        let code = (self.load_code(pin).unwrap_or_else(|| self.convert(volts)) >> (12 - bits)) << shift;
        let adc = &mut self.adcs[index];
        let [regular, injected] = &mut adc.conversions;
        // The regular group waits for the injected one.
        if group == Group::Regular {
            *regular = Some((injected.map_or(self.now, |(end, _)| end) + cycles, code));
            adc.status |= STARTED;
        } else {
            *injected = Some((self.now + cycles, code));
            regular.iter_mut().for_each(|(end, _)| *end += cycles);
            adc.status |= INJECTED_STARTED;
        }
        Ok(())
    }

    fn pin_volts(&self, pin: Pin) -> f64 {
        let is_input = pin == self.model.analog_input;
        let from_dac = pin == super::dac::PIN || (is_input && self.analog.jumper);
        let idle = match &self.outside.bench.input {
            _ if !is_input => 0.0,
            Some((hertz, volts)) if !volts.is_empty() => {
                volts[(self.now as f64 / self.rcc.core_hz() as f64 * hertz) as usize % volts.len()]
            }
            _ => self.model.supply_volts / 2.0,
        };
        self.dac_volts().filter(|_| from_dac).unwrap_or(idle)
    }

    fn convert(&mut self, volts: f64) -> u32 {
        let codes = self.outside.noise.adc(&mut self.outside.random);
        self.analog.convert(volts, codes)
    }

    /// The trigger output of `TIM<number>` rises.
    pub(super) fn trigger_adcs(&mut self, number: usize) {
        for (index, group) in (0..self.adcs.len()).flat_map(|index| [(index, Group::Injected), (index, Group::Regular)])
        {
            let control = self.adcs[index].control[1];
            if control & ON != 0
                && group.listens_to(number, self.model.family, control)
                && self.clocked(Unit::Adc(index))
                && let Err(Refusal::Rule(rule)) = self.start_conversion(index, group)
            {
                self.report(rule);
            }
        }
    }

    pub(super) fn adc_events(&mut self) {
        for (index, streams) in STREAMS.into_iter().enumerate() {
            let adc = &mut self.adcs[index];
            let [regular, injected] = adc.conversions.each_mut().map(|slot| slot.take_if(|(end, _)| *end <= self.now));
            if let Some((_, code)) = injected {
                (adc.injected_data, adc.status) = (code, adc.status | INJECTED_END);
            }
            let Some((_, code)) = regular else { continue };
            // A result that DMA has not fetched by the next is an overrun, which ends the requests.
            let by_dma = adc.control[1] & DMA != 0;
            adc.status |= if by_dma && adc.status & END != 0 { OVERRUN } else { END };
            adc.data = code;
            if by_dma && adc.status & OVERRUN == 0 {
                _ = streams
                    .into_iter()
                    .any(|stream| self.request_dma(Request { controller: 1, stream, channel: index as u32 }));
            }
        }
    }
}
