//! The fonts of the Linux console, in both versions: a header, the pictures, and then a table that
//! lists the characters which each picture shows.

use super::glyphs::{Error, Glyphs};
use crate::frame::Bitmap;

const MAGIC_1: [u8; 2] = [0x36, 0x04];
const MAGIC_2: [u8; 4] = [0x72, 0xb5, 0x4a, 0x86];

pub fn is_psf(bytes: &[u8]) -> bool {
    bytes.starts_with(&MAGIC_1) || bytes.starts_with(&MAGIC_2)
}

#[derive(Clone, Copy)]
enum Table {
    None,
    Utf16,
    Utf8,
}

struct Header {
    len: usize,
    count: usize,
    bytes_per_picture: usize,
    width: usize,
    height: usize,
    table: Table,
}

impl Header {
    fn of_version_1(bytes: &[u8]) -> Option<Self> {
        const HAS_512: u8 = 0b001;
        const HAS_TABLE: u8 = 0b110;

        let &[_, _, mode, height] = bytes.first_chunk()?;
        Some(Self {
            len: 4,
            count: if mode & HAS_512 != 0 { 512 } else { 256 },
            bytes_per_picture: height.into(),
            width: 8,
            height: height.into(),
            table: if mode & HAS_TABLE != 0 {
                Table::Utf16
            } else {
                Table::None
            },
        })
    }

    fn of_version_2(bytes: &[u8]) -> Option<Self> {
        const HAS_TABLE: usize = 1;

        let (words, _) = bytes.as_chunks();
        let [
            _magic,
            _version,
            len,
            flags,
            count,
            bytes_per_picture,
            height,
            width,
        ] = words
            .first_chunk()?
            .map(|word| u32::from_le_bytes(word) as usize);

        Some(Self {
            len,
            count,
            bytes_per_picture,
            width,
            height,
            table: if flags & HAS_TABLE != 0 {
                Table::Utf8
            } else {
                Table::None
            },
        })
    }

    /// The pictures and the table.
    fn split<'a>(&self, bytes: &'a [u8]) -> Option<(&'a [u8], &'a [u8])> {
        let pictures_len = self.count.checked_mul(self.bytes_per_picture)?;
        bytes.get(self.len..)?.split_at_checked(pictures_len)
    }
}

pub(super) fn parse(bytes: &[u8]) -> Result<Glyphs, Error> {
    let damaged = |why: &str| Error::Damaged(why.into());

    let header = if bytes.starts_with(&MAGIC_1) {
        Header::of_version_1(bytes)
    } else {
        Header::of_version_2(bytes)
    };
    let header = header.ok_or_else(|| damaged("its header is not whole"))?;
    let mut glyphs = Glyphs::new(header.width, header.height)?;

    let stride = header.width.div_ceil(8);
    if header.bytes_per_picture < stride * header.height {
        return Err(damaged("its pictures are smaller than its cell"));
    }
    let (pictures, mut table) = header
        .split(bytes)
        .ok_or_else(|| damaged("pictures are missing"))?;

    for (index, rows) in pictures.chunks(header.bytes_per_picture).enumerate() {
        let characters = match header.table {
            Table::None => Some(ascii_at(index)),
            Table::Utf16 => take_utf16_entry(&mut table),
            Table::Utf8 => take_utf8_entry(&mut table),
        };

        for c in characters
            .ok_or_else(|| damaged("its table of characters is not whole"))?
            .chars()
        {
            let is_on = |x: usize, y: usize| rows[y * stride + x / 8] & (0x80 >> (x % 8)) != 0;
            glyphs.add(c, Bitmap::from_fn(header.width, header.height, is_on))?;
        }
    }
    Ok(glyphs)
}

/// Without a table, the code page is not known, but all of them begin with ASCII.
fn ascii_at(index: usize) -> String {
    let code = u8::try_from(index)
        .ok()
        .filter(|code| (b' '..=b'~').contains(code));
    code.map(char::from).into_iter().collect()
}

/// An entry has single characters, then perhaps sequences of a letter and its accents, and then its end.
/// The sequences are of no use here, as text is composed first.
fn take_utf16_entry(table: &mut &[u8]) -> Option<String> {
    const SEQUENCE: u16 = 0xfffe;
    const END: [u8; 2] = [0xff, 0xff];

    let (units, _) = table.as_chunks();
    let end = units.iter().position(|&unit| unit == END)?;
    *table = &table[2 * (end + 1)..];

    let codes = units[..end].iter().map(|&unit| u16::from_le_bytes(unit));
    let singles = codes.take_while(|&code| code != SEQUENCE);
    Some(
        singles
            .filter_map(|code| char::from_u32(code.into()))
            .collect(),
    )
}

fn take_utf8_entry(table: &mut &[u8]) -> Option<String> {
    const SEQUENCE: u8 = 0xfe;
    const END: u8 = 0xff;

    let end = table.iter().position(|&byte| byte == END)?;
    let singles = table[..end].split(|&byte| byte == SEQUENCE).next()?;
    *table = &table[end + 1..];

    Some(singles.utf8_chunks().map(|chunk| chunk.valid()).collect())
}
