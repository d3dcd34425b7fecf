//! Tells the addresses on an I2C bus from the data.

/// What a byte from the master is.
#[derive(Clone, Copy)]
pub enum Meaning {
    Data,
    /// The first byte of a 10-bit address, with these upper bits.
    Header(u16),
    Address {
        address: Address,
        is_read: bool,
    },
}

#[derive(Clone, Copy, PartialEq)]
pub struct Address {
    pub number: u16,
    pub is_ten_bit: bool,
}

impl Meaning {
    /// Whether a device with this address acknowledges the byte as its own.
    pub fn calls(self, own: Address) -> bool {
        match self {
            Meaning::Data => false,
            Meaning::Header(upper) => own.is_ten_bit && own.number & 0x300 == upper,
            Meaning::Address { address, .. } => address == own,
        }
    }
}

/// The upper bits of a 10-bit address, if this is the first byte of one.
pub fn header_bits(byte: u8) -> Option<u16> {
    (byte & 0xf8 == 0xf0).then_some(u16::from(byte & 6) << 7)
}

#[derive(Clone, Copy, Default)]
pub struct Decoder {
    /// The byte before, unless that was a start.
    previous: Option<Meaning>,
    /// The latest address, which a header for reading refers to.
    latest: Option<Address>,
}

impl Decoder {
    pub fn restart(&mut self) {
        self.previous = None;
    }

    pub fn meaning(&self, byte: u8) -> Meaning {
        let (is_read, short) = (byte & 1 != 0, Address { number: (byte >> 1).into(), is_ten_bit: false });
        match (self.previous, header_bits(byte)) {
            (Some(Meaning::Header(upper)), _) => Meaning::Address {
                address: Address { number: upper | u16::from(byte), is_ten_bit: true },
                is_read: false,
            },
            (Some(_), _) => Meaning::Data,
            (None, Some(upper)) if !is_read => Meaning::Header(upper),
            (None, upper) => {
                let long =
                    self.latest.filter(|&latest| upper.is_some_and(|upper| Meaning::Header(upper).calls(latest)));
                Meaning::Address { address: long.unwrap_or(short), is_read }
            }
        }
    }

    pub fn take(&mut self, byte: u8) -> Meaning {
        let meaning = self.meaning(byte);
        if let Meaning::Address { address, .. } = meaning {
            self.latest = Some(address);
        }
        self.previous = Some(meaning);
        meaning
    }
}
