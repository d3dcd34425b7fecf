//! The algorithms. They see no hardware and allocate nothing, and the host compiles this same
//! source: single-precision arithmetic without fused operations gives both the same bits.
#![no_std]

pub mod ecg;

/// Something that an algorithm reports about one frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Signal {
    /// The value of the stage with this index in the algorithm's description.
    Stage(u8, f32),
    /// A new value of the output with this index.
    Output(u8, u32),
}
