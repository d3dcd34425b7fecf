//! A fixture's codes, round and round.

use heartrig_recording::{Codes, Fixture};
use heartrig_runner::Error;

pub struct Player {
    fixture: Fixture,
    rate_hz: f64,
    codes: Codes,
}

fn unreadable(error: heartrig_recording::Error) -> Error {
    Error::input(error.to_string())
}

impl Player {
    pub fn new(fixture: &Fixture, rate_hz: f64) -> Result<Self, Error> {
        Ok(Self { codes: fixture.codes(rate_hz).map_err(unreadable)?, fixture: fixture.clone(), rate_hz })
    }

    pub fn next(&mut self) -> Result<u16, Error> {
        if let Some(code) = self.codes.next() {
            return code.map_err(unreadable);
        }
        *self = Self::new(&self.fixture, self.rate_hz)?;
        self.codes.next().ok_or_else(|| Error::input("the fixture is too short to play"))?.map_err(unreadable)
    }
}
