//! The F767's Ethernet MAC and its DMA, after RM0410: normal descriptors in a chain, one for each
//! frame, and no interrupts. A frame takes no time on the wire.

use super::phy::{NEGOTIATION_MICROS, Phy};
use super::{Access, Refusal, Soc, gpio::Mode, map::AHB1, only};
use crate::model::Pin;

/// In SYSCFG's PMC.
pub const RMII: u32 = 1 << 23;
const FUNCTION: Mode = Mode::Function(11);
const DATA_PINS: [Pin; 7] = [Pin(0, 1), Pin(0, 7), Pin(2, 4), Pin(2, 5), Pin(6, 11), Pin(6, 13), Pin(1, 13)];
const MANAGEMENT_PINS: [Pin; 2] = [Pin(0, 2), Pin(2, 1)];

// MACCR.
const RECEIVER: u32 = 1 << 2;
const TRANSMITTER: u32 = 1 << 3;
const FAST_FULL_DUPLEX: u32 = (1 << 14) | (1 << 11);
// DMAOMR.
const RECEIVING: u32 = 1 << 1;
const SENDING: u32 = 1 << 13;
const FLUSH: u32 = 1 << 20;

// Descriptors.
const OWN: u32 = 1 << 31;
const SEND_WHOLE: u32 = 3 << 28;
const SEND_CHAINED: u32 = 1 << 20;
const SEND_END: u32 = 1 << 21;
const RECEIVED_WHOLE: u32 = 3 << 8;
const RECEIVE_CHAINED: u32 = 1 << 14;
const RECEIVE_END: u32 = 1 << 15;

/// A list of descriptors: its first, and the one that the DMA is at.
#[derive(Clone, Copy, Default)]
struct Chain {
    first: u32,
    current: u32,
}

#[derive(Default)]
pub struct Ethernet {
    control: u32,
    filter: u32,
    flow: u32,
    /// MACA0HR and MACA0LR.
    address: [u32; 2],
    /// MACMIIAR and MACMIIDR, and when their transfer ends.
    management: [u32; 2],
    busy_until: u64,
    bus_mode: u32,
    operation: u32,
    interrupts: u32,
    status: u32,
    sending: Chain,
    receiving: Chain,
    /// The receiver found no free descriptor.
    suspended: bool,
    phy: Phy,
    /// Frames on their way out.
    pub sent: Vec<Vec<u8>>,
}

fn rule<T>(text: impl Into<String>) -> Access<T> {
    Err(Refusal::Rule(text.into()))
}

impl Soc {
    pub(super) fn read_ethernet(&self, offset: u32) -> Access<u32> {
        let mac = &self.ethernet;
        Ok(match offset {
            0x00 => mac.control | (1 << 15),
            0x04 => mac.filter,
            0x10 => mac.management[0] | u32::from(self.now < mac.busy_until),
            0x14 => mac.management[1],
            0x18 => mac.flow,
            0x40 => mac.address[0] | (1 << 31),
            0x44 => mac.address[1],
            0x1000 => mac.bus_mode,
            0x1004 | 0x1008 => 0,
            0x100c => mac.receiving.first,
            0x1010 => mac.sending.first,
            0x1014 if mac.operation & RECEIVING == 0 => mac.status,
            0x1014 => mac.status | (if mac.suspended { 4 } else { 3 } << 17),
            0x1018 => mac.operation,
            0x101c => mac.interrupts,
            _ => return Err(Refusal::Register),
        })
    }

    pub(super) fn write_ethernet(&mut self, offset: u32, value: u32) -> Access {
        let mac = &mut self.ethernet;
        match offset {
            0x00 => mac.control = only(value & !(1 << 15), RECEIVER | TRANSMITTER | FAST_FULL_DUPLEX | 0xe_0080)?,
            // All multicast frames may pass: none comes.
            0x04 => mac.filter = only(value, 1 << 4)?,
            0x10 | 0x14 if self.now < mac.busy_until => {
                return rule("the PHY was addressed during a transfer; wait until MB in ETH_MAC.MACMIIAR is clear");
            }
            0x10 => return self.manage_phy(value),
            0x14 => mac.management[1] = value & 0xffff,
            0x18 => mac.flow = only(value, 0xffff_0000)?,
            0x40 => mac.address[0] = value & 0xffff,
            0x44 => mac.address[1] = value,
            0x1000 if value & 1 != 0 => {
                self.check_interface()?;
                self.ethernet = Ethernet { phy: std::mem::take(&mut self.ethernet.phy), ..Ethernet::default() };
            }
            // Bursts and priorities, which change only the timing.
            0x1000 => mac.bus_mode = only(value, 0x07ff_ff02)?,
            0x1004 => return self.send_frames(),
            0x1008 => mac.suspended = false,
            0x100c => mac.receiving = Chain { first: value & !3, current: value & !3 },
            0x1010 => mac.sending = Chain { first: value & !3, current: value & !3 },
            0x1014 => mac.status &= !value,
            0x1018 => {
                mac.operation = only(value, RECEIVING | SENDING | FLUSH | (1 << 21) | (1 << 25))? & !FLUSH;
                return self.send_frames();
            }
            0x101c => mac.interrupts = only(value, 0x1_0041)?,
            _ => return Err(Refusal::Register),
        }
        Ok(())
    }

    fn check_pins(&self, pins: &[Pin]) -> Access {
        let wrong = pins.iter().find(|&&pin| self.pin_mode(pin) != FUNCTION);
        wrong.map_or(Ok(()), |pin| rule(format!("Ethernet uses {pin}, which carries nothing: give it function 11")))
    }

