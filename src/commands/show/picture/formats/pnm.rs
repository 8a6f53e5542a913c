//! PBM, PGM, PPM and PAM. A file may hold several pictures, one after another.
//!
//! The decoder accepts comments only between a header's numbers, and must decode a picture to find
//! the next. So the file is first split into its pictures here, and its comments become spaces.

use std::io::Read;
use std::ops::Range;

use image::ImageDecoder;
use image::codecs::pnm::PnmDecoder;

use super::{Decoded, Error, Picture, limits};

/// The bytes that may follow the last picture, besides white space: NUL, and DOS's end of file.
const PADDING: [u8; 2] = [0, 0x1a];

/// Where one picture lies in the file.
struct Extent {
    /// The header, including the white space that ends it.
    header: Range<usize>,
    raster: Range<usize>,
}

impl Extent {
    fn decoder<'a>(&self, bytes: &'a [u8]) -> Result<impl ImageDecoder + use<'a>, Error> {
        let header = &bytes[self.header.clone()];
        let raster = &bytes[self.raster.clone()];
        Ok(PnmDecoder::new(header.chain(raster))?)
    }
}

pub fn decode(bytes: Vec<u8>) -> Result<Decoded, Error> {
    let mut splitter = Splitter { bytes, position: 0 };
    let mut extents = Vec::new();
    let mut pixels = 0;
    let mut largest_len = 0;

    while !splitter.is_at_end() {
        let extent = splitter.next_extent()?;

        let decoder = extent.decoder(&splitter.bytes)?;
        let (width, height) = decoder.dimensions();
        pixels += limits::checked_area(width, height)?;
        largest_len = largest_len.max(decoder.total_bytes());

        extents.push(extent);
        limits::check_animation(extents.len(), pixels)?;
    }
    limits::check_memory(largest_len)?;

    let frame_count = extents.len();
    let pictures = extents
        .into_iter()
        .map(move |extent| Picture::from_decoder(extent.decoder(&splitter.bytes)?));

    Ok(Decoded {
        frame_count,
        pictures: Box::new(pictures),
    })
}

fn truncated() -> Error {
    Error::damaged("it has fewer pixels than its header says")
}

struct Splitter {
    bytes: Vec<u8>,
    /// The offset of the next byte to read. It is never past the end.
    position: usize,
}

impl Splitter {
    fn rest(&self) -> &[u8] {
        &self.bytes[self.position..]
    }

    fn is_at_end(&mut self) -> bool {
        self.skip_whitespace();
        self.rest().iter().all(|byte| PADDING.contains(byte))
    }

    fn next_extent(&mut self) -> Result<Extent, Error> {
        let start = self.position;
        let variant = match *self.rest() {
            [b'P', b'7', ..] => return self.pam_extent(),
            [b'P', variant @ b'1'..=b'6', ..] => variant,
            _ => return Err(Error::damaged("it has more data than its header says")),
        };
        self.position += b"P1".len();

        let width = self.number()?;
        let height = self.number()?;
        let area = limits::checked_area(width, height)?;

        let is_bitmap = matches!(variant, b'1' | b'4');
        let max_value = if is_bitmap { 1 } else { self.number()? };
        let header = start..self.end_header()?;

        let is_colour = matches!(variant, b'3' | b'6');
        let samples = if is_colour { 3 * area } else { area };
        let bytes_per_sample = if max_value > 255 { 2 } else { 1 };

        let raster = match variant {
            b'1' => self.plain_raster(samples, Self::skip_digit),
            b'2' | b'3' => self.plain_raster(samples, |this| this.number().map(drop)),
            b'4' => self.binary_raster(u64::from(width.div_ceil(8)) * u64::from(height)),
            _ => self.binary_raster(samples * bytes_per_sample),
        }?;
        Ok(Extent { header, raster })
    }

    /// A PAM header is made of lines, which the decoder parses correctly by itself.
    fn pam_extent(&mut self) -> Result<Extent, Error> {
        let mut after_header = self.rest();
        let decoder = PnmDecoder::new(&mut after_header)?;

        let (width, height) = decoder.dimensions();
        limits::checked_area(width, height)?;
        let raster_len = decoder.total_bytes();

        let header = self.position..self.bytes.len() - after_header.len();
        self.position = header.end;

        let raster = self.binary_raster(raster_len)?;
        Ok(Extent { header, raster })
    }

    /// Moves past the one byte of white space that ends a header, and returns the header's end.
    fn end_header(&mut self) -> Result<usize, Error> {
        let number_end = self.position;
        self.blank_comment();
        if self.rest().is_empty() {
            return Err(truncated());
        }

        self.position += 1;
        Ok(number_end + 1)
    }

    fn plain_raster(
        &mut self,
        samples: u64,
        skip_sample: impl Fn(&mut Self) -> Result<(), Error>,
    ) -> Result<Range<usize>, Error> {
        let start = self.position;
        for _ in 0..samples {
            skip_sample(self)?;
        }
        Ok(start..self.position)
    }

    fn binary_raster(&mut self, len: u64) -> Result<Range<usize>, Error> {
        let len = usize::try_from(len).map_err(|_| truncated())?;
        let surplus = self.rest().len().checked_sub(len).ok_or_else(truncated)?;

        self.position += self.stray_header_len(surplus);
        let start = self.position;
        self.position += len;
        Ok(start..self.position)
    }

    /// The length of any comment, or LF of a CR LF, between a header and its raster. Pixels can
    /// look like either, so they are skipped only if the file is longer by just that much.
    fn stray_header_len(&self, surplus: usize) -> usize {
        let follows_line_feed = self.bytes[..self.position].ends_with(b"\n");
        let mut lines = self.rest()[..surplus].split_inclusive(|&byte| byte == b'\n');
        let mut stray_len = 0;

        while let Some(line) = lines.next()
            && line.ends_with(b"\n")
        {
            let text = line.trim_ascii();
            let ends_header_line = text.is_empty() && stray_len == 0 && !follows_line_feed;
            if !ends_header_line && !text.starts_with(b"#") {
                break;
            }
            stray_len += line.len();
        }

        let after_raster = &self.bytes[self.bytes.len() - (surplus - stray_len)..];
        match after_raster.trim_ascii_start() {
            [] | [b'P', b'1'..=b'7', ..] => stray_len,
            _ => 0,
        }
    }

    fn number(&mut self) -> Result<u32, Error> {
        self.skip_whitespace();

        let digits = self.rest().iter().take_while(|byte| byte.is_ascii_digit());
        let len = digits.count();
        let number = String::from_utf8_lossy(&self.rest()[..len]).parse();

        self.position += len;
        number.map_err(|_| Error::damaged("a number is missing or wrong"))
    }

    /// Skips one pixel of a plain PBM, which needs no white space between its pixels.
    fn skip_digit(&mut self) -> Result<(), Error> {
        self.skip_whitespace();
        if self.rest().is_empty() {
            return Err(truncated());
        }

        self.position += 1;
        Ok(())
    }

    fn skip_whitespace(&mut self) {
        loop {
            self.blank_comment();
            if !self.rest().first().is_some_and(u8::is_ascii_whitespace) {
                return;
            }
            self.position += 1;
        }
    }

    /// Overwrites a comment that starts here with spaces, and moves to the end of its line.
    fn blank_comment(&mut self) {
        if !self.rest().starts_with(b"#") {
            return;
        }

        while let Some(byte) = self.bytes.get_mut(self.position)
            && !matches!(byte, b'\n' | b'\r')
        {
            *byte = b' ';
            self.position += 1;
        }
    }
}
