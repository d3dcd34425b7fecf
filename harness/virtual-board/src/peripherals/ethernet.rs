//! The Ethernet MAC and its DMA, after RM0410: normal descriptors in a chain, one for each
//! frame, and no interrupts. A frame takes no time on the wire.

use super::interface::{Bus, Context, Peripheral, PinUse, Version};
use crate::error::{Access, Refusal, forbidden, only, unmodelled};
use crate::pins::Selector;

pub const F7: Version = Version {
    size: 0x1400,
    ..Version::new("MACCR MACFFR MACHTHR MACHTLR MACMIIAR MACMIIDR MACFCR MACVLANTR", |_| Box::new(Ethernet::default()))
};

/// The transmit and receive clocks, in RCC.AHB1ENR.
const LINE_CLOCKS: u32 = 3 << 26;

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
    /// Frames on their way out.
    pub sent: Vec<Vec<u8>>,
}

fn is_management(pin_use: &PinUse) -> bool {
    matches!(pin_use.signal, "MDIO" | "MDC")
}

fn check_pins(is_needed: fn(&PinUse) -> bool, context: &Context) -> Access {
    match context.own.pins.iter().find(|pin_use| is_needed(pin_use) && context.input_pin(pin_use.signal).is_none()) {
        Some(PinUse { pins, selector: Selector::Function(number), .. }) => {
            forbidden(format!("Ethernet uses {pins}, which carries nothing: give it function {number}"))
        }
        _ => Ok(()),
    }
}

/// Without these the MAC has no clock, and its reset never ends.
fn check_interface(context: &Context) -> Access {
    if !context.rmii {
        return forbidden("the PHY is on RMII; set MII_RMII_SEL in SYSCFG.PMC before the MAC's reset");
    } else if context.clocks.enabled(Bus::Ahb1) & LINE_CLOCKS != LINE_CLOCKS {
        return forbidden("the MAC needs its transmit and receive clocks; set bits 26 and 27 of RCC.AHB1ENR");
    }
    check_pins(|pin_use| !is_management(pin_use), context)
}

/// RAM, as the MAC's DMA reaches it.
fn ram(address: u32, length: usize, context: &mut Context) -> Access<&mut [u8]> {
    context.check_cached(address, || "the Ethernet DMA".into());
    match context.memory.ram_mut(address, length).filter(|_| address >= 0x2000_0000) {
        Some(bytes) => Ok(bytes),
        None => {
            forbidden(format!("the Ethernet DMA cannot reach {address:#010x}; keep descriptors and buffers in RAM"))
        }
    }
}

fn read_ram(address: u32, bytes: &mut [u8], context: &mut Context) -> Access {
    ram(address, bytes.len(), context).map(|ram| bytes.copy_from_slice(ram))
}

fn write_ram(address: u32, bytes: &[u8], context: &mut Context) -> Access {
    ram(address, bytes.len(), context).map(|ram| ram.copy_from_slice(bytes))
}

fn descriptor(address: u32, context: &mut Context) -> Access<[u32; 4]> {
    let mut bytes = [[0; 4]; 4];
    read_ram(address, bytes.as_flattened_mut(), context).map(|()| bytes.map(u32::from_le_bytes))
}

impl Ethernet {
    fn manage_phy(&mut self, value: u32, context: &mut Context) -> Access {
        self.management[0] = value & 0xffde;
        if value & 1 == 0 {
            return Ok(());
        }
        check_pins(is_management, context)?;
        let divider = [42, 62, 16, 26, 102, 1, 1, 1][(value as usize >> 2) & 7];
        if context.clocks.core_hz > 2_500_000 * divider {
            return forbidden(
                "the PHY's management clock is above 2.5 MHz; set CR in ETH_MAC.MACMIIAR for the core's clock",
            );
        }
        let register = (value >> 6) & 31;
        let now = context.moment();
        let phy = &mut context.circuit.phy;
        self.busy_until = now.cycles + 64 * divider;
        match ((value >> 11) & 31, value & 2 != 0) {
            (0, true) => phy.write(register, self.management[1] as u16, now)?,
            (0, false) => self.management[1] = phy.read(register, now.cycles)?.into(),
            // Nobody answers, and the line is pulled up.
            (_, is_write) => self.management[1] |= if is_write { 0 } else { 0xffff },
        }
        Ok(())
    }

    /// Whether a frame gets through this half of the MAC.
    fn carries(&self, half: u32, context: &Context) -> Access<bool> {
        let on = self.control & half != 0 && context.circuit.phy.is_up(context.now);
        if on && self.control & FAST_FULL_DUPLEX != FAST_FULL_DUPLEX {
            return forbidden("the link runs at 100 Mbit/s in full duplex; set FES and DM in ETH_MAC.MACCR");
        }
        if on { check_interface(context).map(|()| true) } else { Ok(false) }
    }

