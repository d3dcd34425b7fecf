//! A slave's end of an I2C bus, whose master is another I2C of the same chip.

use super::address::{Address, Decoder, Meaning};
use crate::peripherals::interface::{BusStep, Context, I2cStep as Step};

/// What the peripheral's registers say at present.
pub struct Stance {
    pub first_address: Option<Address>,
    /// A 7-bit address, and how many of its low bits do not count.
    pub second_address: Option<(u16, u32)>,
    pub takes_general_call: bool,
    pub acknowledges_data: bool,
    /// Software has yet to take an address or a byte.
    pub is_waiting: bool,
    /// The next byte to send.
    pub byte: Option<u8>,
}

impl Stance {
    fn is_called(&self, meaning: Meaning) -> bool {
        let is_other = match meaning {
            Meaning::Address { address: Address { number: 0, is_ten_bit: false }, is_read } => {
                return self.takes_general_call && !is_read;
            }
            Meaning::Address { address: Address { number, is_ten_bit: false }, .. } => {
                let is_free = (0x08..0x78).contains(&number);
                self.second_address.is_some_and(|(own, low)| (own ^ number) >> low == 0 && (low == 0 || is_free))
            }
            _ => false,
        };
        is_other || self.first_address.is_some_and(|own| meaning.calls(own))
    }
}

/// What the peripheral has to show in its registers.
pub enum Event {
    Addressed(Address),
    Received(u8),
    /// The byte to send has gone into the shift register.
    Loaded,
    Sent {
        is_acknowledged: bool,
    },
    /// A stop or a repeated start, and whether it was still addressed then.
    Ended {
        is_stop: bool,
        was_addressed: bool,
    },
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Role {
    #[default]
    Unaddressed,
    Receiver,
    Transmitter,
}

#[derive(Default)]
pub struct Slave {
    pub role: Role,
    /// From the beginning of the master's start to the end of its stop.
    pub is_busy: bool,
    decoder: Decoder,
    step: Option<Step>,
    /// What the master has been told of the step in hand.
    is_stretching: bool,
    acknowledges: bool,
}

impl Slave {
    /// Forgets the transfer. The next [`answer`](Self::answer) lets the lines go.
    pub fn reset(&mut self) {
        *self = Self { is_stretching: self.is_stretching, ..Self::default() };
    }

    /// Tells the master of any change in how it meets the step in hand.
    pub fn answer(&mut self, stance: &Stance, context: &mut Context) {
        let lacks_byte = self.role == Role::Transmitter && self.step == Some(Step::Receive) && stance.byte.is_none();
        let is_held = self.role != Role::Unaddressed && self.step.is_some() && stance.is_waiting;
        if self.is_stretching && !is_held && !lacks_byte {
            self.is_stretching = false;
            context.tell_bus("SCL", BusStep::Stretches(false));
        } else if let Some(Step::Send(byte)) = self.step {
            let acknowledges = match self.decoder.meaning(byte) {
                Meaning::Data => self.role == Role::Receiver && stance.acknowledges_data,
                meaning => stance.is_called(meaning),
            };
            if std::mem::replace(&mut self.acknowledges, acknowledges) != acknowledges {
                context.tell_bus("SCL", BusStep::Acknowledges(acknowledges));
            }
        }
    }

    /// Takes what the master does.
    pub fn follow(&mut self, news: BusStep, stance: &Stance, context: &mut Context) -> Option<Event> {
        match news {
            BusStep::Begins(step) => self.begin(step, stance, context),
            BusStep::Ends { acknowledges } => self.end(acknowledges),
            _ => None,
        }
    }

    fn begin(&mut self, step: Step, stance: &Stance, context: &mut Context) -> Option<Event> {
        (self.step, self.is_busy, self.acknowledges) = (Some(step), true, false);
        let is_asked = self.role == Role::Transmitter && step == Step::Receive;
        self.is_stretching = self.role != Role::Unaddressed && stance.is_waiting || is_asked && stance.byte.is_none();
        if self.is_stretching {
            context.tell_bus("SCL", BusStep::Stretches(true));
            return None;
        }
        context.tell_bus("SCL", BusStep::Byte(stance.byte.filter(|_| is_asked)?));
        Some(Event::Loaded)
    }

    fn end(&mut self, is_acknowledged: bool) -> Option<Event> {
        match self.step.take()? {
            step @ (Step::Start | Step::Stop) => {
                let (is_stop, was_addressed) = (step == Step::Stop, self.role != Role::Unaddressed);
                self.decoder.restart();
                self.role = Role::Unaddressed;
                if is_stop {
                    self.reset();
                }
                Some(Event::Ended { is_stop, was_addressed })
            }
            Step::Send(byte) => match self.decoder.take(byte) {
                Meaning::Address { address, is_read } if self.acknowledges => {
                    self.role = if is_read { Role::Transmitter } else { Role::Receiver };
                    Some(Event::Addressed(address))
                }
                Meaning::Data if self.role == Role::Receiver => Some(Event::Received(byte)),
                _ => None,
            },
            Step::Receive if self.role == Role::Transmitter => {
                if !is_acknowledged {
                    self.role = Role::Unaddressed;
                }
                Some(Event::Sent { is_acknowledged })
            }
            Step::Receive => None,
        }
    }
}
