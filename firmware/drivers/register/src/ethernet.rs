//! The F767's MAC on RMII, with a chain of descriptors each way, after RM0410.

use crate::{clock, pin::Pin};
use core::cell::UnsafeCell;
use core::sync::atomic::AtomicU32;
use core::sync::atomic::Ordering::{Acquire, Relaxed, SeqCst};
use heartrig_board::{Ethernet, FRAME_BYTES};
use stm32_metapac::eth::vals::{Cr, Dm, DmaomrSr, Fes, MbProgress, Mw, Rsf, St, Tsf};
use stm32_metapac::gpio::vals::Ospeedr;
use stm32_metapac::{ETH, GPIOA, GPIOB, GPIOC, GPIOG, RCC, SYSCFG};

const PINS: [Pin; 9] = [
    Pin(GPIOA, 1),
    Pin(GPIOA, 2),
    Pin(GPIOA, 7),
    Pin(GPIOB, 13),
    Pin(GPIOC, 1),
    Pin(GPIOC, 4),
    Pin(GPIOC, 5),
    Pin(GPIOG, 11),
    Pin(GPIOG, 13),
];

/// While it is set, the descriptor and its buffer are the DMA's.
const OWN: u32 = 1 << 31;
/// The first and the last segment, and chained.
const SEND: u32 = (3 << 28) | (1 << 20);
const RECEIVE_CHAINED: u32 = 1 << 14;
const RECEIVED_WHOLE: u32 = 3 << 8;
const RECEIVE_ERROR: u32 = 1 << 15;

/// A descriptor and its buffer.
#[repr(C)]
struct Slot([AtomicU32; 4], UnsafeCell<[u8; FRAME_BYTES]>);

// SAFETY: only the one `Mac` touches a buffer, and only while the DMA does not own it.
unsafe impl Sync for Slot {}

impl Slot {
    const fn new() -> Self {
        Self([const { AtomicU32::new(0) }; 4], UnsafeCell::new([0; FRAME_BYTES]))
    }
}

static SENDING: [Slot; 2] = [const { Slot::new() }; 2];
static RECEIVING: [Slot; 4] = [const { Slot::new() }; 4];

/// Links the slots in a circle, and gives the first one's address.
fn chain(slots: &[Slot], flags: u32, size: u32) -> u32 {
    for (slot, next) in slots.iter().zip(slots.iter().cycle().skip(1)) {
        let words = [flags, size, slot.1.get() as u32, core::ptr::from_ref(next) as u32];
        slot.0.iter().zip(words).for_each(|(word, value)| word.store(value, SeqCst));
    }
    slots.as_ptr() as u32
}

/// Reads a register of the PHY, or writes it.
fn phy(register: u8, value: Option<u16>) -> u16 {
    let mac = ETH.ethernet_mac();
    mac.macmiidr().write(|w| w.set_md(value.unwrap_or(0)));
    mac.macmiiar().write(|w| {
        w.set_mr(register);
        w.set_mw(if value.is_some() { Mw::WRITE } else { Mw::READ });
        w.set_cr(Cr::CR_150_168);
        w.set_mb(MbProgress::BUSY);
    });
    while mac.macmiiar().read().mb() == MbProgress::BUSY {}
    mac.macmiidr().read().md()
}

/// The next slot each way.
pub struct Mac {
    sending: usize,
    receiving: usize,
}

impl Ethernet for Mac {
    fn new(address: [u8; 6]) -> Self {
        RCC.apb2enr().modify(|w| w.set_syscfgen(true));
        RCC.ahb1enr().modify(|w| w.set_gpiogen(true));
        clock::settle();
        // The interface is chosen before the MAC gets its clocks.
        SYSCFG.pmc().modify(|w| w.set_mii_rmii_sel(true));
        for pin in PINS {
            pin.0.ospeedr().modify(|w| w.set_ospeedr(pin.1, Ospeedr::VERY_HIGH_SPEED));
            pin.set_function(11);
        }
        RCC.ahb1enr().modify(|w| {
            w.set_ethen(true);
            w.set_ethtxen(true);
            w.set_ethrxen(true);
        });
        clock::settle();
        let (mac, dma) = (ETH.ethernet_mac(), ETH.ethernet_dma());
        dma.dmabmr().modify(|w| w.set_sr(true));
        while dma.dmabmr().read().sr() {}
        // After its reset the PHY negotiates by itself.
        phy(0, Some(1 << 15));

        let [a, b, c, d, e, f] = address;
        mac.maca0hr().modify(|w| w.set_maca0h(u16::from_le_bytes([e, f])));
        mac.maca0lr().write(|w| w.set_maca0l(u32::from_le_bytes([a, b, c, d])));
        dma.dmatdlar().write(|w| w.0 = chain(&SENDING, SEND, 0));
        dma.dmardlar().write(|w| w.0 = chain(&RECEIVING, OWN, RECEIVE_CHAINED | FRAME_BYTES as u32));
        mac.maccr().modify(|w| {
            w.set_fes(Fes::FES100);
            w.set_dm(Dm::FULL_DUPLEX);
            w.set_re(true);
            w.set_te(true);
        });
        dma.dmaomr().write(|w| {
            w.set_tsf(Tsf::STORE_FORWARD);
            w.set_rsf(Rsf::STORE_FORWARD);
            w.set_st(St::STARTED);
            w.set_sr(DmaomrSr::STARTED);
        });
        Self { sending: 0, receiving: 0 }
    }

    fn link_is_up(&mut self) -> bool {
        // Negotiated, and up.
        phy(1, None) & 0x24 == 0x24
    }

    fn receive(&mut self, frame: &mut [u8; FRAME_BYTES]) -> Option<usize> {
        loop {
            let slot = &RECEIVING[self.receiving];
            let flags = Some(slot.0[0].load(Acquire)).filter(|flags| flags & OWN == 0)?;
            let length = ((flags >> 16) as usize & 0x3fff).min(FRAME_BYTES);
            // SAFETY: the DMA has given the buffer back.
            frame[..length].copy_from_slice(&unsafe { &*slot.1.get() }[..length]);
            slot.0[0].store(OWN, SeqCst);
            ETH.ethernet_dma().dmarpdr().write(|w| w.0 = 1);
            self.receiving = (self.receiving + 1) % RECEIVING.len();
            if flags & (RECEIVED_WHOLE | RECEIVE_ERROR) == RECEIVED_WHOLE {
                return Some(length);
            }
        }
    }

    fn can_send(&mut self) -> bool {
        SENDING[self.sending].0[0].load(Acquire) & OWN == 0
    }

    fn send<R>(&mut self, length: usize, fill: impl FnOnce(&mut [u8]) -> R) -> R {
        assert!(self.can_send());
        let slot = &SENDING[self.sending];
        // SAFETY: the DMA has given the buffer back.
        let result = fill(&mut unsafe { &mut *slot.1.get() }[..length]);
        slot.0[1].store(length as u32, Relaxed);
        slot.0[0].store(SEND | OWN, SeqCst);
        ETH.ethernet_dma().dmatpdr().write(|w| w.0 = 1);
        self.sending = (self.sending + 1) % SENDING.len();
        result
    }
}
