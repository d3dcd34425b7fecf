//! What a board can tell without stopping its firmware.

/// A gap in the board, or a note.
#[derive(Clone, Debug)]
pub struct Notice {
    /// The peripheral that it is about.
    pub peripheral: String,
    /// The board lacks something that the firmware needs, so nothing is known about the firmware.
    pub is_gap: bool,
    /// In the board's words.
    pub text: String,
    /// The core at the instruction that brought it about, if one did.
    pub core: Option<CoreState>,
}

/// Enough of a core's state to find its calls.
#[derive(Clone, Debug)]
pub struct CoreState {
    /// r0 to r15.
    pub registers: [u32; 16],
    /// The address of the first word of `stack`, which is a multiple of 256.
    pub stack_address: u32,
    /// The RAM around and above the stack pointer.
    pub stack: Vec<u32>,
}
