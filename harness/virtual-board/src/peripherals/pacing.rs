//! What paces an SPI or an I2C: the time of the step in hand, and the requests for DMA.

use super::interface::{Context, Signal};
use crate::time::NEVER;

/// Counts cycles of the peripheral's own clock, and stands still while that does.
#[derive(Default)]
pub struct Countdown(Option<Count>);

struct Count {
    ticks: u64,
    /// The core's clock and the peripheral's, when it began.
    rates: (u64, u64),
    due: u64,
}

fn rates(context: &Context) -> (u64, u64) {
    (context.clocks.core_hz, if context.is_clocked() { context.kernel_hz() } else { 0 })
}

impl Countdown {
    pub fn start(&mut self, ticks: u64, context: &Context) {
        let rates = rates(context);
        let due = (ticks * rates.0).checked_div(rates.1).map_or(NEVER, |cycles| context.now + cycles.max(1));
        self.0 = Some(Count { ticks, rates, due });
    }

    pub fn cancel(&mut self) {
        self.0 = None;
    }

    pub fn due(&self) -> u64 {
        self.0.as_ref().map_or(NEVER, |count| count.due)
    }

    pub fn follow_clock(&mut self, context: &Context) {
        if let Some(Count { ticks, rates: (core_hz, hz), due }) = self.0.take_if(|old| old.rates != rates(context)) {
            self.start(if hz == 0 { ticks } else { (due.saturating_sub(context.now) * hz).div_ceil(core_hz) }, context);
        }
    }
}

pub const RX: usize = 0;
pub const TX: usize = 1;
const REQUESTS: [&str; 2] = ["RX", "TX"];

/// The requests for both directions. Each stands for as long as its flag does, but is repeated at once only if the
/// stream has really used the data register. A stream with another address would otherwise be asked without end.
#[derive(Default)]
pub struct DmaRequests {
    is_asking: [bool; 2],
    has_moved: [bool; 2],
}

impl DmaRequests {
    pub fn direction(request: &str) -> usize {
        usize::from(request == REQUESTS[TX])
    }

    /// Notes that a request is about to be served, if it stands and is not being served already.
    pub fn offer(&mut self, direction: usize, stands: bool) -> bool {
        let is_new = stands && !self.is_asking[direction];
        if is_new {
            (self.is_asking[direction], self.has_moved[direction]) = (true, false);
        }
        is_new
    }

    pub fn ask(&mut self, direction: usize, stands: bool, context: &mut Context) {
        if self.offer(direction, stands) {
            context.send(Signal::DmaRequest(REQUESTS[direction]));
        }
    }

    /// An item has left the data register, or has found room in it.
    pub fn moved(&mut self, direction: usize) {
        self.has_moved[direction] = true;
    }

    /// The chip has answered a request.
    pub fn answered(&mut self, direction: usize, still_stands: bool, context: &mut Context) {
        self.is_asking[direction] = false;
        self.ask(direction, still_stands && self.has_moved[direction], context);
    }
}
