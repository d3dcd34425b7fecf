//! Where the board's cables meet the chip: the serial adapter's pins, and the Ethernet MAC.

use super::Soc;
use crate::parts::Burst;
use crate::peripherals::ethernet::Ethernet;
use crate::peripherals::interface::Peripheral;
use crate::peripherals::usart::Usart;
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
        self.context.circuit.adapter.heard.take().into_iter().map(|(_, burst)| burst).collect()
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
