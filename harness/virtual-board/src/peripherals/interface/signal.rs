//! What one model sends to others.

use super::bus_access::BusStep;
use super::clocks::ClockBits;
use crate::pins::PinSet;

/// The chip delivers it in the same cycle, as soon as the model has returned.
#[derive(Clone, Copy)]
pub enum Signal {
    /// An output of the sender, such as `TRGO`, changes for every peripheral that listens to it.
    Output(&'static str, Edge),
    /// From now on the sender listens to what this code in its field selects, or to nothing.
    Listen { field: &'static str, code: Option<u32> },
    /// From now on the sender is told of every edge on these pins.
    Watch(PinSet),
    /// A pin's set-up or its drive has changed.
    PinChange,
    /// A step on the sender's bus, for every other peripheral that has a clock signal of this name.
    Bus(&'static str, BusStep),
    /// The sender asks for one item, from the streams that its row gives for this request.
    DmaRequest(&'static str),
    /// A stream of the sender has started, and serves any request that stands.
    DmaStart { stream: usize, channel: u32 },
    /// A DMA controller moves an item between two aligned addresses, each with the size of its access.
    DmaTransfer { from: (u32, u32), to: (u32, u32) },
    /// The [feed](super::batches::Feed) in this place has a batch or a request for its stream.
    DmaFeed(usize),
    /// The sender's first interrupt has been raised, though perhaps for less than a cycle.
    InterruptPulse,
    /// RCC resets the peripherals that have one of these bits.
    Reset(ClockBits),
    /// A clock may have started, stopped or changed its rate.
    ClockChange,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edge {
    Rising,
    Falling,
    /// Both at once, as an update event gives.
    Pulse,
}
