//! From an address to the source.

use gimli::{EndianSlice, LittleEndian};
use object::{Object, ObjectSection};

/// The functions at `address`, innermost first, as in `read_adc at drivers/register/src/lib.rs:97`.
pub fn locate(elf: &[u8], address: u32) -> Vec<String> {
    inlined(elf, address).filter(|frames| !frames.is_empty()).unwrap_or_else(|| vec![format!("{address:#010x}")])
}

fn inlined(elf: &[u8], address: u32) -> Option<Vec<String>> {
    let file = object::File::parse(elf).ok()?;
    let section = |id: gimli::SectionId| {
        let data = file.section_by_name(id.name()).and_then(|section| section.data().ok());
        Ok::<_, gimli::Error>(EndianSlice::new(data.unwrap_or_default(), LittleEndian))
    };
    let context = addr2line::Context::from_dwarf(gimli::Dwarf::load(section).ok()?).ok()?;
    let mut frames = context.find_frames(address.into()).skip_all_loads().ok()?;
    let mut lines = Vec::new();
    while let Some(frame) = frames.next().ok()? {
        let name = frame.function.and_then(|function| function.demangle().ok().map(String::from)).unwrap_or("?".into());
        lines.push(match frame.location.and_then(|location| location.file.zip(location.line)) {
            Some((file, line)) => format!("{name} at {file}:{line}"),
            None => name,
        });
    }
    Some(lines)
}
