//! Numbers as text, without the weight of `core::fmt`.

/// The digits of `value`, at the end of `room`.
pub fn decimal(mut value: u32, room: &mut [u8; 10]) -> &[u8] {
    let mut start = room.len();
    loop {
        start -= 1;
        (room[start], value) = (b'0' + (value % 10) as u8, value / 10);
        if value == 0 {
            return &room[start..];
        }
    }
}
