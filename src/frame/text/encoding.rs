//! From bytes to characters, in whichever encoding they seem to be.

use std::borrow::Cow;
use std::ops::Range;

const BYTE_ORDER_MARK: char = '\u{feff}';
const UTF8_BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

/// The units of UTF-16 that are the first half of a character.
const HIGH_SURROGATES: Range<u16> = 0xd800..0xdc00;

/// UTF-16 is detected from this many bytes at the start.
const SAMPLE_LEN: usize = 256;

/// Where Windows-1252 differs from Latin-1, from 0x80. The five unused codes stay control characters.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// UTF-16 of one byte order.
#[derive(Clone, Copy)]
pub enum Utf16 {
    LittleEndian,
    BigEndian,
}

impl Utf16 {
    /// Detects UTF-16 by its byte-order mark, or by the zeros in the upper halves of Latin letters.
    pub fn detect(bytes: &[u8]) -> Option<Self> {
        let sample = &bytes[..bytes.len().min(SAMPLE_LEN)];
        let (pairs, _) = sample.as_chunks();
        let orders = [Self::LittleEndian, Self::BigEndian];

        let by_mark = orders
            .into_iter()
            .find(|order| order.starts_with_mark(pairs));
        by_mark.or_else(|| {
            orders
                .into_iter()
                .find(|order| order.is_mostly_latin(pairs))
        })
    }

    fn unit(self, pair: [u8; 2]) -> u16 {
        match self {
            Self::LittleEndian => u16::from_le_bytes(pair),
            Self::BigEndian => u16::from_be_bytes(pair),
        }
    }

    fn starts_with_mark(self, pairs: &[[u8; 2]]) -> bool {
        pairs
            .first()
            .is_some_and(|&pair| self.unit(pair) == BYTE_ORDER_MARK as u16)
    }

    fn is_mostly_latin(self, pairs: &[[u8; 2]]) -> bool {
        let is_latin = |pair| matches!(self.unit(pair), 1..=0xff);
        let latin = pairs.iter().filter(|&&pair| is_latin(pair)).count();

        pairs.len() > 1 && 2 * latin > pairs.len()
    }

    /// How many of the bytes make whole characters. The rest are the start of one more character.
    pub fn whole_len(self, bytes: &[u8]) -> usize {
        let (pairs, _) = bytes.as_chunks();

        match pairs.split_last() {
            Some((&last, before)) if HIGH_SURROGATES.contains(&self.unit(last)) => 2 * before.len(),
            _ => 2 * pairs.len(),
        }
    }

    /// Decodes the whole characters, leaving out byte-order marks.
    pub fn decode(self, bytes: &[u8]) -> String {
        let (pairs, _) = bytes[..self.whole_len(bytes)].as_chunks();
        let units = pairs.iter().map(|&pair| self.unit(pair));

        char::decode_utf16(units)
            .map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER))
            .filter(|&c| c != BYTE_ORDER_MARK)
            .collect()
    }
}

/// Reads UTF-8 or UTF-16. Bytes that are neither are Windows-1252.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match Utf16::detect(bytes) {
        Some(utf16) => utf16.decode(bytes).into(),
        None => decode_utf8(bytes.strip_prefix(UTF8_BYTE_ORDER_MARK).unwrap_or(bytes)),
    }
}

/// Reads UTF-8, and any bytes in it that are not UTF-8 as Windows-1252.
pub fn decode_utf8(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(bytes) {
        return Cow::Borrowed(text);
    }

    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().copied().map(windows_1252));
    }
    Cow::Owned(text)
}

fn windows_1252(byte: u8) -> char {
    let latin_1 = char::from(byte);

    byte.checked_sub(0x80)
        .and_then(|index| WINDOWS_1252.chars().nth(index.into()))
        .unwrap_or(latin_1)
}
