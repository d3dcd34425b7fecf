//! How an SPI's frames begin and end, and what its pins carry meanwhile. A frame passes as a whole, at its end.

use super::buffers::frame_bytes;
use super::control::{CRC_ENABLE, CRC_NEXT, ENABLE, INTERNAL_SELECT, MASTER, SOFTWARE_SELECT};
use super::{CRC_ERROR, MODE_FAULT, OVERRUN, Spi};
use crate::error::{Access, unmodelled};
use crate::peripherals::interface::{BusStep, Connections, Context, Signal};
use crate::pins::{Drive, PinSet};

/// The frame in the shift register, with its bits in the order of the line.
#[derive(Clone, Copy)]
pub struct Frame {
    pub sent: Option<u16>,
    receives: bool,
    /// What a slave on this chip sends back.
    reply: Option<u16>,
}

impl Spi {
    /// Whether NSS is low, as the SPI sees it. Without a pin it is.
    fn is_selected(&self, context: &Context) -> bool {
        match self.control.has(SOFTWARE_SELECT) {
            true => !self.control.has(INTERNAL_SELECT),
            false => context.input("NSS") != Some(true),
        }
    }

    /// Follows a change of the settings, or of a pin that they make it watch.
    pub(super) fn follow_settings(&mut self, context: &mut Context) {
        if self.control.has(ENABLE | MASTER) && !self.control.drives_select() && self.is_selected(context) {
            self.errors |= MODE_FAULT;
            self.control.cr1 &= !(ENABLE | MASTER);
            context.note(format!(
                "{} had a mode fault and turned itself off, as its NSS was low; set SSM and SSI in CR1, or SSOE in CR2",
                context.own.name
            ));
        }
        let control = self.control;
        // A master that only receives is stopped by turning it off during its last frame, which it finishes.
        let finishes = control.has(MASTER) && self.frame.is_some_and(|frame| frame.sent.is_none());
        if !control.has(ENABLE) && !finishes {
            self.frame = None;
            self.countdown.cancel();
            (self.crc.frames_left, self.crc_follows_dma) = (0, false);
        }
        let reads_select = control.cr1 & (ENABLE | SOFTWARE_SELECT) == ENABLE && !control.drives_select();
        let watched = if control.is_running_slave() { Some("SCK") } else { reads_select.then_some("NSS") };
        if std::mem::replace(&mut self.watched, watched) != watched {
            context.send(Signal::Watch(watched.map_or(PinSet::EMPTY, |signal| context.own.pins_of(signal))));
        }
        self.drive_select(context);
    }

    fn drive_select(&mut self, context: &mut Context) {
        let (control, is_busy) = (self.control, self.frame.is_some());
        let is_driven = control.drives_select() && (control.has(ENABLE) || is_busy);
        let level = is_driven.then(|| control.pulses_select() && !is_busy);
        if std::mem::replace(&mut self.select_level, level) != level {
            context.drive("NSS", level.map(Drive::Level));
            context.circuit.follow_selects(&context.pins, context.now);
        }
    }

    /// Fills the shift register. With nothing to send, a slave repeats its last frame.
    fn load(&mut self) {
        let control = self.control;
        if self.crc.frames_left == 0 && self.is_crc_due() {
            self.crc.close(control);
            self.control.cr1 &= !CRC_NEXT;
            self.crc_follows_dma = false;
        }
        let sent = control.sends().then(|| {
            if self.crc.frames_left > 0 {
                return self.crc.part(self.crc.sent, control);
            }
            self.last_sent = self.tx.pop(frame_bytes(control), control).unwrap_or(self.last_sent);
            control.line_order(self.last_sent)
        });
        self.frame = Some(Frame { sent, receives: control.receives(), reply: None });
    }

    fn is_crc_due(&self) -> bool {
        let control = self.control;
        let has_data = control.sends() && self.tx.has_frame(control);
        control.has(CRC_ENABLE) && (control.has(CRC_NEXT) || self.crc_follows_dma) && !has_data
    }

    /// Starts a master's next frame, if it has one.
    pub(super) fn start(&mut self, follows_another: bool, context: &mut Context) {
        let control = self.control;
        let has_work = !control.sends() || self.tx.has_frame(control) || self.crc.frames_left > 0 || self.is_crc_due();
        if self.frame.is_some() || !control.has(ENABLE | MASTER) || !has_work {
            return;
        }
        self.load();
        let clocks = control.frame_bits() + u32::from(follows_another && control.pulses_select());
        self.countdown.start(u64::from(clocks) * control.divider(), context);
        self.drive_select(context);
        context.tell_bus("SCK", BusStep::FrameBegins { bits: control.frame_bits(), mode: control.mode() });
    }

