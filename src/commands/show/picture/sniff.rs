//! Detects a file's format from its first bytes.

use image::ImageFormat;

use super::Error;

/// How many bytes are read to detect a file's format.
pub const HEAD_LEN: usize = 4096;

const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

pub enum FileFormat {
    Bmp,
    Gif,
    Jpeg,
    Png,
    Pnm,
    WebP,
    /// An XBM file is C source, and has no signature. Only parsing it tells it from other C.
    CSource,
}

impl FileFormat {
    pub fn of(bytes: &[u8]) -> Result<Self, Error> {
        if bytes.is_empty() {
            return Err(Error::Empty);
        }

        let head = &bytes[..bytes.len().min(HEAD_LEN)];
        match image::guess_format(head) {
            Ok(ImageFormat::Bmp) => Ok(Self::Bmp),
            Ok(ImageFormat::Gif) => Ok(Self::Gif),
            Ok(ImageFormat::Jpeg) => Ok(Self::Jpeg),
            Ok(ImageFormat::Png) => Ok(Self::Png),
            Ok(ImageFormat::Pnm) => Ok(Self::Pnm),
            Ok(ImageFormat::WebP) => Ok(Self::WebP),
            _ => match needs_conversion(head) {
                Some(error) => Err(error),
                None if looks_like_c(head) => Ok(Self::CSource),
                None => Err(Error::Unknown),
            },
        }
    }
}

fn contains(bytes: &[u8], needle: &[u8]) -> bool {
    bytes.windows(needle.len()).any(|window| window == needle)
}

fn start_of_text(head: &[u8]) -> &[u8] {
    let text = head.strip_prefix(BYTE_ORDER_MARK).unwrap_or(head);
    text.trim_ascii_start()
}

fn looks_like_c(head: &[u8]) -> bool {
    let text = start_of_text(head);
    let starts_with_comment = text.starts_with(b"/*") || text.starts_with(b"//");
    let has_array = contains(text, b"]") && contains(text, b"=") && contains(text, b"{");

    !text.contains(&0) && (starts_with_comment || has_array || contains(text, b"#define"))
}

/// The error for a format that is recognised but not supported. It names a command that converts
/// it.
fn needs_conversion(head: &[u8]) -> Option<Error> {
    const IMAGEMAGICK: &str = "convert 'FILE[0]' out.png";
    const FFMPEG_STILL: &str = "ffmpeg -i FILE -frames:v 1 out.png";
    const FFMPEG_VIDEO: &str = "ffmpeg -i FILE -vf scale=256:-1 out.gif";

    let convert = |what, command| Some(Error::NeedsConversion { what, command });
    let text = start_of_text(head);

    if text.starts_with(b"<") && (contains(text, b"<svg") || contains(text, b"DOCTYPE svg")) {
        return convert("an SVG drawing", "rsvg-convert FILE -o out.png");
    }
    if text.starts_with(b"%PDF-") {
        return convert("a PDF document", "pdftoppm -png -singlefile FILE out");
    }
    if text.starts_with(b"/* XPM */") {
        return convert("an XPM picture", IMAGEMAGICK);
    }

    match head {
        // The first box of an ISO media file lists the brands that the file conforms to.
        [_, _, _, length, b'f', b't', b'y', b'p', ..] => {
            let brands = &head[..head.len().min(usize::from(*length))];
            let has_brand = |names: &[&[u8]]| names.iter().any(|name| contains(brands, name));

            if has_brand(&[b"avif", b"avis"]) {
                convert("an AVIF picture", FFMPEG_STILL)
            } else if has_brand(&[b"heic", b"heix", b"hevc", b"mif1", b"msf1"]) {
                convert("a HEIC picture", "heif-convert FILE out.png")
            } else {
                convert("an MP4 or QuickTime video", FFMPEG_VIDEO)
            }
        }
        // 42 is TIFF's version, and 43 is BigTIFF's.
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => {
            convert("a TIFF picture", IMAGEMAGICK)
        }
        [0x1a, 0x45, 0xdf, 0xa3, ..] => convert("a WebM or Matroska video", FFMPEG_VIDEO),
        [b'8', b'B', b'P', b'S', ..] => convert("a Photoshop picture", IMAGEMAGICK),
        [b'%', b'!', b'P', b'S', ..] => convert(
            "a PostScript drawing",
            "gs -sDEVICE=pnggray -o out.png FILE",
        ),
        [0, 0, 1, 0, 1..=32, 0, ..] => convert("a Windows icon", IMAGEMAGICK),
        [0, 0, 0, 12, b'J', b'X', b'L', b' ', ..] => {
            convert("a JPEG XL picture", "djxl FILE out.png")
        }
        _ => None,
    }
}
