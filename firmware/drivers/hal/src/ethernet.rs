//! The MAC, on the HAL's driver. It is polled, so nothing waits to be woken.

use core::mem::MaybeUninit;
use core::task::{Context, Waker};
use embassy_net_driver::{Driver, LinkState, RxToken, TxToken};
use embassy_stm32::eth::{self, GenericPhy, PacketQueue, Sma};
use embassy_stm32::interrupt::{self, InterruptExt};
use embassy_stm32::peripherals::{ETH, ETH_SMA};
use heartrig_board::{Ethernet, FRAME_BYTES};

embassy_stm32::bind_interrupts!(struct Handlers { ETH => eth::InterruptHandler; });

pub struct Mac(eth::Ethernet<'static, ETH, GenericPhy<Sma<'static, ETH_SMA>>>);

fn context() -> Context<'static> {
    Context::from_waker(Waker::noop())
}

impl Ethernet for Mac {
    fn new(address: [u8; 6]) -> Self {
        let queue = cortex_m::singleton!(: MaybeUninit<PacketQueue<2, 4>> = MaybeUninit::uninit()).expect("one MAC");
        PacketQueue::init(queue);
        // SAFETY: `init` has filled the queue, and no other driver takes the MAC or these pins.
        let (queue, p) = unsafe { (queue.assume_init_mut(), embassy_stm32::Peripherals::steal()) };
        let phy = GenericPhy::new(Sma::new(p.ETH_SMA, p.PA2, p.PC1), 0);
        let mac = eth::Ethernet::new_with_phy(
            queue, p.ETH, Handlers, p.PA1, p.PA7, p.PC4, p.PC5, p.PG13, p.PB13, p.PG11, address, phy,
        );
        interrupt::ETH.disable();
        Self(mac)
    }

    fn link_is_up(&mut self) -> bool {
        self.0.link_state(&mut context()) == LinkState::Up
    }

    fn receive(&mut self, frame: &mut [u8; FRAME_BYTES]) -> Option<usize> {
        let (received, _) = self.0.receive(&mut context())?;
        Some(received.consume(|bytes| {
            frame[..bytes.len()].copy_from_slice(bytes);
            bytes.len()
        }))
    }

    fn can_send(&mut self) -> bool {
        self.0.transmit(&mut context()).is_some()
    }

    fn send<R>(&mut self, length: usize, fill: impl FnOnce(&mut [u8]) -> R) -> R {
        self.0.transmit(&mut context()).expect("a free descriptor").consume(length, fill)
    }
}
