//! Telling a picture file from raw pixels. Each signature check covers enough bytes that a raw
//! frame, especially one of a solid colour, does not match by chance.

/// How far into a Netpbm file its width and height are looked for.
const MAX_NETPBM_HEADER: usize = 512;

/// The sizes of the versions of a BMP's second header.
const BMP_HEADER_SIZES: [u32; 6] = [12, 40, 52, 56, 108, 124];

/// The name of the file format that these bytes start with, if any.
pub fn picture_kind(bytes: &[u8]) -> Option<&'static str> {
    let starts_with = |signature: &[u8]| bytes.starts_with(signature);

    if is_jpeg(bytes) {
        Some("JPEG")
    } else if is_bmp(bytes) {
        Some("BMP")
    } else if is_netpbm(bytes) {
        Some("PBM, PGM or PPM")
    } else if starts_with(b"\x89PNG\r\n\x1a\n") {
        Some("PNG")
    } else if starts_with(b"GIF87a") || starts_with(b"GIF89a") {
        Some("GIF")
    } else if starts_with(b"RIFF") && has_at(bytes, 8, b"WEBP") {
        Some("WebP")
    } else if starts_with(b"II*\0\x08\0\0\0") || starts_with(b"MM\0*\0\0\0\x08") {
        Some("TIFF")
    } else if starts_with(b"#define ") || starts_with(b"/* XPM */") {
        Some("XBM or XPM")
    } else if starts_with(b"P7\nWIDTH") {
        Some("PAM")
    } else if starts_with(b"<svg ") || starts_with(b"<?xml ") {
        Some("SVG")
    } else {
        None
    }
}

fn has_at(bytes: &[u8], offset: usize, expected: &[u8]) -> bool {
    bytes
        .get(offset..)
        .is_some_and(|rest| rest.starts_with(expected))
}

/// Raw pixels of a solid colour can match a JPEG's three-byte signature, so the first segment is
/// checked too.
fn is_jpeg(bytes: &[u8]) -> bool {
    let Some(segment) = bytes.strip_prefix(b"\xff\xd8\xff") else {
        return false;
    };

    match segment {
        // An application's segment or a comment: its length, and then a word such as JFIF.
        [0xe0..=0xef | 0xfe, _, _, contents @ ..] => {
            contents.len() > 4 && contents[..4].iter().all(u8::is_ascii_graphic)
        }
        // A segment with the length of one quantisation table, or of two.
        [0xdb, 0, 0x43 | 0x84, ..] => true,
        _ => false,
    }
}

fn is_bmp(bytes: &[u8]) -> bool {
    const RESERVED: usize = 6;
    const PIXEL_OFFSET_HIGH_HALF: usize = 12;
    const HEADER_SIZE: usize = 14;

    bytes.starts_with(b"BM")
        && has_at(bytes, RESERVED, &[0; 4])
        && has_at(bytes, PIXEL_OFFSET_HIGH_HALF, &[0; 2])
        && BMP_HEADER_SIZES
            .iter()
            .any(|size| has_at(bytes, HEADER_SIZE, &size.to_le_bytes()))
}

/// P1 to P6, white space and two numbers, with comments anywhere.
fn is_netpbm(bytes: &[u8]) -> bool {
    let [b'P', b'1'..=b'6', rest @ ..] = bytes else {
        return false;
    };
    if !rest.first().is_some_and(u8::is_ascii_whitespace) {
        return false;
    }

    let header = &rest[..rest.len().min(MAX_NETPBM_HEADER)];
    let lines = header.split(|&byte| byte == b'\n');
    let uncommented = lines.filter_map(|line| line.split(|&byte| byte == b'#').next());
    let mut words = uncommented
        .flat_map(|line| line.split(u8::is_ascii_whitespace))
        .filter(|word| !word.is_empty());

    let is_number = |word: &[u8]| word.iter().all(u8::is_ascii_digit);
    let width = words.next();
    let height = words.next();
    width.is_some_and(is_number) && height.is_some_and(is_number)
}

#[test]
fn headers_are_told_from_pixels() {
    for header in [
        &b"P4\n128 64\n\xff"[..],
        b"P1\r\n# by hand\r\n8 8\r\n",
        b"\x89PNG\r\n\x1a\n",
        b"\xff\xd8\xff\xe0\0\x10JFIF\0",
    ] {
        assert!(picture_kind(header).is_some(), "{header:?}");
    }

    for pixel in [
        &b"\xff\xd8\xff\x00"[..],
        b"\xff\xd8\xff\xff",
        b"BM",
        b"P4",
        b"P4 \0",
        b"II*\0",
    ] {
        assert_eq!(picture_kind(&pixel.repeat(64)), None, "{pixel:?}");
    }
}
