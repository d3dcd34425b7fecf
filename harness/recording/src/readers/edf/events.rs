//! The annotation signals of EDF+: when each data record starts, and beats. Their text is never passed on.

/// WFDB's beat codes, which converters carry over.
const BEAT_CODES: &[u8] = b"NLRBAaJSjenVrEFQ/f?";
const BEAT_WORDS: [&str; 8] = ["qrs", "beat", "heartbeat", "normalbeat", "rpeak", "rwave", "pvc", "pac"];

/// Adds the beats in one data record's annotations to `beats`, and returns the first onset.
///
/// Each list is `onset [0x15 duration] 0x14 (text 0x14)* 0x00`.
pub(super) fn read(bytes: &[u8], beats: &mut Vec<f64>) -> Result<Option<f64>, ()> {
    let mut first = None;
    for list in bytes.split(|&byte| byte == 0).filter(|list| !list.trim_ascii().is_empty()) {
        let mut texts = list.split(|&byte| byte == 0x14);
        let mut times = texts.next().ok_or(())?.split(|&byte| byte == 0x15).map(seconds);
        let onset = times.next().flatten().ok_or(())?;
        first = first.or(Some(onset));
        // The sleep stages R and N last for an epoch.
        let brief = times.next().flatten().is_none_or(|duration| duration < 1.0);
        if brief && texts.any(is_beat) {
            beats.push(onset);
        }
    }
    Ok(first)
}

/// Whether sorted `times` come as often as a heart beats: markers such as `A` and `B` may mean anything.
pub(super) fn like_a_pulse(times: &[f64]) -> bool {
    times.windows(2).filter(|pair| pair[1] - pair[0] <= 3.0).count() * 2 >= times.len()
}

fn seconds(field: &[u8]) -> Option<f64> {
    str::from_utf8(field).ok()?.parse().ok().filter(|seconds: &f64| seconds.is_finite())
}

fn is_beat(text: &[u8]) -> bool {
    if let [code] = text.trim_ascii() {
        return BEAT_CODES.contains(code);
    }
    let word: Vec<_> = text.iter().filter(|byte| !b" -_".contains(byte)).map(u8::to_ascii_lowercase).collect();
    BEAT_WORDS.iter().any(|known| known.as_bytes() == word)
}
