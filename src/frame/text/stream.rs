//! Decoding text that comes in pieces, which may cut a character in two.

use super::encoding::{Utf16, decode_utf8};

#[derive(Clone, Copy, Default)]
enum Encoding {
    /// The encoding is detected from the first piece.
    #[default]
    Unknown,
    Utf8,
    Utf16(Utf16),
}

#[derive(Default)]
pub struct StreamDecoder {
    encoding: Encoding,
    /// The bytes of a character that is not whole yet.
    pending: Vec<u8>,
}

impl StreamDecoder {
    /// A decoder that never takes its input for UTF-16.
    pub fn utf8() -> Self {
        Self {
            encoding: Encoding::Utf8,
            pending: Vec::new(),
        }
    }

    /// The characters that this piece completes.
    pub fn push(&mut self, piece: &[u8]) -> String {
        if matches!(self.encoding, Encoding::Unknown) {
            self.encoding = Utf16::detect(piece).map_or(Encoding::Utf8, Encoding::Utf16);
        }
        self.pending.extend(piece);

        let whole_len = match self.encoding {
            Encoding::Utf16(order) => order.whole_len(&self.pending),
            _ => self.pending.len() - unfinished_utf8_len(&self.pending),
        };
        self.take(whole_len)
    }

    /// Decodes the bytes of an incomplete character that are left when the stream ends.
    pub fn finish(&mut self) -> String {
        self.take(self.pending.len())
    }

    fn take(&mut self, len: usize) -> String {
        let bytes = &self.pending[..len];
        let text = match self.encoding {
            Encoding::Utf16(order) => order.decode(bytes),
            _ => decode_utf8(bytes).into_owned(),
        };

        self.pending.drain(..len);
        text
    }
}

/// How many bytes at the end are the start of a character.
fn unfinished_utf8_len(bytes: &[u8]) -> usize {
    let Some(last_chunk) = bytes.utf8_chunks().last() else {
        return 0;
    };
    let invalid_end = last_chunk.invalid();

    match str::from_utf8(invalid_end) {
        // An error has no length if more bytes could still put it right.
        Err(error) if error.error_len().is_none() => invalid_end.len(),
        _ => 0,
    }
}
