//! Reading a user's file, whatever encoding it was saved in.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1251, WINDOWS_1252};

use crate::error::{Error, Result};

/// Reads a whole file, and refuses one of more than `limit_bytes` without reading on.
pub(crate) fn read_limited(path: &Path, limit_bytes: u64) -> Result<Vec<u8>> {
    let unreadable = |error| Error::file(path, None, format!("cannot be read: {error}"));
    let file = File::open(path).map_err(unreadable)?;
    let size = file.metadata().map_err(unreadable)?.len();
    if size > limit_bytes {
        return Err(too_large(path, limit_bytes));
    }
    // A pipe or a device reports no size, so the read is bounded too.
    let mut bytes = Vec::with_capacity(size as usize);
    file.take(limit_bytes + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() as u64 > limit_bytes {
        return Err(too_large(path, limit_bytes));
    }
    Ok(bytes)
}

pub(super) fn too_large(path: &Path, limit_bytes: u64) -> Error {
    let limit_mib = limit_bytes as f64 / f64::from(1 << 20);
    Error::file(path, None, format!("is larger than the limit of {limit_mib} MiB"))
}

/// Decodes text by its byte-order mark, else as UTF-16, UTF-8 or the likeliest code page.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    if let Some((encoding, mark)) = Encoding::for_bom(bytes) {
        return encoding.decode_without_bom_handling(&bytes[mark..]).0;
    }
    if let Some(encoding) = unmarked_utf16(bytes) {
        return encoding.decode_without_bom_handling(bytes).0;
    }
    if let Ok(text) = std::str::from_utf8(bytes) {
        return Cow::Borrowed(text);
    }
    code_page(bytes).decode_without_bom_handling(bytes).0
}

/// The likeliest legacy encoding, judged where the text first leaves ASCII.
fn code_page(bytes: &[u8]) -> &'static Encoding {
    let rest = &bytes[Encoding::ascii_valid_up_to(bytes).saturating_sub(64)..];
    let sample = &rest[..rest.len().min(1 << 16)];
    // A unit may be a file's only word beyond ASCII, which is too little for the detector.
    let mut words = sample.split(u8::is_ascii).filter(|word| !word.is_empty());
    let is_russian_unit =
        |word: &[u8]| ["мкм", "мм", "нм"].iter().any(|unit| *WINDOWS_1251.encode(unit).0 == *word);
    if words.clone().any(is_russian_unit) {
        return WINDOWS_1251;
    }
    if words.all(|word| matches!(word, b"\xB5" | b"\xB0" | b"\xC5" | b"\xA0")) {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, sample.len() == rest.len());
    detector.guess(None, Utf8Detection::Deny)
}

/// UTF-16 without a mark shows as a zero beside every ASCII character.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = &bytes[..bytes.len().min(4096)];
    let zeros_from = |start| head.iter().skip(start).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd, units) = (zeros_from(0), zeros_from(1), head.len() / 2);
    match (even * 3 > units, odd * 3 > units) {
        (false, true) => Some(UTF_16LE),
        (true, false) => Some(UTF_16BE),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_usual_encoding_gives_the_same_text() {
        let text = "# Чистовое точение вала из стали\nfeed_mm = 0.1\n";
        let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [
            text.as_bytes().to_vec(),
            [b"\xEF\xBB\xBF", text.as_bytes()].concat(),
            [b"\xFF\xFE", &little[..]].concat(),
            [b"\xFE\xFF", &big[..]].concat(),
            little,
            big,
            WINDOWS_1251.encode(text).0.into_owned(),
        ] {
            assert_eq!(decode(&bytes), text);
        }
    }
}
