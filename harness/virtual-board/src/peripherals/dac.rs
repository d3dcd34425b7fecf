//! Channel 1 of the DAC, without a trigger or with the first of its triggers, and with DMA.

use super::interface::{Context, Edge, Peripheral, Signal, Version};
use crate::error::{Access, Refusal, forbidden, only};
use crate::parts::DacOutput;

pub const F4: Version = Version::new(
    "CR SWTRIGR DHR12R1 DHR12L1 DHR8R1 DHR12R2 DHR12L2 DHR8R2 DHR12RD DHR12LD DHR8RD DOR1 DOR2 SR",
    |context| {
        context.circuit.dac = DacOutput::default();
        Box::new(Dac::default())
    },
);

const ENABLE: u32 = 1;
const BUFFER_OFF: u32 = 2;
const TRIGGERED: u32 = 4;
const DMA: u32 = 1 << 12;
const REQUEST: &str = "CH1";

#[derive(Default)]
struct Dac {
    control: u32,
    /// What was written, and waits for a trigger.
    held: u32,
}

impl Dac {
    fn publish(&self, context: &mut Context) {
        let is_on = self.control & ENABLE != 0 && context.is_clocked();
        context.circuit.dac.pin = context.own.channels.first().copied().filter(|_| is_on);
        context.circuit.dac.is_buffered = self.control & BUFFER_OFF == 0;
    }
}

impl Peripheral for Dac {
    fn read(&mut self, offset: u32, context: &mut Context) -> Access<u32> {
        Ok(match offset {
            0x00 => self.control,
            0x08 => self.held,
            0x0c => self.held << 4,
            0x10 => self.held >> 4,
            0x2c => context.circuit.dac.code,
            _ => return Err(Refusal::Register),
        })
    }

    fn is_steady(&self, _: u32, _: &Context) -> bool {
        true
    }

    fn write(&mut self, offset: u32, value: u32, context: &mut Context) -> Access {
        let code = match offset {
            0x00 => {
                self.control = only(value, ENABLE | BUFFER_OFF | TRIGGERED | DMA)?;
                self.publish(context);
                context.send(Signal::Listen {
                    field: "TSEL1",
                    code: (value & TRIGGERED != 0).then_some((value >> 3) & 7),
                });
                return Ok(());
            }
            0x08 => value,
            0x0c => value >> 4,
            0x10 => value << 4,
            _ => return Err(Refusal::Register),
        };
        self.held = code & 0xfff;
        if self.control & TRIGGERED == 0 {
            let now = context.moment();
            context.circuit.dac.set(self.held, now);
        }
        Ok(())
    }

    fn on_trigger(&mut self, _: &str, _: Edge, context: &mut Context) -> Access {
        if self.control & (ENABLE | TRIGGERED) == ENABLE | TRIGGERED {
            let now = context.moment();
            context.circuit.dac.step(self.held, now);
            if self.control & DMA != 0 {
                context.send(Signal::DmaRequest(REQUEST));
            }
        }
        Ok(())
    }

    fn on_dma(&mut self, _: &str, left: Option<u32>, context: &mut Context) -> Access {
        if left.is_some() {
            return Ok(());
        }
        let request = context.own.dma.iter().find(|request| request.signal == REQUEST);
        let advice = request.map(|request| {
            format!("; run stream {} of {} on channel {}", request.stream, request.controller, request.channel)
        });
        forbidden(format!("the DAC was triggered, and no DMA brings its next code{}", advice.unwrap_or_default()))
    }

    fn on_clock_change(&mut self, context: &mut Context) {
        self.publish(context);
    }
}
