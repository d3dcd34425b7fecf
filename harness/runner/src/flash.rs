//! Putting an image on a board.

use crate::error::Error;
use crate::image::Image;
use probe_rs::flashing::DownloadOptions;
use probe_rs::{Core, MemoryInterface, Session};

/// The first address at which the board's memory differs from the image. The core must be halted.
pub fn first_difference(core: &mut Core, image: &Image) -> Result<Option<u32>, probe_rs::Error> {
    // In pieces, so that another image is noticed without reading it all.
    const PIECE: usize = 4096;
    for segment in &image.segments {
        for (address, expected) in (segment.address..).step_by(PIECE).zip(segment.bytes.chunks(PIECE)) {
            let skip = address as usize % 4;
            let mut words = vec![0; (skip + expected.len()).div_ceil(4)];
            core.read_32((address & !3).into(), &mut words)?;
            let found = words.iter().flat_map(|word| word.to_le_bytes()).skip(skip);
            if let Some(offset) = found.zip(expected).position(|(found, &expected)| found != expected) {
                return Ok(Some(address + offset as u32));
            }
        }
    }
    Ok(None)
}

/// Erases, programs and verifies, with the vendor's flash algorithm.
pub fn program(session: &mut Session, image: &Image, algorithm: Option<&str>) -> Result<(), Error> {
    let mut loader = session.target().flash_loader();
    for segment in &image.segments {
        loader.add_data(segment.address.into(), &segment.bytes).map_err(Error::during("placing the image in flash"))?;
    }
    let mut options = DownloadOptions::new();
    options.verify = true;
    options.preferred_algos.extend(algorithm.map(String::from));
    loader.commit(session, options).map_err(Error::during("flashing"))
}
