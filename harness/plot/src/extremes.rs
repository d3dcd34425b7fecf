//! Thins a signal to a size that does not grow with its length, and loses no peak.

/// The least and the greatest value in each of some equal spans of time.
#[derive(Clone, Debug)]
pub struct Extremes {
    frames: u64,
    spans: Vec<(f64, f64)>,
}

impl Extremes {
    /// Cuts so many frames into at most `spans`, all without a value.
    pub fn new(frames: u64, spans: u64) -> Self {
        let frames = frames.max(1);
        Self { frames, spans: vec![(f64::INFINITY, f64::NEG_INFINITY); spans.clamp(1, frames) as usize] }
    }

    /// Of a value that holds from each change, given with its frame, to the next.
    pub fn of_steps(frames: u64, spans: u64, changes: impl Iterator<Item = (u64, f64)>) -> Self {
        let mut extremes = Self::new(frames, spans);
        let mut changes = changes.peekable();
        while let Some((frame, value)) = changes.next() {
            let until = changes.peek().map_or(frames, |next| next.0);
            (extremes.span(frame)..=extremes.span(until)).for_each(|span| extremes.widen(span, value));
        }
        extremes
    }

    /// Takes in one value. A frame past the end counts as the last.
    #[inline]
    pub fn add(&mut self, frame: u64, value: f64) {
        self.widen(self.span(frame), value);
    }

    /// Each span's least and greatest value. Both are infinite in a span without a value.
    pub fn spans(&self) -> &[(f64, f64)] {
        &self.spans
    }

    #[inline]
    fn span(&self, frame: u64) -> usize {
        (frame.min(self.frames - 1) * self.spans.len() as u64 / self.frames) as usize
    }

    #[inline]
    fn widen(&mut self, span: usize, value: f64) {
        let (low, high) = self.spans[span];
        self.spans[span] = (low.min(value), high.max(value));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_sample_of_a_day_still_shows() {
        let frames = 24 * 3600 * 510;
        let mut day = Extremes::new(frames, 600);
        for (frame, value) in [(frames / 2, 0.0), (frames / 2 + 1, 9.0), (frames / 2 + 2, 0.0), (frames + 5, 1.0)] {
            day.add(frame, value);
        }
        assert_eq!((day.spans.len(), day.spans[300], day.spans[599]), (600, (0.0, 9.0), (1.0, 1.0)));
    }

    #[test]
    fn an_output_holds_until_it_changes() {
        let spans = Extremes::of_steps(5, 200, [(1, 80.0), (3, 72.0)].into_iter()).spans;
        assert!(spans[0].0.is_infinite());
        assert_eq!(spans[1..], [(80.0, 80.0), (80.0, 80.0), (72.0, 80.0), (72.0, 72.0)]);
    }
}
