//! XBM: C source that defines a width, a height and an array of bits.
//!
//! People edit these files to suit their compiler, so they are read as C tokens, and whatever does
//! not matter is skipped: comments, line ends, types, and attributes such as `PROGMEM`.

use image::{GrayImage, Luma};

use super::{Error, Picture, limits};

const BLACK: Luma<u8> = Luma([0]);
const WHITE: Luma<u8> = Luma([255]);

pub fn decode(source: &[u8]) -> Result<Picture, Error> {
    let mut tokens = Tokens { rest: source };
    let header = Header::read(&mut tokens)?;
    let area = limits::checked_area(header.width, header.height)?;

    // Each item takes at least a digit and a comma, so a short file cannot cause a large
    // allocation.
    if area / u64::from(header.bits_per_item) > source.len() as u64 {
        return Err(too_few_items());
    }
    limits::check_memory(area)?;

    let mut items = tokens.filter(|&token| token != b",");
    let mut image = GrayImage::new(header.width, header.height);

    for y in 0..header.height {
        let mut item = 0;
        for x in 0..header.width {
            // Each row starts a new item, whose lowest bit is its leftmost dot.
            let bit = x % header.bits_per_item;
            if bit == 0 {
                item = items.next().and_then(number).ok_or_else(too_few_items)?;
            }

            let is_set = (item >> bit) & 1 == 1;
            image.put_pixel(x, y, if is_set { BLACK } else { WHITE });
        }
    }

    if items.next().and_then(number).is_some() {
        return Err(Error::damaged("its array is longer than its size says"));
    }
    Ok(Picture::new(image))
}

fn too_few_items() -> Error {
    Error::damaged("its array has fewer numbers than its size says")
}

struct Header {
    width: u32,
    height: u32,
    bits_per_item: u32,
}

impl Header {
    /// Reads the header, including the brace that opens the array.
    fn read(tokens: &mut Tokens) -> Result<Self, Error> {
        let mut width = None;
        let mut height = None;
        let mut bits_per_item = 8;
        // Arrays for Adafruit GFX come with a LOGO_WIDTH too, but have the opposite bit order.
        let mut has_xbm_name = false;
        let mut has_array = false;

        while let Some(token) = tokens.next() {
            match token {
                b"define" => {
                    let name = tokens.next().unwrap_or_default();
                    let value = tokens.clone().find(|&token| token != b"(").and_then(number);

                    if ends_with_ignoring_case(name, b"width") {
                        width = value;
                        has_xbm_name |= name.ends_with(b"width");
                    } else if ends_with_ignoring_case(name, b"height") {
                        height = value;
                    }
                }
                // X10 bitmaps have 16-bit items. A type counts only in the array's own declaration.
                b"short" | b"uint16_t" => bits_per_item = 16,
                b";" => bits_per_item = 8,
                b"{" if has_array => break,
                b"[" => has_array = true,
                _ => has_xbm_name |= ends_with_ignoring_case(token, b"_bits"),
            }
        }

        let starts_with_number = tokens.clone().next().and_then(number).is_some();
        match (width, height) {
            (Some(width), Some(height)) if has_xbm_name => Ok(Self {
                width,
                height,
                bits_per_item,
            }),
            (Some(_), None) if !has_array => Err(Error::damaged("it has no height")),
            _ if starts_with_number => Err(Error::BareArray),
            _ => Err(Error::Unknown),
        }
    }
}

fn ends_with_ignoring_case(token: &[u8], suffix: &[u8]) -> bool {
    let start = token.len().saturating_sub(suffix.len());
    token[start..].eq_ignore_ascii_case(suffix)
}

/// Parses an integer literal of C, or one such as Arduino's `B0101`.
fn number(token: &[u8]) -> Option<u32> {
    let token = str::from_utf8(token).ok()?.trim_end_matches(['u', 'U']);

    match token.as_bytes() {
        [b'0', b'x' | b'X', ..] => u32::from_str_radix(&token[2..], 16).ok(),
        [b'0', b'b' | b'B', ..] => u32::from_str_radix(&token[2..], 2).ok(),
        [b'B', ..] => u32::from_str_radix(&token[1..], 2).ok(),
        _ => token.parse().ok(),
    }
}

/// The identifiers, numbers and punctuation of C source, without its comments.
#[derive(Clone)]
struct Tokens<'a> {
    rest: &'a [u8],
}

impl Tokens<'_> {
    fn skip_past(&mut self, end: &[u8]) {
        let found = self.rest.windows(end.len()).position(|here| here == end);
        self.rest = found.map_or(&[], |at| &self.rest[at + end.len()..]);
    }
}

impl<'a> Iterator for Tokens<'a> {
    type Item = &'a [u8];

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            self.rest = self.rest.trim_ascii_start();

            if let Some(comment) = self.rest.strip_prefix(b"/*") {
                self.rest = comment;
                self.skip_past(b"*/");
            } else if self.rest.starts_with(b"//") {
                self.skip_past(b"\n");
            } else {
                break;
            }
        }

        // Programs name the array after its file, so a name may hold more than C allows.
        let is_in_name =
            |byte: &&u8| byte.is_ascii_alphanumeric() || !byte.is_ascii() || b"_-.".contains(byte);
        let len = self.rest.iter().take_while(is_in_name).count().max(1);

        let (token, rest) = self.rest.split_at_checked(len)?;
        self.rest = rest;
        Some(token)
    }
}
