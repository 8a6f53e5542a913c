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

/// Whether the bytes are a text that starts as a Netpbm file does, such as `P1 20 35` on a car
/// park's sign. No real Netpbm file is one line of text.
fn only_begins_like_a_picture(bytes: &[u8]) -> bool {
    let is_one_line = |words: &str| !words.trim_end().contains(char::is_control);

    matches!(bytes, [b'P', b'1'..=b'6', b' ', ..]) && str::from_utf8(bytes).is_ok_and(is_one_line)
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
