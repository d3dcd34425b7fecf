//! A signal as the ADC would deliver it.

use crate::front_end::FrontEnd;
use crate::resample::resample;
use crate::{Error, Samples};

/// A stream of 12-bit ADC codes. It ends after its first error.
pub struct Codes {
    samples: Samples,
    front_end: FrontEnd,
}

impl Codes {
    pub(crate) fn new(samples: Samples, from_hz: f64, to_hz: f64) -> Result<Self, Error> {
        Ok(Self { front_end: FrontEnd::new(to_hz)?, samples: resample(samples, from_hz, to_hz) })
    }

    /// How many of the codes so far lay outside the ADC's range.
    pub fn clipped(&self) -> u64 {
        self.front_end.clipped()
    }
}

impl Iterator for Codes {
    type Item = Result<u16, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let sample = self.samples.next();
        if !matches!(sample, Some(Ok(_))) {
            self.samples = Box::new(std::iter::empty());
        }
        Some(sample?.map(|millivolts| self.front_end.code(millivolts)))
    }
}

impl std::fmt::Debug for Codes {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Codes").field("clipped", &self.clipped()).finish_non_exhaustive()
    }
}
