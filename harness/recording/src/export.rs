//! A fixture's signal for other tools and instruments.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use tempfile::TempDir;

use crate::{Error, Fixture, SignalKind};

/// What WAV's 32-bit sizes leave for 16-bit samples.
const MOST_WAV_SAMPLES: f64 = 2.147e9;

impl Fixture {
    /// Writes time and millivolts as stored. `path` is replaced only by a complete file.
    pub fn export_csv(&self, path: &Path) -> Result<(), Error> {
        let failed = |cause| Error::write(path, cause);
        complete(path, |mut out| {
            let number = |channel: usize| if self.channels() > 1 { format!(" {channel}") } else { String::new() };
            let names = String::from_iter(
                (0..self.channels()).map(|channel| format!(",{}{} (mV)", self.kind(), number(channel))),
            );
            writeln!(out, "time (s){names}").map_err(failed)?;
            let round = |value: f64, steps: f64| (value * steps).round() / steps + 0.0;
            let mut channels =
                (0..self.channels()).map(|channel| self.channel_millivolts(channel)).collect::<Result<Vec<_>, _>>()?;
            for index in 0..self.samples() {
                write!(out, "{}", round(index as f64 / self.rate_hz(), 1e9)).map_err(failed)?;
                for sample in channels.iter_mut().filter_map(Iterator::next) {
                    write!(out, ",{}", round(sample?, 1e12)).map_err(failed)?;
                }
                writeln!(out).map_err(failed)?;
            }
            out.flush().map_err(failed)
        })
    }

    /// Writes the front end's output for the first channel as 16-bit mono, with the ADC's range as full scale. Returns
    /// how many samples clipped. `path` is replaced only by a complete file.
    pub fn export_wav(&self, path: &Path, rate_hz: u32) -> Result<u64, Error> {
        let mut codes = self.codes(rate_hz.into())?;
        if self.seconds() * f64::from(rate_hz) > MOST_WAV_SAMPLES {
            return Err(Error::Setting(format!("at {rate_hz} Hz the signal is over WAV's 4 GiB: give a lower --rate")));
        }
        let failed = |cause| Error::write(path, io::Error::other(cause));
        let sample_format = hound::SampleFormat::Int;
        let spec = hound::WavSpec { channels: 1, sample_rate: rate_hz, bits_per_sample: 16, sample_format };
        complete(path, |out| {
            let mut wav = hound::WavWriter::new(out, spec).map_err(failed)?;
            for code in &mut codes {
                wav.write_sample(if self.kind() == SignalKind::Emg {
                    code? as i16
                } else {
                    (code? as i16 - 2048) * 16
                })
                .map_err(failed)?;
            }
            wav.finalize().map_err(failed)
        })?;
        Ok(codes.clipped())
    }
}

/// Lets `write` fill a file beside `path`, and moves it there if that succeeds.
fn complete(path: &Path, write: impl FnOnce(BufWriter<File>) -> Result<(), Error>) -> Result<(), Error> {
    let failed = |cause| Error::write(path, cause);
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    fs::create_dir_all(folder).map_err(failed)?;
    // A temporary file would keep its private permissions; a file in a temporary folder has the usual ones.
    let stage = TempDir::with_prefix_in(".export-", folder).map_err(failed)?;
    let partial = stage.path().join("partial");
    write(BufWriter::new(File::create(&partial).map_err(failed)?))?;
    fs::rename(partial, path).map_err(failed)
}
