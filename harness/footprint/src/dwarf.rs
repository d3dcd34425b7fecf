//! Whose code or variable is at an address, by the image's debug information.

use crate::{lines, names};
use addr2line::Context;
use gimli::{AttributeValue, EndianSlice, RunTimeEndian};
use object::{File, Object, ObjectSection};
use std::collections::{BTreeSet, HashMap};

type Reader<'a> = EndianSlice<'a, RunTimeEndian>;

pub(crate) struct DebugInfo<'a> {
    context: Context<Reader<'a>>,
    index: Index,
}

#[derive(Default)]
struct Index {
    /// Each Rust function's crate. Its name cannot tell: `<a::T as b::U>::f` may be in either.
    functions: HashMap<String, String>,
    /// The crate, or for C the file, of the variable at each address.
    variables: HashMap<u64, String>,
    /// What compiled each unit, and whether that unit is a library's.
    producers: BTreeSet<(bool, String)>,
}

/// What is known of one instruction.
#[derive(Default)]
pub(crate) struct Code {
    pub symbol: Option<String>,
    pub owner: Option<String>,
    /// Its file, and those of the calls through which it was inlined.
    pub files: Vec<String>,
}

impl<'a> DebugInfo<'a> {
    /// None if the debug information is damaged or compressed.
    pub fn read(file: &File<'a>) -> Option<Self> {
        let endian = if file.is_little_endian() { RunTimeEndian::Little } else { RunTimeEndian::Big };
        let section = |id: gimli::SectionId| {
            let data = file.section_by_name(id.name()).map_or(Ok(&[][..]), |section| section.data());
            data.map(|data| EndianSlice::new(data, endian))
        };
        let dwarf = gimli::Dwarf::load(section).ok()?;
        Some(Self { index: index(&dwarf).ok()?, context: Context::from_dwarf(dwarf).ok()? })
    }

    /// The innermost function at an address, passing over what was inlined from `core`: a volatile
    /// write or an iterator is the cost of the code that asked for it.
    pub fn code(&self, address: u64) -> Code {
        let (mut code, mut settled) = (Code::default(), false);
        let Ok(mut frames) = self.context.find_frames(address).skip_all_loads() else { return code };
        while let Ok(Some(frame)) = frames.next() {
            let file = frame.location.and_then(|location| location.file);
            code.files.extend(file.map(String::from));
            if !settled {
                code.symbol = frame.function.and_then(|function| Some(function.raw_name().ok()?.into_owned()));
                let known = code.symbol.as_ref().and_then(|symbol| self.index.functions.get(symbol).cloned());
                code.owner =
                    known.or_else(|| file.filter(|file| !file.ends_with(".rs")).map(names::file).map(Into::into));
                settled = !code.owner.as_deref().is_some_and(names::is_standard);
            }
        }
        code
    }

    pub fn variable(&self, address: u64) -> Option<String> {
        self.index.variables.get(&address).cloned()
    }

    /// What compiled the project's own units. Ready-made libraries have settings of their own.
    pub fn producers(&self) -> impl Iterator<Item = &str> {
        self.index.producers.iter().filter(|(library, _)| !library).map(|(_, producer)| producer.as_str())
    }
}

fn index(dwarf: &gimli::Dwarf<Reader>) -> gimli::Result<Index> {
    let (mut index, mut headers) = (Index::default(), dwarf.units());
    while let Some(header) = headers.next()? {
        let unit = dwarf.unit(header)?;
        let [folder, path] = [unit.comp_dir, unit.name].map(|text| text.map(|text| text.to_string_lossy()));
        let (folder, path) = (folder.unwrap_or_default(), path.unwrap_or_default());
        let (mut rust, mut owner) = (false, None);
        let mut entries = unit.entries();
        while let Some(entry) = entries.next_dfs()? {
            let text =
                |name| Some(dwarf.attr_string(&unit, entry.attr_value(name)?).ok()?.to_string_lossy().into_owned());
            if entry.depth() == 0 {
                rust = entry.attr_value(gimli::DW_AT_language) == Some(AttributeValue::Language(gimli::DW_LANG_Rust));
                owner = (!rust).then(|| names::file(&path).to_owned());
                let library = lines::is_library(&path) || lines::is_library(&format!("{folder}/"));
                index.producers.extend(text(gimli::DW_AT_producer).map(|producer| (library, producer)));
            } else if rust && entry.depth() == 1 {
                owner = text(gimli::DW_AT_name).filter(|_| entry.tag() == gimli::DW_TAG_namespace);
            }
            let Some(owner) = &owner else { continue };
            if rust && entry.tag() == gimli::DW_TAG_subprogram {
                let symbol = text(gimli::DW_AT_linkage_name).or_else(|| text(gimli::DW_AT_name));
                index.functions.extend(symbol.map(|symbol| (symbol, owner.clone())));
            } else if entry.tag() == gimli::DW_TAG_variable
                && let Some(AttributeValue::Exprloc(place)) = entry.attr_value(gimli::DW_AT_location)
            {
                let mut steps = place.operations(unit.encoding());
                let base = match steps.next() {
                    Ok(Some(gimli::Operation::Address { address })) => address,
                    Ok(Some(gimli::Operation::AddressIndex { index })) => dwarf.address(&unit, index)?,
                    _ => continue,
                };
                // The compiler merges variables into one block, and gives each an offset in it.
                let offset = match steps.next() {
                    Ok(None) => 0,
                    Ok(Some(gimli::Operation::PlusConstant { value })) => value,
                    _ => continue,
                };
                index.variables.entry(base.wrapping_add(offset)).or_insert_with(|| owner.clone());
            }
        }
    }
    Ok(index)
}
