//! The screen file that `Xvfb -fbdir` keeps, in the format of X window dumps: a header, a table of
//! colours, and then the pixels. The names are those of X11/XWDFile.h.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;

use super::{Error, Layout, Pixels, Source};
use crate::frame::luma;

/// The header is this many big-endian 32-bit fields.
const HEADER_FIELDS: usize = 25;

const FILE_VERSION: u32 = 7;
const Z_PIXMAP: u32 = 2;
const TRUE_COLOR: u32 = 4;
const LSB_FIRST: u32 = 0;

/// The size of an `XWDColor`, and where in it the high bytes of its 16-bit levels are.
const COLOR_BYTES: usize = 12;
const RED_AT: usize = 4;
const GREEN_AT: usize = 6;
const BLUE_AT: usize = 8;

/// An indexed pixel is at most a byte, so it can pick no more colours than this.
const MAX_COLORS: u32 = 256;

/// Xvfb can truncate the file at any time, so it is read and not mapped.
pub struct Xwd(pub File);

impl Source for Xwd {
    fn layout(&mut self) -> Result<Layout, Error> {
        layout(self)
    }

    fn read(&self, offset: u64, out: &mut [u8]) -> io::Result<()> {
        self.0
            .read_exact_at(out, offset)
            .map_err(|error| io::Error::other(format!("the screen file is incomplete ({error})")))
    }
}

pub fn layout(file: &dyn Source) -> Result<Layout, Error> {
    let header = Header::read(file)?;
    let pixels = pixels(file, &header)?;

    let color_table_size = COLOR_BYTES as u64 * u64::from(header.ncolors);
    let offset = u64::from(header.header_size) + color_table_size;

    Layout::linear(
        header.pixmap_width,
        header.pixmap_height,
        pixels,
        offset,
        header.bytes_per_line,
    )
}

/// The fields of `XWDFileHeader` that matter here.
struct Header {
    header_size: u32,
    pixmap_format: u32,
    pixmap_depth: u32,
    pixmap_width: u32,
    pixmap_height: u32,
    byte_order: u32,
    bitmap_bit_order: u32,
    bits_per_pixel: u32,
    bytes_per_line: u32,
    visual_class: u32,
    red_mask: u32,
    green_mask: u32,
    blue_mask: u32,
    ncolors: u32,
}

impl Header {
    fn read(file: &dyn Source) -> Result<Self, Error> {
        check_version(file)?;

        let fields: [u32; HEADER_FIELDS] = read_fields(file)?;
        Ok(Self {
            header_size: fields[0],
            pixmap_format: fields[2],
            pixmap_depth: fields[3],
            pixmap_width: fields[4],
            pixmap_height: fields[5],
            byte_order: fields[7],
            bitmap_bit_order: fields[9],
            bits_per_pixel: fields[11],
            bytes_per_line: fields[12],
            visual_class: fields[13],
            red_mask: fields[14],
            green_mask: fields[15],
            blue_mask: fields[16],
            ncolors: fields[19],
        })
    }
}

/// Reads only two fields, so that a short file of another kind is refused and not waited for.
fn check_version(file: &dyn Source) -> Result<(), Error> {
    let [header_size, file_version] = read_fields(file)?;

    match file_version {
        FILE_VERSION => Ok(()),
        // Xvfb fills the file with zeros first.
        0 if header_size == 0 => Err(Error::Absent("the screen file has no header yet".into())),
        _ => Err(refusal("this is not an XWD file")),
    }
}

/// The first `N` fields of the header.
fn read_fields<const N: usize>(file: &dyn Source) -> io::Result<[u32; N]> {
    let mut fields = [[0; 4]; N];
    file.read(0, fields.as_flattened_mut())?;
    Ok(fields.map(u32::from_be_bytes))
}

fn pixels(file: &dyn Source, header: &Header) -> Result<Pixels, Error> {
    if header.pixmap_format != Z_PIXMAP && header.pixmap_depth != 1 {
        return Err(refusal("this XWD file holds planes, not pixels"));
    }

    let bits = header.bits_per_pixel as usize;
    match bits {
        8 | 16 | 24 | 32 if header.visual_class >= TRUE_COLOR => Ok(Pixels::Direct {
            bytes: bits / 8,
            big_endian: header.byte_order != LSB_FIRST,
            masks: [header.red_mask, header.green_mask, header.blue_mask],
        }),
        1 | 8 => Ok(Pixels::Indexed {
            bits,
            low_bit_first: header.bitmap_bit_order == LSB_FIRST,
            palette: read_palette(file, header)?,
        }),
        _ => Err(refusal(&format!("{bits} bits a pixel cannot be read"))),
    }
}

fn read_palette(file: &dyn Source, header: &Header) -> io::Result<Vec<u8>> {
    let mut colors = vec![[0; COLOR_BYTES]; header.ncolors.min(MAX_COLORS) as usize];
    file.read(header.header_size.into(), colors.as_flattened_mut())?;

    let palette = colors
        .iter()
        .map(|color| luma(color[RED_AT], color[GREEN_AT], color[BLUE_AT]))
        .collect();
    Ok(palette)
}

fn refusal(why: &str) -> Error {
    Error::Refused(format!(
        "{why}. Give the Xvfb_screen0 file of `Xvfb -fbdir DIR -screen 0 WIDTHxHEIGHTx24`."
    ))
}
