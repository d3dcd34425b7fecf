//! The receiver's side.

use super::bits::Reader;
use super::frame::{Basis, COARSEST, LONGEST, MOST_KEPT, Previous, qrs, step_of};

/// Adds one part to `values`, and gives its first coefficient.
fn part(reader: &mut Reader, values: &mut [f32], step: f32) -> Option<i8> {
    let count = reader.get(2).filter(|&count| count as usize <= values.len().min(MOST_KEPT))?;
    let (mut basis, mut first) = (Basis::new(values.len()), None);
    for _ in 0..count {
        let (level, mut vector) = (i8::try_from(reader.get_signed(0)?).ok()?, basis.next());
        values.iter_mut().for_each(|value| *value += f32::from(level) * step * vector());
        first.get_or_insert(level);
    }
    first.or(Some(0))
}

fn frame<'a>(reader: &mut Reader, previous: &mut Previous, room: &'a mut [f32]) -> Option<&'a [f32]> {
    let (before, after) = (previous.after + reader.get_signed(0)?, previous.after + reader.get_signed(2)?);
    (previous.after, previous.scale) = (after, previous.scale + reader.get_signed(0)?);
    if before.min(after) < super::NEAREST as i32 / 2 || !(0..=COARSEST).contains(&previous.scale) {
        return None;
    }
    let (values, step) = (room.get_mut(..(before + after) as usize)?, step_of(previous.scale));
    values.fill(previous.level);
    let first = part(reader, values, step)?;
    part(reader, &mut values[qrs(before as usize)], step)?;
    previous.move_level(first, values.len());
    Some(values)
}

/// Passes on each whole frame's samples, up to any damage. Gives the bytes of those frames.
pub fn decode(words: &[u32], mut sink: impl FnMut(&[f32])) -> usize {
    let (mut reader, mut previous, mut room, mut bits) =
        (Reader { words, at: 0 }, Previous::default(), [0.0; LONGEST], 0);
    while let Some(values) = frame(&mut reader, &mut previous, &mut room) {
        sink(values);
        bits = reader.at;
    }
    bits.div_ceil(8)
}

/// How well a decoded signal follows the original, each without its mean.
#[derive(Clone, Copy, Debug)]
pub struct Quality {
    /// The root of the error's energy over the original's, in percent. The error keeps its mean.
    pub prd: f64,
    /// Pearson's, in percent.
    pub correlation: f64,
}

impl Quality {
    /// Over pairs of an original and a decoded sample. None if the original is constant.
    pub fn of(pairs: impl Iterator<Item = (f64, f64)>) -> Option<Self> {
        let [count, x, y, xx, yy, xy] = pairs.fold([0.0; 6], |sums, (x, y)| {
            core::array::from_fn(|index| sums[index] + [1.0, x, y, x * x, y * y, x * y][index])
        });
        let (original, decoded, shared) = (xx - x * x / count, yy - y * y / count, xy - x * y / count);
        (original > 0.0).then(|| Self {
            prd: 100.0 * libm::sqrt((xx - 2.0 * xy + yy) / original),
            correlation: if decoded > 0.0 { 100.0 * shared / libm::sqrt(original * decoded) } else { 0.0 },
        })
    }
}
