//! Names that stay the same from build to build, and line up between two images.

pub(crate) const UNATTRIBUTED: &str = "(unattributed)";

/// A symbol without its hash, its generic arguments and the compiler's suffixes.
pub(crate) fn function(symbol: &str) -> String {
    match rustc_demangle::try_demangle(symbol) {
        Ok(name) => without_generics(format!("{name:#}").split('.').next().unwrap_or_default()),
        Err(_) if symbol.starts_with("OUTLINED_FUNCTION_") => "(code shared by the compiler)".into(),
        // As in `filter.constprop.0`.
        Err(_) => symbol.split('.').find(|part| !part.is_empty()).unwrap_or(UNATTRIBUTED).into(),
    }
}

/// The first crate that a Rust symbol names: the best guess where there is no DWARF.
pub(crate) fn crate_of(symbol: &str) -> Option<String> {
    let name = format!("{:#}", rustc_demangle::try_demangle(symbol).ok()?);
    name.split_once("::")?.0.rsplit(|c: char| !c.is_alphanumeric() && c != '_').next().map(Into::into)
}

/// Whether this is the crate that comes with the language, or one of its like.
pub(crate) fn is_standard(name: &str) -> bool {
    matches!(name, "core" | "alloc" | "std")
}

pub(crate) fn file(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

fn without_generics(name: &str) -> String {
    let (mut plain, mut depth) = (String::new(), 0);
    for (at, c) in name.char_indices() {
        let follows_name = plain.ends_with(|c: char| c.is_alphanumeric() || c == '_' || c == ':');
        match c {
            '<' if depth > 0 => depth += 1,
            '<' if follows_name && !name[at..].starts_with("<impl ") => {
                plain.truncate(plain.trim_end_matches(':').len());
                depth = 1;
            }
            '>' if depth > 0 && !name[..at].ends_with('-') => depth -= 1,
            _ if depth == 0 => plain.push(c),
            _ => {}
        }
    }
    plain
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hashes_generics_and_suffixes_go() {
        assert_eq!(function("_ZN3ecg5serve17h0123456789abcdefE.llvm.42"), "ecg::serve");
        assert_eq!(function("filter.constprop.0"), "filter");
        assert_eq!(without_generics("<a::B<c::D<fn() -> u8>> as e::F>::g::<u8>"), "<a::B as e::F>::g");
        assert_eq!(without_generics("core::num::<impl u8>::pow"), "core::num::<impl u8>::pow");
    }
}