    fn send_frames(&mut self, context: &mut Context) -> Access {
        while self.operation & SENDING != 0 {
            let Chain { first, current } = self.sending;
            let [flags, sizes, buffer, next] = descriptor(current, context)?;
            if flags & OWN == 0 {
                break;
            } else if flags & (SEND_WHOLE | SEND_CHAINED | (0xf << 22)) != SEND_WHOLE | SEND_CHAINED {
                return unmodelled(
                    "the virtual board sends only whole frames from chained descriptors, without offload",
                );
            }
            let mut frame = vec![0; sizes as usize & 0x1fff];
            read_ram(buffer, &mut frame, context)?;
            frame.resize(frame.len().max(60), 0);
            // With no cable attached nobody takes them, so their number is bounded.
            if self.carries(TRANSMITTER, context)? && self.sent.len() < 256 {
                self.sent.push(frame);
            }
            write_ram(current, &(flags & 0x7ffc_0000).to_le_bytes(), context)?;
            self.sending.current = if flags & SEND_END != 0 { first } else { next };
            self.status |= 1;
        }
        Ok(())
    }

    /// Puts a frame on the cable. As on silicon, it is lost if no descriptor is free.
    pub fn receive(&mut self, mut frame: Vec<u8>, context: &mut Context) -> Access {
        let [high, low] = self.address.map(u32::to_le_bytes);
        let is_ours = frame.starts_with(&[&low[..], &high[..2]].concat()) || frame.starts_with(&[0xff; 6]);
        if !(is_ours && self.operation & RECEIVING != 0 && self.carries(RECEIVER, context)?) {
            return Ok(());
        }
        let Chain { first, current } = self.receiving;
        let [flags, sizes, buffer, next] = descriptor(current, context)?;
        self.suspended = flags & OWN == 0;
        if self.suspended {
            self.status |= 1 << 7;
            return Ok(());
        }
        // The padding and the place of the CRC count in the length.
        frame.resize(frame.len().max(60) + 4, 0);
        if sizes & RECEIVE_CHAINED == 0 || frame.len() > sizes as usize & 0x1fff {
            return unmodelled("the virtual board receives only whole frames into chained descriptors");
        }
        write_ram(buffer, &frame, context)?;
        write_ram(current, &(RECEIVED_WHOLE | (1 << 5) | ((frame.len() as u32) << 16)).to_le_bytes(), context)?;
        self.receiving.current = if sizes & RECEIVE_END != 0 { first } else { next };
        self.status |= 1 << 6;
        Ok(())
    }
}

impl Peripheral for Ethernet {
    fn read(&mut self, offset: u32, context: &mut Context) -> Access<u32> {
        Ok(match offset {
            0x00 => self.control | (1 << 15),
            0x04 => self.filter,
            0x10 => self.management[0] | u32::from(context.now < self.busy_until),
            0x14 => self.management[1],
            0x18 => self.flow,
            0x40 => self.address[0] | (1 << 31),
            0x44 => self.address[1],
            0x1000 => self.bus_mode,
            0x1004 | 0x1008 => 0,
            0x100c => self.receiving.first,
            0x1010 => self.sending.first,
            0x1014 if self.operation & RECEIVING == 0 => self.status,
            0x1014 => self.status | (if self.suspended { 4 } else { 3 } << 17),
            0x1018 => self.operation,
            0x101c => self.interrupts,
            _ => return Err(Refusal::Register),
        })
    }

    fn is_steady(&self, offset: u32, context: &Context) -> bool {
        offset != 0x10 || context.now >= self.busy_until
    }

    fn write(&mut self, offset: u32, value: u32, context: &mut Context) -> Access {
        match offset {
            0x00 => self.control = only(value & !(1 << 15), RECEIVER | TRANSMITTER | FAST_FULL_DUPLEX | 0xe_0080)?,
            // All multicast frames may pass: none comes.
            0x04 => self.filter = only(value, 1 << 4)?,
            0x10 | 0x14 if context.now < self.busy_until => {
                return forbidden(
                    "the PHY was addressed during a transfer; wait until MB in ETH_MAC.MACMIIAR is clear",
                );
            }
            0x10 => return self.manage_phy(value, context),
            0x14 => self.management[1] = value & 0xffff,
            0x18 => self.flow = only(value, 0xffff_0000)?,
            0x40 => self.address[0] = value & 0xffff,
            0x44 => self.address[1] = value,
            0x1000 if value & 1 != 0 => {
                check_interface(context)?;
                *self = Self::default();
            }
            // Bursts and priorities, which change only the timing.
            0x1000 => self.bus_mode = only(value, 0x07ff_ff02)?,
            0x1004 => return self.send_frames(context),
            0x1008 => self.suspended = false,
            0x100c => self.receiving = Chain { first: value & !3, current: value & !3 },
            0x1010 => self.sending = Chain { first: value & !3, current: value & !3 },
            0x1014 => self.status &= !value,
            0x1018 => {
                self.operation = only(value, RECEIVING | SENDING | FLUSH | (1 << 21) | (1 << 25))? & !FLUSH;
                return self.send_frames(context);
            }
            0x101c => self.interrupts = only(value, 0x1_0041)?,
            _ => return Err(Refusal::Register),
        }
        Ok(())
    }
}
