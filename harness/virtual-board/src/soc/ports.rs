//! Where the board's cables meet the chip: the serial adapter's USART, and the Ethernet MAC.

use super::Soc;
use crate::peripherals::ethernet::Ethernet;
use crate::peripherals::interface::{Context, Peripheral};
use crate::peripherals::usart::{Burst, Usart};
use std::any::Any;

/// # Panics
/// If the model is of another type.
fn as_model<T: Peripheral>(model: &mut dyn Peripheral) -> &mut T {
    (model as &mut dyn Any).downcast_mut().expect("a cable leads to a peripheral of its own kind")
}

impl Soc {
    fn with_usart<T>(&mut self, place: usize, work: impl FnOnce(&mut Usart, &mut Context) -> T) -> T {
        let result = self.call(self.serial[place], |model, context| work(as_model(model), context));
        self.reschedule();
        result
    }

    /// Puts the host's bytes on the line to the receiver's pin.
    pub fn receive_serial(&mut self, burst: Burst) {
        for place in 0..self.serial.len() {
            self.with_usart(place, |usart, context| {
                usart.receive(Burst { bytes: burst.bytes.clone(), ..burst }, context)
            });
        }
    }

    /// The bytes that have left the transmitter's pin since the last call.
    pub fn take_serial(&mut self) -> Burst {
        let mut bursts =
            (0..self.serial.len()).map(|place| self.with_usart(place, |usart, context| usart.take_sent(context)));
        bursts.find(|burst| !burst.bytes.is_empty()).unwrap_or_default()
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
