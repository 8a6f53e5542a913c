//! Reading /dev/fbN.

use std::fs::File;
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::fs::FileExt;

use super::linux_fb::*;
use super::{Error, Layout, Pixels, Source};
use crate::frame::luma;

const PALETTE_SIZE: usize = 256;
const BLACK: u8 = 0;
const WHITE: u8 = 255;

mod ioctl {
    use super::{ColorMap, FixScreenInfo, VarScreenInfo};

    nix::ioctl_read_bad!(
        get_var_screen_info,
        super::FBIOGET_VSCREENINFO,
        VarScreenInfo
    );
    nix::ioctl_read_bad!(
        get_fix_screen_info,
        super::FBIOGET_FSCREENINFO,
        FixScreenInfo
    );
    nix::ioctl_read_bad!(get_color_map, super::FBIOGETCMAP, ColorMap);
}

/// A device whose major number says that it is a framebuffer.
pub struct Fbdev(pub File);

#[derive(Default)]
struct ScreenInfo {
    var: VarScreenInfo,
    fix: FixScreenInfo,
}

impl Fbdev {
    fn screen_info(&self) -> io::Result<ScreenInfo> {
        let fd = self.0.as_raw_fd();
        let mut info = ScreenInfo::default();

        // SAFETY: the request fills a structure of this type, in which any bytes are valid.
        let got_var = unsafe { ioctl::get_var_screen_info(fd, &mut info.var) };
        // SAFETY: as above.
        let got_fix = unsafe { ioctl::get_fix_screen_info(fd, &mut info.fix) };

        got_var?;
        got_fix?;
        Ok(info)
    }

    fn palette(&self) -> io::Result<Vec<u8>> {
        let mut red = [0_u16; PALETTE_SIZE];
        let mut green = [0_u16; PALETTE_SIZE];
        let mut blue = [0_u16; PALETTE_SIZE];
        let mut map = ColorMap {
            start: 0,
            len: PALETTE_SIZE as u32,
            red: red.as_mut_ptr(),
            green: green.as_mut_ptr(),
            blue: blue.as_mut_ptr(),
            transp: std::ptr::null_mut(),
        };

        // SAFETY: the kernel writes at most `len` entries to each array, and skips the null one.
        unsafe { ioctl::get_color_map(self.0.as_raw_fd(), &mut map) }?;

        let high_byte = |level: u16| (level >> 8) as u8;
        let brightness =
            |i: usize| luma(high_byte(red[i]), high_byte(green[i]), high_byte(blue[i]));
        Ok((0..PALETTE_SIZE).map(brightness).collect())
    }

    fn pixels(&self, info: &ScreenInfo) -> Result<Pixels, Error> {
        if info.fix.type_ != TYPE_PACKED_PIXELS || info.fix.visual == VISUAL_FOURCC {
            return Err(info.unreadable_depth());
        }

        match (info.var.bits_per_pixel, info.fix.visual) {
            (1, VISUAL_MONO01) => Ok(info.indexed(vec![WHITE, BLACK])),
            (1, _) => Ok(info.indexed(vec![BLACK, WHITE])),
            (8, _) if info.var.grayscale == 1 => Ok(info.indexed((BLACK..=WHITE).collect())),
            (8, VISUAL_TRUECOLOR | VISUAL_DIRECTCOLOR) => Ok(info.direct()),
            (8, _) => Ok(info.indexed(self.palette()?)),
            (16 | 24 | 32, _) => Ok(info.direct()),
            _ => Err(info.unreadable_depth()),
        }
    }
}

impl ScreenInfo {
    fn indexed(&self, palette: Vec<u8>) -> Pixels {
        // The console draws the leftmost pixel in the lowest bit on a little-endian machine.
        let usually_low_bit_first = cfg!(target_endian = "little");
        let is_reversed = self.var.nonstd & NONSTD_REV_PIX_IN_B != 0;

        Pixels::Indexed {
            bits: self.var.bits_per_pixel as usize,
            low_bit_first: usually_low_bit_first != is_reversed,
            palette,
        }
    }

    fn direct(&self) -> Pixels {
        let var = &self.var;
        Pixels::Direct {
            bytes: var.bits_per_pixel as usize / 8,
            big_endian: cfg!(target_endian = "big"),
            masks: [var.red.mask(), var.green.mask(), var.blue.mask()],
        }
    }

    /// An unsupported depth is waited out, since the program that chose it may put the old one
    /// back.
    fn unreadable_depth(&self) -> Error {
        Error::Absent(format!(
            "{} bits a pixel (type {}, visual {}) cannot be read. Set 1, 8, 16, 24 or 32 bits \
             with `fbset -depth`.",
            self.var.bits_per_pixel, self.fix.type_, self.fix.visual
        ))
    }

    fn pitch(&self) -> u32 {
        if self.fix.line_length > 0 {
            self.fix.line_length
        } else {
            (self.var.xres_virtual * self.var.bits_per_pixel).div_ceil(8)
        }
    }
}

impl Source for Fbdev {
    fn layout(&mut self) -> Result<Layout, Error> {
        let info = self.screen_info()?;
        let pixels = self.pixels(&info)?;
        let var = &info.var;

        let mut layout = Layout::linear(var.xres, var.yres, pixels, 0, info.pitch())?;
        layout.pan = (var.xoffset as usize, var.yoffset as usize);
        layout.rows = layout.rows.max(var.yres_virtual as usize);
        Ok(layout)
    }

    fn read(&self, offset: u64, out: &mut [u8]) -> io::Result<()> {
        self.0.read_exact_at(out, offset)
    }
}
