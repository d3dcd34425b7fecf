//! A transfer under way: what every version's stream does alike once it is enabled.

/// The flags, in the order that both versions have them.
pub const ERROR: u32 = 1;
pub const HALF: u32 = 2;
pub const COMPLETE: u32 = 4;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Direction {
    #[default]
    FromPeripheral,
    ToPeripheral,
}

/// How one of a stream's two ports steps through its addresses.
#[derive(Clone, Copy, Default)]
pub struct Port {
    pub first: u32,
    /// The bytes of an item.
    pub size: u32,
    /// From one item to the next. The offset starts again at `span`, unless that is zero.
    pub step: u32,
    pub span: u32,
}

impl Port {
    pub fn address(self, item: u32) -> u32 {
        let offset = item * self.step;
        self.first.wrapping_add(offset.checked_rem(self.span).unwrap_or(offset)) & !(self.size - 1)
    }
}

#[derive(Clone, Copy, Default)]
pub struct Progress {
    pub is_enabled: bool,
    pub flags: u32,
    /// The items of a round, and those left of it.
    pub count: u32,
    pub left: u32,
    pub direction: Direction,
    /// It moves its items without requests.
    pub is_copy: bool,
    pub is_circular: bool,
    pub priority: u32,
    /// The request that it serves.
    pub channel: u32,
    pub peripheral: Port,
    pub memory: Port,
    /// With two buffers, the start of the one that is not in use, and whether that is the first.
    pub idle_buffer: Option<u32>,
    pub is_in_second_buffer: bool,
}

impl Progress {
    pub fn is_active(&self) -> bool {
        self.is_enabled && self.left != 0
    }

    /// Those of the next item, on the peripheral's port and on the memory's.
    pub fn addresses(&self) -> [u32; 2] {
        [self.peripheral, self.memory].map(|port| port.address(self.count - self.left))
    }

    /// Counts an item as moved, and gives those left of its round.
    pub fn moved(&mut self) -> u32 {
        self.left -= 1;
        let left = self.left;
        self.flags |= if left == self.count / 2 { HALF } else { 0 } | if left == 0 { COMPLETE } else { 0 };
        if left == 0 && self.is_circular {
            self.left = self.count;
            if let Some(idle) = &mut self.idle_buffer {
                std::mem::swap(idle, &mut self.memory.first);
                self.is_in_second_buffer ^= true;
            }
        }
        left
    }

    /// The addresses of a round's first and last item in memory.
    pub fn memory_ends(&self) -> [u32; 2] {
        [0, self.count - 1].map(|item| self.memory.address(item))
    }

    /// The items that it can move with no change but to its count and to memory.
    pub fn unseen_items(&self) -> u64 {
        let to_half = if self.left > self.count / 2 { self.left } else { self.left + self.count } - self.count / 2;
        let shows_end = self.flags & COMPLETE == 0 || !self.is_circular || self.idle_buffer.is_some();
        let limit = |is_seen: bool, items: u32| if is_seen { items - 1 } else { u32::MAX };
        limit(self.flags & HALF == 0, to_half).min(limit(shows_end, self.left)).into()
    }

    /// Counts so many of those as moved.
    pub fn skip(&mut self, items: u64) {
        self.left = self.count - ((u64::from(self.count - self.left) + items) % u64::from(self.count)) as u32;
    }

    /// A bus error stops the stream.
    pub fn fail(&mut self) {
        self.flags |= ERROR;
        self.is_enabled = false;
    }
}
