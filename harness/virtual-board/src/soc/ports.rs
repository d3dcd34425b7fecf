//! Where the board's cables meet the chip: the serial adapter's pins, the SWO pin, and the Ethernet MAC.

use super::{Master, Soc};
use crate::parts::Burst;
use crate::peripherals::ethernet::Ethernet;
use crate::peripherals::interface::Peripheral;
use crate::peripherals::usart::Usart;
use crate::pins::{Mode, pin};
use std::any::Any;

/// # Panics
/// If the model is of another type.
fn as_model<T: Peripheral>(model: &mut dyn Peripheral) -> &mut T {
    (model as &mut dyn Any).downcast_mut().expect("a cable leads to a peripheral of its own kind")
}

impl Soc {
    /// Puts the host's bytes on the line from the serial adapter, for whichever USART has its pin.
    pub fn receive_serial(&mut self, burst: &Burst) {
        if burst.bytes.is_empty() {
            return;
        }
        for index in 0..self.slots.len() {
            if (&*self.slots[index].model as &dyn Any).is::<Usart>() {
                self.call(index, |model, context| as_model::<Usart>(model).receive(burst, context));
            }
        }
        self.reschedule();
    }

    /// The bytes that the serial adapter has heard since the last call.
    pub fn take_serial(&mut self) -> Vec<Burst> {
        self.context
            .circuit
            .adapter
            .heard
            .take()
            .into_iter()
            .map(|run| Burst { bytes: run.bytes, baud: run.baud })
            .collect()
    }

    /// Whether the processor's trace comes out on PB3. That takes DBGMCU's TRACE_IOEN, in its asynchronous mode.
    pub fn has_trace_pin(&mut self) -> bool {
        const DBGMCU_CR: u32 = 0xe004_2004;
        // The F1 gives the pin to the trace whatever its port says.
        let is_routed = self.chip.position("AFIO").is_some() || self.context.pins.mode(pin("PB3")) == Mode::Function(0);
        is_routed && self.read(DBGMCU_CR, 4, Master::Probe).is_some_and(|control| control & 0xe0 == 0x20)
    }

    fn ethernet_slot(&self) -> Option<usize> {
        self.slots.iter().position(|slot| (&*slot.model as &dyn Any).is::<Ethernet>())
    }

    /// Puts a frame on the cable.
    pub fn receive_frame(&mut self, frame: Vec<u8>) {
        if let Some(index) = self.ethernet_slot() {
            self.notify(index, |model, context| as_model::<Ethernet>(model).receive(frame, context));
            self.reschedule();
        }
    }

    /// The frames that the MAC has sent since the last call.
    pub fn take_frames(&mut self) -> Vec<Vec<u8>> {
        let Some(index) = self.ethernet_slot() else { return Vec::new() };
        self.call(index, |model, _| std::mem::take(&mut as_model::<Ethernet>(model).sent))
    }
}
