//! When an SPI asks for DMA, and what the end of a stream's items means to it.

use super::Spi;
use super::control::{CRC_ENABLE, MASTER, ODD_RX_DMA, ODD_TX_DMA};
use crate::peripherals::interface::Context;
use crate::peripherals::pacing::{RX, TX};

impl Spi {
    /// Whether the next item for DMA is the single byte that ends an odd number of packed frames.
    fn is_at_odd_end(&self) -> bool {
        let has_stopped = self.control.has(MASTER) && self.frame.is_none();
        self.control.cr2 & ODD_RX_DMA != 0 && (self.rx_items_left == Some(1) || has_stopped)
    }

    pub(super) fn needs_dma(&self, direction: usize) -> bool {
        self.control.cr2 & (1 << direction) != 0
            && match direction {
                RX => self.has_received() || (self.rx.len() > 0 && self.is_at_odd_end()),
                _ => self.has_room(),
            }
    }

    /// A stream has moved an item and has so many left, or none has served the request.
    pub(super) fn follow_dma(&mut self, direction: usize, left: Option<u32>, context: &mut Context) {
        let control = self.control;
        if direction == RX {
            self.rx_items_left = left;
        }
        if left == Some(0) && direction == TX {
            if control.cr2 & ODD_TX_DMA != 0 && control.frame_bits() <= 8 && context.access_bytes == 2 {
                self.tx.drop_newest();
            }
            self.crc_follows_dma = control.has(CRC_ENABLE);
        } else if left == Some(0) && control.has(CRC_ENABLE) && !control.sends() {
            self.crc.close(control);
        }
        self.dma.answered(direction, self.needs_dma(direction), context);
    }
}
