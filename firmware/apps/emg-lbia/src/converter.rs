//! The AD7389-4. Each access starts a conversion, and brings the result of the one before.

use heartrig_board::EmgBoard;

const WRITE: u16 = 1 << 15;
/// No oversampling, no CRC and full power; all channels on one wire.
const CONFIGURATION: [(u16, u16); 2] = [(1, 0), (2, 1 << 8)];

/// Writes both registers, and says whether they read back so.
pub fn configure(board: &mut impl EmgBoard) -> bool {
    let mut access = |word: u16| {
        let mut words = [word];
        board.transfer(&mut words);
        words[0]
    };
    CONFIGURATION.into_iter().all(|(address, value)| {
        access(WRITE | (address << 12) | value);
        access(address << 12);
        access(0) & 0xfff == value
    })
}

/// Channels A to C. Zeros are no command.
#[inline]
pub fn read(board: &mut impl EmgBoard) -> [u16; 3] {
    let mut codes = [0; 3];
    board.transfer(&mut codes);
    codes
}
