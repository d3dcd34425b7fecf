//! The file with what a case's firmware printed.

use std::sync::Arc;

/// Old logs are removed by the form of their names, and a user's `capture-20260131.log` must not have that form.
const ENDING: &str = ".heartrig.log";

/// The file's bytes. They travel with their case, so that results can be merged and written to another folder.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct SerialLog(pub Arc<[u8]>);

impl SerialLog {
    /// Within the output folder.
    pub const FOLDER: &str = "serial";

    /// The path for a case of this name. Its hash tells apart names that a file system would not.
    pub fn path_for(case: &str) -> String {
        let hash = case.bytes().fold(0x811c_9dc5_u32, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193));
        let name = case.replace("::", "_").replace(|c| !is_plain(c), "-");
        format!("{}/{name:.120}-{hash:08x}{ENDING}", Self::FOLDER)
    }

    /// Whether `path` has the form of those. No other is read, written or removed, whatever a results file says.
    pub fn is_own(path: &str) -> bool {
        let name = path.strip_prefix(Self::FOLDER).and_then(|rest| rest.strip_prefix('/')?.strip_suffix(ENDING));
        name.and_then(|name| name.rsplit_once('-')).is_some_and(|(name, hash)| {
            name.chars().all(is_plain) && hash.len() == 8 && hash.chars().all(|c| c.is_ascii_hexdigit())
        })
    }
}

fn is_plain(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '-' || c == '_'
}

impl std::fmt::Debug for SerialLog {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "SerialLog({} bytes)", self.0.len())
    }
}