    /// Without these the MAC has no clock, and its reset never ends.
    fn check_interface(&self) -> Access {
        if self.system & RMII == 0 {
            return rule("the PHY is on RMII; set MII_RMII_SEL in SYSCFG.PMC before the MAC's reset");
        } else if self.rcc.enabled(AHB1) & (3 << 26) != 3 << 26 {
            return rule("the MAC needs its transmit and receive clocks; set bits 26 and 27 of RCC.AHB1ENR");
        }
        self.check_pins(&DATA_PINS)
    }

    fn manage_phy(&mut self, value: u32) -> Access {
        self.ethernet.management[0] = value & 0xffde;
        if value & 1 == 0 {
            return Ok(());
        }
        self.check_pins(&MANAGEMENT_PINS)?;
        let divider = [42, 62, 16, 26, 102, 1, 1, 1][(value as usize >> 2) & 7];
        if self.rcc.core_hz() > 2_500_000 * divider {
            return rule(
                "the PHY's management clock is above 2.5 MHz; set CR in ETH_MAC.MACMIIAR for the core's clock",
            );
        }
        let (register, done) = ((value >> 6) & 31, self.now + self.micros(NEGOTIATION_MICROS));
        let mac = &mut self.ethernet;
        mac.busy_until = self.now + 64 * divider;
        match ((value >> 11) & 31, value & 2 != 0) {
            (0, true) => mac.phy.write(register, mac.management[1] as u16, done)?,
            (0, false) => mac.management[1] = mac.phy.read(register, self.now)?.into(),
            // Nobody answers, and the line is pulled up.
            (_, is_write) => mac.management[1] |= if is_write { 0 } else { 0xffff },
        }
        Ok(())
    }

    /// Reads or writes RAM as the MAC's DMA does.
    fn reach(&mut self, address: u32, bytes: &mut [u8], write: bool) -> Access {
        if self.data_cache_on {
            self.check_cached(address, "the Ethernet DMA");
        }
        let store = self.memory.locate(address).filter(|_| address >= 0x2000_0000);
        let done =
            store.and_then(|(store, at)| if write { store.write_at(at, bytes) } else { store.read_at(at, bytes) }.ok());
        done.map_or_else(
            || rule(format!("the Ethernet DMA cannot reach {address:#010x}; keep descriptors and buffers in RAM")),
            Ok,
        )
    }

    fn descriptor(&mut self, address: u32) -> Access<[u32; 4]> {
        let mut bytes = [[0; 4]; 4];
        self.reach(address, bytes.as_flattened_mut(), false).map(|()| bytes.map(u32::from_le_bytes))
    }

    /// Whether a frame gets through this half of the MAC.
    fn carries(&self, half: u32) -> Access<bool> {
        let on = self.ethernet.control & half != 0 && self.ethernet.phy.is_up(self.now);
        if on && self.ethernet.control & FAST_FULL_DUPLEX != FAST_FULL_DUPLEX {
            return rule("the link runs at 100 Mbit/s in full duplex; set FES and DM in ETH_MAC.MACCR");
        }
        if on { self.check_interface().map(|()| true) } else { Ok(false) }
    }

    fn send_frames(&mut self) -> Access {
        while self.ethernet.operation & SENDING != 0 {
            let Chain { first, current } = self.ethernet.sending;
            let [flags, sizes, buffer, next] = self.descriptor(current)?;
            if flags & OWN == 0 {
                break;
            } else if flags & (SEND_WHOLE | SEND_CHAINED | (0xf << 22)) != SEND_WHOLE | SEND_CHAINED {
                return rule("the virtual board sends only whole frames from chained descriptors, without offload");
            }
            let mut frame = vec![0; sizes as usize & 0x1fff];
            self.reach(buffer, &mut frame, false)?;
            frame.resize(frame.len().max(60), 0);
            // With no cable attached nobody takes them, so their number is bounded.
            if self.carries(TRANSMITTER)? && self.ethernet.sent.len() < 256 {
                self.ethernet.sent.push(frame);
            }
            self.reach(current, &mut (flags & 0x7ffc_0000).to_le_bytes(), true)?;
            self.ethernet.sending.current = if flags & SEND_END != 0 { first } else { next };
            self.ethernet.status |= 1;
        }
        Ok(())
    }

    /// Puts a frame on the cable. As on silicon, it is lost if no descriptor is free.
    pub fn receive_frame(&mut self, frame: Vec<u8>) {
        if let Err(Refusal::Rule(rule)) = self.store_frame(frame) {
            self.report(rule);
        }
    }

    fn store_frame(&mut self, mut frame: Vec<u8>) -> Access {
        let [high, low] = self.ethernet.address.map(u32::to_le_bytes);
        let is_ours = frame.starts_with(&[&low[..], &high[..2]].concat()) || frame.starts_with(&[0xff; 6]);
        if !(is_ours && self.ethernet.operation & RECEIVING != 0 && self.carries(RECEIVER)?) {
            return Ok(());
        }
        let Chain { first, current } = self.ethernet.receiving;
        let [flags, sizes, buffer, next] = self.descriptor(current)?;
        self.ethernet.suspended = flags & OWN == 0;
        if self.ethernet.suspended {
            self.ethernet.status |= 1 << 7;
            return Ok(());
        }
        // The padding and the place of the CRC count in the length.
        frame.resize(frame.len().max(60) + 4, 0);
        if sizes & RECEIVE_CHAINED == 0 || frame.len() > sizes as usize & 0x1fff {
            return rule("the virtual board receives only whole frames into chained descriptors");
        }
        self.reach(buffer, &mut frame, true)?;
        self.reach(current, &mut (RECEIVED_WHOLE | (1 << 5) | ((frame.len() as u32) << 16)).to_le_bytes(), true)?;
        self.ethernet.receiving.current = if sizes & RECEIVE_END != 0 { first } else { next };
        self.ethernet.status |= 1 << 6;
        Ok(())
    }
}
