//! A driver set's MAC as smoltcp sees it.

use heartrig_board::{Ethernet, FRAME_BYTES};
#[cfg(feature = "hal")]
pub use heartrig_hal::Mac;
#[cfg(feature = "register")]
pub use heartrig_register::Mac;
use smoltcp::phy::{self, DeviceCapabilities};
use smoltcp::time::Instant;

pub struct Device {
    pub mac: Mac,
    pub frame: &'static mut [u8; FRAME_BYTES],
}

pub struct Received<'a>(&'a [u8]);
pub struct Slot<'a>(&'a mut Mac);

impl phy::RxToken for Received<'_> {
    fn consume<R, F: FnOnce(&[u8]) -> R>(self, read: F) -> R {
        read(self.0)
    }
}

impl phy::TxToken for Slot<'_> {
    fn consume<R, F: FnOnce(&mut [u8]) -> R>(self, length: usize, fill: F) -> R {
        self.0.send(length, fill)
    }
}

impl phy::Device for Device {
    type RxToken<'a> = Received<'a>;
    type TxToken<'a> = Slot<'a>;

    fn receive(&mut self, _: Instant) -> Option<(Received<'_>, Slot<'_>)> {
        let length = self.mac.can_send().then(|| self.mac.receive(self.frame))??;
        Some((Received(&self.frame[..length]), Slot(&mut self.mac)))
    }

    fn transmit(&mut self, _: Instant) -> Option<Slot<'_>> {
        self.mac.can_send().then_some(Slot(&mut self.mac))
    }

    fn capabilities(&self) -> DeviceCapabilities {
        let mut capabilities = DeviceCapabilities::default();
        capabilities.max_transmission_unit = 1514;
        capabilities
    }
}
