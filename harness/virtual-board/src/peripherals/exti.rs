//! The external interrupt controller. Its first sixteen lines follow pins, and the others the outputs that its row
//! names by their line's number.

use super::interface::{Context, Edge, Peripheral, Signal, Version};
use crate::error::{Access, Refusal};
use crate::pins::Pin;

pub const F1: Version = Version::new("IMR EMR RTSR FTSR SWIER PR", |_| Box::new(Exti::default()));

/// The lines that can trigger a converter.
const OUTPUTS: [(u32, &str); 3] = [(9, "9"), (11, "11"), (15, "15")];

#[derive(Default)]
struct Exti {
    interrupts: u32,
    events: u32,
    rising: u32,
    falling: u32,
    software: u32,
    pending: u32,
    /// Those of the pins that it watches.
    levels: u32,
}

impl Exti {
    fn watched(&self, context: &Context) -> impl Iterator<Item = Pin> + use<> {
        let (lines, ports) = (self.rising | self.falling, context.pins.exti_ports);
        (0..16).filter(move |number| lines & (1 << number) != 0).map(move |number| Pin { port: ports[number], number })
    }

    /// Takes the pins' levels, and gives the lines that have had an edge which they are set for.
    fn follow_pins(&mut self, context: &mut Context) -> u32 {
        let levels = self.watched(context).map(|pin| u32::from(context.level(pin)) << pin.number).sum();
        let changed = levels ^ std::mem::replace(&mut self.levels, levels);
        context.send(Signal::Watch(self.watched(context).collect()));
        changed & ((levels & self.rising) | (!levels & self.falling))
    }

    fn fire(&mut self, lines: u32, context: &mut Context) {
        self.pending |= lines & self.interrupts;
        if lines & self.events != 0 {
            (context.has_wake_event, context.changed) = (true, true);
        }
        for (line, output) in OUTPUTS {
            if lines & (self.events | self.interrupts) & (1 << line) != 0 {
                context.send(Signal::Output(output, Edge::Pulse));
            }
        }
    }
}

impl Peripheral for Exti {
    fn read(&mut self, offset: u32, _: &mut Context) -> Access<u32> {
        let registers = [self.interrupts, self.events, self.rising, self.falling, self.software, self.pending];
        registers.get(offset as usize / 4).copied().ok_or(Refusal::Register)
    }

    fn is_steady(&self, _: u32, _: &Context) -> bool {
        true
    }

    fn write(&mut self, offset: u32, value: u32, context: &mut Context) -> Access {
        let value = value & ((1 << context.own.interrupts.len()) - 1);
        match offset {
            0x00 => self.interrupts = value,
            0x04 => self.events = value,
            0x08 | 0x0c => {
                *if offset == 0x08 { &mut self.rising } else { &mut self.falling } = value;
                // A line that is only now set for an edge has had none.
                self.follow_pins(context);
                for triggers in context.own.triggers {
                    context.send(Signal::Listen { field: triggers.field, code: Some(0) });
                }
            }
            0x10 => {
                let raised = value & !std::mem::replace(&mut self.software, value);
                self.fire(raised, context);
            }
            0x14 => (self.pending, self.software) = (self.pending & !value, self.software & !value),
            _ => return Err(Refusal::Register),
        }
        Ok(())
    }

    fn interrupts(&self) -> u32 {
        self.pending & self.interrupts
    }

    fn on_pin_change(&mut self, context: &mut Context) -> Access {
        let lines = self.follow_pins(context);
        self.fire(lines, context);
        Ok(())
    }

    fn on_trigger(&mut self, field: &str, edge: Edge, context: &mut Context) -> Access {
        let lines = match edge {
            Edge::Rising => self.rising,
            Edge::Falling => self.falling,
            Edge::Pulse => self.rising | self.falling,
        };
        self.fire(lines & field.parse().map_or(0, |line: u32| 1 << line), context);
        Ok(())
    }
}
