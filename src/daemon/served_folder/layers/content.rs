//! What a layer's file holds: a text, or a PBM picture.

use image::ImageDecoder;
use image::codecs::pnm::PnmDecoder;

use crate::folder::{self, MAX_LAYER_BYTES};
use crate::frame::{Bitmap, Screen, text};

const NO_PICTURES: &str = "it is a picture, and a character panel shows only text";
const DAMAGED: &str = "it is a PBM picture that is damaged or cut short. Write it again";

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LayerContent {
    Text(String),
    Picture(Bitmap),
}

impl LayerContent {
    /// Parses a layer's file. An error's message is printed after the file's name.
    pub fn parse(bytes: &[u8], screen: &Screen) -> Result<Self, String> {
        let as_text = || Self::Text(text::decode(bytes).into_owned());
        let Some(kind) = folder::picture_kind(bytes) else {
            return Ok(as_text());
        };

        let is_pbm = bytes.starts_with(b"P1") || bytes.starts_with(b"P4");
        let picture = is_pbm.then(|| decode_pbm(bytes)).flatten();

        match (picture, screen) {
            (None, _) if only_begins_like_a_picture(bytes) => Ok(as_text()),
            (_, Screen::Cells(_)) => Err(NO_PICTURES.into()),
            (Some(picture), Screen::Dots { .. }) => Ok(Self::Picture(picture)),
            (None, Screen::Dots { .. }) if is_pbm => Err(DAMAGED.into()),
            (None, Screen::Dots { .. }) => Err(format!(
                "a layer's picture has to be a black-and-white PBM, and this is {kind}. Use \
                 `monofb show --layer`"
            )),
        }
    }
}

/// Whether the bytes are a text that starts as a Netpbm file does, such as `P1 230 50 Hz` from a
/// power meter.
fn only_begins_like_a_picture(bytes: &[u8]) -> bool {
    const ESCAPE: u8 = 0x1b;

    let is_binary =
        |&byte: &u8| byte.is_ascii_control() && !byte.is_ascii_whitespace() && byte != ESCAPE;
    if bytes.iter().any(is_binary) {
        return false;
    }

    let is_one_line = !bytes.trim_ascii_end().contains(&b'\n');
    match bytes {
        // No real file of the plain formats is one line, or holds anything but numbers.
        [b'P', b'1'..=b'3', rest @ ..] => is_one_line || !holds_only_numbers(rest),
        // The raw formats may hold any bytes, but programs end the line after their signature.
        [b'P', b'4'..=b'6', b' ' | b'\t', ..] => str::from_utf8(bytes).is_ok(),
        _ => false,
    }
}

/// Whether the bytes are digits and white space, apart from Netpbm's comments.
fn holds_only_numbers(bytes: &[u8]) -> bool {
    let lines = bytes.split(|&byte| byte == b'\n');
    let mut uncommented = lines.flat_map(|line| line.iter().take_while(|&&byte| byte != b'#'));

    uncommented.all(|byte| byte.is_ascii_digit() || byte.is_ascii_whitespace())
}

fn decode_pbm(bytes: &[u8]) -> Option<Bitmap> {
    const BLACK: u8 = 0;
    const MAX_DOTS: u64 = 8 * MAX_LAYER_BYTES as u64;

    let decoder = PnmDecoder::new(bytes).ok()?;
    let (width, height) = decoder.dimensions();

    // The header may promise more than any file could hold.
    if !(1..=MAX_DOTS).contains(&decoder.total_bytes()) {
        return None;
    }
    let mut grays = vec![0; decoder.total_bytes() as usize];
    decoder.read_image(&mut grays).ok()?;

    let width = width as usize;
    let is_on = |x: usize, y: usize| grays[y * width + x] == BLACK;
    Some(Bitmap::from_fn(width, height as usize, is_on))
}