    /// Ends a master's frame.
    pub(super) fn finish(&mut self, context: &mut Context) -> Access {
        self.countdown.cancel();
        let Some(frame) = self.frame.take() else { return Ok(()) };
        let (control, name) = (self.control, context.own.name);
        let has_clock = !context.output_pins("SCK").is_empty();
        let outputs = context.output_pins("MOSI");
        let sent = frame.sent.filter(|_| !outputs.is_empty());
        let answer = match has_clock {
            true => context.circuit.exchange(name, sent.unwrap_or(0), control.frame_bits(), control.mode()),
            false => Ok(None),
        };
        let received = context.input_pin(control.input_signal()).filter(|_| frame.receives).map(|pin| {
            let looped = sent.filter(|_| outputs.iter().any(|out| context.circuit.nets.net(out).contains(pin)));
            let word = looped.or(frame.reply).or(*answer.as_ref().unwrap_or(&None));
            word.unwrap_or_else(|| self.resting_word(context.level(pin)))
        });
        if !std::mem::replace(&mut self.has_sent, true) {
            Self::advise(has_clock, received.is_some(), context);
        }
        self.take(frame, received.unwrap_or(0));
        context.tell_bus("SCK", BusStep::FrameEnds(sent));
        self.drive_select(context);
        self.start(true, context);
        answer.map(drop)
    }

    /// Says why the first frame can have had no answer.
    fn advise(has_clock: bool, has_input: bool, context: &mut Context) {
        let name = context.own.name;
        let has_device = context.circuit.has_spi_device(name, &context.pins);
        if has_device && !has_clock {
            let pins = context.own.pins_of("SCK");
            context.note(format!("no pin carries the clock of {name}, so no device hears it; route SCK to {pins}"));
        } else if has_clock && has_input && !has_device && !["SCK", "MISO"].iter().any(|line| context.has_wire(line)) {
            context.note(format!(
                "{name} has no device on it; if the firmware needs answers, declare one in the board's `parts`, as in \
                 `spi = [{{ bus = \"{name}\", select = \"PA4\", answers = [{{ after = [0x9f], send = [0xef] }}] }}]`"
            ));
        }
    }

    /// What a line gives that nothing sends on.
    fn resting_word(&self, is_high: bool) -> u16 {
        if is_high { self.control.line_order(u16::MAX) } else { 0 }
    }

    /// Takes the bits that came in during a frame.
    fn take(&mut self, frame: Frame, word: u16) {
        let control = self.control;
        if control.has(CRC_ENABLE) && !self.crc.take(frame.sent, frame.receives.then_some(word), control) {
            self.errors |= CRC_ERROR;
        }
        if frame.receives && !self.rx.push(control.line_order(word), frame_bytes(control), control) {
            self.errors |= OVERRUN;
        }
    }

    /// Follows another SPI of this chip, if wires join their clocks.
    pub(super) fn follow(&mut self, other: &Connections, step: BusStep, context: &mut Context) -> Access {
        let control = self.control;
        if !context.is_wired("SCK", other, "SCK") {
            return Ok(());
        }
        match (step, self.frame) {
            (BusStep::FrameReply(word), Some(frame)) if context.is_wired(control.input_signal(), other, "MISO") => {
                self.frame = Some(Frame { reply: Some(word), ..frame });
            }
            _ if !control.is_running_slave() => {}
            (BusStep::FrameBegins { bits, mode }, _) if self.is_selected(context) => {
                self.load();
                if let Some(word) = self.frame.and_then(|frame| frame.sent) {
                    context.tell_bus("SCK", BusStep::FrameReply(word));
                }
                if (bits, mode) != (control.frame_bits(), control.mode()) {
                    return unmodelled(format!(
                        "the virtual board has no model of {} as a slave with another frame size, CPOL or CPHA than \
                         its master {}",
                        context.own.name, other.name
                    ));
                }
            }
            (BusStep::FrameEnds(sent), Some(frame)) => {
                let input = control.input_signal();
                let word = sent.filter(|_| context.is_wired(input, other, "MOSI"));
                self.frame = None;
                self.take(frame, word.unwrap_or_else(|| self.resting_word(context.input(input) == Some(true))));
            }
            _ => {}
        }
        Ok(())
    }

    /// Only another SPI can clock a slave, as single bits are not modelled.
    pub(super) fn check_clock_source(&self, context: &Context) -> Access {
        let pin = context.input_pin("SCK").filter(|_| self.control.is_running_slave());
        let is_driven = |pin| context.pins.drive(pin).is_some();
        match pin.and_then(|own| context.circuit.nets.net(own).iter().find(|&pin| pin != own && is_driven(pin))) {
            Some(pin) => unmodelled(format!(
                "the virtual board has no model of {} as a slave whose clock comes from {pin}, and not from an SPI",
                context.own.name
            )),
            None => Ok(()),
        }
    }
}
