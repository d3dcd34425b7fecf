//! Keys and tokens, from the system's source of randomness.

use crate::error::Error;

/// So many random bytes.
pub fn random<const N: usize>() -> Result<[u8; N], Error> {
    let mut bytes = [0; N];
    getrandom::fill(&mut bytes)
        .map(|()| bytes)
        .map_err(|error| Error::system("get randomness from the system")(std::io::Error::other(error.to_string())))
}

/// So many capitals and digits, of five random bits each.
pub fn random_text<const N: usize>() -> Result<String, Error> {
    Ok(random::<N>()?
        .iter()
        .map(|byte| char::from(b"ABCDEFGHIJKLMNOPQRSTUVWXYZ234567"[usize::from(byte % 32)]))
        .collect())
}
